"""`solve --events`: how another program, such as the QGIS plugin, follows and stops a solve.

Standard output carries one JSON object a line. Its `event` is one of:

    start      first, with `protocol` and `version`
    progress   the fields of `Progress`
    done       `summary`, and `output`: where the layout is, which is elsewhere if the chosen place has failed
    error      `message`, and `expected`: false for a fault in beamlayout or its installation

The line `stop` on standard input ends the search and writes the best layout. If that pipe closes, the process ends
without a result, so it never outlives the program that started it. Only a write that has begun is first completed.
"""

import json
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from .._errors import BeamLayoutError
from .._model.progress import Progress
from .._stdin import standard_input
from .._version import __version__
from .common import INTERRUPTED, describe

PROTOCOL = 1  # goes up with any change that an older plugin would misread
_WRITE_GRACE = 10  # seconds


def emit(event: str, **content: Any) -> None:
    print(json.dumps({"event": event, **content}), flush=True)


@contextmanager
def event_stream() -> Iterator[Callable[[Progress], bool]]:
    """An `on_progress` that speaks the protocol."""
    searching, stop, closed = threading.Event(), threading.Event(), threading.Event()

    def listen() -> None:
        for line in standard_input():
            if line.strip() == b"stop":
                stop.set()
        closed.set()
        if searching.is_set():  # then the next report ends the process, unless the write has begun
            time.sleep(_WRITE_GRACE)
        os._exit(INTERRUPTED)

    def report(progress: Progress) -> bool:
        searching.set()
        if closed.is_set():
            os._exit(INTERRUPTED)
        emit("progress", **asdict(progress))
        return stop.is_set()

    emit("start", protocol=PROTOCOL, version=__version__)
    threading.Thread(target=listen, daemon=True).start()
    try:
        yield report
    except Exception as error:
        emit("error", message=describe(error), expected=isinstance(error, BeamLayoutError | MemoryError))
        raise
