"""A bound that rests on the regions' sizes alone is never shown as a gap."""

import re
import sqlite3
from contextlib import closing

import pytest

import beamlayout as bl
from qgis_plugin.wording import summary_text
from tests.factories import DATA, invoke, squares


def solved(path, regions, iterations):
    bl.solve(bl.Problem(regions), iterations=iterations, workers=1).to_file(path)
    return path


@pytest.fixture(scope="module", params=["too many regions", "too little time", "a real bound"])
def result(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("bound") / "layout.gpkg"
    if request.param == "too many regions":
        grid = squares(*[(x / 4, y / 4) for x in range(25) for y in range(16)], size=0.25).drop(columns="name")
        return solved(path, grid, 300), True
    trivial = request.param == "too little time"
    return solved(path, bl.read_regions(DATA / "spain_provinces.gpkg"), 50 if trivial else 2500), trivial


def test_the_keys_keep_their_numbers(result):
    summary = bl.read_layout(result[0]).summary()
    assert summary["trivial_bound"] is result[1]
    assert 0 < summary["bound"] < summary["value"]
    assert summary["gap"] == pytest.approx(1 - summary["bound"] / summary["value"])


def test_the_summary_the_report_and_the_plugin_say_so_in_place_of_a_percentage(result, tmp_path):
    path, trivial = result
    summary = bl.read_layout(path).summary()
    assert invoke("export", path, "-o", tmp_path / "report.html").exit_code == 0
    for text in (invoke("check", path).stdout, (tmp_path / "report.html").read_text("utf-8"), summary_text(summary)):
        assert ("no useful bound" in text) == trivial
        assert (f"{summary['gap']:.1%}" in re.sub(r"<(svg|style).*?</\1>", "", text, flags=re.DOTALL)) != trivial


def test_a_file_without_the_column_is_judged_by_its_history(result, tmp_path):
    (older := tmp_path / "older.gpkg").write_bytes(result[0].read_bytes())
    with closing(sqlite3.connect(older)) as database:
        database.execute("ALTER TABLE beamlayout_run DROP COLUMN trivial_bound")
    assert bl.read_layout(older).summary()["trivial_bound"] is result[1]


def test_a_trivial_bound_that_is_met_is_a_proof():
    summary = bl.solve(bl.Problem(squares((0, 0), (20, 0))), iterations=10).summary()
    assert (summary["status"], summary["trivial_bound"]) == ("optimal", False)
