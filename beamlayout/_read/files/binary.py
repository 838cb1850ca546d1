"""GeoPackage, FlatGeobuf and file geodatabase."""

import re
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ..._errors import InputError
from ..._model.record import RUN_LAYER
from ..._model.tables import REGION_COLUMNS
from .gdal import Dataset
from .source import Features, Layer, Source, damaged, head_of, link

SQLITE_SIGNATURE = b"SQLite format 3\0"
_CHECKED_UP_TO = 500 * 2**20  # bytes; checking a larger database would take longer than reading a few rows of it
# SQL that reads another file, or need never end. A spatial index is the one virtual table that a GeoPackage needs.
_NOT_DATA = re.compile(r"\bUSING\W+Virtual|\bWITH\s+RECURSIVE\b", re.IGNORECASE)


def geopackage_layers(source: Source) -> list[Layer]:
    layers = open_geopackage(source).layers()
    if not {RUN_LAYER, "regions"} <= {layer.name for layer in layers}:
        return layers
    return [
        _regions_of_result(layer) if layer.name == "regions" else replace(layer, by_name_only=True) for layer in layers
    ]


def _regions_of_result(layer: Layer) -> Layer:
    def read() -> Features:
        features = layer.read()
        return features._replace(attributes=features.attributes.drop(columns=list(REGION_COLUMNS), errors="ignore"))

    return replace(layer, read=read)


def open_geopackage(source: Source) -> Dataset:
    original, staged = source.path.resolve(), source.new_folder() / "input.gpkg"
    journals = [suffix for suffix in ("-wal", "-journal") if Path(f"{original}{suffix}").is_file()]
    # Even to read a database that a GIS has in WAL mode, SQLite writes beside it. The log holds the latest edits.
    if journals or head_of(original, 20)[18:] != b"\x01\x01":
        for suffix in ("", *journals):
            shutil.copyfile(f"{original}{suffix}", f"{staged}{suffix}")
    else:
        link(original, staged)
    size = staged.stat().st_size
    try:
        _inspect(staged, "ro" if staged.is_symlink() else "rw", thorough=size <= _CHECKED_UP_TO)
    except (sqlite3.Error, UnicodeError) as error:
        if "locked" in str(error):
            raise InputError("Another program is writing to it. Save or close it there, and try again.") from error
        raise damaged(error) from error
    return Dataset(source, str(staged), size, keeps_ids=True)


def _inspect(path: Path, mode: str, *, thorough: bool) -> None:
    with closing(sqlite3.connect(f"{path.as_uri()}?mode={mode}", uri=True, timeout=2)) as database:
        schema = dict(database.execute("SELECT name, CAST(coalesce(sql, '') AS TEXT) FROM sqlite_master"))
        if "gpkg_contents" not in schema:
            raise InputError("It is an SQLite database, but not a GeoPackage. Save its layer as a GeoPackage.")
        for name, sql in schema.items():
            if _NOT_DATA.search(sql):
                raise InputError(
                    f"Its table {name!r} is a link or a program, not data. Export the layer to a new file."
                )
        if thorough and (verdict := database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise damaged(verdict.splitlines()[-1])


def flatgeobuf_layers(source: Source) -> list[Layer]:
    staged = source.new_folder() / "input.fgb"
    link(source.path, staged)
    dataset = Dataset(source, str(staged), staged.stat().st_size)

    def complete(layer: Layer) -> Layer:
        def read() -> Features:
            features = layer.read()
            if not source.options.where and len(features.geometries) < (count := dataset.info()["features"]):
                raise damaged(f"{len(features.geometries):,} of its {count:,} features can be read")
            return features

        return replace(layer, read=read)

    if not (layers := dataset.layers()):
        raise damaged("it has no layer")
    return [complete(layer) for layer in layers]


def geodatabase_layers(source: Source) -> list[Layer]:
    staged = source.new_folder() / "input.gdb"
    link(source.path, staged)
    size = sum(file.stat().st_size for file in source.path.iterdir())
    return Dataset(source, str(staged), size, keeps_ids=True).layers()
