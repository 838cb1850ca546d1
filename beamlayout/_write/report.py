"""HTML."""

from pathlib import Path

from .._draw.report import render_report
from .._model.layout import LayoutData
from .._model.terms import Terms


def write(layout: LayoutData, path: Path, terms: Terms | None = None) -> None:
    path.write_text(render_report(layout, path.stem, terms), encoding="utf-8", errors="replace", newline="\n")
