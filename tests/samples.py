"""A small set of regions, ways to save it, and ways to compare what is read back."""

import json
import sqlite3
import warnings
import zipfile
from contextlib import closing

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import shapely

import beamlayout as bl

NAMES = ["Île-de-France", "Côte d'Azur", "Cœur"]
DRIVERS = {
    ".shp": "ESRI Shapefile",
    ".gpkg": "GPKG",
    ".geojson": "GeoJSON",
    ".geojsonl": "GeoJSONSeq",
    ".fgb": "FlatGeobuf",
    ".kml": "KML",
    ".gml": "GML",
    ".gdb": "OpenFileGDB",
    ".csv": "CSV",
}
FORMATS = [*DRIVERS, ".topojson", ".kmz"]
_LAYER_OPTIONS = {".csv": {"GEOMETRY": "AS_WKT"}, ".fgb": {"SPATIAL_INDEX": "NO"}}


def sample():
    """A plain region, one with a hole and one in two parts."""
    shapes = [
        shapely.Polygon([(2, 48), (3.1, 48.1), (3, 49), (2.2, 49.2)]),
        shapely.box(6, 43, 7.5, 44) - shapely.box(6.5, 43.25, 7, 43.75),
        shapely.box(-1, 45, 0, 46) | shapely.box(0.5, 45, 1, 45.5),
    ]
    return gpd.GeoDataFrame({"name": NAMES, "homes": [12, 5, 30]}, geometry=shapes, crs=4326)


def table_of(*geometries, crs=4326, **columns):
    shapes = [shapely.from_wkt(shape) if isinstance(shape, str) else shape for shape in geometries]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=crs)


def save(table, path, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".topojson":
        path.write_text(json.dumps(_topology(table), ensure_ascii=False), "utf-8")
    elif path.suffix == ".kmz":
        zipped(path, {"doc.kml": save(table, path.with_name("inside.kml")).read_bytes()})
    else:
        with warnings.catch_warnings(action="ignore"):
            options.setdefault("layer_options", _LAYER_OPTIONS.get(path.suffix))
            options.setdefault("promote_to_multi", path.suffix == ".gdb" or None)
            pyogrio.write_dataframe(table, path, driver=DRIVERS[path.suffix], **options)
    return path


def _topology(table):
    arcs = []

    def arc(ring):
        arcs.append(shapely.get_coordinates(ring).tolist())
        return [len(arcs) - 1]

    geometries = [
        {
            "type": "MultiPolygon",
            "properties": properties,
            "arcs": [[arc(ring) for ring in shapely.get_rings(part)] for part in shapely.get_parts(shape)],
        }
        for shape, properties in zip(table.geometry, table.drop(columns="geometry").to_dict("records"), strict=True)
    ]
    objects = {"regions": {"type": "GeometryCollection", "geometries": geometries}}
    return {"type": "Topology", "objects": objects, "arcs": arcs}


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def contents(folder):
    """Every file below a folder, by its relative name."""
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def connect(path):
    """A connection that can edit a GeoPackage's attributes. Its spatial index is not kept up."""
    database = sqlite3.connect(path, isolation_level=None)
    for (trigger,) in database.execute("SELECT name FROM sqlite_master WHERE name GLOB 'rtree*_update*'").fetchall():
        database.execute(f'DROP TRIGGER "{trigger}"')
    return database


def edit(path, sql):
    with closing(connect(path)) as database:
        database.executescript(sql)
    return path


def names_of(regions, **options):
    return bl.Problem(regions, **options)._data.table.names


def warnings_of(regions, **options):
    return " ".join(bl.Problem(regions, **options)._data.table.warnings)


def assert_same_ground(found, expected, tolerance=1e-7):
    found, expected = (np.asarray(getattr(table, "geometry", table)) for table in (found, expected))
    assert len(found) == len(expected)
    assert shapely.hausdorff_distance(found, expected).max() <= tolerance
    assert shapely.area(found) == pytest.approx(shapely.area(expected), rel=100 * tolerance)


def assert_is_sample(regions, tolerance=1e-7):
    assert names_of(regions) == NAMES
    assert_same_ground(bl.Problem(regions).regions, sample(), tolerance)


def quick_layout(regions, **options):
    return bl.solve(bl.Problem(regions, **options), iterations=20, workers=1)
