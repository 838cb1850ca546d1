"""Each row's demand, from numbers or from text as people write it."""

import re

import numpy as np
import pandas as pd

from ..._errors import InputError

_LARGEST = 1e30
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[., '’])(\d{2,3}(?P=mark))*\d{3}((?!(?P=mark))[.,]\d+)?", re.ASCII)
_ONE_MARK = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def may_be_thousands(text: str) -> bool:
    """Whether the one point or comma in a number, as in `1,500`, could separate thousands as well as decimals."""
    return bool(_ONE_MARK.fullmatch(text))


def read_demand(
    column: pd.Series, needed: np.ndarray, names: list[str], warnings: list[str], *, option: str = "--demand-field"
) -> np.ndarray:
    """A row that is not `needed` has no polygon. It counts for nothing, whatever it holds."""
    field = str(column.name)

    def refuse(row: int, fault: str) -> InputError:
        return InputError(f"{option} {field!r}: row {row + 1} ({names[row]}) {fault}.")

    if column.dtype.kind in "iuf":
        demand = column.to_numpy(float, na_value=np.nan, copy=True)
    else:
        demand = np.full(len(column), np.nan)
        texts = {
            row: " ".join(str(value).replace("−", "-").split())
            for row, value in zip(range(len(column)), column.astype(object).where(column.notna(), ""), strict=True)
            if needed[row]
        }
        has_commas = any("," in text or text.count(".") > 1 for text in texts.values())
        for row, text in texts.items():
            if may_be_thousands(text) and has_commas:
                whole, decimal = re.sub("[.,]", "", text), text.replace(",", ".")
                raise refuse(row, f"has {text!r}, which is ambiguous. Write {whole} or {decimal}0")
            if text:
                if (number := _number(text)) is None:
                    raise refuse(row, f"has {text!r}, which is not a number. Mend it, or choose another field")
                demand[row] = number
        if (dotted := [text for text in texts.values() if "." in text]) and all(map(may_be_thousands, dotted)):
            warnings.append(f"In {field!r}, the point in values such as {dotted[0]!r} was taken as a decimal point.")

    demand[~needed] = 0.0
    if len(bad := np.flatnonzero(~((demand >= 0) & (demand <= _LARGEST)))):
        row = int(bad[0])
        fault = "is empty" if np.isnan(demand[row]) else f"has {demand[row]:g}"
        others = f", and {len(bad) - 1:,} more cannot be used either" if len(bad) > 1 else ""
        kind = "is negative" if demand[row] < 0 else "is too large"
        detail = "" if np.isnan(demand[row]) else f", which {kind}"
        raise refuse(row, f"{fault}{detail}{others}. Give a number of 0 or more, or leave the row out with --where")
    if not demand.any():
        raise InputError(f"{option} {field!r} is 0 in every row. Choose another field, or leave the option out.")
    return demand


def _number(text: str) -> float | None:
    if not _PLAIN.fullmatch(text):
        if not (grouped := _GROUPED.fullmatch(text)):
            return None
        text = text.replace(grouped["mark"], "")
    return float(text.replace(",", "."))
