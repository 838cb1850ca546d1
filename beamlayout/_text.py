"""Small pieces of wording that messages share."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

_COMMA = re.compile(r"(?<!\d),|,(?!\d{3})")  # unless it parts the thousands of a number


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def joined(names: Sequence[str]) -> str:
    """With semicolons if a name holds a comma. A name that holds the separator all the same is quoted."""
    if not any(map(_COMMA.search, names)):
        return ", ".join(names)
    return "; ".join(f"“{name}”" if ";" in name else name for name in names)


def some_of(names: Sequence[str], shown: int = 4) -> str:
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return joined(names[:shown]) + more


def east_or_west(longitude: float) -> str:
    return f"{abs(longitude):g}°{'W' if longitude < 0 else 'E'}"


def typed_longitude(longitude: float) -> str:
    """As it is typed in a command or a file's name, such as `30W`."""
    return east_or_west(longitude).replace("°", "")


def all_of(items: Sequence[object]) -> str:
    """Such as `3, 5 and 7`."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def beams_named(ids: Sequence[int], shown: int = 12) -> str:
    """Such as `beam 3`, or `beams 3 and 7`."""
    listed = all_of(ids) if len(ids) <= shown else some_of([str(beam) for beam in ids], shown)
    return f"beam{'s' if len(ids) > 1 else ''} {listed}"


def percent(share: float) -> str:
    """Never 100% while something is missing."""
    return f"{min(share, 0.999):.1%}" if share < 1 else "100%"


def served_text(summary: Mapping[str, Any]) -> str:
    """Such as `19 of 22 regions`. It speaks of the user's regions, and then of their parts."""
    text = f"{summary['whole_served']:,} of {counted(summary['whole_regions'], 'region')}"
    if summary["regions"] == summary["whole_regions"]:
        return text
    return f"{text} whole ({summary['served']:,} of {summary['regions']:,} parts)"
