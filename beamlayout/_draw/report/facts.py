"""What the report's tables and captions say."""

import math
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._model.inputs import input_names
from ..._model.layout import LayoutData
from ..._model.names import names_by_beam
from ..._model.rules import margins
from ..._model.tables import DISC_COLUMNS, numbers
from ..._model.unserved import NO_POLYGON
from ..._text import some_of

_MOST_NAMES = 16  # in a row of the beam table; the region table has them all


class Reflector(NamedTuple):
    number: int
    beams: list[int]  # positions in `beams`
    closest: tuple[int, int] | None  # the two with the least to spare
    margin: float | None  # degrees by which they are farther apart than they must be
    diameter: float | None


def fixed(number: float | None, decimals: int) -> str:
    if number is None or not math.isfinite(number):
        return "–"
    return f"{round(number, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def title(layout: LayoutData) -> str:
    return some_of([PurePosixPath(name).stem for name in input_names(layout.run.source)], 3)


def beams(layout: LayoutData) -> list[dict[str, Any]]:
    records = layout.beams.to_dict("records")
    listed = [some_of(names, _MOST_NAMES) for names in names_by_beam(layout)]
    return [record | {"regions": names} for record, names in zip(records, listed, strict=True)]


def regions(layout: LayoutData) -> list[dict[str, Any]]:
    """The served regions, by beam and then by name, with the worst figures of their rows."""
    table, beam_of = layout.problem.table, layout.beam_of
    worst = layout.regions.reindex(columns=["min_gain", "min_elevation"]).groupby(table.region_of_row).min()
    served = pd.DataFrame({"name": table.names, "demand": table.demand, "beam": beam_of}).join(worst)[beam_of >= 0]
    return served.sort_values(["beam", "name"]).to_dict("records")


def unserved(layout: LayoutData) -> list[tuple[str, str]]:
    """Each unserved region's name and reason. A row with no polygon is listed apart from the rest of its group."""
    table, beam_of, statuses = layout.problem.table, layout.beam_of, layout.regions["status"].tolist()
    reasons: dict[int, tuple[str, str]] = {}
    for row, (region, has_polygon) in enumerate(zip(table.region_of_row, layout.problem.has_shape, strict=True)):
        if not has_polygon and layout.problem.elevation[region] < math.inf:
            reasons[-1 - row] = (f"{table.names[region]} (row {row + 1})", NO_POLYGON)
        elif beam_of[region] < 0:
            reasons[region] = (table.names[region], statuses[row])
    return list(reasons.values())


def reflectors(layout: LayoutData) -> list[Reflector]:
    """Those that carry a beam."""
    found, discs = [], numbers(layout.beams, DISC_COLUMNS)
    for number, group in layout.beams.groupby("reflector"):
        own = group.index.tolist()
        spare = margins(discs[own], discs[own], layout.problem.rules.kappa)
        np.fill_diagonal(spare, np.inf)
        a, b = np.unravel_index(spare.argmin(), spare.shape)
        closest, margin = ((own[a], own[b]), float(spare[a, b])) if len(own) > 1 else (None, None)
        diameter = float(group["reflector_diameter"].max()) if layout.problem.options.frame == "view" else None
        found.append(Reflector(number, own, closest, margin, diameter))
    return found
