"""Where to put the beams' numbers, so that they hide neither a small beam nor one another."""

import numpy as np

_BEARINGS = np.radians([90, 45, 135, 0, 180, -45, -135, -90])
_AROUND = np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)])


def label_spots(centres: np.ndarray, radii: np.ndarray, size: float, dots: np.ndarray | None = None) -> np.ndarray:
    """For round labels `size` across, in a plane with equal scales. Each stays as near to its beam as it can.

    They keep off the `dots`, as a beam over a single town is centred right on it.
    """
    small = radii < 0.65 * size
    spots = centres.copy()
    taken, reach = centres[small], radii[small] + size / 2
    if dots is not None:
        taken, reach = np.vstack([taken, dots]), np.append(reach, np.full(len(dots), 0.7 * size))
    for beam in np.argsort(radii, kind="stable"):  # a large beam has the most room to give way
        rings = (
            [(radii[beam] + 0.55 * size) * _AROUND] if small[beam] else [[[0, 0]], 0.5 * size * _AROUND, size * _AROUND]
        )
        choices = centres[beam] + np.vstack(rings)
        overlap = np.maximum(0, reach - np.linalg.norm(choices[:, None] - taken, axis=2)).sum(axis=1)
        spots[beam] = choices[overlap.argmin()]
        taken, reach = np.vstack([taken, spots[beam]]), np.append(reach, size)
    return spots
