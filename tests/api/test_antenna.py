"""`reflector_diameter`, and the objective `largest`."""

import pytest

import beamlayout as bl
from tests.factories import DATA, squares

QUICK = {"iterations": 50, "workers": 1}
HAMLETS = squares((0, 44), (9, 44), size=0.1)


def solved(**options):
    return bl.solve(bl.Problem(HAMLETS, longitude=9, **options), **QUICK)


@pytest.mark.parametrize("method", ["auto", "exact", "matheuristic", "merge-split"])
def test_a_reflector_forms_no_beam_below_35_wavelengths_over_its_diameter(method):
    problem = bl.Problem(HAMLETS, longitude=9, reflector_diameter=2.5, frequency=20)
    layout = bl.solve(problem, method=method, iterations=2, workers=1)
    assert layout.beams["radius"].tolist() == pytest.approx([35 * 0.0149896229 / 2.5] * 2)
    assert layout.summary()["reflector_diameter_estimate"] == pytest.approx(2.5)


def test_the_larger_of_the_two_limits_holds():
    assert solved(reflector_diameter=2.5, min_radius=0.4).beams["radius"].min() == 0.4
    assert solved(reflector_diameter=2.5, min_radius=0.1).beams["radius"].min() == pytest.approx(0.34976, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "warned"),
    [
        ({}, True),
        ({"min_radius": 0.174}, True),
        ({"min_radius": 0.175}, False),
        ({"reflector_diameter": 12}, False),
        ({"frame": "lonlat"}, False),
    ],
)
def test_a_reflector_above_5_m_is_warned_of_unless_it_was_asked_for(options, warned):
    assert any("--reflector-diameter" in text for text in solved(**options).summary()["warnings"]) == warned


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reflector_diameter": 1, "max_radius": 0.5}, "below 0.874° at 12 GHz, which is above --max-radius 0.5"),
        ({"reflector_diameter": 0.01}, "Give metres"),
        ({"reflector_diameter": 2, "frame": "lonlat"}, "needs --frame view"),
        ({"reflector_diameter": float("nan")}, "finite"),
    ],
)
def test_a_diameter_that_cannot_be_used_is_refused(options, message):
    with pytest.raises(bl.OptionError, match=message):
        bl.Problem(HAMLETS, **options)


@pytest.mark.parametrize("frequency", [None, 6, 12, 30])
def test_a_copy_at_another_frequency_keeps_its_rules_and_its_proof(frequency, tmp_path):
    solved(reflector_diameter=2.5).to_file(tmp_path / "a.gpkg", frequency=frequency)
    copy = bl.read_layout(tmp_path / "a.gpkg")
    assert (copy.violations(), copy.summary()["status"]) == ([], "optimal")
    assert copy.summary()["reflector_diameter_estimate"] == pytest.approx(2.5 * 12 / (frequency or 12))
    assert copy.problem.options["reflector_diameter"] == (2.5 if frequency in (None, 12) else None)


@pytest.mark.parametrize(("country", "value"), [("france", 0.129708), ("italy", 0.071962)])
def test_the_least_largest_beam_is_proven(country, value, tmp_path):
    problem = bl.Problem(bl.read_regions(DATA / f"{country}.gpkg"), longitude=9, objective="largest")
    bl.solve(problem, iterations=10**5, workers=1).to_file(tmp_path / "a.gpkg")
    summary = bl.read_layout(tmp_path / "a.gpkg").summary()
    assert (summary["status"], summary["value"]) == ("optimal", pytest.approx(value, abs=1e-6))
    assert summary["largest"] == summary["value"]


def test_an_edit_that_keeps_the_largest_beam_but_costs_power_loses_the_proof():
    regions = squares((0, 44), (0.5, 44), (20, 30), size=0.1)
    regions.loc[2, "geometry"] = regions.geometry[2].buffer(2)
    layout = bl.solve(bl.Problem(regions, longitude=9, objective="largest"), **QUICK)
    assert (layout.summary()["status"], len(layout.beams)) == ("optimal", 3)
    layout.regions.loc[1, "beam_id"] = layout.regions["beam_id"][0]
    assert (layout.refit().summary()["status"], layout.refit().summary()["gap"]) == ("feasible", pytest.approx(0))
