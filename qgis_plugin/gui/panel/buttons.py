"""The panel's buttons."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMenu, QToolButton


def button(text: str, tip: str, respond: Callable[[], object] | None = None, icon: str = "") -> QToolButton:
    """`icon` is one of QGIS's, and takes the text's place."""
    made = QToolButton()
    made.setText(text)
    made.setToolTip(f"<p>{tip}</p>")  # as HTML, it wraps
    if icon:
        made.setIcon(QgsApplication.getThemeIcon(icon))
    made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly if icon else Qt.ToolButtonStyle.ToolButtonTextOnly)
    if respond:
        made.clicked.connect(lambda _: respond())
    return made


def menu_button(text: str, tip: str, fill: Callable[[QMenu], None]) -> QToolButton:
    """Its menu is filled each time that it opens."""
    made = button(text, tip)
    made.setMenu(menu := QMenu(made))
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    menu.aboutToShow.connect(menu.clear)
    menu.aboutToShow.connect(lambda: fill(menu))
    return made
