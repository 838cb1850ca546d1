import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beamlayout._model.options import MAX_REFLECTORS
from beamlayout._read.regions.limits import MAX_REGIONS
from beamlayout._solvers.annealing import starts
from beamlayout._solvers.annealing.annealer import Annealer, Task
from beamlayout._solvers.annealing.levels import coarsen
from beamlayout._solvers.annealing.loop import Schedule
from beamlayout._solvers.annealing.population import Population
from beamlayout._solvers.annealing.state import STATE
from beamlayout._solvers.budget import Budget
from beamlayout._solvers.greedy import greedy_layout
from tests.solvers.small import (
    assert_valid,
    box,
    conflict,
    instances,
    keeps_locks,
    make_instance,
    patchwork,
    searched,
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


@pytest.mark.parametrize("change", [starts.crossing, starts.shake, starts.insertion])
@given(instances(most=14), st.integers(0, 1000))
def test_a_start_keeps_the_hard_limits(change, instance, seed):
    generator, annealer, budget = np.random.default_rng(seed), Annealer(instance), Budget(None, 1)
    parents = [
        annealer.run(hot_task(starts.fresh(instance, generator), seed + run), budget) or greedy_layout(instance)
        for run in range(2)
    ]
    start = change(instance, *parents[: 2 if change is starts.crossing else 1], generator)
    child = instance.solution(start.beam_of, start.reflector_of)
    assert 1 <= len(child.discs) == len(start.reflector_of) <= instance.rules.max_beams
    assert child.discs[:, 2].max() <= instance.rules.max_radius + 1e-9
    assert start.focus.any()
    assert keeps_locks(instance, [np.flatnonzero(start.beam_of == beam) for beam in range(len(child.discs))])


def test_a_layout_of_clusters_is_the_same_layout_of_their_regions():
    instance = patchwork(25, 20, max_radius=6.0)
    (level,) = coarsen(instance, np.random.default_rng(0))
    coarse = searched(level.instance, iterations=100).best
    fine = level.refine(coarse, instance)
    assert_valid(instance, fine)
    assert fine.discs == pytest.approx(coarse.discs)
    assert fine.value == pytest.approx(coarse.value)


def test_clusters_fit_the_largest_radius():
    instance = patchwork(25, 20, max_radius=1.7)
    levels = coarsen(instance, np.random.default_rng(0))
    assert levels
    assert all(level.instance.shapes.circles[:, 2].max() <= 1.7 for level in levels)


def test_a_large_instance_is_served_far_better_than_by_one_beam():
    instance = patchwork(30, 20)
    best = searched(instance, iterations=700).best
    assert_valid(instance, best)
    assert best.served == 600
    assert best.value < greedy_layout(instance).value / 4


def test_many_separate_regions_do_not_stay_in_clusters():
    """Two close regions on every site, with one reflector: the optimum is a beam a site."""
    sites = [(20 * x, 20 * y) for x in range(15) for y in range(14)]
    instance = make_instance([box(x + shift, y) for x, y in sites for shift in (0, 1)], reflectors=1)
    best = searched(instance, iterations=1500).best
    assert (best.served, best.value) == (420, pytest.approx(1.25))


def test_a_population_keeps_the_better_of_like_layouts_and_tries_the_neglected():
    instance = make_instance([box(3 * x, 0) for x in range(20)])
    apart, paired, together = (
        instance.solution(np.array(beam_of), np.zeros(20)) for beam_of in (range(20), [1, *range(1, 20)], [0] * 20)
    )
    population = Population(5, instance)
    for layout in (paired, together, apart, paired):
        population.admit(layout)
    assert [member.value for member in population.members] == [apart.value, together.value]
    tried = [population.most_promising(curiosity=5) is apart for _ in range(100)]
    assert tried[0]
    assert 50 < sum(tried) < 100


def test_the_state_has_room_for_the_largest_problem():
    """Compiled code does not check its indices."""
    assert STATE["beams"].shape[0] > MAX_REGIONS
    assert STATE["loads"].shape[0] >= MAX_REFLECTORS
