"""Scratch folders, in place of those of `tempfile`.

On Windows, `tempfile` takes a refusal for a clash of names, and tries two thousand million others. Its folders there
also shut out other users, and a file that is moved out of one keeps that restriction.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def new_folder(parent: Path | None = None, prefix: str = "") -> Path:
    """In `parent`, or else among the system's temporary files. Raises at once if that cannot be written."""
    # Elsewhere, a folder's mode does not pass to its files.
    inherits = sys.platform == "win32" and parent is not None
    folder = Path(parent or tempfile.gettempdir(), prefix + os.urandom(6).hex())
    os.mkdir(folder, 0o777 if inherits else 0o700)
    return folder


@contextmanager
def scratch_folder(parent: Path | None = None, prefix: str = "beamlayout-") -> Iterator[Path]:
    """A new folder that is removed afterwards. A file that Windows still has locked is left, and fails nothing."""
    folder = new_folder(parent, prefix)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
