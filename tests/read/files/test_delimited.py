import csv
import io
import json

import pytest
import shapely

import beamlayout as bl
from tests.samples import NAMES, assert_is_sample, names_of, sample, warnings_of

SQUARE = '"POLYGON ((0 0, 1 0, 1 1, 0 1, 0 0))"'


def text_of(delimiter=",", shares=("1.5", "2", "0.25"), spell=lambda shape: shape.wkt):
    rows = zip(NAMES, shares, map(spell, sample().geometry), strict=True)
    csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator="\n").writerows(
        [("name", "share", "the_geom"), *rows]
    )
    return text.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "a.csv").write_bytes(text.encode())
        return bl.read_regions(tmp_path / "a.csv", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        text_of(";", ("1,5", "2", "0,25")),
        text_of(",", ("1,5", "2", "0,25")),
        text_of("\t"),
        text_of("|"),
        text_of().replace("\n", "\r"),
        text_of().replace("\n", "\n\n,,\n"),
        text_of().replace("\n", ",,\n"),
        text_of().replace(",", ", "),
        "sep=;\n" + text_of(";"),
        "Regions, 2024\n\n" + text_of(),
        "Regions;;\nExported;by;us\n;;\n" + text_of(";"),
        text_of(spell=lambda shape: shape.wkt.lower()),
        text_of(spell=lambda shape: shape.wkb_hex),
        text_of(spell=lambda shape: "\\x" + shape.wkb_hex.lower()),
        text_of(spell=shapely.to_geojson),
        text_of(
            ";",
            spell=lambda shape: json.dumps(
                {"coordinates": shape.__geo_interface__["coordinates"], "type": shape.geom_type}
            ),
        ),
        text_of(spell=lambda shape: str(shape.__geo_interface__)),
        text_of().replace("\n", "\n#adm1+name,#population,#geo+bounds\n", 1),
        "Exported,by,us\n" + text_of(),
    ],
    ids=range(19),
)
def test_spreadsheet_habits_do_not_change_the_table(read, text):
    regions = read(text)
    assert_is_sample(regions)
    assert list(regions.columns) == ["name", "share", "geometry"]
    assert regions["share"].tolist() == [1.5, 2, 0.25]


def test_a_skipped_title_is_reported(read):
    assert "Line 3 was taken as the header" in warnings_of(read("Regions\n\n" + text_of()))


def test_a_table_without_a_header_keeps_its_first_row(read):
    regions = read(text_of().partition("\n")[2])
    assert_is_sample(regions)
    assert "no header" in warnings_of(regions)


def test_codes_stay_text(read):
    regions = read(f"code,part,name,wkt\n01,1.1,NA,{SQUARE}\n2,1.10,None,{SQUARE}\n")
    assert regions.drop(columns="geometry").to_numpy().tolist() == [["01", "1.1", "NA"], ["2", "1.10", "None"]]


def test_a_first_row_without_geometry_is_not_the_header(read):
    assert names_of(read(f"name,wkt\nA,\nB,NULL\nC,{SQUARE}\n")) == ["A", "B", "C"]


@pytest.mark.parametrize("header", ["name,homes,wkt", "name,homes,ground", ",homes,wkt"])
@pytest.mark.parametrize("second", ["A,1,unknown", "text,number,see the map"])
def test_line_2_is_not_the_header_and_is_not_lost(read, header, second):
    regions = read(f"{header}\n{second}\nB,2,{SQUARE}\n")
    assert regions.iloc[:, 0].tolist() == [second.partition(",")[0], "B"]
    assert regions.columns[0] == (header.partition(",")[0] or "field_1")
    assert f"Line 2 has {second.rpartition(',')[2]!r} in place of a geometry" in warnings_of(regions)


def test_the_polygon_column_is_preferred_to_a_column_of_points(read):
    regions = read(f"centre,outline\nPOINT (0.5 0.5),{SQUARE}\n")
    assert (regions.geometry[0].area, regions["centre"][0]) == (1, "POINT (0.5 0.5)")


def test_the_crs_comes_from_an_srid_or_a_prj(read, tmp_path):
    projected = sample().to_crs(2154)
    rows = "".join(f'{name};"{{srid}}{shape.wkt}"\n' for name, shape in zip(NAMES, projected.geometry, strict=True))
    assert_is_sample(read("name;wkt\n" + rows.format(srid="SRID=2154;")), tolerance=0.01)
    (tmp_path / "a.prj").write_text(projected.crs.to_wkt("WKT1_ESRI"))
    assert_is_sample(read("name;wkt\n" + rows.format(srid="")), tolerance=0.01)


def test_an_outline_may_be_longer_than_pythons_usual_cell(read):
    disc = shapely.Point(5, 45).buffer(1, quad_segs=2000)
    assert read(f'wkt\n"{disc.wkt}"\n').geometry[0].equals_exact(disc, 1e-12)
    with pytest.raises(bl.InputError, match=r"Line 2 .*Excel cuts a cell"):
        read(f'wkt\n"{disc.wkt[:32767]}"\n')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'name,wkt\nA,{SQUARE}\nB,"POLYGON ((0 0, 1', "Line 3 has a geometry that is cut short"),
        (f"name,wkt\nA,{SQUARE}\nB,see map\n", "Line 3 .* not WKT"),
        ('name;wkt\nA;"POLYGON ((0,5 0,5, 1,5 0,5, 1,5 1,5, 0,5 0,5))"\n', "Line 2 .*decimal points"),
        (f"name,wkt\nA,{SQUARE[1:-1]}\n", "Line 2 .*double quotes"),
        (f"wkt,share\n{SQUARE},1,5\n", "Line 2 has more cells than the header"),
        (f'wkt\n"SRID=999999;{SQUARE[1:]}\n', "CRS 'EPSG:999999' is not known.*--crs"),
        ("name,east,north\nA,1,2\n", "latitude and longitude, or with a column of WKT"),
        ('name,shape\nA,"{""type"": ""Polygon"", ""coordinates"": [[1]]}"\n', "Line 2 .*not WKT or GeoJSON"),
        (f'name,wkt\nA,"POLYGN ((0 0, 1 0, 1 1, 0 0))"\nB,{SQUARE}\n', "Line 2 .*not WKT"),
    ],
    ids=range(9),
)
def test_a_row_that_cannot_be_trusted_is_refused_by_its_line(read, text, message):
    with pytest.raises(bl.InputError, match=message):
        read(text)


@pytest.mark.parametrize("delimiter", ",;")
def test_an_ambiguous_number_stays_text_and_is_no_demand(read, delimiter):
    regions = read(text_of(delimiter, ("2", "1,500", "3")))
    with pytest.raises(bl.InputError, match=r"row 2 .*'1,500', which is ambiguous"):
        bl.Problem(regions, demand_field="share")
