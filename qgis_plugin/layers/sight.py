"""Whether a longitude that was typed for other regions can be meant for these. The solver has the exact rule."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCsException, QgsProject, QgsVectorLayer

_TOO_FAR = 65  # degrees of longitude, past which the satellite stands low even on the equator


def is_far(longitude: str, layers: Iterable[QgsVectorLayer]) -> bool:
    """From every one of the layers. False if that cannot be told."""
    typed = re.fullmatch(r"([-+]?\d+(?:[.,]\d*)?)\s*°?\s*([EW]?)", longitude.strip().upper().replace("−", "-"))
    if not typed:
        return False
    east, gaps = float(typed[1].replace(",", ".")) * (-1 if typed[2] == "W" else 1), []
    for layer in layers:
        gaps.append(0.0)
        with suppress(QgsCsException):
            if layer.crs().isValid() and not layer.extent().isNull():
                wgs84 = QgsCoordinateReferenceSystem("EPSG:4326")
                box = QgsCoordinateTransform(layer.crs(), wgs84, QgsProject.instance()).transformBoundingBox(
                    layer.extent()
                )
                gaps[-1] = abs((box.center().x() - east + 180) % 360 - 180) - box.width() / 2
    return bool(gaps) and min(gaps) > _TOO_FAR
