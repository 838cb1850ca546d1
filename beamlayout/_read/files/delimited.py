"""CSV, as spreadsheets and databases save it."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..._errors import InputError
from . import shapes
from .rows import LOOK_AHEAD, NO_GEOMETRY, Plan, Row, plan_of, read_rows
from .source import Features, Layer, Source, damaged
from .text import utf8_copy

_DELIMITERS = ",;\t|"
_LOOK_AHEAD_SIZE = 2**22  # characters, after which the few rows so far will do


def layers(source: Source) -> list[Layer]:
    staged = utf8_copy(source, "input.csv")
    delimiter, plan = _delimiter_and_plan(staged, source)

    def read() -> Features:
        with rows_of(staged, delimiter) as rows:
            return read_rows((row for row in rows if any(row[1])), plan, source, delimiter)

    return [Layer(source.path.stem, read, lambda: plan.dimension)]


@contextmanager
def rows_of(path: Path, delimiter: str) -> Iterator[Iterator[Row]]:
    earlier = csv.field_size_limit(2**31 - 1)
    try:
        with path.open(encoding="utf-8", newline="") as file:
            reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
            yield ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
    except csv.Error as error:
        raise damaged(error) from error
    finally:
        csv.field_size_limit(earlier)


def _delimiter_and_plan(path: Path, source: Source) -> tuple[str, Plan]:
    """The delimiter that leaves a geometry whole in one cell, or coordinates in two."""
    plans, torn = {}, []
    for delimiter in _DELIMITERS:
        head, size, has_geometry = [], 0, False
        with rows_of(path, delimiter) as rows:
            for line, cells in (row for row in rows if any(row[1])):
                head.append((line, cells))
                size += sum(map(len, cells))
                found = [] if has_geometry else list(filter(shapes.is_geometry, cells))
                has_geometry = has_geometry or any(map(shapes.is_whole, found))
                if found and not has_geometry:
                    torn.append(shapes.bad_geometry(f"Line {line}", found[0]))
                    head = []
                if not head or len(head) == LOOK_AHEAD or (has_geometry and size > _LOOK_AHEAD_SIZE):
                    break
        if plan := plan_of(head, source):
            plans[delimiter] = plan
    if not plans:
        raise torn[0] if torn else InputError(NO_GEOMETRY)
    return max(plans.items(), key=lambda item: (item[1].dimension, item[1].width))
