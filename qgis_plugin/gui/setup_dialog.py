"""Ask how to get the solver, then install or test it in the background."""

from __future__ import annotations

import os
from pathlib import Path

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QPlainTextEdit,
    QProgressBar,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from ..errors import CancelledError, PluginError
from ..feedback import DialogFeedback
from ..solver import environment
from ..solver.install import install, self_test
from ..solver.variables import proxy_variables
from .jobs import Job
from .messages import Note, fit_height

_WHY = "It runs apart from QGIS, and changes nothing in it."
_INSTALLING = (
    "Downloads its libraries with pip, and keeps them in your QGIS profile. It takes a few minutes and about 800 MB of "
    "disk, and needs Python 3.11 or later on this computer."
) + (" The one in QGIS 3.40 or later will do." if os.name == "nt" else "")
_INDENT = 22


class SetupDialog(QDialog):
    """Closing it during the set-up only hides it."""

    ready = pyqtSignal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set Up Solver")
        self._feedback: DialogFeedback | None = None  # of the set-up under way
        self.reason, self.note, self.progress, self.log = Note(), Note(), QProgressBar(), QPlainTextEdit()
        self.private = QRadioButton("Install the solver that came with the plugin (recommended)")
        self.existing = QRadioButton("Use a Python that already has beamlayout")
        self.python = QgsFileWidget()
        self.python.lineEdit().setPlaceholderText("path of python or python.exe")
        self.log.setReadOnly(True)
        self.log.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.log.hide()

        buttons = QDialogButtonBox()
        self.start_button = buttons.addButton("Install", QDialogButtonBox.ButtonRole.AcceptRole)
        self.cancel_button = buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.ActionRole)
        self.close_button = buttons.addButton(QDialogButtonBox.StandardButton.Close)
        self.cancel_button.setAutoDefault(False)
        self.start_button.clicked.connect(self._start)
        self.cancel_button.clicked.connect(self._cancel)
        self.close_button.clicked.connect(self.close)
        self.private.toggled.connect(self._follow_choice)

        self._choices = QWidget()
        choices = QVBoxLayout(self._choices)
        choices.setContentsMargins(0, 6, 0, 6)
        for choice, detail in ((self.private, Note(_INSTALLING)), (self.existing, self.python)):
            detail.setContentsMargins(_INDENT, 0, 0, 0)
            choices.addWidget(choice)
            choices.addWidget(detail)
        layout = QVBoxLayout(self)
        for widget in (self.reason, self._choices, self.note, self.progress, self.log, buttons):
            layout.addWidget(widget, int(widget is self.log))
        self._set_running(None)
        self.resize(self.fontMetrics().averageCharWidth() * 85, 0)

    def present(self, reason: str | None = None) -> None:
        if self._feedback is None:
            self.reason.tell(f"{reason or _state()} {_WHY}")
            overridden = os.environ.get(environment.VARIABLE)
            self.note.tell(_overridden() if overridden else "")
            named = overridden or environment.chosen_python()
            self.python.setFilePath(named)
            (self.existing if named else self.private).setChecked(True)
            self._follow_choice()
        self.show()
        fit_height(self)
        self.raise_()
        self.activateWindow()

    def _follow_choice(self) -> None:
        private = self.private.isChecked()
        self.python.setEnabled(not private)
        verb = "Rebuild" if environment.has_private_environment() else "Install"
        self.start_button.setText(verb if private else "Test and Use")

    def _start(self) -> None:
        try:
            python = None if self.private.isChecked() else self._named_python()
        except PluginError as failure:
            self._failed(failure)
            return
        feedback, proxy = DialogFeedback(), proxy_variables()
        feedback.status_changed.connect(self.note.tell)
        feedback.logged.connect(self.log.appendPlainText)
        feedback.progressChanged.connect(self._show_progress)
        self.log.clear()
        self.log.show()
        self.note.tell("Starting…")
        self._set_running(feedback)
        fit_height(self)

        def work() -> None:
            return install(proxy, feedback) if python is None else self_test(python, feedback)

        Job("Set up the beam solver", feedback, work, lambda _: self._finish(python), self._failed)

    def _named_python(self) -> Path:
        if not self.python.filePath().strip():
            raise PluginError("Name the Python interpreter that has beamlayout.")
        return environment.existing_python(self.python.filePath())

    def _finish(self, python: Path | None) -> None:
        environment.choose_python(python)
        self._set_running(None)
        self._follow_choice()
        self.reason.tell(f"{_state()} {_WHY}")
        overridden = f" {_overridden()}" if os.environ.get(environment.VARIABLE) else ""
        self.note.tell(f"The solver passed its self-test and is ready.{overridden}")
        self.close_button.setFocus()
        self.ready.emit()

    def _failed(self, failure: PluginError) -> None:
        self._set_running(None)
        cancelled = isinstance(failure, CancelledError)
        self.note.tell(str(failure), problem=not cancelled)
        if not cancelled:
            self.show()
        fit_height(self)

    def _cancel(self) -> None:
        if self._feedback is not None:
            self._feedback.cancel()

    def _set_running(self, feedback: DialogFeedback | None) -> None:
        self._feedback, running = feedback, feedback is not None
        self.progress.setRange(0, 0)
        self._choices.setEnabled(not running)
        for widget in (self.progress, self.cancel_button):
            widget.setVisible(running)
        for widget in (self.start_button, self.close_button):
            widget.setVisible(not running)

    def _show_progress(self, percent: float) -> None:
        self.progress.setRange(0, 100)
        self.progress.setValue(int(percent))


def _state() -> str:
    try:
        environment.solver_python()
    except PluginError as lack:
        return str(lack)
    return "The solver is set up."


def _overridden() -> str:
    return f"The variable {environment.VARIABLE} is set, and overrides this choice for as long as it is."
