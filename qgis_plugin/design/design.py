"""One layout of the project. An edit writes a new file and leaves the last alone, so undoing is going back to that."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ..errors import PluginError
from ..layers import files
from ..layers.results import GROUP_PREFIX, ResultGroup, name_of, switch_file

Facts = dict[str, Any]  # as `beamlayout/_desk/description.py` gives them


@dataclass
class Version:
    path: Path
    step: str = ""  # the edit that led to it
    facts: Facts | None = None  # None until the solver has described it as it now stands
    is_edited: bool = False  # whether edits of its tables were saved into it


class Design:
    def __init__(self, path: Path, project: QgsProject) -> None:
        self.project, self.versions, self._position = project, [Version(path)], 0
        self.fault: PluginError | None = None  # why it has no facts
        self.changes = 0  # counts whatever outdates an answer that is on its way

    @property
    def path(self) -> Path:
        return self.versions[self._position].path

    @property
    def facts(self) -> Facts | None:
        return None if self.is_lost else self.versions[self._position].facts

    @property
    def name(self) -> str:
        return name_of(self.path, self.project)

    @property
    def is_lost(self) -> bool:
        return not self.path.is_file()

    @property
    def is_sound(self) -> bool:
        """Whether nothing is known that would make the solver refuse to export it."""
        return not self.is_lost and not (self.facts and self.facts["violations"])

    @property
    def is_stale(self) -> bool:
        """Whether its tables were edited by hand, which leaves their derived figures behind."""
        return self.versions[self._position].is_edited or self._has_unsaved_edits()

    @property
    def undoable(self) -> str:
        """The step, or nothing."""
        return self.versions[self._position].step if self._position else ""

    @property
    def redoable(self) -> str:
        return next((version.step for version in self.versions[self._position + 1 :]), "")

    def layers(self) -> list[QgsVectorLayer]:
        layers = self.project.mapLayers().values()
        return [layer for layer in layers if isinstance(layer, QgsVectorLayer) and files.path_of(layer) == self.path]

    def layer(self, table: str) -> QgsVectorLayer | None:
        """If the project has it twice, the one with a selection."""
        own = (layer for layer in self.layers() if layer.isValid() and files.table_of(layer) == table)
        return max(own, key=QgsVectorLayer.selectedFeatureCount, default=None)

    def learn(self, facts: Facts | None, fault: PluginError | None = None) -> None:
        self.versions[self._position].facts, self.fault = facts, fault

    def outdate(self, *, in_file: bool) -> None:
        self.changes += 1
        self.versions[self._position].is_edited |= in_file
        self.learn(None)

    def require_file(self) -> None:
        if self.is_lost:
            raise files.lost(self.name, self.path)

    def require_no_edits(self) -> None:
        if self._has_unsaved_edits():
            raise PluginError(f"The tables of “{self.name}” have unsaved edits. Save or discard them, or choose Refit.")

    def complete(self) -> None:
        """Add what editing needs, if the file was added by hand or a layer was removed."""
        self.require_file()
        for layer in self.layers():
            if not layer.isValid():  # the file was lost when the project was opened
                files.point_at(layer, self.path)
        if self.layer("beams") is None or self.layer("regions") is None:
            ResultGroup(self.path, self.name).load(self.project)

    def rename(self, name: str) -> None:
        self.require_file()
        ResultGroup(self.path, name).gathered(self.project).setName(GROUP_PREFIX + name)
        self.project.setDirty(True)

    def advance(self, version: Version) -> None:
        """To what an edit has made of it. Unsaved edits of its tables are in that already."""
        self.versions[self._position + 1 :] = [version]
        self._go(self._position + 1)

    def step(self, steps: int) -> None:
        """Back or forth in its history."""
        self.require_no_edits()
        target = self.versions[self._position + steps]
        if not files.is_result(target.path):
            raise PluginError(f"That step was kept in {target.path}, which is gone. Put it back.")
        files.require_closed(target.path, self.project)
        if not files.is_temporary(target.path):  # then anything may have changed it
            target.facts = None
        self._go(self._position + steps)

    def move_to(self, path: Path) -> None:
        """To a copy of its file."""
        self._switch(path, same_layout=True)
        version = self.versions[self._position]
        version.path, version.is_edited = path, version.is_edited and not self.is_sound

    def _has_unsaved_edits(self) -> bool:
        return any(layer.isModified() for layer in self.layers())

    def _go(self, position: int) -> None:
        self._switch(self.versions[position].path)
        self._position, self.fault = position, None

    def _switch(self, path: Path, *, same_layout: bool = False) -> None:
        for layer in self.layers():
            if layer.isEditable():
                layer.rollBack()
        switch_file(self.path, path, self.project, same_layout=same_layout)
        self.changes += 1
