"""The designs side by side, a column for each. A click on one chooses it."""

from __future__ import annotations

import textwrap

from qgis.PyQt.QtCore import Qt, pyqtSlot
from qgis.PyQt.QtWidgets import QAbstractItemView

from ...design.comparison import compared
from ..workbench import Workbench
from .tables import CompactTable, cell

_TIPS = {
    "Gap": "How far below this layout's score its lower bound lies. No layout that serves as much can beat the bound.",
    "Reflector*": "A first-order estimate of the diameter that the smallest beam needs.",
    "Watts*": "A first-order estimate of the radio power of all amplifiers.",
    "Lowest C/I*": "A first-order estimate, from this satellite's other beams.",
}
_WIDEST = 16  # characters, of a column


class ComparisonTable(CompactTable):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.itemSelectionChanged.connect(self._choose, Qt.ConnectionType.QueuedConnection)
        bench.changed.connect(self._fill)

    @pyqtSlot()
    def _fill(self) -> None:
        designs = list(self._bench.designs)
        rows, scrolled = compared(designs) if designs else [], self.verticalScrollBar().value()
        self.blockSignals(True)
        self.clear()
        self.setRowCount(len(rows))
        self.setColumnCount(len(designs))
        for column, design in enumerate(designs):
            lines = textwrap.wrap(name := design.name, _WIDEST, max_lines=3, placeholder="…")
            self.setHorizontalHeaderItem(column, cell("\n".join(lines), f"{name}: {design.path}"))
        for index, row in enumerate(rows):
            self.setVerticalHeaderItem(index, cell(row.label, _TIPS.get(row.label, "")))
            for column, text in enumerate(row.cells):
                self.setItem(index, column, item := cell(text, text))
                font = item.font()
                font.setBold(row.is_setting and row.differs)
                item.setFont(font)
        self.resizeColumnsToContents()
        widest = self.fontMetrics().averageCharWidth() * (_WIDEST + 2)
        for column, design in enumerate(designs):
            self.setColumnWidth(column, min(self.columnWidth(column), widest))
            if design is self._bench.designs.current:
                self.selectColumn(column)
                self.scrollTo(self.model().index(0, column))
        self.verticalScrollBar().setValue(scrolled)
        self.blockSignals(False)

    @pyqtSlot()
    def _choose(self) -> None:
        designs = list(self._bench.designs)
        if 0 <= (column := self.currentColumn()) < len(designs):
            self._bench.choose(designs[column])
