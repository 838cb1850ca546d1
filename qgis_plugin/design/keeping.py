"""Put a design into a file that lasts."""

from __future__ import annotations

import itertools
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsProcessingFeedback
from qgis.PyQt.QtXml import QDomDocument

from ..errors import PluginError, plain
from ..layers import files
from ..solver.commands import Solver, solver_session
from ..solver.environment import solver_python
from ..solver.service import Service
from .design import Design
from .designs import Designs


class Saving:
    """Made and finished in the project's thread, and written from any."""

    def __init__(self, design: Design, target: Path, designs: Designs) -> None:
        design.require_no_edits()
        self._design, self._source, self._target, self._changes = design, design.path, target, design.changes
        self._is_stale = design.is_stale
        # If the target is a step that can be gone back to, that step moves out of the way.
        self._steps = [step for each in designs for step in each.versions if step.path == target]
        self._spare = files.temporary_file(target.name)

    def write(self, solver: Solver, *, even_if_invalid: bool = False) -> None:
        """With every derived figure up to date, which is possible only for a valid layout."""
        if self._steps and self._target.exists():
            solver.copy(self._target, self._spare)
        if even_if_invalid:
            copy_of(self._source, self._target, solver, is_stale=self._is_stale)
        else:
            solver.export(self._source, self._target)

    def finish(self) -> None:
        for step in self._steps:
            step.path = self._spare
        if self._design.changes != self._changes:
            raise PluginError(f"The layout was edited while {self._target.name} was written. Save it again.")
        self._design.move_to(self._target)


def copy_of(source: Path, target: Path, solver: Solver, *, is_stale: bool) -> None:
    """With its figures brought up to date, if they need that. A layout that breaks the rules is copied as it is."""
    if is_stale:
        with suppress(PluginError):
            solver.export(source, target)
            return
    solver.copy(source, target)


def keep_with_project(designs: Designs, service: Service, document: QDomDocument) -> tuple[list[Path], list[str]]:
    """While the project is written into `document`, save its temporary designs in a folder beside it.

    Returns their files, and what to say of each design that could not be kept.
    """
    designs.refresh()
    kept, faults = [], []
    for design in [design for design in designs if files.is_temporary(design.path) and not design.is_lost]:
        try:
            with solver_session(solver_python(), QgsProcessingFeedback(), service) as solver:
                _keep(design, designs, solver)
        except (PluginError, OSError) as error:
            faults.append(f"“{design.name}”: {plain(error)}")
        else:
            kept.append(design.path)
            _update_tree(design, document)
    return kept, faults


def _keep(design: Design, designs: Designs, solver: Solver) -> None:
    """In the file in which this project has kept it before, unless another program has that open; or in a new one."""
    if not (project_file := design.project.absoluteFilePath()):
        raise PluginError("The project is not a file, so there is no folder beside it.")
    folder = Path(project_file).with_name(f"{Path(project_file).stem}_layouts")
    folder.mkdir(exist_ok=True)

    def save(target: Path) -> None:
        files.require_closed(target, design.project)
        saving = Saving(design, target, designs)
        saving.write(solver, even_if_invalid=True)
        saving.finish()

    for earlier in [version.path for version in design.versions if version.path.parent == folder][-1:]:
        with suppress(PluginError):
            save(earlier)
            return
    stem = files.plain_name(design.name) or "layout"
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    save(next(path for name in names if not (path := folder / f"{name}.gpkg").exists()))


def _update_tree(design: Design, document: QDomDocument) -> None:
    """The Layers panel is written before the layers are, and repeats their sources."""
    sources = {layer.id(): layer.source() for layer in design.layers()}
    nodes = document.elementsByTagName("layer-tree-layer")
    for node in (nodes.at(index).toElement() for index in range(nodes.count())):
        if source := sources.get(node.attribute("id")):
            node.setAttribute("source", design.project.writePath(source))
