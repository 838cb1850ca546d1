"""Numba, set up once: how hot loops are compiled and where the machine code is kept."""

import functools
import hashlib
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event, types

_F = TypeVar("_F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_PACKAGE = Path(__file__).parent
_SHARED_KERNELS = ("_jit.py", "_model/rules.py", "_geometry/circles.py", "_solvers/bits.py", "_solvers/dice.py")


def kernel(function: _F) -> _F:
    """Compile a function that allocates nothing.

    It releases the GIL, so that workers can be threads. Without reference counts, passing arrays around is cheap.
    """
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    users_choice = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(folder or "")  # type: ignore[attr-defined]
    try:
        return numba.njit(nogil=True, cache=folder is not None, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_choice  # type: ignore[attr-defined]


def inner(function: _F) -> _F:
    """Like `kernel`, for a function that only compiled code calls. Having no Python entry, it compiles faster."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    dispatcher = numba.njit(**options)(function)
    _compile_once_for_all_integers(dispatcher)
    return dispatcher


def _compile_once_for_all_integers(dispatcher: Any) -> None:
    """Numba would compile a function again for each width of integer, and for each constant, that it is called with."""
    resolve = dispatcher.get_call_template

    def widened(arguments: Any, keywords: Any) -> Any:
        return resolve([types.int64 if isinstance(kind, types.Integer) else kind for kind in arguments], keywords)

    dispatcher.get_call_template = widened


@functools.cache
def _cache_folder(source_folder: Path) -> Path | None:
    """Where the code compiled from one folder is kept, or None if nowhere can be written.

    Numba notices an edit to a function's own file, but not to the functions that it calls. So the name is a digest of
    all the files that it may draw on.
    """
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {source_folder}".encode())
    for path in sorted({*source_folder.glob("*.py"), *(_PACKAGE / name for name in _SHARED_KERNELS)}):
        if path.is_file() and b"_jit import" in (source := path.read_bytes()):
            digest.update(source + str(path.stat().st_mtime).encode())
    for root in _cache_roots():
        folder = root / digest.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_roots() -> list[Path]:
    chosen = [Path(folder, "beamlayout") for folder in [os.environ.get("NUMBA_CACHE_DIR")] if folder]
    personal = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [*chosen, _PACKAGE / "__pycache__" / "numba", Path(personal, "beamlayout")]


class _CompileClock(event.Listener):
    """Time spent compiling this package's functions. Numba compiles under one lock, so spans only ever nest."""

    def __init__(self) -> None:
        self._depth = 0
        self._state: tuple[float, float | None] = (0.0, None)  # the total, and the start of the span under way

    @property
    def running(self) -> bool:
        return self._state[1] is not None

    @property
    def seconds(self) -> float:
        total, since = self._state
        return total if since is None else total + time.monotonic() - since

    def on_start(self, compilation: event.Event) -> None:
        self._count(compilation, 1)

    def on_end(self, compilation: event.Event) -> None:
        self._count(compilation, -1)

    def _count(self, compilation: event.Event, change: int) -> None:
        if str(compilation.data["dispatcher"].py_func.__module__).startswith(f"{__package__}."):
            self._depth += change
            self._state = (self.seconds, time.monotonic() if self._depth else None)


compile_clock = _CompileClock()
event.register("numba:compile", compile_clock)
