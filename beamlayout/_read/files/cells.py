"""Tables that arrive as cells of text, from CSV and KML: give them types, and apply `--where`."""

import re
from collections.abc import Sequence

import pandas as pd

from ..._gdal.layer_writer import write_layer
from ..._model.columns import free_names
from ..regions.demand import may_be_thousands
from .gdal import Dataset
from .source import Features, Source

# A leading zero or plus marks a code, such as department 01.
_INTEGER = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII)
_DECIMAL = re.compile(r"-?(0|[1-9]\d{0,14})([.,]\d+)?([eE][-+]?\d\d?)?", re.ASCII)


def typed_cells(cells: Sequence[str | None], *, point_is_decimal: bool = True) -> pd.Series:
    """Numbers if every cell plainly is one; otherwise the text as it stands. An empty cell is null."""
    cells = [cell or None for cell in cells]
    distinct = {cell for cell in cells if cell}
    if distinct and all(map(_INTEGER.fullmatch, distinct)):
        return pd.Series(pd.array([cell and int(cell) for cell in cells], dtype="Int64" if None in cells else "int64"))
    if distinct and all(map(_DECIMAL.fullmatch, distinct)):
        sure = point_is_decimal and not any("," in cell for cell in distinct)
        number_of = {cell: float(cell.replace(",", ".")) for cell in distinct}
        # Codes such as 1.1 and 1.10 must stay apart.
        if (sure or not any(map(may_be_thousands, distinct))) and len(set(number_of.values())) == len(distinct):
            return pd.Series([number_of[cell] if cell else None for cell in cells], dtype=float)
    return pd.Series(cells)


def filtered(features: Features, source: Source) -> Features:
    """The rows that match `--where`, as they would in a GeoPackage."""
    if not source.options.where:
        return features
    path, table = source.new_folder() / "rows.gpkg", features.attributes
    write_layer(table.set_axis(free_names(list(table.columns), ["fid"], []), axis=1), path, "rows")
    rows = Dataset(source, str(path)).matching_ids("rows", source.options.where) - 1
    return Features(table.iloc[rows], features.geometries[rows], features.crs)
