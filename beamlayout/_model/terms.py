"""How a program with dialogs, such as the QGIS plugin, wants a report worded."""

from typing import NamedTuple


class Terms(NamedTuple):
    title: str
    texts: dict[str, str]  # each warning and piece of advice, without the command line's flags
    # In place of the two commands: what to choose, and the label and the value of each setting.
    solving: tuple[str, list[tuple[str, str]]]
    planning: tuple[str, list[tuple[str, str]]]
