"""Each row's demand, from numbers or from text as people write it."""

import re
from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._model.columns import folded

# In `DataFrame.attrs`: for each field of numbers whose points could have marked thousands, one as it was written.
DOUBTS = "beamlayout_doubts"
_LARGEST = 1e30
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[., '’])(\d{2,3}(?P=mark))*\d{3}((?!(?P=mark))[.,]\d+)?", re.ASCII)
_ONE_MARK = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def may_be_thousands(text: str) -> bool:
    """Whether the one point or comma in a number, as in `1,500`, could separate thousands as well as decimals."""
    return bool(_ONE_MARK.fullmatch(text))


def doubtful_point(texts: Iterable[str]) -> str | None:
    """One of these numbers, if every point in them could separate thousands."""
    dotted = [text for text in texts if "." in text]
    return dotted[0] if dotted and all(map(may_be_thousands, dotted)) else None


def read_demand(
    column: pd.Series, needed: np.ndarray, names: list[str], warnings: list[str], *, option: str = "--demand-field"
) -> np.ndarray:
    """A row that is not `needed` has no polygon. It counts for nothing, whatever it holds."""
    field = str(column.name)

    def refuse(row: int, fault: str) -> InputError:
        return InputError(f"{option} {field!r}: row {row + 1} ({names[row]}) {fault}.")

    if column.dtype.kind in "iuf":
        demand = column.to_numpy(float, na_value=np.nan, copy=True)
        doubts = column.attrs.get(DOUBTS, {}) if not (demand >= 1000).any() else {}
        doubt = doubts.get(folded(field)) or doubts.get(folded(field).removeprefix("input_"))
        reading = doubt and (doubt, False)
    else:
        demand = np.full(len(column), np.nan)
        texts = {
            row: " ".join(str(value).replace("−", "-").split())
            for row, value in zip(range(len(column)), column.astype(object).where(column.notna(), ""), strict=True)
            if needed[row]
        }
        stated, implied = _marks_of_thousands(set(texts.values()))
        reading = None
        for row, text in texts.items():
            if may_be_thousands(text):
                whole, mark = re.sub("[.,]", "", text), text[-4]
                if (is_grouped := stated.get(mark, implied.get(mark))) is None:
                    decimal = text.replace(",", ".")
                    raise refuse(row, f"has {text!r}, which is ambiguous. Write {whole} or {decimal}0")
                reading = reading or (None if mark in stated else (text, is_grouped))
                text = whole if is_grouped else text
            if text:
                if (number := _number(text)) is None:
                    raise refuse(row, f"has {text!r}, which is not a number. Mend it, or choose another field")
                demand[row] = number
    if reading:
        warnings.append(_how_it_was_read(field, *reading))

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


def _marks_of_thousands(texts: Collection[str]) -> tuple[dict[str, bool], dict[str, bool]]:
    """Whether the point and the comma separate thousands: as numbers with that mark state, and as the others imply."""
    uses: dict[str, set[bool]] = {".": set(), ",": set()}
    for text in texts:
        if not may_be_thousands(text) and _number(text) is not None:
            grouped = _GROUPED.fullmatch(text)
            for mark in uses.keys() & text:
                uses[mark].add(bool(grouped and grouped["mark"] == mark))
    stated = {mark: next(iter(found)) for mark, found in uses.items() if len(found) == 1}
    implied = {mark: not stated[other] for mark, other in (".,", ",.") if other in stated and not uses[mark]}
    if not uses["."] and not any("," in text for text in texts):
        implied["."] = False
    return stated, implied


def _how_it_was_read(field: str, text: str, is_grouped: bool) -> str:
    mark = "point" if "." in text else "comma"
    role = "a mark of thousands" if is_grouped else f"a decimal {mark}"
    other = f"{text}0" if is_grouped else re.sub("[.,]", "", text)
    return f"In {field!r}, the {mark} in values such as {text!r} was taken as {role}. If that is wrong, write {other}."


def _number(text: str) -> float | None:
    if not _PLAIN.fullmatch(text):
        if not (grouped := _GROUPED.fullmatch(text)):
            return None
        text = text.replace(grouped["mark"], "")
    return float(text.replace(",", "."))
