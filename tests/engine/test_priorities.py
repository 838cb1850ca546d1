import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beamlayout as bl
from beamlayout._engine.arrays import whole_numbers
from tests.factories import invoke, squares

# Neighbours conflict, and no beam holds two: either A, C and E are served, or B and D.
TOWNS = squares(*((2 * x, 0) for x in range(5)), people=[10, 900, 30, 40, 20])
TIGHT = {"longitude": 0, "reflectors": 1, "max_radius": 0.2}


def solved(regions=TOWNS, **options):
    return bl.solve(bl.Problem(regions, **TIGHT | options), iterations=10**5, workers=1)


def test_a_capital_outweighs_three_hamlets():
    assert solved().summary()["left_out"] == ["B", "D"]
    summary = solved(priority_field="people").summary()
    assert (summary["served"], summary["status"], summary["left_out"]) == (2, "optimal", ["C", "E", "A"])
    assert summary["priority_served"] == pytest.approx(0.94)
    assert "3 regions left unserved: C, E, A. No layout serves more priority" in summary["warnings"][0]
    assert "serves 94.0% of the priority. Left out, the most valuable first: C, E, A." in summary["warnings"][1]


def test_the_command_the_file_and_the_report_give_the_share(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TOWNS.to_file("in.gpkg")
    options = ["--longitude", 0, "--reflectors", 1, "--max-radius", 0.2, "--priority-field", "PEOPLE"]
    assert "Priority   94.0% served; left out: C, E, A\n" in invoke("solve", "in.gpkg", "-o", "a.gpkg", *options).stdout
    checked = json.loads(invoke("check", "a.gpkg", "--json").stdout)
    assert (checked["priority_served"], checked["status"]) == (pytest.approx(0.94), "optimal")
    invoke("export", "a.gpkg", "-o", "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Priority served</dt><dd>94.0%" in page
    assert page.index(">C<td>30<") < page.index(">E<td>20<") < page.index(">A<td>10<")


def test_an_edit_that_serves_less_priority_loses_the_proof_and_the_bound():
    layout = solved(priority_field="people")
    layout.regions["beam_id"] = layout.regions["beam_id"].to_numpy()[[0, 1, 2, 4, 3]]
    summary = layout.refit().summary()
    assert (summary["served"], summary["status"], summary["bound"]) == (2, "feasible", None)


def test_regions_that_no_beam_can_serve_count_in_the_share_and_are_named_by_worth():
    regions = squares((0, 0), (120, 0), (150, 0), people=[1, 1, 2])
    warnings = solved(regions, priority_field="people").summary()["warnings"]
    assert "horizon of 0°E: C, B." in warnings[0]
    assert "serves 25.0%" in warnings[1]


def test_a_region_of_no_priority_is_not_served_at_a_cost_and_says_so():
    regions = squares((0, 0), (20, 0), people=[0, 1])  # the nearer to the satellite looks larger
    layout = solved(regions, priority_field="people")
    assert layout.regions["status"].tolist() == ["has priority 0", "served"]
    assert "1 region of priority 0 left out: A" in layout.summary()["warnings"][0]


@pytest.mark.parametrize(
    ("people", "message"),
    [
        ([1, -1], "--priority-field 'people': row 2"),
        ([0, 0], "--priority-field 'people' is 0"),
        ([0, 1], "above 0 can be"),
    ],
)
def test_priorities_that_cannot_be_used_are_refused(people, message):
    with pytest.raises(bl.InputError, match=message):
        solved(squares((0, 0), (120, 0), people=people), priority_field="people")


@pytest.mark.parametrize("method", ["matheuristic", "merge-split"])
def test_the_papers_methods_refuse_priorities_by_name(method):
    with pytest.raises(bl.SolverError, match=f"{method}.*--priority-field"):
        bl.solve(bl.Problem(TOWNS, priority_field="people"), method=method)


@given(st.lists(st.integers(0, 10**5), min_size=1).filter(any), st.sampled_from([1, 3, 10, 1000, Fraction(1, 10**6)]))
def test_priorities_that_tie_as_written_tie_for_the_solver(numerators, denominator):
    scaled = whole_numbers(np.array([float(numerator / denominator) for numerator in numerators]))
    assert scaled.tolist() == (numerators // np.gcd.reduce(numerators)).tolist()


@given(st.lists(st.floats(0, 1e30), min_size=1).filter(any))
def test_any_priorities_keep_their_proportions_and_their_sign(values):
    values = np.array(values)
    scaled = whole_numbers(values)
    assert scaled / scaled.sum() == pytest.approx(values / values.sum(), abs=1e-9)
    assert ((scaled > 0) == (values > 0)).all()
