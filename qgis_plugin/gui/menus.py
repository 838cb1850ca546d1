"""The edits as menu entries, which the panel, the map and the satellite's view share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtGui import QColor, QIcon, QPixmap
from qgis.PyQt.QtWidgets import QAction, QMenu, QWidget

from ..wording import beams_named, counted
from .editing import Editing
from .workbench import Workbench

Beam = dict[str, Any]
_NEAREST = 20


def add_entry(menu: QMenu, text: str, respond: Callable[[], object], *, enabled: bool = True) -> QAction:
    action = menu.addAction(text.replace("&", "&&"))
    action.setEnabled(enabled)
    action.triggered.connect(lambda _: respond())
    return action


def popup(widget: QWidget, place: QPoint, fill: Callable[[QMenu], None]) -> None:
    menu = QMenu(widget)
    fill(menu)
    if menu.isEmpty():
        menu.deleteLater()
    else:
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(widget.mapToGlobal(place))


def swatch(colour: str) -> QIcon:
    patch = QPixmap(12, 12)
    patch.fill(QColor(colour))
    return QIcon(patch)


class EditMenus:
    def __init__(self, bench: Workbench, editing: Editing) -> None:
        self._bench, self._editing = bench, editing

    def giving(self, menu: QMenu) -> None:
        """Where the selected regions can go: the nearest beams first."""
        add_entry(menu, "A New Beam", lambda: self._editing.give(None))
        add_entry(menu, "No Beam", self._editing.leave_out)
        menu.addSeparator()
        for beam in self._nearest():
            regions = beam["regions"] if len(beam["regions"]) < 45 else f"{beam['regions'][:44]}…"
            text = f"Beam {beam['id']}{' (locked)' * beam['locked']}: {' '.join(regions.split())}"
            action = add_entry(menu, text, partial(self._editing.give, beam["id"]))
            action.setIcon(self._swatch(beam["reflector"]))

    def reflectors(self, menu: QMenu, beam: Beam) -> None:
        """Each with the beams that would have to leave it."""
        rivals = self._bench.beams(beam["conflicts"])
        for reflector in range(1, len((self._bench.facts or {}).get("colours", ())) + 1):
            there = [rival for rival in rivals if rival["reflector"] == reflector]
            locked = [rival["id"] for rival in there if rival["locked"]]
            if reflector == beam["reflector"]:
                state = "its own"
            elif locked:
                state = f"held by the locked {beams_named(locked)}"
            else:
                state = f"{beams_named([rival['id'] for rival in there])} would have to move" if there else "free"
            action = add_entry(
                menu,
                f"Reflector {reflector}: {state}",
                partial(self._editing.set_reflector, beam["id"], reflector),
                enabled=reflector != beam["reflector"] and not locked,
            )
            action.setIcon(self._swatch(reflector))

    def at(self, menu: QMenu, beams: Sequence[Beam]) -> None:
        """For a click on these beams."""
        if self._editing.is_busy or not self._bench.facts:
            return
        in_hand = self._bench.beams()
        beams = sorted(beams, key=lambda beam: (beam not in in_hand, beam["disc"][2]))[:4]
        if selected := self._bench.selected():
            regions = counted(len(selected), "Region")
            for beam in beams:
                text = f"Give {regions} to Beam {beam['id']}"
                add_entry(menu, text, partial(self._editing.give, beam["id"]))
            self.giving(menu.addMenu(f"Give {regions} to"))
        for beam in beams:
            menu.addSeparator()
            self.reflectors(menu.addMenu(self._swatch(beam["reflector"]), f"Reflector of Beam {beam['id']}"), beam)
            text = f"{'Unlock' if beam['locked'] else 'Lock'} Beam {beam['id']}"
            add_entry(menu, text, partial(self._editing.lock, [beam["id"]], not beam["locked"]))

    def _swatch(self, reflector: int) -> QIcon:
        colours = (self._bench.facts or {}).get("colours", ())
        return swatch(colours[reflector - 1]) if reflector <= len(colours) else QIcon()

    def _nearest(self) -> list[Beam]:
        layer, regions = self._bench.layer("beams"), self._bench.layer("regions")
        beams = list((self._bench.facts or {}).get("beams", ()))
        if layer is None or regions is None:
            return beams[:_NEAREST]
        middle = QgsGeometry.fromPointXY(regions.boundingBoxOfSelected().center())
        away = {
            beam["beam_id"]: (shape.distance(middle), shape.centroid().distance(middle))
            for beam in layer.getFeatures()
            if not (shape := beam.geometry()).isEmpty() and isinstance(beam["beam_id"], int)
        }
        return sorted(beams, key=lambda beam: away.get(beam["id"], (360, 0)))[:_NEAREST]
