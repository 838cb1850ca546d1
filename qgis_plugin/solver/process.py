"""A child process whose output is read line by line, and which never outlives its `with` block."""

from __future__ import annotations

import math
import os
import queue
import signal
import subprocess  # nosec B404
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from qgis.core import QgsFeedback

from ..errors import CancelledError, PluginError
from ..paths import SCRIPTS
from .variables import child_variables

_POLL = 0.1  # seconds
_running: set[Child] = set()


class Line(NamedTuple):
    text: str
    is_error: bool  # from standard error


class Child:
    def __init__(self, command: Sequence[str | Path], folder: Path, variables: dict[str, str] | None = None) -> None:
        """`folder` is its working directory. It should hold no Python files, since `-m` would import them."""
        try:
            self._process = subprocess.Popen(  # nosec B603
                [str(word) for word in command],
                cwd=folder,
                env=child_variables() | (variables or {}),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            raise PluginError(f"{command[0]} could not be started: {getattr(error, 'strerror', error)}.") from error
        self.errors: deque[str] = deque(maxlen=40)  # the last lines of standard error
        self._abandoned, self._open_streams = False, 2
        self._lines: queue.Queue[Line | None] = queue.Queue()
        for stream, is_error in ((self._process.stdout, False), (self._process.stderr, True)):
            threading.Thread(target=self._read, args=(stream, is_error), daemon=True).start()
        _running.add(self)

    def __enter__(self) -> Child:
        return self

    def __exit__(self, *_: object) -> None:
        self.abandon()
        self._process.wait()
        _running.discard(self)
        self.hang_up()

    @property
    def status(self) -> int | None:
        return self._process.poll()

    def lines(self, feedback: QgsFeedback, *, timeout: float = math.inf, grace: float = 0) -> Iterator[Line | None]:
        """Its output until it ends, and None after each short silence.

        On a cancel its standard input is closed, and `CancelledError` is raised unless it ends within `grace` seconds.
        """
        deadline, give_up = time.monotonic() + timeout, math.inf
        while self._open_streams or self.status is None:
            if feedback.isCanceled():
                self.hang_up()
                give_up = min(give_up, time.monotonic() + grace)
            if self._abandoned or time.monotonic() >= give_up:
                raise CancelledError
            if time.monotonic() > deadline:
                raise PluginError(f"It did not answer within {timeout:g} s.")
            try:
                line = self._lines.get(timeout=_POLL if self._open_streams else _POLL / 10)
            except queue.Empty:
                if self.status is not None:
                    self._kill()  # what it has left behind would hold the streams open
                yield None
                continue
            if line is None:
                self._open_streams -= 1
            elif line.text:
                if line.is_error:
                    self.errors.append(line.text)
                yield line
        if self._abandoned:
            raise CancelledError

    def send(self, line: str) -> None:
        if self._process.stdin:
            with suppress(OSError, ValueError):  # it has just ended, and `lines` will say how
                self._process.stdin.write(f"{line}\n".encode())
                self._process.stdin.flush()

    def hang_up(self) -> None:
        if self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()

    def abandon(self) -> None:
        self._abandoned = True
        if self.status is None:
            self._kill()

    def _kill(self) -> None:
        with suppress(OSError):
            if sys.platform == "win32":
                self.hang_up()  # lets a tether end its command
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(1)
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)

    def _read(self, stream: IO[bytes], is_error: bool) -> None:
        with stream:
            for line in stream:
                self._lines.put(Line(line.decode("utf-8", "replace").rstrip(), is_error))
        self._lines.put(None)


def tethered(python: Path, *arguments: str | Path) -> list[str | Path]:
    """A command for `python` that ends with QGIS, even if QGIS crashes."""
    return [python, SCRIPTS / "tether.py", python, *arguments]


def end_all() -> None:
    for child in list(_running):
        child.abandon()
