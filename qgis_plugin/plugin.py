"""What the plugin adds to QGIS: a toolbar button, a menu, a panel and a Processing provider."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgisInterface
from qgis.PyQt import sip

from .algorithms.provider import Provider
from .gui.desktop import Desktop
from .solver import process


class BeamLayoutPlugin:
    def __init__(self, iface: QgisInterface) -> None:
        self._iface = iface  # None under qgis_process, which calls initProcessing alone
        self._provider: Provider | None = None
        self._desktop: Desktop | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._desktop = Desktop(self._iface)

    def unload(self) -> None:
        process.end_all()
        if self._desktop is not None:
            self._desktop.remove()
        if self._provider is not None and not sip.isdeleted(self._provider):
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = self._desktop = None
