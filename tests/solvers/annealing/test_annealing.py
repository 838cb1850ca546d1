import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beamlayout._model.options import MAX_REFLECTORS
from beamlayout._read.regions.limits import MAX_REGIONS
from beamlayout._solvers.annealing.annealer import Annealer, Task
from beamlayout._solvers.annealing.loop import Schedule
from beamlayout._solvers.annealing.state import STATE
from beamlayout._solvers.budget import Budget
from beamlayout._solvers.evolution import starts
from tests.solvers.small import (
    assert_valid,
    conflict,
    instances,
    smallest_beams,
)


def hot_task(start, seed):
    """So hot and lenient that every kind of move is kept, conflicts and unserved regions included."""
    return Task(
        *start,
        Schedule(600, 1.0, 0.5, 0.3, 0.1, 0.5, slack=0.2 * (seed % 2)),
        allowance=0,
        unserved_cost=0.5,
        seed=seed,
    )


@given(instances(most=14), st.integers(0, 1000))
def test_the_running_state_equals_a_plain_recomputation(instance, seed):
    annealer, beam = Annealer(instance), smallest_beams(instance)
    best = annealer.run(hot_task(starts.fresh(instance, np.random.default_rng(seed)), seed), Budget(None, 1))
    if best is not None:
        assert_valid(instance, best)

    state = annealer.states[0]
    regions, beams, totals = state["regions"][: instance.size], state["beams"], state["totals"]
    live = sorted(state["slots"][: state["live"]])
    assert live == sorted(set(regions["beam"]) - {-1})
    discs = {index: beam(tuple(np.flatnonzero(regions["beam"] == index))) for index in live}
    for index, disc in discs.items():
        assert (beams[index]["x"], beams[index]["y"], beams[index]["radius"]) == pytest.approx(disc, abs=1e-7)
        assert (regions["beam"][beams[index]["support"]] == index).all()
    assert totals["unserved"] == instance.priority[regions["beam"] < 0].sum()
    assert totals["squares"] == pytest.approx(sum(disc[2] ** 2 for disc in discs.values()))
    served = regions[regions["beam"] >= 0]
    assert totals["weighted"] == pytest.approx(served["demand"] @ beams["radius"][served["beam"]] ** 2, abs=1e-9)
    strained = {
        a
        for a, b in itertools.permutations(live, 2)
        if beams[a]["reflector"] == beams[b]["reflector"] and conflict(instance.rules, discs[a], discs[b])
    }
    assert strained == {index for index in live if beams[index]["strain"]}
    assert 2 * totals["strain"] == beams["strain"][live].sum()


def test_the_state_has_room_for_the_largest_problem():
    """Compiled code does not check its indices."""
    assert STATE["beams"].shape[0] > MAX_REGIONS
    assert STATE["loads"].shape[0] >= MAX_REFLECTORS
