"""CSV with a column of WKT, as spreadsheets and databases save it."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from ..._errors import InputError
from ..._model.columns import folded
from ..regions import limits
from .cells import filtered, typed_cells
from .gdal import Dataset
from .source import Features, Layer, Source, damaged
from .text import utf8_copy

_DELIMITERS = ",;\t|"
_KINDS = r"(?:MULTI)?(?:POLYGON|POINT|LINESTRING|SURFACE|CURVE)|CURVEPOLYGON|GEOMETRYCOLLECTION|\w+STRING|COMPOUNDCURVE"
# WKT or hexadecimal WKB; PostGIS puts the CRS in either.
_GEOMETRY = re.compile(rf"\s*(SRID=\d+;\s*)?({_KINDS})\s*Z?M?\s*(\(|EMPTY)|\s*0[01][0-9A-F]{{40,}}\s*$", re.IGNORECASE)
_HAS_AREA = re.compile(r"POLYGON|SURFACE|^\s*0[01]0*[36]", re.IGNORECASE)
_CURVED = re.compile("CURVE|CIRCULAR|SURFACE", re.IGNORECASE)
_NULLS = {"", "null", "none", "na", "nan", "n/a", "#n/a", "\\n", "-"}
_LOOK_AHEAD = 1000  # rows in which a geometry must turn up
_EXCEL_CELL = 32_767  # characters

_Row = tuple[int, list[str]]  # its line, and its cells


def layers(source: Source) -> list[Layer]:
    staged = utf8_copy(source, "input.csv")
    delimiter, column, has_polygons = _shape_of(staged)
    return [Layer(source.path.stem, lambda: _read(source, staged, delimiter, column), lambda: has_polygons)]


@contextmanager
def _rows(path: Path, delimiter: str) -> Iterator[Iterator[_Row]]:
    """The rows that are not empty."""
    earlier = csv.field_size_limit(2**31 - 1)
    try:
        with path.open(encoding="utf-8", newline="") as file:
            reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
            stripped = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
            yield (row for row in stripped if any(row[1]))
    except csv.Error as error:
        raise damaged(error) from error
    finally:
        csv.field_size_limit(earlier)


def _shape_of(path: Path) -> tuple[str, int, bool]:
    """The delimiter that leaves a geometry whole in one cell, that cell's position, and whether it has polygons."""
    found, torn = [], None
    for delimiter in _DELIMITERS:
        with _rows(path, delimiter) as rows:
            for line, cells in islice(rows, _LOOK_AHEAD):
                if not (starts := [position for position, cell in enumerate(cells) if _GEOMETRY.match(cell)]):
                    continue
                whole = [position for position in starts if _is_whole(cells[position])]
                if not whole:
                    torn = torn or (line, cells[starts[0]])
                    break
                areas = [position for position in whole if _HAS_AREA.search(cells[position][:200])]
                found.append((bool(areas), len(cells), delimiter, (areas or whole)[0]))
                if areas:
                    break
    if found:
        has_polygons, _, delimiter, column = max(found, key=lambda candidate: candidate[:2])
        return delimiter, column, has_polygons
    if torn:
        raise _bad_geometry(*torn)
    raise InputError(
        "It is not a GIS file, nor a table with a column of WKT polygons such as POLYGON ((2 48, 3 48, 3 49, 2 48))."
    )


def _is_whole(cell: str) -> bool:
    return cell.count("(") == cell.count(")") and ("(" not in cell or cell.endswith(")"))


def _read(source: Source, path: Path, delimiter: str, column: int) -> Features:
    table, vertices = [], 0
    with _rows(path, delimiter) as rows:
        for line, cells in rows:
            table.append((line, cells + [""] * (column + 1 - len(cells))))
            vertices += table[-1][1][column].count(",")
            limits.check_rows(len(table) - _LOOK_AHEAD)
            limits.check_vertices(vertices)
    header, body = _split_header(table, column, source)
    limits.check_rows(len(body))
    geometries, crs = _geometries([(line, cells[column]) for line, cells in body], source)

    width = len(header) if header else max(len(cells) for _, cells in body)
    limits.check_columns(width)
    for line, cells in body:
        if any(cells[width:]):
            raise InputError(
                f"Line {line} has more cells than the header. Put double quotes round a value with {delimiter!r}."
            )
    names, columns = [], []
    for position in range(width):
        values = [cells[position] if position < len(cells) else "" for _, cells in body]
        name = header[position] if header else ""
        if position != column and (name or any(values)):
            names.append(name or f"field_{position + 1}")
            columns.append(typed_cells(values, point_is_decimal=delimiter != ";"))
    attributes = pd.DataFrame(dict(enumerate(columns)), index=pd.RangeIndex(len(body))).set_axis(names, axis=1)
    return filtered(Features(attributes, geometries, crs or source.crs_beside()), source)


def _split_header(table: list[_Row], column: int, source: Source) -> tuple[list[str], list[_Row]]:
    """The header is the fullest row above the first geometry that names its column. Titles lie above that."""
    first = next(index for index, (_, cells) in enumerate(table) if _GEOMETRY.match(cells[column]))
    named = [index for index in range(first) if folded(table[index][1][column]) not in _NULLS]
    if not named:
        source.warnings.append("It has no header row, so its fields are numbered.")
        return [], table
    at = max(named, key=lambda index: (min(sum(map(bool, table[index][1])), sum(map(bool, table[first][1]))), index))
    if at and not (at == 1 and table[0][1][0].lower().startswith("sep=")):
        source.warnings.append(f"Line {table[at][0]} was taken as the header, and the text above it as a title.")
    header = table[at][1]
    return header, [row for row in table[at + 1 :] if row[1] != header]


def _geometries(cells: list[tuple[int, str]], source: Source) -> tuple[np.ndarray, str | None]:
    geometries, curves, codes = np.full(len(cells), None), {}, set()
    for row, (line, text) in enumerate(cells):
        if len(text) < 5 and folded(text) in _NULLS:
            continue
        if code := re.match(r"SRID=(\d+);", text, re.IGNORECASE):
            text = text[code.end() :]
            codes.add(int(code[1]))
        if not _GEOMETRY.match(text) or not _is_whole(text):
            raise _bad_geometry(line, text)
        if _CURVED.search(text if text[:1] in "Gg" else text[:30]):
            curves[row] = text
            continue
        with np.errstate(all="ignore"):
            parse = shapely.from_wkb if text[0] == "0" else shapely.from_wkt
            geometries[row] = parse(text, on_invalid="fix")
        if geometries[row] is None:
            raise _bad_geometry(line, text)
    if curves:
        geometries[list(curves)] = _straightened(list(curves.values()), source)
        if broken := [row for row in curves if geometries[row] is None]:
            raise _bad_geometry(*cells[broken[0]])
    codes = (codes | set(shapely.get_srid(geometries).tolist())) - {0, -1}
    if len(codes) > 1 and not source.options.crs:
        raise InputError(f"Its rows are in different CRSs (SRID {min(codes)} and {max(codes)}). Transform them to one.")
    return geometries, f"EPSG:{codes.pop()}" if codes else None


def _straightened(texts: list[str], source: Source) -> np.ndarray:
    """Shapely has no curves; GDAL turns them into short edges."""
    path = source.new_folder() / "curves.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("row", "WKT"), *enumerate(texts)])
    return Dataset(source, f"CSV:{path}", options={"MAX_LINE_SIZE": "-1"}).read().geometries


def _bad_geometry(line: int, text: str) -> InputError:
    if _EXCEL_CELL - 10 <= len(text) <= _EXCEL_CELL:
        cure = f"Excel cuts a cell at {_EXCEL_CELL:,} characters: export from the GIS again, without opening it there"
    else:
        cure = "Mend it: WKT needs decimal points, closed brackets, and double quotes around it"
    return InputError(f"Line {line} has a geometry that is cut short or is not WKT ({text[:40]!r}). {cure}.")
