"""Build an environment that holds the solver, with the first Python that proves able to."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from ..errors import PluginError
from ..paths import BUNDLED_SOLVER
from .environment import python_in
from .libraries import NoWheelError, install_libraries
from .process import tethered
from .pythons import Verdict, candidates, examine, find_uv, how_to_get_python
from .steps import Steps, UnsuitableError
from .windows import startup_code

_ESSENTIAL = ("ssl", "sqlite3", "ctypes")  # the parts of the standard library that need DLLs or shared libraries
_UV_PYTHONS = (">=3.11,<3.15", "3.12")  # any that it has, then the one with the most wheels


def build(new_environment: Callable[[], Path], steps: Steps) -> Path:
    lacks: dict[str, str] = {}  # by kind of Python
    for origin, make in _ways(lacks, steps):
        steps.feedback.setProgressText("Making the environment…")
        environment = new_environment()
        try:
            python = make(environment)
            steps.feedback.setProgress(5)
            _fill(python, lacks, steps)
        except UnsuitableError as fault:
            steps.feedback.pushConsoleInfo(f"{origin} will not do: {fault}.")
            shutil.rmtree(environment, ignore_errors=True)
        else:
            return environment
    if lacks:
        raise PluginError(f"No Python on this computer will do: {'; '.join(lacks.values())}. {how_to_get_python()}")
    raise PluginError(f"No Python 3.11 or later that can make environments was found. {how_to_get_python()}")


def _ways(lacks: dict[str, str], steps: Steps) -> Iterator[tuple[Path, Callable[[Path], Verdict]]]:
    for candidate in candidates():
        steps.feedback.setProgressText("Looking for Python…")
        base = examine(candidate, ("venv", "ensurepip"), steps.folder, steps.feedback)
        fault = base.fault
        if not (fault or base.has_wheels):
            fault = "is a 32-bit or free-threaded build, for which there are no wheels"
        elif not fault and base.kind in lacks:
            fault = f"is another {base.kind}"
        steps.feedback.pushConsoleInfo(f"{base.path} {fault or f'is {base.kind}'}.")
        if not fault:
            yield base.path, partial(_with_venv, base.path, steps)
    if uv := find_uv():
        for request in _UV_PYTHONS:
            steps.feedback.pushConsoleInfo(f"{uv} is asked for Python {request}.")
            yield uv, partial(_with_uv, uv, request, steps)


def _with_venv(base: Path, steps: Steps, environment: Path) -> Verdict:
    """pip comes last, since it may need the DLLs, and since an environment that will not do is then seen sooner."""
    _make(tethered(base, "-m", "venv", "--without-pip", environment), steps)
    python = _prepared(base, environment, steps)
    _make(tethered(python.path, "-m", "ensurepip"), steps)
    return python


def _with_uv(uv: Path, request: str, steps: Steps, environment: Path) -> Verdict:
    _make([uv, "venv", "--seed", "--no-project", "--python", request, environment], steps)
    return _prepared(uv, environment, steps)


def _make(command: Sequence[str | Path], steps: Steps) -> None:
    if steps.attempt("The environment could not be made", command) is not None:
        raise UnsuitableError("it could not make an environment")


def _prepared(maker: Path, environment: Path, steps: Steps) -> Verdict:
    def tested(*modules: str) -> Verdict:
        python = examine(python_in(environment), modules, steps.folder, steps.feedback)
        if python.fault:
            raise UnsuitableError(f"its environment {python.fault}")
        return python

    if code := startup_code(maker):
        (tested().packages / "beamlayout-dlls.pth").write_text(code, encoding="ascii")
    return tested(*_ESSENTIAL)


def _fill(python: Verdict, lacks: dict[str, str], steps: Steps) -> None:
    try:
        install_libraries(python.path, python.kind, steps)
    except NoWheelError as lack:
        lacks[python.kind] = str(lack)
        raise
    # The solver is pure Python. To build it, pip would fetch the newest setuptools, which has not been tested.
    source, compiled = BUNDLED_SOLVER / "beamlayout", shutil.ignore_patterns("__pycache__")
    shutil.copytree(source, python.packages / source.name, ignore=compiled, copy_function=shutil.copyfile)
