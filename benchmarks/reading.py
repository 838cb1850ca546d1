"""Time and memory of reading and preparing large files, and of refusing those past a limit. Needs Linux.

    python benchmarks/reading.py [--folder KEEP_FILES_HERE] [--only PATTERN] [--make-only]

Each case runs `Problem(read_regions(file))` once, in a process of its own whose address space is capped at 2 GiB.
Seconds leave out the imports; peak memory includes them.
"""

import argparse
import multiprocessing
import os
import re
import resource
import tempfile
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each thread would reserve address space that it never uses

import geopandas as gpd
import numpy as np
import pyogrio
import shapely

from beamlayout import InputError, Problem, read_regions
from beamlayout._read.regions import limits

CAP = 2 * 2**30
SMALL, LARGE = 500_000, 5_000_000
DRIVERS = {".kml": "KML", ".gml": "GML"}


def regions(path, rows, vertices, crs=4326):
    """Wavy discs on a grid over Europe, in at most 10,000 groups."""
    side, angles = int(np.ceil(rows**0.5)), np.linspace(0, 2 * np.pi, vertices // rows - 1, endpoint=False)
    radii = 10 / side * (0.9 + 0.05 * np.sin(angles * 31) + np.random.default_rng(0).uniform(0, 1e-5, len(angles)))
    centres = np.column_stack(np.divmod(np.arange(rows), side)) * 20 / side + np.array([0, 40])
    points = centres[:, None] + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    columns = {"name": [f"Region {row}" for row in range(rows)], "zone": np.arange(rows) // -(-rows // 10_000)}
    table = gpd.GeoDataFrame(columns, geometry=shapely.polygons(points.round(10)), crs=4326).to_crs(crs)
    options = {".csv": {"GEOMETRY": "AS_WKT"}, ".geojson": {"COORDINATE_PRECISION": "10"}}.get(path.suffix)
    pyogrio.write_dataframe(table, path, driver=DRIVERS.get(path.suffix), layer_options=options)


def archive(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for part in range(limits.MAX_UNPACKED_BYTES // 2**26 + 1):
            packed.writestr(f"{part}.geojson", bytes(2**26))


def long_kml(path):
    ring = f"<LinearRing><coordinates>{'2.0123456789,48.0123456789 ' * 2020}</coordinates></LinearRing>"
    placemark = f"<Placemark><Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon></Placemark>"
    path.write_text(f"<kml>{placemark * 5000}</kml>")


def long_text(path):
    with path.open("wb") as file:
        file.write(b"{" + b" " * 2**16)
        file.truncate(limits.MAX_TEXT_BYTES + 1)


def shaped(suffix, rows_for, crs=4326):
    return suffix, lambda vertices: partial(regions, rows=rows_for(vertices), vertices=vertices, crs=crs)


def thousandths(vertices):
    return vertices // 1000


READ = {
    "GeoPackage": shaped(".gpkg", thousandths),
    "GeoPackage, projected": shaped(".gpkg", thousandths, 3035),
    "GeoPackage, one polygon": shaped(".gpkg", lambda vertices: 1),
    "GeoPackage, 20 vertices a row": shaped(".gpkg", lambda vertices: vertices // 20),
    "Shapefile": shaped(".shp", thousandths),
    "FlatGeobuf": shaped(".fgb", thousandths),
    "GeoJSON": shaped(".geojson", thousandths),
    "KML": shaped(".kml", thousandths),
    "GML": shaped(".gml", thousandths),
    "CSV": shaped(".csv", thousandths),
}
REFUSED = {
    "10,001 regions": (".gpkg", partial(regions, rows=limits.MAX_REGIONS + 1, vertices=200_000)),
    "500,001 rows": (".shp", partial(regions, rows=limits.MAX_ROWS + 1, vertices=2_600_000)),
    "10.1 million vertices, GeoPackage": (".gpkg", partial(regions, rows=5000, vertices=10_100_000)),
    "40 million vertices, Shapefile": (".shp", partial(regions, rows=5000, vertices=40_000_000)),
    "10.1 million vertices, GeoJSON": (".geojson", partial(regions, rows=5000, vertices=10_100_000)),
    "10.1 million vertices, KML": (".kml", long_kml),
    "500 MiB of text": (".geojson", long_text),
    "2 GiB unpacked": (".zip", archive),
}


def measure(path, group_by):
    """Seconds, peak MiB, and the refusal if there was one."""
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    start, refusal = time.perf_counter(), None
    try:
        Problem(read_regions(path), group_by=group_by)
    except InputError as error:
        refusal = str(error)
    return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, refusal


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(function, *arguments).result()


def made(folder, name, suffix, make):
    path = folder / ("".join(filter(str.isalnum, name)) + suffix)
    if not path.exists():
        apart(make, path)
    return path


def report(folder, only, make_only):
    print("| file | seconds, 0.5 million vertices | seconds, 5 million | ratio | peak MiB |\n|---|---|---|---|---|")
    for name, (suffix, maker) in READ.items():
        paths = [
            made(folder, f"{name} {size}", suffix, maker(size)) for size in (SMALL, LARGE) if re.search(only, name)
        ]
        if paths and not make_only:
            (small, _, _), (large, peak, refusal) = (apart(measure, path, "zone") for path in paths)
            if refusal:
                raise SystemExit(f"{name} should have been read: {refusal}")
            print(f"| {name} | {small:.2f} | {large:.1f} | {large / small:.1f} | {peak:.0f} |", flush=True)
    print("\n| past the limit | seconds to refuse | peak MiB |\n|---|---|---|")
    for name, (suffix, make) in REFUSED.items():
        if re.search(only, name) and (path := made(folder, name, suffix, make)) and not make_only:
            seconds, peak, refusal = apart(measure, path, None)
            if "limit" not in (refusal or ""):
                raise SystemExit(f"{name} should have been refused for a limit: {refusal}")
            print(f"| {name} | {seconds:.1f} | {peak:.0f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--folder", type=Path, help="make the files here, some 4 GB, and keep them for another run")
    parser.add_argument("--only", default="", help="run the cases whose name matches this pattern")
    parser.add_argument("--make-only", action="store_true", help="make the files and measure nothing")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.folder or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        report(folder, arguments.only, arguments.make_only)


if __name__ == "__main__":
    main()
