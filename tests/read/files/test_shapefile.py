import pytest

import beamlayout as bl
from tests.samples import NAMES, assert_is_sample, assert_same_ground, contents, names_of, sample, save, warnings_of


@pytest.fixture
def shp(tmp_path):
    return save(sample(), tmp_path / "a.shp")


def encoded(folder, names, encoding, cpg):
    path = save(sample().assign(name=names, région=1), folder / "a.shp", encoding=encoding)
    path.with_suffix(".cpg").unlink()
    if cpg is not None:
        path.with_suffix(".cpg").write_text(cpg, "utf-8")
    return path


@pytest.mark.parametrize("index", [None, b"", b"rubbish" * 30])
def test_a_missing_or_broken_index_is_rebuilt_elsewhere(shp, index):
    shp.with_suffix(".shx").unlink()
    if index is not None:
        shp.with_suffix(".shx").write_bytes(index)
    before = contents(shp.parent)
    regions = bl.read_regions(shp)
    assert_is_sample(regions)
    assert "Its .shx file is" in warnings_of(regions)
    assert contents(shp.parent) == before


def test_without_a_dbf_regions_are_numbered(shp):
    shp.with_suffix(".dbf").unlink()
    regions = bl.read_regions(shp)
    assert_same_ground(regions, sample())
    assert names_of(regions) == ["Region 1", "Region 2", "Region 3"]
    assert ".dbf file is missing" in warnings_of(regions)


def test_a_side_file_stands_for_its_shapefile(shp):
    assert_is_sample(bl.read_regions(shp.with_suffix(".dbf")))


def test_a_dbf_with_other_rows_is_refused(shp, tmp_path):
    save(sample()[1:], tmp_path / "b.shp").with_suffix(".dbf").replace(shp.with_suffix(".dbf"))
    with pytest.raises(bl.InputError, match=r"3 shapes, but its \.dbf has 2 rows"):
        bl.read_regions(shp)


@pytest.mark.parametrize(
    ("encoding", "cpg", "warned"),
    [
        ("UTF-8", "UTF-8", False),
        ("UTF-8", None, False),
        ("UTF-8", "\ufeffutf8\r\n", False),
        ("UTF-8", "65001", False),
        ("UTF-8", "1252", True),
        ("CP1252", "ANSI 1252", False),
        ("CP1252", "Windows_1252", False),
        ("CP1252", "88591", False),
        ("CP1252", "Latin1", False),
        ("CP1252", None, True),
        ("CP1252", "", True),
        ("CP1252", "System", True),
        ("CP1252", "UTF-8", True),
    ],
)
def test_names_are_intact_whatever_the_cpg_says(tmp_path, encoding, cpg, warned):
    regions = bl.read_regions(encoded(tmp_path, NAMES, encoding, cpg), where="name <> 'Cœur'")
    assert names_of(regions) == NAMES[:2]
    assert "région" in regions
    assert ("--encoding" in warnings_of(regions)) == warned


def test_another_code_page_comes_from_the_cpg_the_dbf_or_the_option(tmp_path):
    names = ["Łódź", "Śląsk", "Żary"]
    path = encoded(tmp_path, names, "CP1250", "ANSI 1250")
    assert names_of(bl.read_regions(path)) == names
    path.with_suffix(".cpg").write_text("1252")
    assert names_of(bl.read_regions(path, encoding="Windows-1250")) == names
    with pytest.raises(bl.InputError, match="not utf-8 text"):
        bl.read_regions(path, encoding="utf8")
    path.with_suffix(".cpg").unlink()
    with path.with_suffix(".dbf").open("r+b") as dbf:
        dbf.seek(29)
        dbf.write(b"\xc8")
    assert names_of(bl.read_regions(path)) == names


def test_a_letter_cut_in_two_by_the_field_does_not_spoil_the_rest(shp):
    dbf = shp.with_suffix(".dbf")
    dbf.write_bytes(dbf.read_bytes().replace(b"Azur ", b"Azur\xc3"))
    assert names_of(bl.read_regions(shp)) == NAMES


@pytest.mark.parametrize("prj", [None, "", " \r\n"])
def test_without_a_crs_degrees_are_assumed_and_metres_refused(tmp_path, prj):
    degrees, metres = save(sample(), tmp_path / "a.shp"), save(sample().to_crs(2154), tmp_path / "b.shp")
    for path in (degrees.with_suffix(".prj"), metres.with_suffix(".prj")):
        path.unlink() if prj is None else path.write_text(prj)
    assert "WGS84 was assumed" in warnings_of(bl.read_regions(degrees))
    with pytest.raises(bl.InputError, match=r"no CRS.*--crs"):
        bl.read_regions(metres)
    assert_is_sample(bl.read_regions(metres, crs="epsg:2154"), tolerance=0.01)


def test_a_prj_that_makes_no_sense_is_refused_until_crs_is_given(shp):
    shp.with_suffix(".prj").write_text("PROJCS[")
    with pytest.raises(bl.InputError, match=r"\.prj.*--crs"):
        bl.read_regions(shp)
    assert_is_sample(bl.read_regions(shp, crs=4326))
