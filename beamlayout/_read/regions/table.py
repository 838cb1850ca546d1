"""The regions of a problem, and the rows that they are made of."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..._errors import InputError
from ..._geometry.hulls import is_polygon
from ..._model.columns import folded, free_names, labels, match_name
from ..._model.options import ModelOptions, flag
from ..._model.problem import RegionTable
from ..._model.tables import REGION_COLUMNS
from . import limits
from .demand import read_demand
from .features import gather, remember
from .geometry import listed_rows
from .names import STRAY_COLUMN, guess_name_field
from .nesting import nesting_warnings

_RESERVED = ("fid", "geom", "geometry", *REGION_COLUMNS)


def prepare_regions(regions: Any, options: ModelOptions) -> RegionTable:
    """Preparing `rows` again, with `fields`, gives the same table. Each geometry in it is a valid polygon or None."""
    rows, source, warnings = gather(regions)
    has_polygon = is_polygon(np.asarray(rows.geometry.array))
    require_polygons(has_polygon)
    rows, fields = _with_free_names(rows, options, warnings)

    remarks: list[str] = []  # about these options, so not remembered with the rows
    if not fields["name_field"]:
        fields["name_field"] = guess = guess_name_field(rows)
        if guess and folded(guess) != "name" and not fields["group_by"]:
            remarks.append(f"Names were taken from the field {guess!r}; --name-field chooses another.")
    row_names = labels(rows[fields["name_field"]]) if fields["name_field"] else [""] * len(rows)
    row_names = [name or f"Region {row}" for row, name in enumerate(row_names, 1)]

    region_of_row, names = np.arange(len(rows)), row_names
    if fields["group_by"]:
        region_of_row, names = _groups(rows[fields["group_by"]], row_names, remarks)
    limits.check_regions(len(np.unique(region_of_row[has_polygon])))
    remarks += nesting_warnings(np.asarray(rows.geometry.array), region_of_row, names)
    demand: np.ndarray = np.ones(len(names))
    if fields["demand_field"]:
        demand = np.bincount(region_of_row, read_demand(rows[fields["demand_field"]], has_polygon, row_names, remarks))
        if options.objective != "power":
            remarks.append(f"Demand does not count in {options.objective}. Only --objective power weighs by it.")

    _set_strays_aside(rows, has_polygon, warnings)
    remember(rows, source, warnings)
    if not has_polygon.all():
        remarks.append(f"There is no polygon in {listed_rows(np.flatnonzero(~has_polygon))}, kept as unserved.")
    return RegionTable(rows, region_of_row, names, demand, fields, source, [*dict.fromkeys(warnings), *remarks])


def require_polygons(has_polygon: np.ndarray) -> None:
    if not len(has_polygon):
        raise InputError("There are no rows, and so no polygons. Give a table of regions.")
    if not has_polygon.any():
        raise InputError("There are no polygons. Regions must be areas: buffer points, or polygonize lines, first.")


def _with_free_names(
    rows: gpd.GeoDataFrame, options: ModelOptions, warnings: list[str]
) -> tuple[gpd.GeoDataFrame, dict[str, str | None]]:
    """The rows with clashing columns renamed, and the fields that the options name, by their old name or their new."""
    columns = [name for name in rows.columns if name != "geometry"]
    renamed = dict(zip(columns, free_names(columns, _RESERVED, warnings), strict=True))
    fields: dict[str, str | None] = {}
    for option in ("name_field", "demand_field", "group_by"):
        wanted = getattr(options, option)
        if wanted is None or (wanted not in renamed and wanted in renamed.values()):
            fields[option] = wanted
        else:
            # An earlier result, or `Problem.regions`, has `input_status` where the user remembers `status`.
            wanted = f"input_{wanted}" if wanted not in renamed and f"input_{wanted}" in renamed else wanted
            fields[option] = renamed[match_name(wanted, columns, flag(option), "field")]
    return rows.rename(columns=renamed), fields


def _groups(column: pd.Series, row_names: list[str], warnings: list[str]) -> tuple[np.ndarray, list[str]]:
    values = labels(column)
    region_of: dict[str | int, int] = {}
    region_of_row = np.array([region_of.setdefault(value or row, len(region_of)) for row, value in enumerate(values)])
    if loose := [key for key in region_of if isinstance(key, int)]:
        warnings.append(f"{column.name!r} is empty in {listed_rows(np.array(loose))}. Each is a region of its own.")
    return region_of_row, [row_names[key] if isinstance(key, int) else key for key in region_of]


def _set_strays_aside(rows: gpd.GeoDataFrame, has_polygon: np.ndarray, warnings: list[str]) -> None:
    """A layer that mixes points with polygons opens in pieces in a GIS, and fits no Shapefile."""
    geometries = np.asarray(rows.geometry.array).copy()
    stray = ~has_polygon & (shapely.get_num_coordinates(geometries) > 0)
    if stray.any():
        column = free_names([*rows.columns, STRAY_COLUMN], (), [])[-1]
        texts = shapely.to_wkt(np.where(stray, geometries, np.array(None)), rounding_precision=-1)
        rows.insert(len(rows.columns) - 1, column, texts)
        warnings.append(f"Points and lines cannot be served. They are kept as text in the field {column!r}.")
    geometries[~has_polygon] = None
    rows["geometry"] = gpd.array.from_shapely(geometries, crs=4326)
