"""PNG, SVG and PDF."""

from pathlib import Path

from matplotlib.figure import Figure

from .._draw.picture import draw_layout
from .._model.layout import LayoutData

_DPI = 130
_NO_DATE: dict[str, dict[str, None]] = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def write(layout: LayoutData, path: Path) -> None:
    save(draw_layout(layout), path)


def save(figure: Figure, path: Path) -> None:
    suffix = path.suffix.lower()
    figure.savefig(path, format=suffix[1:], dpi=_DPI, facecolor="white", metadata=_NO_DATE.get(suffix))
