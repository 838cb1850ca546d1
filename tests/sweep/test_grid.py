import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beamlayout as bl
from beamlayout._sweep.grid import Grid
from beamlayout._sweep.results import non_dominated
from beamlayout._sweep.task import Task, pack_regions
from tests.factories import squares


def test_lists_come_as_text_or_from_python_and_repeats_count_once():
    grid = Grid.of({"longitude": "30W, 9,9E", "max_radius": "0.5,None", "seed": range(2), "kappa": np.array([1.5])})
    assert grid.varied == ["longitude", "max_radius", "seed"]
    points = [(point["longitude"], point["max_radius"], point["seed"]) for point in grid.points()]
    assert points == [(lon, radius, seed) for lon in (-30, 9) for radius in (0.5, None) for seed in (0, 1)]
    assert {point["workers"] for point in grid.points()} == {1}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kappa": "1.5,0.9"}, "--kappa must be at least 1"),
        ({"reflectors": "3,,4"}, "--reflectors must be a number"),
        ({"max_radius": "0.5,300"}, "kilometres"),
        ({"min_radius": "0.6,0.7", "max_radius": 0.5}, "above --max-radius"),
        ({"seed": []}, "empty list"),
        ({"seed": range(10**9)}, "a sweep takes 10,000"),
        ({"objective": ["power", "srs"]}, "--objective takes one value"),
        ({"reflector": 3}, "no option reflector"),
        ({"jobs": 0}, "--jobs must be"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "--jobs is for local runs"),
        ({"scheduler": " "}, "--scheduler is empty"),
        ({"group_by": "language"}, "language"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_written(options, message, tmp_path):
    with pytest.raises(bl.BeamLayoutError, match=message):
        bl.sweep(squares((0, 0)), tmp_path / "study", **options)
    assert not list(tmp_path.iterdir())


def file_name(regions, version="1", **options):
    (point,) = Grid.of({"longitude": 0} | options).points()
    return Task(1, point, pack_regions(bl.Problem(regions)._data.table)[1], version).file_name


def test_any_change_to_the_regions_the_options_or_the_version_makes_another_run():
    regions = squares((0, 0), (2, 0), homes=[1.0, 2.0])
    moved = regions.set_geometry(regions.translate(1e-9))
    changes = {"longitude": 1e-7, "kappa": 1.7, "max_beams": 2, "demand_field": "homes", "frequency": 20, "workers": 2}
    changes |= {"method": "exact", "objective": "srs", "time_limit": 31, "iterations": 9, "min_elevation": 1}
    others = moved, regions.assign(homes=[1.0, 2.0 + 1e-12]), regions.assign(name=["A", "b"]), regions.iloc[:1]
    names = [file_name(regions), file_name(regions, version="2"), *map(file_name, others)]
    names += [file_name(regions, **{option: value}) for option, value in changes.items()]
    assert len(set(names)) == len(names)
    assert file_name(regions.copy(), reflectors="4", time_limit=30) == names[0]


@given(st.lists(st.tuples(*[st.integers(1, 3)] * 4), max_size=12))
def test_non_dominated_runs_are_those_of_the_definition(runs):
    costs = [((-served, value), reflectors, beams) for served, value, reflectors, beams in runs]
    beaten = [any(b != a and all(x <= y for x, y in zip(b, a, strict=True)) for b in costs) for a in costs]
    assert (~non_dominated(*np.array(runs, float).reshape(-1, 4).T)).tolist() == beaten


def test_rounding_does_not_break_a_tie():
    assert non_dominated(np.ones(2), np.array([0.3, 0.1 + 0.2]), np.ones(2), np.ones(2)).all()
