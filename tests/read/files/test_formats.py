"""Each format, wherever it lies and however it is packed, gives the same regions."""

import gzip
import json
import warnings

import pytest
import shapely

import beamlayout as bl
from tests.samples import (
    FORMATS,
    NAMES,
    assert_is_sample,
    contents,
    names_of,
    sample,
    save,
    table_of,
    warnings_of,
    zipped,
)


@pytest.mark.parametrize("suffix", FORMATS)
def test_each_format_gives_the_sample_without_a_sound_or_a_trace(tmp_path, suffix, capfd):
    path = save(sample(), tmp_path / f"regions{suffix}")
    before = contents(tmp_path)
    with warnings.catch_warnings(action="error"):
        regions = bl.read_regions(path)
        assert_is_sample(regions)
    assert regions["homes"].tolist() == [12, 5, 30]
    assert contents(tmp_path) == before
    assert capfd.readouterr() == ("", "")
    assert ("no CRS" in warnings_of(regions)) == (suffix in (".csv", ".tsv", ".topojson", ".xlsx", ".ods"))


@pytest.mark.parametrize("suffix", FORMATS)
def test_where_keeps_the_matching_rows(tmp_path, suffix):
    path = save(sample(), tmp_path / f"regions{suffix}")
    assert names_of(bl.read_regions(path, where="HOMES > 9 AND name <> 'Cœur'")) == NAMES[:1]
    for where in ("colour = 'red'", "homes >"):
        with pytest.raises(bl.InputError, match=r"--where.*Fields: .*homes"):
            bl.read_regions(path, where=where)
    with pytest.raises(bl.InputError, match="No row matches --where"):
        bl.read_regions(path, where="homes > 99")


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson", ".gdb", ".gml", ".csv", ".tab", ".mif", ".xlsx"])
def test_a_zip_with_a_subfolder_and_litter_is_read(tmp_path, suffix):
    files = contents(save(sample(), tmp_path / "plain" / f"régions{suffix}").parent)
    members = {f"Données 2024/{name}": content for name, content in files.items()}
    members |= {f"__MACOSX/Données 2024/._{name}": b"\0\5\x16\7" for name in files}
    members |= {".DS_Store": b"\0", "README.txt": "Regions, by us", "meta.xml": "<a/>", "codes.csv": "a,b\n1,2\n"}
    assert_is_sample(bl.read_regions(zipped(tmp_path / "REGIONS.ZIP", members)))


def test_a_gzip_and_a_folder_are_read(tmp_path):
    packed = tmp_path / "regions.geojson.gz"
    packed.write_bytes(gzip.compress(save(sample(), tmp_path / "folder" / "a.geojson").read_bytes()))
    assert_is_sample(bl.read_regions(packed))
    assert_is_sample(bl.read_regions(tmp_path / "folder"))


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".kml", ".fgb", ".gdb", ".tab", ".mif", ".ods", ".sqlite"])
def test_the_path_may_hold_any_characters_and_the_extension_any_case(tmp_path, suffix):
    save(sample(), tmp_path / "plain" / f"a{suffix}")
    folder = (tmp_path / "plain").rename(tmp_path / "Été 2024! (copy); #1 %20")
    for file in list(folder.iterdir()):
        file.rename(folder / f"mes régions!.v2{file.suffix.title()}")
    assert_is_sample(bl.read_regions(folder / f"mes régions!.v2{suffix.title()}"))


@pytest.mark.parametrize(
    ("suffix", "misnomer"),
    [(".geojson", ".txt"), (".gpkg", ".shp"), (".kml", ".kmz"), (".xlsx", ".zip"), (".sqlite", ".gpkg")],
)
def test_the_content_tells_the_format(tmp_path, suffix, misnomer):
    assert_is_sample(bl.read_regions(save(sample(), tmp_path / f"a{suffix}").rename(tmp_path / f"a{misnomer}")))


@pytest.mark.parametrize("suffix", [".geojson", ".kml", ".gml", ".csv"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_text_format_is_read_in_any_encoding_that_windows_saves(tmp_path, suffix, encoding):
    path = save(sample(), tmp_path / f"a{suffix}")
    path.write_bytes(("\r\n" + path.read_text("utf-8")).encode(encoding))
    regions = bl.read_regions(path)
    assert_is_sample(regions)
    assert ("--encoding" in warnings_of(regions)) == (encoding == "cp1252")


def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path):
    path = save(sample().assign(name=["Łódź", "Śląsk", "Żary"]), tmp_path / "a.kml")
    path.write_bytes(path.read_text("utf-8").replace("utf-8", "ISO-8859-2").encode("iso8859-2"))
    assert names_of(bl.read_regions(path)) == ["Łódź", "Śląsk", "Żary"]


def test_esri_json_and_a_bare_geometry_are_read(tmp_path):
    ring = [[0, 0], [0, 1], [1, 1], [0, 0]]
    esri = {
        "geometryType": "esriGeometryPolygon",
        "spatialReference": {"wkid": 4326},
        "fields": [{"name": "name", "type": "esriFieldTypeString"}],
        "features": [{"attributes": {"name": "A"}, "geometry": {"rings": [ring]}}],
    }
    for content, name in ((esri, "A"), ({"type": "Polygon", "coordinates": [ring[:-1]]}, "Region 1")):
        (tmp_path / "a.json").write_text(json.dumps(content))
        regions = bl.read_regions(tmp_path / "a.json")
        assert (names_of(regions), regions.geometry[0].area) == ([name], 0.5)


def test_curves_become_short_edges(tmp_path):
    circle = "CURVEPOLYGON (CIRCULARSTRING (0 0, 2 0, 0 0))"
    (tmp_path / "a.csv").write_text(f'name,wkt\nA,"{circle}"\nB,"MULTISURFACE ({circle})"\n')
    (tmp_path / "a.gml").write_text(
        '<c xmlns:gml="http://www.opengis.net/gml"><gml:featureMember><area><shape><gml:Polygon><gml:exterior>'
        "<gml:Ring><gml:curveMember><gml:Curve><gml:segments><gml:Circle><gml:posList>0 0 1 1 2 0</gml:posList>"
        "</gml:Circle></gml:segments></gml:Curve></gml:curveMember></gml:Ring></gml:exterior></gml:Polygon></shape>"
        "</area></gml:featureMember></c>"
    )
    areas = shapely.area(bl.read_regions(tmp_path / "a.csv", tmp_path / "a.gml").geometry.array)
    assert list(areas) == pytest.approx([3.14159] * 3, rel=1e-4)


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson", ".kml", ".csv"])
def test_heights_are_dropped(tmp_path, suffix):
    raised = sample().set_geometry(shapely.force_3d(sample().geometry.array, 250))
    regions = bl.read_regions(save(raised, tmp_path / f"a{suffix}"))
    assert_is_sample(regions)
    assert not regions.has_z.any()


def test_inputs_may_differ_in_format_crs_and_fields(tmp_path):
    first = save(sample()[:1].assign(code=2**60 + 1).to_crs(2154), tmp_path / "a.gpkg")
    second = save(sample()[1:2].rename(columns={"name": "NAME"}), tmp_path / "b.shp")
    third = save(sample()[2:].rename(columns={"name": "nom"}), tmp_path / "c.geojson")
    regions = bl.read_regions([first, second], third)
    assert_is_sample(regions, tolerance=0.005)
    assert list(regions.columns) == ["name", "homes", "code", "nom", "geometry"]
    assert regions["code"].dropna().tolist() == [2**60 + 1]
    assert "different fields (name, nom)" in warnings_of(regions)


def test_where_may_leave_nothing_of_one_input(tmp_path):
    paths = save(sample()[:1], tmp_path / "a.gpkg"), save(sample()[1:], tmp_path / "b.gpkg")
    regions = bl.read_regions(*paths, where="homes = 30")
    assert names_of(regions) == NAMES[2:]
    assert "a.gpkg: No row matches" in warnings_of(regions)


def test_warnings_outlast_filtering_and_sorting(tmp_path):
    regions = bl.read_regions(save(sample(), tmp_path / "a.csv"))
    chosen = regions[regions["homes"] > 5].sort_values("name")[["name", "geometry"]].to_crs(3035)
    assert "a.csv: There is no CRS" in warnings_of(chosen)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.gpkg", b"", "is empty"),
        ("a.csv", b"\xef\xbb\xbf \r\n", "is empty"),
        ("a.gpkg", b"hello", "not a GIS file"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a picture"),
        ("a.bin", b"\1\2\0\0\0\0", "not a GIS file"),
        ("a.parquet", b"PAR1\x15\0\0\0", "GeoParquet.*QGIS"),
        ("a.gxt", b"[FormatInfo]\r\nformat_ver=1\r\n", "GXT.*CSV"),
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", "Office file.*xlsx"),
        ("a.7z", b"7z\xbc\xaf\x27\x1c\0\4", "7z archive.*Unpack"),
        ("a.dwg", b"AC1032\0\0\0\0", "DWG.*DXF"),
        ("a.gpx", b'<?xml version="1.0"?>\n<gpx version="1.1"/>', "GPX.*QGIS"),
        ("a.json", b' [{"type": "Feature"}]', "JSON list.*FeatureCollection"),
        ("a.gml", b"<ows:ExceptionReport/>", "server's error"),
        ("a.json", b'{"error": {"code": 400}}', "server's error"),
        ("a.txt", b"Dear colleague,\nthe regions follow.\n", "not a GIS file"),
        ("a.zip", b"<!DOCTYPE html><html><body>Not found</body></html>", "a web page"),
        ("a.zip", b"PK\x05\x06" + bytes(18), "holds no GIS file"),
        ("a.json", b'{"a": 1}', "neither GeoJSON nor TopoJSON"),
        ("a.geojson", b'{"type": "FeatureCollection", "features": []}', "no polygons"),
    ],
)
def test_what_is_not_regions_is_refused_by_name(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(bl.InputError, match=f"{name}: .*{message}"):
        bl.read_regions(tmp_path / name)


def test_a_file_of_points_is_refused_even_beside_polygons(tmp_path):
    points = save(table_of("POINT (1 2)"), tmp_path / "towns.shp")
    with pytest.raises(bl.InputError, match=r"towns\.shp: There are no polygons"):
        bl.read_regions(save(sample(), tmp_path / "a.gpkg"), points)


@pytest.mark.parametrize(
    ("paths", "message"),
    [((), "No file"), (("absent.shp",), "no such file"), (("",), "not a file name"), ((3,), "takes paths")],
)
def test_a_bad_path_is_refused(paths, message):
    with pytest.raises(bl.InputError, match=message):
        bl.read_regions(*paths)


def test_long_geojson_outlines_are_read_exactly_wherever_they_stand(tmp_path):
    shapes = sample().geometry.array.segmentize(0.01)
    features = [
        {"geometry": dict(reversed(shape.__geo_interface__.items())), "type": "Feature", "properties": {"place": row}}
        for row, shape in enumerate(shapes)
    ]
    features[0]["properties"]["former"] = shapes[2].__geo_interface__
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}, indent=1))
    regions = bl.read_regions(tmp_path / "a.geojson", where="place <> 1")
    assert shapely.equals_exact(regions.geometry.array, shapes[[0, 2]], 0).all()
    assert shapely.from_geojson(regions["former"][0]).equals_exact(shapes[2], 0)


def test_a_stray_byte_does_not_spoil_the_other_names(tmp_path):
    path = save(sample(), tmp_path / "a.csv")
    path.write_bytes(path.read_bytes().replace(b"Azur", b"Az\0ur").replace(b"France", b"France\xe9"))
    regions = bl.read_regions(path)
    assert names_of(regions) == ["Île-de-France\ufffd", *NAMES[1:]]
    assert "UTF-8 but for a few bytes" in warnings_of(regions)


def test_a_geojson_feature_that_gdal_skips_is_reported(tmp_path):
    (tmp_path / "a.geojson").write_text(sample().to_json().replace('"Feature"', '"feature"', 1))
    assert "Skipped 1 object with a geometry" in warnings_of(bl.read_regions(tmp_path / "a.geojson"))
