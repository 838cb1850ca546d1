"""How a result remembers its input files without telling where they lie.

It is handed on, so it holds only their names, and digests by which a file can be recognised as one of them.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any


def file_name(path: str) -> str:
    """Whichever system wrote the path."""
    return Path(path).name if path.startswith("/") else PureWindowsPath(path).name


def input_names(source: dict[str, Any]) -> list[str]:
    return [file_name(path) for path in source.get("inputs", [])]


def input_digests(source: dict[str, Any]) -> list[str]:
    fresh = [digest for path in _full_paths(source) for digest in _digests(path)]
    return sorted({*source.get("input_digests", []), *fresh})


def inputs_near(target: Path, source: dict[str, Any]) -> list[str]:
    """The inputs that writing `target` could harm: itself, a file that it goes with, or a folder that holds it."""
    known, suspects = set(source.get("input_digests", [])), set()
    with suppress(OSError, ValueError):  # such a target is refused when it is tried
        for place in _places(target) if known else ():
            suspects |= {place, *place.parents}
            with suppress(OSError):
                suspects |= {file for file in place.parent.iterdir() if file.stem.casefold() == place.stem.casefold()}
    return [*map(str, _full_paths(source)), *(str(file) for file in suspects if not known.isdisjoint(_digests(file)))]


def _full_paths(source: dict[str, Any]) -> list[Path]:
    """Regions that were just read have them, and so has a result file of format version 1."""
    return [Path(path) for path in source.get("inputs", []) if os.path.isabs(path) and "\0" not in path]


def _places(path: Path) -> set[Path]:
    """Where it lies, and where it leads if it is a link."""
    return {Path(os.path.realpath(path.absolute().parent), path.name), Path(os.path.realpath(path))}


def _digests(path: Path) -> list[str]:
    """Of its places, which outlast an edit, and of the file itself, which outlasts a new name."""
    facts = [str(place).casefold() for place in _places(path)]
    with suppress(OSError):
        if (status := path.stat()).st_ino:
            facts.append(f"{status.st_ino} {status.st_size} {status.st_mtime_ns}")
    return [hashlib.sha256(fact.encode(errors="backslashreplace")).hexdigest()[:16] for fact in facts]
