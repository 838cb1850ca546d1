"""A `beamlayout serve` process, which answers one request after another."""

from __future__ import annotations

import json
import threading
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingFeedback

from ..errors import CancelledError
from .events import follow
from .folders import scratch_folder
from .process import Child


class Service:
    """It starts when it is first asked, and again whenever it has ended. Any thread may ask."""

    def __init__(self, *, warm: bool = False) -> None:
        """A `warm` one is kept for quick requests. If it dies during one, a new process gets that request again."""
        self._warm, self._turn, self._running = warm, threading.RLock(), ExitStack()
        self._child: Child | None = None
        self._python: Path | None = None

    def ask(
        self, python: Path, request: dict[str, Any], feedback: QgsProcessingFeedback
    ) -> tuple[dict[str, Any], Child]:
        """The event that ended it, if there was one, and the process that was asked."""
        with self._turn:
            for _ in range(1 + self._warm):
                if feedback.isCanceled():
                    raise CancelledError
                child, ending = self._ready(python), {}
                try:
                    child.send(json.dumps(request, default=str))
                    ending = follow(child, python, feedback)
                finally:
                    if not ending or feedback.isCanceled():
                        self.close()
                if ending:
                    break
            return ending, child

    def close(self) -> None:
        with self._turn:
            self._child = None
            self._running.close()

    def _ready(self, python: Path) -> Child:
        if self._child is None or self._child.status is not None or python != self._python:
            self.close()
            folder = self._running.enter_context(scratch_folder())
            command = [str(python), "-m", "beamlayout", "serve", *["--warm"] * self._warm]
            self._child, self._python = self._running.enter_context(Child(command, folder)), python
        self._child.errors.clear()
        return self._child
