"""What is drawn over the map for a while, and is no part of the project."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsGeometry, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ..layers.violations import SHAPES, as_lines


class Marks:
    """Lines and outlines, from shapes in longitude and latitude."""

    def __init__(self, canvas: QgsMapCanvas, colour: str, width: int) -> None:
        self._canvas = canvas
        self.band = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self.band.setColor(QColor(colour))
        self.band.setSecondaryStrokeColor(QColor("white"))
        self.band.setWidth(width)

    def show(self, shapes: Iterable[QgsGeometry] = ()) -> None:
        self.band.reset(QgsWkbTypes.GeometryType.LineGeometry)
        for lines in map(as_lines, shapes):
            if not lines.isEmpty():
                self.band.addGeometry(lines, SHAPES[1])

    def remove(self) -> None:
        self._canvas.scene().removeItem(self.band)
