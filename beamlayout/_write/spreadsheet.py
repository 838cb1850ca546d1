"""CSV that a spreadsheet opens with accents intact, and in which no text is taken for a formula."""

import re
from pathlib import Path

import pandas as pd

from .._model.names import one_line

LONGEST_CELL = 32_000  # Excel spills a longer text into the rows below
# Where the list separator is a semicolon, a spreadsheet starts a new cell at each one, quoted or not.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[-=+@＝＋－＠])')


def write_table(table: pd.DataFrame, path: Path) -> None:
    texts = {
        column: values.map(_as_text) for column, values in table.items() if not pd.api.types.is_numeric_dtype(values)
    }
    # Without a byte order mark, Excel reads UTF-8 in the local code page.
    table.assign(**texts).rename(columns=_as_text).to_csv(
        path, index=False, encoding="utf-8-sig", lineterminator="\r\n"
    )


def _as_text(value: object) -> object:
    return _FORMULA_START.sub(r"\1'", one_line(value)) if isinstance(value, str) else value
