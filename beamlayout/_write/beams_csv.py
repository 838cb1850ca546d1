"""CSV: a row for each beam, with its regions' names."""

from pathlib import Path

from .._model.layout import LayoutData
from .._model.names import listed_within, names_by_beam
from .spreadsheet import LONGEST_CELL, write_table


def write(layout: LayoutData, path: Path) -> None:
    beams = layout.beams.drop(columns=layout.beams.geometry.name)
    write_table(beams.assign(regions=[listed_within(names, LONGEST_CELL) for names in names_by_beam(layout)]), path)
