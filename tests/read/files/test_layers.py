import re

import pandas as pd
import pytest

import beamlayout as bl
from tests.samples import (
    NAMES,
    assert_is_sample,
    contents,
    edit,
    names_of,
    quick_layout,
    sample,
    save,
    table_of,
    warnings_of,
    zipped,
)


def placemark(name, x, extra=""):
    ring = f"<LinearRing><coordinates>\n{x},0,5 {x + 1}, 0\n\t{x + 1},1,5 {x},0,5</coordinates></LinearRing>"
    shapes = (
        f"<Point><coordinates>{x},0</coordinates></Point><Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"
    )
    return f"<Placemark><name>{name}</name>{extra}<MultiGeometry>{shapes}</MultiGeometry></Placemark>"


@pytest.mark.parametrize("declared", [None, "Unknown"])
def test_the_one_polygon_layer_is_chosen_or_else_the_one_of_points_or_lines(tmp_path, declared):
    path = save(table_of("POINT (1 2)"), tmp_path / "a.gpkg", layer="towns", geometry_type=declared)
    save(pd.DataFrame({"styleQML": ["<qgis/>"]}), path, layer="layer_styles")
    save(sample()[:0], path, layer="draft", geometry_type="Polygon")
    assert bl.read_regions(path).geometry[0].wkt == "POINT (1 2)"
    save(table_of("LINESTRING (1 2, 3 4)"), path, layer="roads", geometry_type=declared)
    with pytest.raises(bl.InputError, match=r"2 layers of points or lines\. Choose one with --layer: towns, roads"):
        bl.read_regions(path)
    assert_is_sample(bl.read_regions(save(sample(), path, layer="areas", geometry_type=declared)))


def test_several_polygon_layers_are_listed_and_matched_in_any_case(tmp_path):
    path = save(sample()[:1], tmp_path / "a.gpkg", layer="North")
    save(sample(), path, layer="Régions")
    with pytest.raises(bl.InputError, match=r"2 polygon layers\. Choose one with --layer: North, Régions"):
        bl.read_regions(path)
    with pytest.raises(bl.InputError, match=r"'south' is not a layer.*North, Régions"):
        bl.read_regions(path, layer="south")
    assert_is_sample(bl.read_regions(path, layer="RÉGIONS"))


def test_the_files_in_an_archive_are_its_layers(tmp_path):
    save(sample(), tmp_path / "in" / "2024" / "regions.shp")
    save(sample()[:1], tmp_path / "in" / "2015" / "regions.shp")
    save(table_of("POINT (1 2)"), tmp_path / "in" / "towns.shp")
    path = zipped(tmp_path / "a.zip", contents(tmp_path / "in"))
    with pytest.raises(bl.InputError, match=r"--layer: 2015/regions.shp, 2024/regions.shp\.$"):
        bl.read_regions(path)
    assert_is_sample(bl.read_regions(path, layer="2024/regions.shp"))


def test_a_broken_file_in_an_archive_is_not_passed_over_for_another(tmp_path):
    members = contents(save(sample(), tmp_path / "in" / "old.shp").parent)
    path = zipped(tmp_path / "a.zip", members | {"new.shp": members["old.shp"][:150]})
    with pytest.raises(bl.InputError, match="--layer: new, old"):
        bl.read_regions(path)
    with pytest.raises(bl.InputError, match=r"new\.shp: It is damaged"):
        bl.read_regions(path, layer="new")


def test_a_copy_in_another_format_does_not_hide_the_layer_that_it_repeats(tmp_path):
    save(sample(), tmp_path / "in" / "regions.shp")
    save(sample()[:1], tmp_path / "in" / "regions.tab")
    (tmp_path / "in" / "regions.csv").write_text("name,lat,lon\nÉvry,48,2\n", "cp1252")
    for layer in (None, "regions", "regions.shp"):
        assert_is_sample(regions := bl.read_regions(tmp_path / "in", layer=layer))
        assert warnings_of(regions) == ""
    assert names_of(bl.read_regions(tmp_path / "in", layer="regions.tab")) == NAMES[:1]


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"inner.shp.zip": b"PK\3\4", "readme.txt": "Hello"}, "archive inside another"),
        ({"b.parquet": b"PAR1"}, "GeoParquet"),
    ],
)
def test_what_an_archive_holds_in_place_of_regions_is_named(tmp_path, members, message):
    with pytest.raises(bl.InputError, match=f"{next(iter(members))}: It is .*{message}"):
        bl.read_regions(zipped(tmp_path / "a.zip", members))


def test_geojson_answers_to_its_own_name_and_its_files(tmp_path):
    path = save(sample(), tmp_path / "a.geojson", layer="areas")
    assert_is_sample(bl.read_regions(path, layer="Areas"))
    assert_is_sample(bl.read_regions(path, layer="a"))


def test_kml_folders_are_combined_with_the_data_of_each(tmp_path):
    data = '<ExtendedData><Data name="homes"><displayName>Homes</displayName><value>7</value></Data></ExtendedData>'
    inner = f"<Folder><name>Islands</name>{placemark('<![CDATA[C & <D>]]>', 4, data)}</Folder>"
    path = tmp_path / "a.kml"
    path.write_text(
        f"<kml><Document><Folder><name>West</name>{placemark('A', 0)}</Folder>"
        f"<Folder><name>East</name>{placemark('B', 2)}{inner}</Folder></Document></kml>"
    )
    regions = bl.read_regions(path)
    assert names_of(regions) == ["A", "B", "C & <D>"]
    assert regions["folder"].tolist() == ["West", "East", "Islands"]
    assert regions["homes"].fillna(0).tolist() == [0, 0, 7]
    assert [shape.area for shape in regions.geometry] == [0.5] * 3
    assert names_of(bl.read_regions(path, layer="east")) == ["B", "C & <D>"]


def test_kml_with_decimal_commas_is_refused(tmp_path):
    (tmp_path / "a.kml").write_text(f"<kml>{placemark('A', 0.5).replace('.', ',')}</kml>")
    with pytest.raises(bl.InputError, match="placemark 1 are not longitude,latitude"):
        bl.read_regions(tmp_path / "a.kml")


def test_a_result_file_gives_the_regions_that_went_in(tmp_path):
    quick_layout(sample()).to_file(path := tmp_path / "result.gpkg")
    regions = bl.read_regions(path)
    assert_is_sample(regions)
    assert list(regions.columns) == ["name", "homes", "geometry"]
    assert warnings_of(regions) == ""
    assert "radius" in bl.read_regions(path, layer="beams")


def test_a_view_is_a_layer(tmp_path):
    path = edit(
        save(sample(), tmp_path / "a.gpkg", layer="all"),
        """CREATE VIEW large AS SELECT * FROM "all" WHERE homes > 9;
        INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('large', 'features', 4326);
        INSERT INTO gpkg_geometry_columns VALUES ('large', 'geom', 'GEOMETRY', 4326, 0, 0);""",
    )
    assert names_of(bl.read_regions(path, layer="large")) == [NAMES[0], NAMES[2]]


@pytest.mark.parametrize("suffix", [".tab", ".xlsx", ".sqlite"])
def test_a_shapefile_is_still_chosen_beside_a_format_that_often_goes_with_one(tmp_path, suffix):
    save(sample(), tmp_path / "regions.shp")
    save(sample()[:1], tmp_path / f"extra{suffix}")
    assert_is_sample(regions := bl.read_regions(tmp_path))
    other = re.search(r"also has polygons in (.*), which --layer chooses", warnings_of(regions))[1]
    assert len(bl.read_regions(tmp_path, layer=other)) == 1
