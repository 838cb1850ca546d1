"""What the algorithms share: the solver, and failing with a plain message."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ..errors import PluginError, SetupNeededError, plain
from ..feedback import DialogFeedback
from ..paths import ICON
from ..solver.commands import Solver, solver_session
from ..solver.environment import VARIABLE, solver_python

Values = dict[str, Any]

_HOW_TO_SET_UP = (
    f"In QGIS Desktop, choose Plugins ▸ Beam Layout ▸ Set Up Solver. Or set {VARIABLE} to a Python interpreter that "
    "has beamlayout installed."
)


class SolverAlgorithm(QgsProcessingAlgorithm):
    def read_project(self, parameters: Values, context: QgsProcessingContext) -> None:
        """Take what is needed from layers, while still in their thread."""
        raise NotImplementedError

    def work(self, solver: Solver, parameters: Values, context: QgsProcessingContext) -> Values:
        raise NotImplementedError

    def createInstance(self) -> SolverAlgorithm:
        return type(self)()

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def add(self, parameter: QgsProcessingParameterDefinition, help: str) -> None:
        parameter.setHelp(help)
        self.addParameter(parameter)

    def prepareAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._refusal: Exception | None = None
        try:
            self.read_project(parameters, context)
            self._python = solver_python()
        except (PluginError, OSError) as refusal:
            self._refusal = refusal  # raised from here, its text would not reach a script that calls processing.run
        return True

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> Values:
        feedback = QgsProcessingFeedback() if feedback is None else feedback
        try:
            if self._refusal:
                raise self._refusal
            with solver_session(self._python, feedback) as solver:
                return self.work(solver, parameters, context)
        except (PluginError, OSError) as error:  # Processing shows a traceback for every exception but its own
            failure = plain(error)
            if isinstance(feedback, DialogFeedback):
                feedback.failure = failure
            advice = f" {_HOW_TO_SET_UP}" if isinstance(failure, SetupNeededError) else ""
            raise QgsProcessingException(f"{failure}{advice}") from None
