"""The exact integer model, over all beams or some of them."""

import math
from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from .. import bits
from ..budget import Budget
from ..candidates import Candidates
from ..instance import Instance, Solution
from ..selection import Effort, Outcome, Selection, smallest_covering
from .goals import Goal, indispensable

MARGIN = 5e-7  # by which a cost must be negative to count as an improvement
_LARGEST_SUM = 2.0**61


def margin_of(instance: Instance) -> float:
    """`MARGIN`, or less where the least difference in priority is finer still."""
    return min(MARGIN, 0.1 / instance.typical_priority)


def solve_model(
    instance: Instance,
    beams: Candidates,
    goal: Goal,
    ceiling: float,
    budget: Budget,
    effort: Effort,
    on_solution: Callable[[Solution], None],
) -> Outcome:
    """Minimise the goal over layouts of `beams` that cost less than `ceiling`.

    Costs are rounded down, so the bound holds for the true costs too. It is never above the ceiling.
    """
    if not len(beams.discs):
        return Outcome(True, ceiling)
    selection = Selection(beams.discs, instance.rules, budget, beams.support, instance.lock[beams.support[:, 0]])
    covers = bits.as_table(beams.cover, instance.size)
    variables, costs = _add_service(instance, selection, beams, covers, goal)
    # Fine enough that rounding every term of a layout, at most two a region, stays within the margin.
    scale = min(4 * instance.size / margin_of(instance), _LARGEST_SUM / max(1.0, np.abs(costs).sum()))
    total = cp_model.LinearExpr.weighted_sum(variables, np.floor(costs * scale).astype(np.int64).tolist())
    selection.model.add(total <= math.ceil((ceiling - goal.constant) * scale))
    selection.model.minimize(total)

    def report(reflector_of: np.ndarray) -> None:
        on_solution(_layout_of(instance, beams, covers, reflector_of, goal))

    outcome = selection.solve(effort, report)
    return outcome._replace(bound=min(ceiling, outcome.bound / scale + goal.constant))


def _add_service(
    instance: Instance, selection: Selection, beams: Candidates, covers: np.ndarray, goal: Goal
) -> tuple[list, np.ndarray]:
    """Add the rows that serve each region once, and from the beam that it supports. Returns the terms of the cost."""
    model, chosen, squares = selection.model, selection.chosen, beams.discs[:, 2] ** 2
    variables, beam_costs = chosen.tolist(), goal.beam_square * squares + goal.beam_fixed
    costs: list[float] = []
    served = [model.new_bool_var("") for _ in goal.region_fixed]
    for region, is_served in enumerate(served):
        supported = (beams.support == region).any(axis=1)
        others = np.flatnonzero(covers[:, region] & ~supported)
        if weight := goal.region_square[region]:
            beam_costs[supported] += weight * squares[supported]
            joins = [model.new_bool_var("") for _ in others]
            for join, beam in zip(joins, chosen[others], strict=True):
                model.add_implication(join, beam)
            costs += (weight * squares[others]).tolist()
        else:  # it costs the same in any beam
            joins = [model.new_bool_var("")]
            model.add_bool_or([~joins[0], *chosen[others]])
            costs.append(0.0)
        model.add_exactly_one([~is_served, *chosen[supported], *joins])
        variables += [*joins, is_served]
        costs.append(goal.region_fixed[region])
    needed = indispensable(instance, goal.least_worth)
    model.add_bool_and([is_served for is_served, must in zip(served, needed, strict=True) if must])
    model.add(cp_model.LinearExpr.weighted_sum(served, instance.priority.tolist()) >= goal.least_worth)
    return variables, np.concatenate([beam_costs, costs])


def _layout_of(
    instance: Instance, beams: Candidates, covers: np.ndarray, reflector_of: np.ndarray, goal: Goal
) -> Solution:
    """Each region goes to the beam that it supports, or else to the smallest that covers it.

    One that is worth nothing is left out if it would add to the cost.
    """
    chosen = np.flatnonzero(reflector_of >= 0)
    beam_of = np.append(smallest_covering(beams.discs, covers, chosen), -1)  # the last takes a support's padding
    cost = goal.region_square * beams.discs[beam_of[:-1], 2] ** 2 + goal.region_fixed
    beam_of[np.flatnonzero((instance.priority == 0) & (cost > 0))] = -1
    beam_of[beams.support[chosen]] = chosen[:, None]
    return instance.solution(beam_of[:-1], reflector_of, beams.discs)
