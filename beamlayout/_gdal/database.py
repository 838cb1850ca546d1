"""A GeoPackage as the SQLite database that it is."""

import os
import sqlite3
from contextlib import closing
from pathlib import PurePath
from urllib.parse import quote


def existing_database(path: PurePath, mode: str, timeout: float) -> closing[sqlite3.Connection]:
    """`mode` is `ro` or `rw`, and neither makes a file that is missing. `path` is absolute."""
    return closing(sqlite3.connect(f"{_uri(path)}?mode={mode}", uri=True, timeout=timeout))


def _uri(path: PurePath) -> str:
    """`as_uri` would make the server of a Windows share the URI's host, which SQLite refuses."""
    name = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{name}" if name.startswith("/") else f"file:///{name}"
