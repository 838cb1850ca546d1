"""Files just past the real limits, made cheaply. benchmarks/reading.py times their refusal."""

import struct

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import beamlayout as bl
from beamlayout._read.regions import limits
from tests.samples import FORMATS, assert_is_sample, dxf_of, sample, save, table_of, tarred, with_member_edited, zipped

TRIANGLE = shapely.Polygon([(0, 0), (0.01, 0), (0, 0.01)])


def test_ten_thousand_regions_are_the_most_after_grouping():
    table = table_of(*[TRIANGLE] * 10_001, group=np.minimum(np.arange(10_001), 9_999))
    with pytest.raises(bl.InputError, match=r"10,001 regions, above the limit of 10,000.*--group-by"):
        bl.Problem(table)
    assert len(bl.Problem(table, group_by="group")._data.table.names) == 10_000


def test_too_many_vertices_are_refused(tmp_path):
    (tmp_path / "a.json").write_text('{"type":"Polygon","coordinates":[[' + "[0,0]," * 10_000_001 + "[0,0]]]}")
    with pytest.raises(bl.InputError, match=r"limit of 10,000,000\. Simplify"):
        bl.read_regions(tmp_path / "a.json")


def test_the_limits_hold_for_a_table_from_python():
    detailed = shapely.Point(0, 0).buffer(1, quad_segs=2500)
    with pytest.raises(bl.InputError, match="vertices than the limit"):
        bl.Problem(table_of(*[detailed] * 1000))
    with pytest.raises(bl.InputError, match="rows than the limit of 500,000"):
        bl.Problem(gpd.GeoDataFrame(geometry=np.full(limits.MAX_ROWS + 1, None)))
    with pytest.raises(bl.InputError, match="fields, above the limit"):
        bl.Problem(gpd.GeoDataFrame(pd.DataFrame(np.zeros((1, 1901))), geometry=[TRIANGLE], crs=4326))
    with pytest.raises(bl.InputError, match="long in all"):
        bl.Problem(table_of(*[shapely.box(-80, -80, 80, 80)] * 4000))


def test_an_archive_that_unpacks_too_far_is_refused_unopened(tmp_path):
    data = bytearray(zipped(tmp_path / "a.zip", {"a.geojson": "{}"}).read_bytes())
    struct.pack_into("<I", data, data.index(b"PK\1\2") + 24, limits.MAX_UNPACKED_BYTES + 1)
    (tmp_path / "a.zip").write_bytes(data)
    with pytest.raises(bl.InputError, match="limit of 2 GiB"):
        bl.read_regions(tmp_path / "a.zip")


@pytest.mark.parametrize("compression", ["", "gz", "bz2", "xz"])
def test_a_tar_is_held_to_the_limits_of_an_archive(tmp_path, monkeypatch, compression):
    path = tarred(tmp_path / "a", {"a.geojson": sample().to_json().encode(), "b.txt": bytes(50_000)}, compression)
    assert_is_sample(bl.read_regions(path))
    for limit, size in (("MAX_ARCHIVE_FILES", 1), ("MAX_UNPACKED_BYTES", 40_000)):
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, size)
            with pytest.raises(bl.InputError, match=r"The archive .* than the limit"):
                bl.read_regions(path)


def test_a_drawing_is_counted_with_every_copy_of_its_blocks(tmp_path):
    line = [0, "LINE", 10, 0, 20, 0, 11, 1, 21, 1]
    blocks = [0, "BLOCK", 2, "a", *line, 0, "ENDBLK", 0, "BLOCK", 2, "b", 0, "INSERT", 2, "a", 70, 1000, 0, "ENDBLK"]
    (path := tmp_path / "a.dxf").write_text(dxf_of([0, "INSERT", 2, "b", 71, 1000], blocks))
    with pytest.raises(bl.InputError, match="rows than the limit"):
        bl.read_regions(path)
    path.write_text(dxf_of([0, "INSERT", 2, "a"], [0, "BLOCK", 2, "a", 0, "INSERT", 2, "a", 0, "ENDBLK"]))
    with pytest.raises(bl.InputError, match="contains itself"):
        bl.read_regions(path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"<table:table-row>", b'<table:table-row table:number-rows-repeated="600000">', "rows than the limit"),
        (b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="2000" ', "fields, above the limit"),
    ],
)
def test_a_sheet_is_counted_with_its_repeats(tmp_path, old, new, message):
    path = with_member_edited(save(sample(), tmp_path / "a.ods"), "content.xml", old, new)
    with pytest.raises(bl.InputError, match=message):
        bl.read_regions(path)


def test_a_text_that_many_cells_share_counts_for_each(tmp_path, monkeypatch):
    path = save(table_of(*[TRIANGLE] * 100, note=["x" * 1000] * 100), tmp_path / "a.xlsx")
    monkeypatch.setattr(limits, "MAX_TEXT_BYTES", 90_000)
    with pytest.raises(bl.InputError, match=r"limit .* for text formats"):
        bl.read_regions(path)


def test_a_huge_text_is_refused_unread(tmp_path):
    with (tmp_path / "a.geojson").open("wb") as file:
        file.write(b"{" + b" " * 2**16)
        file.truncate(limits.MAX_TEXT_BYTES + 1)
    with pytest.raises(bl.InputError, match="limit of 500 MiB"):
        bl.read_regions(tmp_path / "a.geojson")


def test_a_large_binary_file_is_counted_and_then_read(tmp_path):
    with (path := save(sample(), tmp_path / "a.shp")).open("r+b") as file:
        file.truncate(300 * 2**20)
    assert_is_sample(bl.read_regions(path))
    assert len(bl.read_regions(path, where="homes > 5")) == 2


@pytest.mark.parametrize("suffix", [*FORMATS, ".dxf"])
def test_every_reader_holds_the_limits_exactly(tmp_path, monkeypatch, suffix):
    path = save(table_of(*[TRIANGLE] * 5, name=list("abcde")), tmp_path / f"a{suffix}")
    for limit, size in (("MAX_VERTICES", 20), ("MAX_ROWS", 5)):
        monkeypatch.setattr(limits, limit, size - 1)
        with pytest.raises(bl.InputError, match=f"limit of {size - 1}"):
            bl.read_regions(path)
        monkeypatch.setattr(limits, limit, size)
        assert len(bl.read_regions(path)) == 5
