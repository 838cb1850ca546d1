"""Copy a GeoPackage that QGIS may have open: `copy_geopackage.py SOURCE TARGET`.

A plain copy would miss what is still in the write-ahead log. Made inside QGIS, it would also release SQLite's locks.
"""

import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path


def copy(source: Path, target: Path) -> None:
    source.stat()  # SQLite would create a file that is missing
    draft = target.with_name(f".beamlayout-{os.urandom(6).hex()}")  # here, so that it gets this folder's access rights
    draft.touch(exist_ok=False)
    try:
        with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(draft)) as duplicate:
            original.backup(duplicate)
            duplicate.execute("PRAGMA journal_mode = DELETE")
        if Path(f"{target}-wal").exists():
            raise OSError("it is open in another program")
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


if __name__ == "__main__":
    try:
        copy(Path(sys.argv[1]), Path(sys.argv[2]))
    except (OSError, sqlite3.Error) as error:
        sys.exit(getattr(error, "strerror", None) or str(error))
