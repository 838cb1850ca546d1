"""A download that its server cut short."""

import pytest

import beamlayout as bl
from tests.samples import gml_of, gml_polygon, json_of, warnings_of, written

ROWS = [{"name": "A"}, {"name": 'B "{"'}]
ZONES = [{"name": name, "shape": gml_polygon(x)} for x, name in enumerate("AB")]
NEXT = [{"href": "page2", "rel": "next"}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json_of("collection", ROWS, exceededTransferLimit=True), "the first 2 rows"),
        (json_of("collection", ROWS, properties={"exceededTransferLimit": True}), "the first 2 rows"),
        (json_of("esri", ROWS, exceededTransferLimit=True), "the first 2 rows"),
        (json_of("collection", ROWS, numberMatched=3500, numberReturned=2), "2 of its 3,500 rows"),
        (json_of("collection", ROWS, totalFeatures=3), "2 of its 3 rows"),
        (json_of("collection", ROWS, links=NEXT), "the first 2 rows"),
        (gml_of(ZONES, 'numberMatched="7" numberReturned="2"'), "2 of its 7 rows"),
        (gml_of(ZONES, 'numberMatched="unknown" next="page2"'), "the first 2 rows"),
        (gml_of(ZONES, after="<wfs:truncatedResponse/>"), "the first 2 rows"),
    ],
    ids=range(9),
)
def test_missing_rows_are_reported(tmp_path, text, message):
    assert f"Rows are missing: the server sent only {message}" in warnings_of(
        bl.read_regions(written(tmp_path / "a", text))
    )


@pytest.mark.parametrize(
    "text",
    [
        json_of("esri", ROWS, exceededTransferLimit=False),
        json_of("collection", ROWS, numberMatched=2, links=NEXT),
        json_of("collection", ROWS, totalFeatures="unknown"),
        json_of("collection", [row | {"numberMatched": 9, "exceededTransferLimit": True} for row in ROWS]),
        json_of("lines", [row | {"matched": 9} for row in ROWS]),
        gml_of(ZONES, 'numberMatched="2" numberReturned="2"'),
    ],
    ids=range(6),
)
def test_a_whole_download_is_not_doubted_even_when_filtered(tmp_path, text):
    assert "missing" not in warnings_of(bl.read_regions(written(tmp_path / "a", text), where="name = 'A'"))
