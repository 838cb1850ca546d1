"""A file being read, and the layers that it offers."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._model.options import ReadOptions


class Features(NamedTuple):
    """A layer as it is stored, before any cleaning."""

    attributes: pd.DataFrame
    geometries: np.ndarray
    crs: Any


@dataclass(frozen=True)
class Layer:
    name: str
    read: Callable[[], Features]
    has_polygons: Callable[[], bool]
    by_name_only: bool = False  # a part of another layer, or one that beamlayout wrote beside `regions`
    file: Path | None = None  # where it lies, if the user gave its folder


@dataclass(frozen=True)
class Source:
    path: Path
    options: ReadOptions
    scratch: Path
    warnings: list[str] = field(default_factory=list)

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def beside(self, suffix: str) -> Path | None:
        """The side file with this extension, in whatever case."""
        if (exact := self.path.with_suffix(suffix)).is_file():
            return exact
        wanted = exact.name.casefold()
        found = [path for path in self.path.parent.iterdir() if path.name.casefold() == wanted and path.is_file()]
        return min(found, key=lambda path: (path.stem != self.path.stem, path), default=None)

    def crs_beside(self) -> str | None:
        """The CRS in a `.prj` file, if there is one and it can be understood."""
        import pyproj

        prj = None if self.options.crs else self.beside(".prj")
        data = head_of(prj, 2**20) if prj else b""
        encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        if not (text := data.decode(encoding, "replace").strip("\0 \t\r\n")):
            return None
        try:
            return pyproj.CRS(text).to_wkt()
        except pyproj.exceptions.CRSError:
            raise InputError("Its .prj file cannot be understood. Give the CRS with --crs.") from None


@contextmanager
def opened(file: str | os.PathLike[str], options: ReadOptions) -> Iterator[Source]:
    """Whatever goes wrong inside becomes an InputError that starts with the file's name."""
    typed = os.fsdecode(file)
    try:
        path = _existing(typed)
        with tempfile.TemporaryDirectory(prefix="beamlayout-", ignore_cleanup_errors=True) as scratch:
            yield Source(path, options, Path(scratch))
    except InputError as error:
        raise InputError(f"{typed}: {error}") from error.__cause__
    except OSError as error:
        raise InputError(f"{typed}: Cannot read it ({error.strerror or error}).") from error


def _existing(typed: str) -> Path:
    if not typed.strip() or "\0" in typed:
        raise InputError("That is not a file name.")
    path = Path(typed if os.path.lexists(typed) else os.path.expanduser(typed)).absolute()
    if not path.exists():
        if re.match(r"/vsi|[a-z][a-z0-9+]+:", typed, re.IGNORECASE):
            raise InputError("Only files on this computer are read. Download or export the data first.")
        raise InputError("There is no such file. Check the name and the folder.")
    if not (path.is_file() or path.is_dir()):
        raise InputError("It is a pipe or a device. Save the data as a file first.")
    return path.parent.resolve() / path.name if path.name != ".." else path.resolve()


def head_of(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def link(original: Path, target: Path) -> None:
    """Make `original` readable as `target`, by copying only where links are not allowed."""
    try:
        target.symlink_to(original, target_is_directory=original.is_dir())
    except OSError:
        if original.is_dir():
            shutil.copytree(original, target)
        else:
            shutil.copyfile(original, target)


def damaged(detail: object) -> InputError:
    return InputError(f"It is damaged or cut short ({str(detail).strip().rstrip('.')}). Copy or export it again.")
