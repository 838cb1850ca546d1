"""Spreadsheets: xlsx and ods. GDAL gives the cells as text, and each sheet is then read like a CSV."""

from functools import partial
from pathlib import Path

from ..._errors import InputError
from ..regions import limits
from .gdal import Dataset
from .rows import LOOK_AHEAD, NO_GEOMETRY, Plan, plan_of, read_rows
from .source import Features, Layer, Source, head_of, link
from .xml_parsing import parse_xml

_SETTINGS = {
    **{f"OGR_{driver}_HEADERS": "DISABLE" for driver in ("XLSX", "ODS")},
    **{f"OGR_{driver}_FIELD_TYPES": "STRING" for driver in ("XLSX", "ODS")},
}
_CELL_BYTES = 16  # what GDAL spends on a cell, be it empty


def suffix_of(unpacked: Path) -> str | None:
    """The extension of the spreadsheet that was unpacked here, if it is one."""
    if (unpacked / "xl" / "workbook.xml").is_file():
        return ".xlsx"
    kind = unpacked / "mimetype"
    return ".ods" if kind.is_file() and b"opendocument.spreadsheet" in head_of(kind, 100) else None


def layers(source: Source, unpacked: Path) -> list[Layer]:
    size = _Size()
    for part in sorted(unpacked.rglob("*"), key=lambda part: "sharedstrings" not in part.name.lower()):
        if part.is_file() and head_of(part, 100).lstrip(b"\xef\xbb\xbf \t\r\n")[:1] == b"<" and part.suffix != ".vml":
            parse_xml(part, size.start, size.end, size.text)
    link(source.path, staged := source.new_folder() / f"input{suffix_of(unpacked)}")
    dataset = Dataset(source, str(staged), settings=_SETTINGS)

    def read(sheet: str, plan: Plan) -> Features:
        return read_rows(dataset.text_rows(sheet), plan, source)

    plans = {sheet: plan_of(dataset.text_rows(sheet, LOOK_AHEAD), source) for sheet in dataset.kinds()}
    if not any(plans.values()):
        raise InputError(NO_GEOMETRY)
    return [
        Layer(sheet, partial(read, sheet, plan), partial(int, plan.dimension)) for sheet, plan in plans.items() if plan
    ]


class _Size:
    """Holds a workbook to the limits before GDAL loads it. Both formats can store once what many cells repeat."""

    def __init__(self) -> None:
        self._shared: list[int] = []  # the length of each text that the cells of an xlsx refer to
        self._text, self._length = "", 0  # of the present cell
        self._is_shared = self._filled = False
        self._row_copies = self._cell_copies = 1
        self._rows = self._column = self._width = self._bytes = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        copies = next((value for name, value in attributes.items() if name.endswith("-repeated")), "1")
        count = int(copies) if copies.isdecimal() and len(copies) < 20 else 1
        if tag in ("sheetData", "table"):
            self._rows = self._width = 0
        elif tag in ("row", "table-row"):
            self._row_copies, self._column, self._filled = count, 0, False
        elif tag in ("c", "si", "table-cell"):
            self._cell_copies, self._is_shared = count, attributes.get("t") == "s"
            self._text, self._length = "", any(name.endswith("value") for name in attributes)

    def text(self, text: str) -> None:
        if text := text.strip():
            self._text, self._length = text, self._length + len(text)

    def end(self, tag: str) -> None:
        if tag == "si":
            self._shared.append(self._length)
        elif tag in ("c", "table-cell"):
            self._column += self._cell_copies
            if self._is_shared and self._text.isdecimal() and len(self._text) < 10:
                self._length = sum(self._shared[int(self._text) : int(self._text) + 1])
            if self._length:
                self._width, self._filled = max(self._width, self._column), True
                self._bytes += self._length * self._cell_copies * self._row_copies
                limits.check_columns(self._width)
        elif tag in ("row", "table-row") and self._filled:
            self._rows += self._row_copies
            self._bytes += _CELL_BYTES * self._width * self._row_copies
            limits.check_rows(self._rows - LOOK_AHEAD)
        limits.check_text(self._bytes)
