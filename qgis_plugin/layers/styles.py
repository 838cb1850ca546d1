"""The styles that a result file embeds. The plugin has no others."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from .files import table_of, table_source

_SHOWN_AS = {"regions": "reflectors"}


class Style(NamedTuple):
    table: str
    name: str
    qml: str
    is_default: bool


def stored_styles(path: Path) -> list[Style]:
    layer = QgsVectorLayer(table_source(path, "layer_styles"), "", "ogr", QgsVectorLayer.LayerOptions(False))
    columns = "f_table_name", "styleName", "styleQML", "useAsDefault"
    if not layer.isValid() or not set(columns) <= set(layer.fields().names()):
        return []
    rows = ([row[name] for name in columns] for row in layer.getFeatures())
    return [Style(str(table), str(name), str(qml), bool(default)) for table, name, qml, default in rows]


def apply_styles(layer: QgsVectorLayer, styles: list[Style]) -> None:
    """Where its table has several, as a planned layout's regions do, they become the layer's Styles menu."""
    own = sorted((style for style in styles if style.table == table_of(layer)), key=lambda style: style.is_default)
    manager = layer.styleManager()
    manager.reset()
    first = manager.currentStyle()
    for earlier in set(manager.styles()) - {first}:
        manager.removeStyle(earlier)
    for style in own:
        document = QDomDocument()
        document.setContent(style.qml)
        layer.importNamedStyle(document)
        if len(own) > 1:
            manager.addStyleFromLayer(name := _SHOWN_AS.get(style.name, style.name))
    if len(own) > 1 and name != first:
        manager.setCurrentStyle(name)
        manager.removeStyle(first)
    layer.emitStyleChanged()
    layer.triggerRepaint()
