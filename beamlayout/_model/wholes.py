"""The user's own regions. The solvers see their parts, but lists, labels and pictures speak of the whole."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np
import pandas as pd
import shapely

from .._geometry.hulls import pieces_of
from .._text import counted
from .columns import labels
from .problem import RegionTable

PART, PART_OF = "part", "part_of_row"  # the columns that make rows the parts of an input row
_SEAM = 1e-9  # degrees within which the edges of two parts are one


def has_parts(rows: pd.DataFrame | dict[str, pd.Series]) -> bool:
    return all(column in rows and rows[column].dtype.kind in "iuf" for column in (PART, PART_OF))


def input_rows(rows: pd.DataFrame, name_field: str | None) -> np.ndarray:
    """For each row, the input's row that it is or is a part of, from 0."""
    # The parts of an input row come from the same row of the same input, and so have the same name.
    names = labels(rows[name_field]) if name_field else [""] * len(rows)
    origins = labels(rows[PART_OF]) if has_parts(rows) else [""] * len(rows)
    return numbered(
        (origin, name) if origin else row for row, (origin, name) in enumerate(zip(origins, names, strict=True))
    )


def numbered(keys: Iterable[Hashable]) -> np.ndarray:
    """The same number for the same key, from 0 in order of appearance."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)


def names_of(table: RegionTable, regions: np.ndarray) -> list[str]:
    """Once for each of the user's regions."""
    return [table.names[region] for region in np.sort(_firsts(table, regions))]


def most_valuable(table: RegionTable, regions: Sequence[int] | np.ndarray) -> list[str]:
    """Like `names_of`, but those whose priority among `regions` is highest come first."""
    regions = np.asarray(regions, np.int64)
    firsts, lost = np.sort(_firsts(table, regions)), np.bincount(table.whole_of[regions], table.priority[regions])
    return [table.names[region] for region in firsts[np.argsort(-lost[table.whole_of[firsts]].round(9), kind="stable")]]


def counted_regions(table: RegionTable, regions: Sequence[int] | np.ndarray) -> str:
    """Such as `3 regions`, or `5 parts of 2 regions` unless all their parts are meant."""
    wholes = np.unique(table.whole_of[np.asarray(regions, np.int64)])
    entire = np.isin(table.whole_of, wholes).sum() == len(regions)
    return ("" if entire else f"{counted(len(regions), 'part')} of ") + counted(len(wholes), "region")


def priority_served(table: RegionTable, beam_of: np.ndarray) -> float:
    """As a share of all."""
    return float(table.priority[beam_of >= 0].sum() / table.priority.sum())


def shares_of_beams(table: RegionTable, row_beam: np.ndarray) -> list[np.ndarray]:
    """The rows with a shape, in a set for each of the user's regions and each beam, or none, that serves some of it."""
    rows = np.flatnonzero(table.rows.geometry.notna())
    _, key = np.unique(
        np.column_stack([table.whole_of[table.region_of_row], row_beam])[rows], axis=0, return_inverse=True
    )
    order = np.argsort(key.ravel(), kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(key.ravel()[order])) + 1)


def rejoined(table: RegionTable, row_beam: np.ndarray) -> np.ndarray:
    """The rows' shapes. A region's parts in one beam are joined in the first of their rows, and the rest are None."""
    shapes = np.asarray(table.rows.geometry.array).copy()
    for rows in shares_of_beams(table, row_beam) if table.is_split else ():
        if len(np.unique(table.region_of_row[rows])) > 1:
            pieces, _ = pieces_of(shapes[rows])
            shapes[rows] = None
            areal = (shapely.get_dimensions(pieces) == 2).all()
            shapes[rows[0]] = shapely.union_all(pieces, grid_size=_SEAM if areal else None)
    return shapes


def part_labels(table: RegionTable, row_beam: np.ndarray) -> list[str | None]:
    """By row: the region's name, on the most central of its rows in each beam."""
    bounds = shapely.bounds(np.asarray(table.rows.geometry.array))
    centres = (bounds[:, :2] + bounds[:, 2:]) / 2
    found: list[str | None] = [None] * len(centres)
    for rows in shares_of_beams(table, row_beam):
        row = rows[np.hypot(*(centres[rows] - np.median(centres[rows], axis=0)).T).argmin()]
        found[row] = table.names[table.region_of_row[row]]
    return found


def _firsts(table: RegionTable, regions: np.ndarray) -> np.ndarray:
    return regions[np.unique(table.whole_of[regions], return_index=True)[1]]
