"""The colours of reflectors, shared by the styles, the pictures and the report."""

import functools
import itertools

import numpy as np

from .._model.options import MAX_REFLECTORS

UNSERVED_COLOUR = "#595959"

# Okabe and Ito's palette for colour-blind readers, without its black.
_FIRST = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")
# Linear RGB as seen with all three kinds of cone, without the red ones and without the green (Viénot et al. 1999).
_VISIONS = np.array(
    [
        np.eye(3),
        [[0.112, 0.888, 0], [0.112, 0.888, 0], [0.004, -0.004, 1]],
        [[0.293, 0.707, 0], [0.293, 0.707, 0], [-0.022, 0.022, 1]],
    ]
)
_RGB_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def reflector_colour(reflector: int) -> str:
    """`#rrggbb` for a reflector, counted from 1."""
    if not 1 <= reflector <= MAX_REFLECTORS:
        raise ValueError(f"Reflectors run from 1 to {MAX_REFLECTORS}, not {reflector}.")
    return (_FIRST if reflector <= len(_FIRST) else _all_colours())[int(reflector) - 1]


@functools.cache
def _all_colours() -> tuple[str, ...]:
    """Each further colour is the one least like all before it, for the kind of vision that confuses them most."""
    candidates = ["#" + bytes(rgb).hex() for rgb in itertools.product(range(0, 256, 17), repeat=3)]
    seen = _perceived(candidates)
    lightness, chroma = seen[:, 0, 0], np.hypot(seen[:, 0, 1], seen[:, 0, 2])
    room = np.where((lightness > 28) & (lightness < 88) & (chroma > 20) & (chroma < 90), np.inf, 0)
    chosen = list(_FIRST)
    newest = _perceived([*chosen, UNSERVED_COLOUR])
    while len(chosen) < MAX_REFLECTORS:
        room = np.minimum(room, np.linalg.norm(seen[:, None] - newest, axis=3).min(axis=(1, 2)))
        best = int(np.argmax(room))
        chosen.append(candidates[best])
        newest = seen[[best]]
    return tuple(chosen)


def _perceived(colours: list[str]) -> np.ndarray:
    """CIELAB coordinates, by colour and kind of vision."""
    encoded = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]) / 255
    linear = np.where(encoded > 0.04045, ((encoded + 0.055) / 1.055) ** 2.4, encoded / 12.92)
    xyz = np.einsum("vij,cj->cvi", _VISIONS, linear).clip(0, 1) @ _RGB_TO_XYZ.T / _RGB_TO_XYZ.sum(axis=1)
    x, y, z = np.moveaxis(np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116), 2, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=2)
