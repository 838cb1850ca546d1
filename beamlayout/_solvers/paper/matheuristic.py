"""The matheuristic of Lescuyer et al. (2024): Algorithm 1 around the ILP of Equations 2 to 5."""

import itertools
from collections.abc import Iterable

import numpy as np
from ortools.sat.python import cp_model

from ..._model.rules import TOLERANCE, margins
from .. import bits
from ..candidates import Candidates, beams_over
from ..greedy import repair
from ..instance import Instance, Solution
from ..search import Search
from ..selection import Effort, Selection, smallest_covering

_PAIRS_AT_ONCE = 3_000  # more make an ILP that takes gigabytes
_PROVABLE = 500  # beams, past which local search finds much better solutions than branching does in the same time
_NEAREST = 100  # regions that each is paired with, where there are more
_ILPS = 5  # the default time for each ILP is the time limit over this
_LEAST_ILP_SECONDS = 10.0
_REPEATABLE_ILP_SECONDS = 10.0


def run(search: Search) -> None:
    instance, options, budget = search.instance, search.options, search.budget
    repeatable = options.iterations is not None
    default = _REPEATABLE_ILP_SECONDS if repeatable else max(_LEAST_ILP_SECONDS, budget.time_limit / _ILPS)
    seconds = options.ilp_time_limit or default
    pool = Pool(instance)
    reflector_of = _first_hint(instance)
    while not budget.exhausted:
        reflector_of = np.pad(reflector_of, (0, len(pool.beams.discs) - len(reflector_of)), constant_values=-1)
        effort = Effort(seconds, search.workers, options.seed + int(budget.spent), repeatable)
        reflector_of, finished = solve_ilp(search, pool.beams, reflector_of, effort)
        budget.spent += 1
        selected = pool.covers[reflector_of >= 0]
        if selected.any(axis=0).all() or (not pool.grow(selected) and finished):
            return


def solve_ilp(search: Search, beams: Candidates, hint: np.ndarray, effort: Effort) -> tuple[np.ndarray, bool]:
    """Each beam's reflector or -1, and whether that is optimal. Without a better solution in time, it is the hint.

    Every solution on the way is offered to the search, which keeps the best by the user's objective.
    """
    instance = search.instance
    covers = bits.as_table(beams.cover, instance.size)
    selection = Selection(beams.discs, instance.rules, search.budget)
    model, chosen = selection.model, selection.chosen
    covered = [model.new_bool_var("") for _ in range(instance.size)]
    for z, covering in zip(covered, covers.T, strict=True):
        model.add_bool_or([~z, *chosen[covering]])  # Equation 3
        model.add_bool_and([~x for x in chosen[covering]]).only_enforce_if(~z)  # Equation 4
        model.add_hint(z, bool((hint[covering] >= 0).any()))
    selection.hint(hint)
    squares = np.ceil(1e7 * (beams.discs[:, 2] / beams.discs[:, 2].max()) ** 2).astype(np.int64)
    big = int(np.sort(squares)[-instance.size :].sum()) + 1
    area = cp_model.LinearExpr.weighted_sum(chosen.tolist(), squares.tolist())
    model.minimize(area - big * cp_model.LinearExpr.sum(covered))

    found = [hint]

    def report(reflector_of: np.ndarray) -> None:
        found.append(reflector_of)
        search.offer(layout_of(instance, beams.discs, covers, reflector_of))

    outcome = selection.solve(effort, report, local_search=len(beams.discs) > _PROVABLE)
    best = min(found, key=lambda on: squares[on >= 0].sum() - big * covers[on >= 0].any(axis=0).sum())
    return best, outcome.finished


def layout_of(instance: Instance, discs: np.ndarray, covers: np.ndarray, reflector_of: np.ndarray) -> Solution:
    """Serve each region from the smallest beam that covers it, and shrink each beam where that makes no conflict."""
    beam_of = smallest_covering(discs, covers, np.flatnonzero(reflector_of >= 0))
    loose = instance.solution(beam_of, reflector_of, discs)
    discs = loose.discs.copy()
    for beam, smallest in enumerate(instance.smallest_discs(loose.beam_of)):
        others = (loose.reflector_of == loose.reflector_of[beam]) & (np.arange(len(discs)) != beam)
        if (margins(smallest[None], discs[others], instance.rules.kappa) >= -TOLERANCE).all():
            discs[beam] = smallest
    return instance.solution(loose.beam_of, loose.reflector_of, discs)


def _first_hint(instance: Instance) -> np.ndarray:
    """Reflectors for the pool's first beams, the regions' own."""
    alone = repair(instance, np.arange(instance.size))
    return np.append(alone.reflector_of, -1)[alone.beam_of]


class Pool:
    """The candidate beams. It starts with those over one region and over two, and only grows."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._region_limit = 2  # NbPolyLimit
        self.beams = beams_over(instance, np.arange(instance.size)[:, None])
        self._known = {cover.tobytes() for cover in self.beams.cover}
        self._waiting = self._pairs()
        self._admit_pairs()

    @property
    def covers(self) -> np.ndarray:
        return bits.as_table(self.beams.cover, self._instance.size)

    def grow(self, selected: np.ndarray) -> bool:
        """Add merged beams, given the regions that each selected beam covers. False if none is left to add."""
        self._region_limit += 1
        if self._merge(itertools.combinations(selected, 2)):
            return True
        # Algorithm 1 would stall here. Widen: merge with the regions left out, then admit more pairs.
        left_out = np.eye(self._instance.size, dtype=bool)[~selected.any(axis=0)]
        return self._merge(itertools.product(selected, left_out)) or self._admit_pairs()

    def _merge(self, pairs: Iterable[tuple[np.ndarray, np.ndarray]]) -> bool:
        """Equation 6. The limit on regions rises at once past values that would add nothing."""
        groups = [np.flatnonzero(first | second) for first, second in pairs]
        if not groups:
            return False
        width = max(map(len, groups))
        merged = beams_over(self._instance, np.array([np.resize(group, width) for group in groups]))
        merged = merged.take(np.array([cover.tobytes() not in self._known for cover in merged.cover], bool))
        if not len(merged.discs):
            return False
        sizes = bits.as_table(merged.cover, self._instance.size).sum(axis=1)
        self._region_limit = max(self._region_limit, int(sizes.min()))
        return self._add(merged.take(sizes <= self._region_limit))

    def _pairs(self) -> np.ndarray:
        """Pairs of regions, those likely to make the smallest beams first."""
        x, y, radius = self._instance.shapes.circles.T
        nearest = min(_NEAREST, len(x))
        pairs = [
            (min(region, other), max(region, other))
            for region in range(len(x))
            for other in np.argpartition(np.hypot(x - x[region], y - y[region]), nearest - 1)[:nearest].tolist()
            if other != region
        ]
        first, second = np.unique(np.array(pairs, np.int64).reshape(-1, 2), axis=0).T
        span = np.hypot(x[first] - x[second], y[first] - y[second]) + radius[first] + radius[second]
        return np.column_stack([first, second])[np.argsort(span, kind="stable")]

    def _admit_pairs(self) -> bool:
        while len(self._waiting):
            pairs, self._waiting = self._waiting[:_PAIRS_AT_ONCE], self._waiting[_PAIRS_AT_ONCE:]
            if self._add(beams_over(self._instance, pairs)):
                return True
        return False

    def _add(self, beams: Candidates) -> bool:
        """Beams that cover the same regions are the same beam."""
        new = []
        for row, cover in enumerate(beams.cover):
            if cover.tobytes() not in self._known:
                self._known.add(cover.tobytes())
                new.append(row)
        added = beams.take(np.array(new, np.int64))
        self.beams = Candidates(*map(np.concatenate, zip(self.beams, added, strict=True)))
        return bool(new)
