"""The classes in which a plan's figures are mapped, shared by the styles and the report."""

from typing import NamedTuple

import numpy as np

# Steps along viridis, which rises evenly in lightness and suits colour-blind readers. Dark is low.
_COLOURS = ("#482878", "#3e5c8c", "#26828e", "#35b779", "#a0da39", "#f4ee7a")
_STEPS = (0.1, 0.2, 0.25, 0.5, 1, 2, 3, 5, 10, 20, 50)  # dB
UNSHARED_COLOUR = "#fffbe0"


class Class(NamedTuple):
    low: float  # included
    high: float
    colour: str
    label: str


def classes_of(values: np.ndarray, unit: str) -> list[Class]:
    """Even, round steps from the lowest value. The first and the last class are open, so that an edit leaves no gap."""
    found, finite = [], values[np.isfinite(values)]
    if len(finite):
        low, high = finite.min(), np.quantile(finite, 0.9)
        step = next((step for step in _STEPS if high < (low // step + len(_COLOURS)) * step), _STEPS[-1])
        edges = [edge for index in range(1, len(_COLOURS)) if (edge := (low // step + index) * step) <= finite.max()]
        for colour, start, end in zip(_COLOURS, [-np.inf, *edges], [*edges, np.inf], strict=False):
            shown = round(max(start, low // step * step), 2)
            label = f"{shown:g} to {round(end, 2):g} {unit}" if end < np.inf else f"{shown:g} {unit} or more"
            found.append(Class(float(start), float(min(end, 1e300)), colour, label.replace("-", "−")))
    unshared = [Class(1e300, np.inf, UNSHARED_COLOUR, "Shares no channel")] if np.isposinf(values).any() else []
    return found + unshared


def colour_of(value: float, classes: list[Class]) -> str | None:
    """None for a region without a transponder."""
    return next((found.colour for found in reversed(classes) if value >= found.low), None)
