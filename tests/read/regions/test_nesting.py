"""Regions that contain others."""

import pytest
import shapely
from shapely import box

from tests.samples import table_of, warnings_of

COUNTRY = box(0, 0, 4, 4)


@pytest.mark.parametrize("province", [box(0, 0, 2, 4), box(1, 1, 1.01, 1.01), box(-0.02, 0, 2, 4.02)], ids=range(3))
def test_a_region_inside_another_is_reported_though_their_borders_differ_a_little(province):
    table = table_of(province, box(9, 9, 10, 10), COUNTRY, name=["Nord", "Isle", "France"])
    assert "Some regions contain others: France contains Nord. " in warnings_of(table)


@pytest.mark.parametrize(
    "shapes",
    [
        [COUNTRY, COUNTRY],
        [COUNTRY, box(3, 1, 4.4, 2)],
        [COUNTRY - box(1, 1, 2, 2), box(1, 1, 2, 2)],
        [COUNTRY - box(0, 0, 2, 2), box(1, 1, 3, 3)],
        [COUNTRY, shapely.Point(1, 1)],
    ],
    ids=["twice", "overlap", "enclave", "overlap within the bounds", "point"],
)
def test_other_neighbours_are_not(shapes):
    assert "contain" not in warnings_of(table_of(*shapes))


def test_it_is_judged_after_grouping():
    table = table_of(box(0, 0, 2, 4), box(2, 0, 4, 4), box(1, 1, 3, 3), one=["A"] * 3, two=["A", "A", "B"])
    assert warnings_of(table, group_by="one") == ""
    assert "A contains B" in warnings_of(table, group_by="two")
    assert warnings_of(table) == ""
