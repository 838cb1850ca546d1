"""The solver's commands, called from any thread."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingFeedback

from ..errors import CancelledError, PluginError, SetupNeededError
from ..feedback import DialogFeedback
from ..options import in_plugin_terms
from ..paths import SCRIPTS
from ..wording import progress_text
from .folders import scratch_folder
from .process import Child, tethered
from .pythons import examine
from .windows import GET_RUNTIME, crash_code

PROTOCOL = 1  # of `beamlayout solve --events`
_NEEDED = (
    "beamlayout",
    "click",
    "geopandas",
    "jinja2",
    "matplotlib",
    "numba",
    "ortools.sat.python.cp_model",
    "pyogrio",
    "sqlite3",
)
_CANCEL_GRACE = 10  # seconds, for a write that has begun: a kill would leave its scratch folder behind
_KILLED = 9  # the signal by which a system that is short of memory ends a process
_TEXT_EVERY = 1.0  # seconds. Processing logs every progress text.


@contextmanager
def solver_session(python: Path, feedback: QgsProcessingFeedback) -> Iterator[Solver]:
    with scratch_folder() as folder:
        yield Solver(python, folder, feedback)


class Solver:
    """`folder` is the commands' working directory, for files that need not outlast the session."""

    def __init__(self, python: Path, folder: Path, feedback: QgsProcessingFeedback) -> None:
        self.python, self.folder, self.feedback = python, folder, feedback

    def solve(self, inputs: Sequence[str | Path], output: Path, options: dict[str, str]) -> dict[str, Any]:
        """Write a layout and return its summary, whose `output` says where it is. `options` are by flag."""
        flags = [f"{flag}={value}" for flag, value in {**options, "--output": output}.items()]
        arguments = ["solve", "--events", "--overwrite", *flags, "--", *map(str, inputs)]
        with self._start([self.python, "-m", "beamlayout", *arguments]) as child:
            ending = self._follow(child)
        if ending.get("event") == "done":
            return {**ending["summary"], "warnings": [in_plugin_terms(text) for text in ending["summary"]["warnings"]]}
        if self.feedback.isCanceled():
            raise CancelledError
        if ending.get("expected"):
            raise PluginError(in_plugin_terms(ending["message"]))
        raise self._failure(child, ending.get("message"))

    def check(self, result: Path) -> dict[str, Any]:
        """The summary, with `valid` and `violations`."""
        child, printed = self._run("-m", "beamlayout", "check", "--json", "--", result)
        report = _parsed(printed[-1]) if printed else {}
        if "violations" not in report:
            raise self._failure(child)
        return report

    def export(self, result: Path, target: Path) -> None:
        child, _ = self._run("-m", "beamlayout", "export", "--overwrite", f"--output={target}", "--", result)
        if child.status:
            failure = self._failure(child)
            raise PluginError(str(failure).replace(str(target), target.name))

    def copy(self, source: Path, target: Path) -> None:
        child, _ = self._run(SCRIPTS / "copy_geopackage.py", source, target)
        if child.status:
            raise PluginError(f"{source.name} could not be copied to {target}: {' '.join(child.errors)}.")

    def require_working(self) -> None:
        if fault := examine(self.python, _NEEDED, self.folder, self.feedback).fault:
            cure = f" {GET_RUNTIME}" if "dll" in fault.lower() else ""
            raise SetupNeededError(f"The solver cannot run: {self.python} {fault}.{cure}")

    def _run(self, *arguments: str | Path) -> tuple[Child, list[str]]:
        with self._start(tethered(self.python, *arguments)) as child:
            return child, [line.text for line in child.lines(self.feedback) if line and not line.is_error]

    def _start(self, command: Sequence[str | Path]) -> Child:
        try:
            return Child(command, self.folder)
        except PluginError:
            self.require_working()
            raise

    def _follow(self, child: Child) -> dict[str, Any]:
        """Relay progress and a stop until the process ends. Returns its `done` or `error` event, if it got that far."""
        ending: dict[str, Any] = {}
        stop_sent, shown, next_text = False, "", 0.0
        for line in child.lines(self.feedback, grace=_CANCEL_GRACE):
            if not stop_sent and isinstance(self.feedback, DialogFeedback) and self.feedback.stop_requested:
                stop_sent = True
                child.send("stop")
            if line is None:
                continue
            event = {} if line.is_error else _parsed(line.text)
            kind = event.get("event")
            if kind == "start" and event["protocol"] != PROTOCOL:
                raise SetupNeededError(f"{self.python} has beamlayout {event['version']}, which needs another plugin.")
            if kind == "progress":
                self.feedback.setProgress(100 * event["fraction"])
                if (text := progress_text(event)) != shown and time.monotonic() >= next_text:
                    shown, next_text = text, time.monotonic() + _TEXT_EVERY
                    self.feedback.setProgressText(text)
            elif kind in ("done", "error"):
                ending = event
            elif kind is None and not ending:
                self.feedback.pushConsoleInfo(line.text)
        return ending

    def _failure(self, child: Child, message: str | None = None) -> PluginError:
        """Tell a refusal from a crash, and both from an environment that no longer works."""
        refusals = [line.removeprefix("Error: ") for line in child.errors if line.startswith("Error: ")]
        message = message or (refusals[-1] if refusals else None)
        if message is None or "failed unexpectedly" in message:
            self.require_working()
        if message:
            return PluginError(in_plugin_terms(message))
        last_words = f" Its last words: {child.errors[-1]}" if child.errors else ""
        return PluginError(f"The solver ended without a result {_ending(child.status or 0)}{last_words}")


def _ending(status: int) -> str:
    if code := crash_code(status):
        return f"(crash {code}). An old C++ runtime can cause that. {GET_RUNTIME}"
    if status == -_KILLED:
        return f"(signal {_KILLED}). It may have run out of memory: try again, with fewer workers or simpler outlines."
    how = f"signal {-status}" if status < 0 else f"exit status {status}"
    return f"({how}). If that happens again, set up the solver anew."


def _parsed(line: str) -> dict[str, Any]:
    """Libraries may print lines of their own among the events."""
    try:
        content = json.loads(line)
    except ValueError:
        return {}
    return content if isinstance(content, dict) else {}
