"""HTML."""

from pathlib import Path

from .._draw.report import render_report
from .._model.layout import LayoutData


def write(layout: LayoutData, path: Path) -> None:
    path.write_text(render_report(layout, path.stem), encoding="utf-8", errors="replace", newline="\n")
