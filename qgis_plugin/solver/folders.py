"""New folders. Not from `tempfile`, which on Windows can try for hours in a folder that cannot be written."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def new_folder(parent: str | Path, prefix: str, mode: int = 0o777) -> Path:
    folder = Path(parent, prefix + os.urandom(4).hex())
    folder.mkdir(mode)
    return folder


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """On Windows a file in it may stay locked for a moment. That must not fail the work that was done there."""
    private = new_folder(tempfile.gettempdir(), "beamlayout-", 0o700)
    try:
        yield private
    finally:
        shutil.rmtree(private, ignore_errors=True)
