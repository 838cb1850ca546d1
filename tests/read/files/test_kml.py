"""KML as programs and people write it."""

import re

import pyogrio
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beamlayout as bl
from tests.samples import (
    NAMES,
    assert_is_sample,
    gml_of,
    names_of,
    sample,
    save,
    table_of,
    warnings_of,
    written,
    zipped,
)


def polygon(coordinates="0,0 1,0 1,1 0,0", name="A", extra=""):
    ring = f"<outerBoundaryIs><LinearRing><coordinates>{coordinates}</coordinates></LinearRing></outerBoundaryIs>"
    return f"<Placemark><name>{name}</name>{extra}<Polygon>{ring}</Polygon></Placemark>"


def folder(name, *inside):
    return f"<Folder><name>{name}</name>{''.join(inside)}</Folder>"


LABEL = "<Placemark><name>Label</name><Point><coordinates>0.7,0.2</coordinates></Point></Placemark>"


@pytest.mark.parametrize("name", ["<at><openparen>Côte<closeparen>", "<b>C&ocirc;te</b>"])
@pytest.mark.parametrize("data", ["", '<ExtendedData><Data name="NAME"><value>Côte</value></Data></ExtendedData>'])
def test_a_name_is_read_without_its_markup(tmp_path, name, data):
    regions = bl.read_regions(
        written(tmp_path / "a.kml", f"<kml>{polygon(name=f'<![CDATA[{name}]]>', extra=data)}</kml>")
    )
    assert names_of(regions) == names_of(regions, name_field="NAME") == ["Côte"]
    assert warnings_of(regions) == ""


@given(
    st.sampled_from([",", ", ", " , ", ",\n", " ", ",,"]),
    st.sampled_from(["", ",0", ",120.5"]),
    st.sampled_from([0, 0.25]),
    st.integers(3, 7),
    st.sampled_from(["", ","]),
)
def test_commas_between_points_change_nothing(tmp_path_factory, between, height, shift, corners, end):
    ring = [(2 + step + shift, 40 + step**2) for step in (*range(corners), 0)]
    text = between.join(f"{x},{y}{height}" for x, y in ring) + end
    path = written(tmp_path_factory.getbasetemp() / "commas.kml", f"<kml>{polygon(text)}</kml>")
    assert list(bl.read_regions(path).geometry[0].exterior.coords) == ring


@pytest.mark.parametrize("text", ["2,46,0,4,46,0,4,48,0,2,46,0", "2,46,4,46,4,48,2,46", "2,46, 4,46, 4,48, 2,46"])
def test_nor_do_they_in_gml(tmp_path, text):
    ring = f"<gml:LinearRing><gml:coordinates>{text}</gml:coordinates></gml:LinearRing>"
    rows = [{"shape": f"<gml:Polygon><gml:outerBoundaryIs>{ring}</gml:outerBoundaryIs></gml:Polygon>"}]
    assert (
        bl.read_regions(written(tmp_path / "a.gml", gml_of(rows))).geometry[0].wkt
        == "POLYGON ((2 46, 4 46, 4 48, 2 46))"
    )


@pytest.mark.parametrize(
    "text",
    [
        "2.5,46,0,1 3.5,46,0,2 3.5,47,0,3 2.5,47,0,4 2.5,46,0,5",
        "2,5,46,5 3,5,46,5 3,5,47,5 2,5,46,5",
        "2,5,46,5,0 3,5,46,5,0 3,5,47,5,0 2,5,46,5,0",
    ],
)
def test_decimal_commas_and_measures_are_not_taken_for_stray_commas(tmp_path, text):
    with pytest.raises(bl.InputError, match="not longitude,latitude"):
        bl.read_regions(written(tmp_path / "a.kml", f"<kml>{polygon(text)}</kml>"))


def test_a_kmz_as_gdal_writes_it_is_read(tmp_path):
    if "LIBKML" not in pyogrio.list_drivers():
        pytest.skip("this GDAL writes no KMZ")
    pyogrio.write_dataframe(sample(), path := tmp_path / "a.kmz", driver="LIBKML", layer="areas")
    for layer in (None, "areas"):
        assert_is_sample(regions := bl.read_regions(path, layer=layer))
        assert warnings_of(regions) == ""


def test_the_kml_files_of_a_kmz_are_combined_and_those_of_a_zip_are_layers(tmp_path):
    north, south = (
        save(rows, tmp_path / "part.kml", layer="areas").read_bytes() for rows in (sample()[:1], sample()[1:])
    )
    members = {"files/north.kml": north, "files/south.kml": south}
    assert_is_sample(bl.read_regions(path := zipped(tmp_path / "a.kmz", members)))
    assert names_of(bl.read_regions(path, layer="south")) == NAMES[1:]
    with pytest.raises(bl.InputError, match="--layer: north, south"):
        bl.read_regions(zipped(tmp_path / "a.zip", members))


def follow_advice(path):
    option, value = re.search('--(layer|where) "(.*)" leaves out', warnings_of(bl.read_regions(path))).groups()
    return option, bl.read_regions(path, **{option: value}).geom_type.tolist()


@pytest.mark.parametrize(
    ("folders", "option"),
    [
        (folder("Areas", polygon(), polygon()) + folder("Towns", LABEL), "layer"),
        (folder("Areas", polygon(), polygon()) + LABEL, "layer"),
        (folder("Areas", polygon(), polygon(), folder("Labels", LABEL)), "where"),
        (folder("North", polygon()) + folder("South", polygon()) + folder("L'Isle", LABEL), "where"),
    ],
    ids=range(4),
)
def test_the_advice_on_label_points_works(tmp_path, folders, option):
    assert follow_advice(written(tmp_path / "a.kml", f"<kml>{folders}</kml>")) == (option, ["Polygon"] * 2)


@pytest.mark.parametrize(("suffix", "option"), [(".geojson", "where"), (".dxf", "layer")])
def test_other_formats_get_that_advice_too(tmp_path, suffix, option):
    shapes = [*sample().geometry[:2], "POINT (1 2)", "POINT (3 4)"]
    path = save(table_of(*shapes, name=["area", "area", "label", "label"]), tmp_path / f"a{suffix}")
    assert follow_advice(path) == (option, ["Polygon"] * 2)
