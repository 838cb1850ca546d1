"""The text of `<coordinates>` in KML and GML, even with commas between its points."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import repeat

import numpy as np


def points_in(text: str, *, is_point: bool = False) -> np.ndarray | None:
    for tuples in _readings(text, is_point=is_point):
        # More than two commas to a tuple would mean decimal commas, and a region in the wrong place.
        if tuples and max(map(str.count, tuples, repeat(","))) <= 2:
            with suppress(ValueError):
                points = np.loadtxt(tuples, delimiter=",", usecols=(0, 1), ndmin=2, comments=None)
                if np.isfinite(points).all():
                    return points
    return None


def _readings(text: str, *, is_point: bool) -> Iterator[list[str]]:
    """Ways to cut coordinates into tuples, the proper one first."""
    yield (re.sub(r"\s*,\s*", ",", text) if ", " in text or " ," in text else text).split()
    yield (words := [word for word in (word.strip(",") for word in text.split()) if word])
    numbers = re.findall(r"[^\s,]+", text)
    widths = [width for width in (3, 2) if not len(numbers) % width and not is_point]
    if 3 in widths and len(set(numbers[2::3])) == 1:
        widths = [3]
    elif "." not in text and len(words) > 1:
        widths = []
    elif len(widths) > 1 or len(words) > 1 or "." not in text:
        widths = [width for width in widths if numbers[:2] == numbers[-width:][:2]]  # the one that closes the ring
    for width in widths[:1]:
        yield [",".join(numbers[start : start + width]) for start in range(0, len(numbers), width)]
