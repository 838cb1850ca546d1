"""A beam's label says plainly which beam it is, and a list of names says where each ends."""

import geopandas as gpd
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beamlayout as bl
from beamlayout._draw.labels import clear_spots
from beamlayout._geometry.frames import LonLatFrame
from beamlayout._text import some_of
from tests.factories import squares
from tests.layouts import horizon_layout, layout_of, pacific_layout


def holders(discs, spot):
    return np.flatnonzero(np.hypot(*(discs[:, :2] - spot).T) < discs[:, 2]).tolist()


@given(st.lists(st.tuples(st.floats(-2, 2), st.floats(-2, 2), st.floats(0.05, 2)), min_size=1, max_size=6))
def test_a_label_is_in_its_beam_and_in_no_other_if_there_is_room_for_that(discs):
    discs = np.array(discs)
    grid = np.mgrid[-1:1:41j, -1:1:41j].reshape(2, -1).T
    for beam, spot in enumerate(clear_spots(discs, LonLatFrame(0))):
        assert beam in holders(discs, spot)
        depth = discs[:, 2] - np.linalg.norm((discs[beam, :2] + discs[beam, 2] * grid)[:, None] - discs[:, :2], axis=2)
        depth[:, beam] *= -1
        if (-depth).min(axis=1).max() > 0.2 * discs[beam, 2]:
            assert holders(discs, spot) == [beam]


def test_of_beams_within_one_another_each_is_labelled_outside_the_smaller():
    discs = np.array([[0, 0, 3], [0, 0, 1.5], [0, 0, 0.5]], float)
    assert [holders(discs, spot) for spot in clear_spots(discs, LonLatFrame(0))] == [[0], [0, 1], [0, 1, 2]]


@pytest.mark.parametrize("make", [pacific_layout, horizon_layout])
def test_a_file_has_each_label_on_its_footprint_and_reads_back_without_them(make, tmp_path):
    (layout := make()).to_file(path := tmp_path / "out.gpkg")
    beams = gpd.read_file(path, layer="beams")
    assert beams.intersects(gpd.GeoSeries.from_xy(beams["label_lon"], beams["label_lat"], crs=4326)).all()
    assert list(bl.read_layout(path).beams.columns) == list(layout.beams.columns)


def test_a_group_is_labelled_on_its_middle_row():
    layout = layout_of(squares((0, 0), (2, 0), (4, 0), (30, 0), side=[*"wwwe"]), [0, 1], group_by="side")
    assert layout.regions["part_label"].fillna("").tolist() == ["", "w", "", "e"]


@pytest.mark.parametrize(
    ("names", "listed"),
    [
        (["Nord", "Sud"], "Nord, Sud"),
        (["Paris, TX", "Rome"], "Paris, TX; Rome"),
        (["a,b", "c; d"], "a,b; “c; d”"),
        (["beam 1 has 1,000", "beam 2 has 3"], "beam 1 has 1,000, beam 2 has 3"),
        (["a, b"] * 5, "a, b; a, b; a, b; a, b and 1 more"),
    ],
)
def test_names_with_commas_are_listed_with_semicolons(names, listed):
    assert some_of(names) == listed
