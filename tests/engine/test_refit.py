import itertools
import json
import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beamlayout as bl
from tests.factories import invoke, squares
from tests.layouts import layout_of
from tests.samples import contents

ROW = squares(*((2 * x, 0) for x in range(6)))  # from 0°E, only neighbours' own beams conflict


def row_layout(**options):
    """A beam for each of A to F, on reflectors 1, 2, 1, 2, 1, 2."""
    return layout_of(ROW, range(6), [0, 1] * 3, **{"longitude": 0} | options)


def move(layout, **beam_of):
    for name, beam in beam_of.items():
        layout.regions.loc[layout.regions["name"] == name, "beam_id"] = beam
    return layout


def reflectors_of(layout):
    return dict(zip(layout.beams["beam_id"], layout.beams["reflector"], strict=True))


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.beams, second.beams, check_exact=True)
    pd.testing.assert_frame_equal(first.regions, second.regions, check_exact=True)
    assert first.summary() == second.summary()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"max_radius": 0.3},
        {"reflector_diameter": 2, "pointing_error": 0.1},
        {"split_radius": 0.2},
        {"frame": "lonlat"},
    ],
    ids=str,
)
def test_refitting_an_unedited_layout_changes_nothing(france, options, tmp_path):
    layout = bl.solve(bl.Problem(france, longitude=9, **options), iterations=200, workers=1)
    assert_same(layout.refit(), layout)
    layout.to_file(tmp_path / "a.gpkg")
    assert_same(bl.read_layout(tmp_path / "a.gpkg").refit(), bl.read_layout(tmp_path / "a.gpkg"))


def test_a_moved_region_gets_its_beam_redrawn_and_every_derived_column():
    edited = move(row_layout(), B=1)
    before = edited.beams.copy()
    layout, expected = edited.refit(), layout_of(ROW, [0, 0, 1, 2, 3, 4], longitude=0, reflectors=5)
    assert layout.violations() == []
    assert layout.regions["beam_id"].tolist() == [1, 1, 3, 4, 5, 6]
    derived = ["center_x", "radius", "center_lon", "region_count", "demand", "peak_gain", "reflector_diameter"]
    assert layout.beams[derived].to_numpy() == pytest.approx(expected.beams[derived].to_numpy(), abs=1e-6)
    assert layout.beams["regions"].tolist() == ["A, B", "C", "D", "E", "F"]
    assert layout.regions["min_gain"].tolist() == pytest.approx(expected.regions["min_gain"].tolist())
    assert "edited" in layout.summary()["warnings"][-1]
    assert edited.beams.equals(before)


def test_a_new_id_makes_a_beam_and_a_users_columns_stay():
    layout = layout_of(ROW, [0, 0, 1, 1, -1, -1], longitude=0)
    layout.beams["contract"] = [2**60 + 1, 7]
    layout = move(layout, B=40, C=None, D=None, F=9).refit()
    assert dict(zip(layout.beams["beam_id"], layout.beams["regions"], strict=True)) == {1: "A", 9: "F", 40: "B"}
    assert layout.beams["contract"].tolist() == [2**60 + 1, pd.NA, pd.NA]
    assert layout.regions["status"].tolist()[1:4] == ["served", *["taken from its beam by an edit"] * 2]
    assert layout.regions["status"].iloc[5] == "served"
    assert layout.violations() == []


def test_the_reflector_that_the_user_has_just_set_is_the_one_that_stays():
    for beam, other in ((0, 1), (1, 0)):
        layout = layout_of(ROW[:2], [0, 1], longitude=0)
        layout.beams.loc[beam, "reflector"] = other + 1
        assert layout.refit().beams["reflector"][beam] == other + 1


@given(st.integers(0, 10**6))
def test_no_refit_changes_fewer_reflectors_and_a_refusal_names_a_least_crowd(seed):
    generator = np.random.default_rng(seed)
    count, reflectors = int(generator.integers(3, 8)), int(generator.integers(2, 4))
    regions = squares(*generator.uniform(0, 7, (count, 2)))
    wanted, locked = generator.integers(reflectors, size=count), generator.random(count) < 0.25
    layout = layout_of(regions, range(count), wanted, longitude=0, reflectors=reflectors)
    layout.beams["locked"] = locked
    pairs = layout.conflicts[["beam_a", "beam_b"]].to_numpy() - 1

    def colourings(beams):
        choices = [[wanted[beam]] if locked[beam] or beam not in beams else range(reflectors) for beam in range(count)]
        among = [(a, b) for a, b in pairs if a in beams and b in beams]
        return [np.array(c) for c in itertools.product(*choices) if all(c[a] != c[b] for a, b in among)]

    if valid := colourings(range(count)):
        refitted = layout.refit()
        assert refitted.violations() == []
        assert (refitted.beams["reflector"] - 1 != wanted).sum() == min((c != wanted).sum() for c in valid)
        assert (refitted.beams["reflector"] - 1 == wanted)[locked].all()
        return
    with pytest.raises(bl.RefitError, match="cannot be kept apart") as refusal:
        layout.refit()
    crowd = {beam - 1 for beam in refusal.value.violations[0].beam_ids}
    assert not colourings(crowd)
    is_clique = sum(a in crowd and b in crowd for a, b in pairs) == math.comb(len(crowd), 2)
    assert is_clique or all(colourings(crowd - {beam}) for beam in crowd)


def test_an_odd_ring_is_named_without_its_neighbours():
    ring = [(1.9 * math.cos(turn * 2 * math.pi / 5), 1.9 * math.sin(turn * 2 * math.pi / 5)) for turn in range(5)]
    with pytest.raises(bl.RefitError, match="Beams 1, 2, 3, 4 and 5 cannot be kept apart on 2 reflectors"):
        layout_of(squares(*ring, (4, 0)), range(6), [0] * 6, longitude=0, reflectors=2).refit()


def test_a_locked_beam_keeps_its_disc_though_it_could_shrink():
    layout = layout_of(ROW, [0, 0, 0, 1, 1, 1], longitude=0)
    layout.beams["locked"] = ["yes", None]
    refitted = move(layout, C=2).refit()
    assert refitted.beams["radius"][0] == layout.beams["radius"][0]
    assert refitted.beams["radius"][1] > layout.beams["radius"][1]
    assert refitted.beams["locked"].tolist() == [True, False]
    with pytest.raises(bl.RefitError, match=r"F \(row 6\) is not inside beam 1"):
        move(layout, F=1).refit()


@pytest.mark.parametrize(
    ("options", "edit", "kind"),
    [
        ({"max_radius": 0.2}, {"B": 1}, "radius"),
        ({"max_beams": 5}, {}, "max-beams"),
        ({}, {"A": 0}, "unknown-beam"),
        ({}, dict.fromkeys("ABCDEF", -1), "unknown-beam"),
        ({}, dict.fromkeys("ABCDEF"), "empty-beam"),
        ({"min_elevation": 80}, {}, "elevation"),
    ],
)
def test_what_no_refit_can_mend_is_refused_with_its_violations(options, edit, kind):
    with pytest.raises(bl.RefitError) as refusal:
        move(row_layout(**options), **edit).refit()
    assert {violation.kind for violation in refusal.value.violations} == {kind}


def test_a_refit_never_moves_a_row_to_join_its_group():
    layout = layout_of(ROW.assign(land=list("aabbcc")), range(3), longitude=0, group_by="land")
    with pytest.raises(bl.RefitError, match="a is one region"):
        move(layout, B=2).refit()


def test_a_refit_brings_the_warnings_up_to_date():
    regions = squares((0, 0), (2, 0), worth=[1, 3]).set_crs(None, allow_override=True)
    problem = bl.Problem(regions, longitude=0, reflectors=1, max_radius=0.2, priority_field="worth")
    layout = bl.solve(problem, iterations=50, workers=1)
    assert all(text in str(layout.summary()["warnings"]) for text in ("no CRS", "left unserved: A", "serves 75.0%"))
    warnings = str(move(layout, A=1, B=None).refit().summary()["warnings"])
    assert all(text in warnings for text in ("no CRS", "left unserved: B", "serves 25.0%", "first: B"))
    assert "left unserved: A" not in warnings
    assert warnings.count("needs a reflector") == 1


def edit_file(path, **beam_of):
    regions = gpd.read_file(path, layer="regions")
    regions["beam_id"] = regions["name"].map(beam_of).fillna(regions["beam_id"])
    pyogrio.write_dataframe(regions, path, layer="regions")


def test_the_command_refits_a_file_and_says_what_changed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    row_layout().to_file("a.gpkg")
    edit_file("a.gpkg", B=1, F=7)
    assert "beamlayout refit a.gpkg" in invoke("check", "a.gpkg").stderr
    done = invoke("refit", "a.gpkg", "-o", "b.gpkg", "--plot", "b.png")
    assert "added beam 7; removed beams 2 and 6; redrew beam 1; changed the reflector of beam " in done.stdout
    assert (invoke("check", "b.gpkg").exit_code, (tmp_path / "b.png").exists()) == (0, True)
    answer = json.loads(invoke("refit", "b.gpkg", "-o", "c.gpkg", "--json").stdout)
    assert (answer["valid"], answer["beams"], any(answer["changes"].values())) == (True, 5, False)
    assert reflectors_of(bl.read_layout("c.gpkg")) == reflectors_of(bl.read_layout("b.gpkg"))
    assert "never replaced" in invoke("refit", "a.gpkg", "-o", "a.gpkg", "--overwrite").stderr


def test_without_a_valid_refit_the_command_exits_with_1_and_writes_nothing(tmp_path):
    row_layout(reflectors=2).to_file(tmp_path / "a.gpkg")
    edit_file(tmp_path / "a.gpkg", D=1)
    before = contents(tmp_path)
    printed, as_json = (
        invoke("refit", tmp_path / "a.gpkg", "-o", tmp_path / "b.gpkg", *more) for more in ([], ["--json"])
    )
    assert (printed.exit_code, as_json.exit_code, contents(tmp_path)) == (1, 1, before)
    assert "cannot be kept apart on 2 reflectors" in printed.stdout
    assert 1 in json.loads(as_json.stdout)["violations"][0]["beam_ids"]
