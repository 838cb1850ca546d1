"""Reading a file changes nothing, fetches nothing, and opens no other file that it names."""

import json
import os
import select
import socket
from contextlib import closing

import pytest

import beamlayout as bl
from tests.samples import NAMES, assert_is_sample, connect, contents, edit, names_of, sample, save, warnings_of, zipped


@pytest.fixture
def listener(monkeypatch):
    """A port on this computer that never answers."""
    for name, value in {"no_proxy": "*", "NO_PROXY": "*", "GDAL_HTTP_TIMEOUT": "1"}.items():
        monkeypatch.setenv(name, value)
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server


def url_of(listener):
    return f"http://127.0.0.1:{listener.getsockname()[1]}/data"


def was_called(listener):
    return bool(select.select([listener], [], [], 0)[0])


def vrt_of(path):
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{path}</SrcDataSource></OGRVRTLayer>'
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"


@pytest.mark.parametrize("name", ["a.vrt", "a.shp", "a.gpkg", "a.geojson", "a.kml", "a.gml", "a.csv"])
def test_a_vrt_is_refused_under_any_extension(tmp_path, name):
    (path := tmp_path / name).write_text(vrt_of(save(sample(), tmp_path / "other.gpkg")))
    with pytest.raises(bl.InputError, match="only points to other data"):
        bl.read_regions(path)
    with pytest.raises(bl.InputError):
        bl.read_regions(zipped(tmp_path / "a.zip", {name: path.read_bytes()}))


def test_a_vrt_inside_a_value_is_only_text(tmp_path):
    name = vrt_of("other.gpkg")
    for suffix in (".geojson", ".csv"):
        assert names_of(bl.read_regions(save(sample()[:1].assign(name=name), tmp_path / f"a{suffix}"))) == [name]


def test_a_gdal_pipeline_is_not_run(tmp_path):
    other = save(sample(), tmp_path / "other.gpkg")
    pipeline = {"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline ! read {other}"}
    (tmp_path / "a.gdalg.json").write_text(json.dumps(pipeline))
    with pytest.raises(bl.InputError, match="neither GeoJSON"):
        bl.read_regions(tmp_path / "a.gdalg.json")


@pytest.mark.parametrize("prefix", ["", "/vsicurl/", "zip+", "WFS:"])
def test_a_url_is_refused(listener, prefix):
    with pytest.raises(bl.InputError, match="Only files on this computer"):
        bl.read_regions(prefix + url_of(listener))
    assert not was_called(listener)


@pytest.mark.parametrize("key", ["crs", "\\u0043rs"])
def test_a_linked_crs_is_not_fetched(tmp_path, listener, key):
    link = json.dumps({"type": "link", "properties": {"href": url_of(listener), "type": "proj4"}})
    (path := tmp_path / "a.geojson").write_text(f'{{"{key}": {link}, {sample().to_json()[1:]}')
    regions = bl.read_regions(path)
    assert_is_sample(regions)
    assert "no CRS" in warnings_of(regions)
    assert not was_called(listener)


def test_the_schema_of_a_wfs_download_is_not_fetched(tmp_path, listener):
    path = save(sample(), tmp_path / "a.gml", dataset_options={"XSISCHEMA": "OFF"})
    location = f"{url_of(listener)}?SERVICE=WFS&amp;VERSION=1.0.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=ogr:a"
    text = path.read_text("utf-8").replace("ogr:FeatureCollection", "wfs:FeatureCollection")
    attributes = f'xmlns:wfs="http://www.opengis.net/wfs" xsi:schemaLocation="urn:ogr {location}" xmlns:ogr'
    path.write_text(text.replace("xmlns:ogr", attributes, 1), "utf-8")
    assert_is_sample(bl.read_regions(path))
    assert not was_called(listener)


def test_kml_links_are_reported_and_not_followed(tmp_path, listener):
    link = f"<NetworkLink><Link><href>{url_of(listener)}</href></Link></NetworkLink>"
    path = save(sample(), tmp_path / "a.kml")
    path.write_text(path.read_text("utf-8").replace("</Document>", f"{link}</Document>"), "utf-8")
    assert "links to other KML files were not followed" in warnings_of(bl.read_regions(path))
    path.write_text(f"<kml>{link}</kml>")
    with pytest.raises(bl.InputError, match="only links"):
        bl.read_regions(path)
    assert not was_called(listener)


@pytest.mark.parametrize("suffix", [".kml", ".gml"])
def test_xml_entities_are_refused(tmp_path, suffix):
    path = save(sample(), tmp_path / f"a{suffix}")
    path.write_text(path.read_text("utf-8").replace("?>", '?><!DOCTYPE a [<!ENTITY b SYSTEM "b.txt">]>', 1), "utf-8")
    with pytest.raises(bl.InputError, match="XML entities"):
        bl.read_regions(path)


def test_a_geopackage_that_links_to_another_file_is_refused(tmp_path):
    sql = "CREATE VIRTUAL TABLE linked USING VirtualOGR(''other.shp'')"
    path = edit(
        save(sample(), tmp_path / "a.gpkg"),
        f"PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES ('table', 'linked', 'linked', 0, '{sql}')",
    )
    with pytest.raises(bl.InputError, match="'linked' is a link"):
        bl.read_regions(path)


def test_an_archive_cannot_write_outside_its_scratch_folder(tmp_path):
    content = sample().to_json()
    assert_is_sample(bl.read_regions(zipped(tmp_path / "a.zip", {f"../../..{tmp_path.as_posix()}/b.geojson": content})))
    assert os.listdir(tmp_path) == ["a.zip"]


def test_a_geopackage_open_in_a_gis_is_read_with_its_latest_edits_and_left_alone(tmp_path):
    path = save(sample(), tmp_path / "a.gpkg")
    with closing(connect(path)) as gis:
        gis.executescript("PRAGMA journal_mode = WAL; UPDATE a SET name = 'Edited' WHERE fid = 1")
        before = contents(tmp_path)
        assert names_of(bl.read_regions(path)) == ["Edited", *NAMES[1:]]
        assert contents(tmp_path) == before
    before = contents(tmp_path)
    assert names_of(bl.read_regions(path))[0] == "Edited"
    assert contents(tmp_path) == before


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_waiting_on_it(tmp_path):
    os.mkfifo(tmp_path / "a.geojson")
    with pytest.raises(bl.InputError, match="pipe or a device"):
        bl.read_regions(tmp_path / "a.geojson")
