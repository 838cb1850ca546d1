"""Find a Python that the solver can be installed with. `sys.executable` is no use: it is often QGIS itself."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsProcessingFeedback

from ..errors import CancelledError, PluginError
from ..paths import SCRIPTS
from .process import Child
from .windows import crash_code, shared_dlls

OLDEST = (3, 11)
_MINORS = (13, 12, 11, 14)  # in order of preference: the newest Python is the last to get wheels


class Verdict(NamedTuple):
    path: Path
    fault: str | None  # completes a sentence that starts with the interpreter
    has_wheels: bool = False
    kind: str = ""  # its version and platform
    packages: Path = Path()  # the folder that they are installed in


def examine(python: Path, modules: Sequence[str], folder: Path, feedback: QgsProcessingFeedback) -> Verdict:
    """Run the interpreter, to see whether it is recent enough and can import these modules."""
    try:
        with Child([python, SCRIPTS / "describe_python.py", *modules], folder) as child:
            printed = [line.text for line in child.lines(feedback, timeout=180) if line and not line.is_error]
        if code := crash_code(child.status):
            return Verdict(python, f"crashed while loading a DLL ({code})")
        facts = json.loads(printed[-1])
        path, version, missing = Path(facts["path"]), tuple(facts["version"]), facts["missing"]
    except CancelledError:
        raise
    except (PluginError, IndexError, KeyError, TypeError, ValueError):
        return Verdict(python, "does not run as Python 3")
    if version < OLDEST:
        return Verdict(path, "is Python {}.{}, and the solver needs {}.{} or later".format(*version, *OLDEST))
    if missing:
        name, error = next(iter(missing.items()))
        return Verdict(
            path, f"cannot import {name} ({error.strip().splitlines()[0] if error.strip() else 'no reason'})"
        )
    kind = "Python {}.{} on {}".format(*version, facts["platform"])
    return Verdict(path, None, facts["has_wheels"], kind, Path(facts["packages"]))


def candidates() -> list[Path]:
    """Each interpreter once, the best first. QGIS's own comes last, since an upgrade of QGIS takes it away."""
    found: dict[Path, Path] = {}
    for name in [*(f"python3.{minor}" for minor in _MINORS), "python3", "python"]:
        for folder in _folders():
            program = shutil.which(name, path=folder)
            # On macOS this one is a stub that offers to install Xcode's tools.
            if program and not (sys.platform == "darwin" and program == "/usr/bin/python3"):
                found.setdefault(Path(os.path.realpath(program)), Path(program).absolute())
    usable = [python for python in found.values() if not _needs_python_home(python)]
    return sorted(usable, key=lambda python: shared_dlls(python.parent) is not None)


def _needs_python_home(python: Path) -> bool:
    """OSGeo4W has copies of its Python among its DLLs. Alone, they find no standard library, or that of another."""
    return any(shared_dlls(prefix) == python.parent for prefix in python.parent.parent.glob("apps/Python3*"))


def find_uv() -> Path | None:
    found = shutil.which("uv", path=os.pathsep.join(_folders()))
    return Path(found) if found else None


def _folders() -> list[str]:
    """PATH, then where installers put Python and uv: QGIS is often started with a PATH of its own."""
    home = Path.home()
    usual = [home / ".local" / "bin", home / ".cargo" / "bin"]
    if sys.platform == "win32":
        roots = [Path(os.environ.get("LOCALAPPDATA", home), "Programs", "Python")]
        roots += [Path(os.environ.get("PROGRAMFILES", home)), Path(home.anchor)]
        usual += [root / f"Python3{minor}" for minor in _MINORS for root in roots]
        usual += [Path(os.environ.get("LOCALAPPDATA", home), "Microsoft", "WindowsApps"), Path(sys.base_prefix)]
    elif sys.platform == "darwin":
        usual += [Path(f"/Library/Frameworks/Python.framework/Versions/3.{minor}/bin") for minor in _MINORS]
        usual += [Path("/opt/homebrew/bin"), Path("/usr/local/bin"), Path("/opt/local/bin")]
    return [folder for folder in [*os.get_exec_path(), *map(str, usual)] if os.path.isabs(folder)]


def how_to_get_python() -> str:
    if sys.platform == "win32":
        return "Install Python 3.13 from python.org (“64-bit”, even on an ARM computer), then try again."
    if sys.platform == "darwin":  # before macOS 14, Apple silicon has pyproj's wheels for no later one
        return "Install Python 3.12 from python.org, then try again."
    return (
        "Install one from 3.11 to 3.14 with its venv module (on Debian 12, Ubuntu 24.04 or later: sudo apt install "
        "python3-venv), or install uv, then try again."
    )
