"""Regions' names, made to fit formats that cannot hold every text."""

import re
from bisect import bisect_right

from .._text import counted, joined, some_of
from .layout import LayoutData
from .tables import members_of
from .wholes import names_of

_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def one_line(text: str) -> str:
    """With a space for each line break, and for each character that XML forbids."""
    return _NOT_TEXT.sub(" ", text)


def names_by_beam(layout: LayoutData) -> list[list[str]]:
    return [names_of(layout.problem.table, members) for members in members_of(layout.beam_of, len(layout.beams))]


def listed_within(names: list[str], size: int) -> str:
    """As many whole names as fit in `size` bytes of UTF-8, and how many are left."""
    if len((whole := joined(names)).encode()) <= size:
        return whole
    shown = bisect_right(range(1, len(names)), size, key=lambda count: len(some_of(names, count).encode()))
    return some_of(names, shown) if shown else counted(len(names), "region")
