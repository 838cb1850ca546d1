"""Layers without any polygon."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import beamlayout as bl
from tests.samples import read_warnings, sample, save, table_of, warnings_of, written

RING = "(0 0, 4 0, 4 4, 0 4, 0 0)"


@pytest.fixture
def read(tmp_path):
    return lambda *shapes, crs=4326: bl.read_regions(save(table_of(*shapes, crs=crs), tmp_path / "a.gpkg")).geometry


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".kml", ".gml", ".csv", ".mif", ".tab", ".dxf", ".xlsx"])
@pytest.mark.parametrize("shapes", [["POINT (1 2)", "POINT (3 4)"], ["LINESTRING (1 2, 3 4)"]], ids=["points", "line"])
def test_each_format_gives_its_points_or_lines(tmp_path, suffix, shapes):
    table = table_of(*shapes, name=["A"] * len(shapes))
    assert bl.read_regions(save(table, tmp_path / f"a{suffix}")).geometry.to_wkt().tolist() == shapes


@pytest.mark.parametrize(
    "text",
    [
        "town,lat,lon\nA,48.5,-2.25",
        "Longitude,town,LATITUDE\n-2.25,A,48.5",
        "town;Breitengrad;Längengrad\nA;48,500;-2,250",
        'town,Latitude (°N),Long.\nA,"48,5","−2,25"',
        "town\tstop_lat\tstop_lng\nA\t48.5 N\t2.25°W",
        "town;decimalLatitude;decimalLongitude\nA;48°30'N;W 2°15'00.0\"",
        "town,POINT_X,POINT_Y\nA,-2.25,48.5",
        "town,x,y,lat_max,lat,lon\nA,1,1,1,48.5,-2.25",
        "Towns, with latitude, and longitude\n\ntown,homes,lat,lon\n#loc,#pop,#geo+lat,#geo+lon\nA,1,48.5,-2.25",
    ],
    ids=range(9),
)
def test_a_table_gives_points_from_its_columns_of_coordinates(tmp_path, text):
    regions = bl.read_regions(written(tmp_path / "a.csv", text))
    assert (regions["town"].tolist(), regions.geometry[0].wkt) == (["A"], "POINT (-2.25 48.5)")
    assert "points were taken from the fields" in read_warnings(regions)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_x_and_y_need_their_crs(tmp_path, suffix):
    table, path = (
        pd.DataFrame({"X": [700_000, None], "Y": [6_600_000, None], "town": ["A", "B"]}),
        tmp_path / f"a{suffix}",
    )
    table.to_csv(path, index=False) if suffix == ".csv" else save(table, path)
    with pytest.raises(bl.InputError, match="--crs"):
        bl.read_regions(path)
    first, second = bl.read_regions(path, crs="EPSG:2154").geometry
    assert ((first.x, first.y), second) == (pytest.approx((3, 46.5)), None)


@pytest.mark.parametrize("latitude", ["north", "48 E", "48°75'", "4.8.5"])
def test_a_bad_coordinate_is_refused_by_its_line(tmp_path, latitude):
    with pytest.raises(bl.InputError, match=r"Line 3 has .* for its latitude"):
        bl.read_regions(written(tmp_path / "a.csv", f"lat,lon\n1,2\n{latitude},2\n"))


@pytest.mark.parametrize(
    ("drawn", "area"),
    [
        (f"LINESTRING {RING}", 16),
        (f"LINEARRING {RING}", 16),
        (f"MULTILINESTRING ({RING}, (1 1, 2 1, 2 2, 1 1), (5 0, 6 0, 6 1, 5 0))", 16),
        ("MULTILINESTRING ((0 0, 4 0, 4 4), (0 0, 0 4, 4 4))", 16),
        (f"GEOMETRYCOLLECTION (POINT (1 1), LINESTRING {RING})", 16),
        ("LINESTRING (0 0, 2 2, 2 0, 0 2, 0 0)", 2),
        ("LINESTRING (178 0, -178 0, -178 1, 178 1, 178 0)", 4),
    ],
    ids=range(7),
)
def test_closed_lines_become_polygons_and_the_rest_stay_strays(drawn, area):
    table = table_of(drawn, "LINESTRING (1 2, 3 4)", "POINT (1 2)")
    regions = bl.Problem(table).regions
    assert regions.geometry[0].area == area
    assert regions["other_geometry"].dropna().tolist() == ["LINESTRING (1 2, 3 4)", "POINT (1 2)"]
    assert "closed lines in 1 row (1)" in warnings_of(table)


def test_a_closed_line_beside_polygons_stays_a_stray():
    regions = bl.Problem(table_of(sample().geometry[0], f"LINESTRING {RING}")).regions
    assert regions["other_geometry"][1] == f"LINESTRING {RING}"


def test_a_collection_keeps_all_its_points_and_lines(read):
    points, mixed = read(
        "GEOMETRYCOLLECTION (POINT (1 2), MULTIPOINT (3 4))", "GEOMETRYCOLLECTION (POINT (9 9), LINESTRING (1 2, 3 4))"
    )
    assert points.wkt == "MULTIPOINT ((1 2), (3 4))"
    assert (mixed.geom_type, mixed.is_valid, mixed.bounds) == ("MultiLineString", True, (1, 2, 9, 9))


@pytest.mark.parametrize(
    "drawn", ["LINESTRING (170 0, 190 2)", "LINESTRING (170 0, -170 2)", "LINESTRING (530 0, 550 2)"]
)
def test_a_line_across_180_is_split(read, drawn):
    line, points = read(drawn, "MULTIPOINT (190 1, 180 2)")
    assert line.equals(shapely.from_wkt("MULTILINESTRING ((170 0, 180 1), (-180 1, -170 2))"))
    assert points.wkt == "MULTIPOINT ((-170 1), (180 2))"


@given(st.lists(st.integers(-170, 170), min_size=1, max_size=6), st.integers(-180, 180))
def test_any_line_keeps_its_length_within_180(tmp_path_factory, steps, start):
    points = np.column_stack([np.cumsum([start, *steps]), np.arange(len(steps) + 1)])
    wrapped = shapely.LineString(np.column_stack([(points[:, 0] + 180) % 360 - 180, points[:, 1]]))
    (line,) = bl.read_regions(written(tmp_path_factory.getbasetemp() / "line.json", wrapped.__geo_interface__)).geometry
    assert line.length == pytest.approx(shapely.LineString(points).length)
    assert -180 <= line.bounds[0] <= line.bounds[2] <= 180


def test_a_projected_line_stays_straight_in_its_own_crs(read):
    drawn = table_of("LINESTRING (3e6 4e6, 5e6 4e6)", "POINT (4e6 3e6)", crs=3035)
    expected = drawn.segmentize(2000).to_crs(4326)
    assert shapely.hausdorff_distance(read(*drawn.geometry, crs=3035).array, expected.array).max() < 1e-3
