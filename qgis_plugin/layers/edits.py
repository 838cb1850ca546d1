"""A result as the user now sees it, with the edits that are not saved yet."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsMapLayer, QgsProject, QgsVectorLayer

from ..errors import PluginError
from ..solver.commands import Solver
from .files import file_of, is_lost, is_result, layers_from, lost, path_of, table_of, table_source

_CHECKED = ("beams", "regions", "transponders")


def result_file(layer: QgsMapLayer | None) -> Path:
    if layer is not None and is_lost(layer):
        raise lost(layer.name(), path_of(layer))
    path = layer and file_of(layer)
    if not path or not is_result(path):
        subject = "No layer is chosen" if layer is None else f"“{layer.name()}” is not part of a beam layout"
        raise PluginError(f"{subject}. Choose the Beams or Regions layer of a result.")
    return path


class EditedResult:
    """Made in the project's thread, and used from any."""

    def __init__(self, path: Path, project: QgsProject | None) -> None:
        self.path = path
        self._edits = [
            _Edits(layer)
            for layer in layers_from(path, project)
            if isinstance(layer, QgsVectorLayer) and layer.isModified() and table_of(layer) in _CHECKED
        ]

    def as_file(self, solver: Solver) -> Path:
        """The file itself if all is saved, or else a copy with the edits applied."""
        if not self._edits:
            return self.path
        copy = solver.folder / self.path.name
        solver.copy(self.path, copy)
        for edits in self._edits:
            edits.apply(copy)
        return copy


class _Edits:
    """The changes rather than the features, since a filter on the layer would hide some of those."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        buffer, names = layer.editBuffer(), layer.fields().names()
        self._table = table_of(layer)
        self._deleted = list(buffer.deletedFeatureIds())
        self._geometries = {row: QgsGeometry(geometry) for row, geometry in buffer.changedGeometries().items()}
        self._values = {
            row: {names[column]: value for column, value in changed.items()}
            for row, changed in buffer.changedAttributeValues().items()
        }
        self._added = [
            (dict(zip(names, feature.attributes())), feature.geometry()) for feature in buffer.addedFeatures().values()
        ]

    def apply(self, path: Path) -> None:
        """Through the layer, never its provider or edit buffer: see `Job` for why."""
        plain = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)  # a style can fill in values, or forbid edits
        layer = QgsVectorLayer(table_source(path, self._table), self._table, "ogr", plain)
        fields = layer.fields()
        stored = set(range(fields.count())) - set(layer.primaryKeyAttributes())

        def by_column(values: dict[str, Any]) -> dict[int, Any]:
            return {fields.indexOf(name): value for name, value in values.items() if fields.indexOf(name) in stored}

        def new_feature(values: dict[str, Any], geometry: QgsGeometry) -> QgsFeature:
            feature = QgsFeature(fields)
            feature.setGeometry(geometry)
            for column, value in by_column(values).items():
                feature.setAttribute(column, value)
            return feature

        applied = (
            layer.startEditing()
            and all(layer.changeAttributeValues(row, by_column(values)) for row, values in self._values.items())
            and all(layer.changeGeometry(row, geometry) for row, geometry in self._geometries.items())
            and all(layer.deleteFeature(row) for row in self._deleted)
            and all(layer.addFeature(new_feature(*added)) for added in self._added)
            and layer.commitChanges()
        )
        if not applied:
            raise PluginError(f"The unsaved edits to {self._table} could not be read. Save them, then try again.")
