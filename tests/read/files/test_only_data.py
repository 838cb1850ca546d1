"""Reading a file changes nothing, fetches nothing, and opens no other file that it names."""

import json
import os
import select
import socket
import tarfile
from contextlib import closing

import pytest

import beamlayout as bl
from tests.samples import (
    NAMES,
    assert_is_sample,
    connect,
    contents,
    dxf_of,
    edit,
    names_of,
    quick_layout,
    sample,
    save,
    tarred,
    warnings_of,
    with_member_edited,
    zipped,
)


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


@pytest.mark.parametrize(
    "name",
    [
        "a.vrt",
        "a.shp",
        "a.gpkg",
        "a.geojson",
        "a.kml",
        "a.gml",
        "a.csv",
        "a.tab",
        "a.mif",
        "a.dxf",
        "a.xlsx",
        "a.sqlite",
    ],
)
def test_a_vrt_is_refused_under_any_extension(tmp_path, name):
    (path := tmp_path / name).write_text(vrt_of(save(sample(), tmp_path / "other.gpkg")))
    with pytest.raises(bl.InputError, match="only points to other data"):
        bl.read_regions(path)
    with pytest.raises(bl.InputError):
        bl.read_regions(zipped(tmp_path / "a.zip", {name: path.read_bytes()}))


def test_a_vrt_inside_a_value_is_only_text(tmp_path):
    name = vrt_of("other.gpkg")
    for suffix in (".geojson", ".csv", ".mif", ".tab", ".xlsx", ".sqlite"):
        assert names_of(bl.read_regions(save(sample()[:1].assign(name=name), tmp_path / f"a{suffix}"))) == [name]


@pytest.mark.parametrize(("suffix", "comment"), [(".dxf", "999\n{}\n"), (".mif", "Version 300\n{}\n")])
def test_a_vrt_at_the_start_of_another_format_is_refused(tmp_path, suffix, comment):
    path, other = save(sample(), tmp_path / f"a{suffix}"), save(sample(), tmp_path / "other.gpkg")
    path.write_bytes(comment.format(vrt_of(other)).encode() + path.read_bytes())
    with pytest.raises(bl.InputError, match="only points to other data"):
        bl.read_regions(path)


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


@pytest.mark.parametrize("suffix", [".gpkg", ".sqlite"])
def test_a_database_that_links_to_another_file_is_refused(tmp_path, suffix):
    sql = "CREATE VIRTUAL TABLE linked USING VirtualOGR(''other.shp'')"
    path = edit(
        save(sample(), tmp_path / f"a{suffix}"),
        f"PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES ('table', 'linked', 'linked', 0, '{sql}')",
    )
    with pytest.raises(bl.InputError, match="'linked' is a link"):
        bl.read_regions(path)


@pytest.mark.parametrize(
    "definition",
    [
        'Open Table "{other}" Hide\nOpen Table "{other}" Hide\nCreate View a As\nSelect * From other, other\n',
        'Definition Table\n Type NATIVE\nbegin_metadata\n"\\IsSeamless" = "TRUE"\nend_metadata\n',
        'Definition Table\n File "{other}"\n Type "RASTER"\n',
    ],
    ids=["view", "seamless", "raster"],
)
def test_a_mapinfo_table_that_names_others_is_refused(tmp_path, definition):
    other, path = save(sample(), tmp_path / "other.tab"), save(sample(), tmp_path / "a.tab")
    path.write_text("!table\n!version 300\n" + definition.format(other=other))
    with pytest.raises(bl.InputError, match="only points to other data"):
        bl.read_regions(path)


def test_a_drawing_that_a_dxf_refers_to_is_not_opened(tmp_path):
    other = save(sample(), tmp_path / "other.dxf")
    reference = [0, "BLOCK", 2, "other", 70, 4, 1, other, 0, "ENDBLK"]
    (tmp_path / "a.dxf").write_text(dxf_of([0, "CIRCLE", 10, 5, 20, 5, 40, 1, 0, "INSERT", 2, "other"], reference))
    assert bl.read_regions(tmp_path / "a.dxf").geometry.dropna().map(lambda shape: shape.area).sum() == pytest.approx(
        3.1416, abs=1e-3
    )


@pytest.mark.parametrize(("suffix", "member"), [(".xlsx", "xl/sharedStrings.xml"), (".ods", "content.xml")])
def test_xml_entities_in_a_spreadsheet_are_refused(tmp_path, suffix, member):
    path = save(sample(), tmp_path / f"a{suffix}")
    with pytest.raises(bl.InputError, match="XML entities"):
        bl.read_regions(with_member_edited(path, member, b"?>", b'?><!DOCTYPE a [<!ENTITY b SYSTEM "b.txt">]>'))


@pytest.mark.parametrize("kind", [tarfile.SYMTYPE, tarfile.LNKTYPE])
def test_a_link_in_a_tar_is_not_followed(tmp_path, kind):
    link = tarfile.TarInfo("a.geojson")
    link.type, link.linkname = kind, str(save(sample(), tmp_path / "other.geojson"))
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as archive:
        archive.addfile(link)
    with pytest.raises(bl.InputError, match="holds no GIS file"):
        bl.read_regions(tmp_path / "a.tar.gz")


def test_a_kmz_follows_no_link_out_of_itself(tmp_path):
    other, inside = save(sample(), tmp_path / "other.kml"), save(sample()[:1], tmp_path / "inside.kml")
    link = f"<kml><NetworkLink><Link><href>{other}</href></Link></NetworkLink></kml>"
    regions = bl.read_regions(zipped(tmp_path / "a.kmz", {"doc.kml": link, "inside.kml": inside.read_bytes()}))
    assert names_of(regions) == NAMES[:1]
    assert "not followed" in warnings_of(regions)


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_cannot_write_outside_its_scratch_folder(tmp_path, pack):
    content = sample().to_json().encode()
    assert_is_sample(bl.read_regions(pack(tmp_path / "a.zip", {f"../../..{tmp_path.as_posix()}/b.geojson": content})))
    assert os.listdir(tmp_path) == ["a.zip"]


@pytest.mark.parametrize(
    ("suffix", "part"), [(".tab", ".map"), (".mif", ".mid"), (".dxf", ".prj"), (".xlsx", ".prj"), (".ods", ".PRJ")]
)
def test_no_output_replaces_a_side_file(tmp_path, suffix, part):
    side = (path := save(sample(), tmp_path / f"a{suffix}")).with_suffix(part)
    if part.lower() == ".prj":
        side.write_text(sample().crs.to_wkt())
        target = tmp_path / "a.shp"
    else:
        (target := tmp_path / "beams.csv").hardlink_to(side)
    before = contents(tmp_path)
    with pytest.raises(bl.OutputError, match="inputs are never replaced"):
        quick_layout(bl.read_regions(path)).to_file(target, overwrite=True)
    assert contents(tmp_path) == before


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
