"""Reach one goal by column generation: an LP prices the beams, and sets that are worth their channel join it."""

import math
from collections.abc import Callable

import numpy as np

from ..budget import Budget
from .groups import groups_of
from .packing import counts_of
from .program import Goal, Optimum, Plan, Program
from .sharing import Beams, Sharing

TOLERANCE = 1e-3  # share of the watts within which a plan counts as optimal
_NEGLIGIBLE = 1e-6  # of a channel's cost, which is about 1
_GROUP = 28  # beams, whose best set is still found at once
_GROWTH = 1.4  # of the groups, each time that their bound is reached
_STARTS, _STEPS = 24, 12  # of the quick search, in a round
_MOST_LISTED = 30_000

Clock = Callable[[], bool]  # whether time is up


class Stage:
    """`finish` may improve a plan before it is judged. `plan` is the best so far, and `bound` holds for all."""

    def __init__(
        self,
        sharing: Sharing,
        needs: np.ndarray,
        goal: Goal,
        start: Plan,
        bound: float,
        finish: Callable[[Plan], Plan],
        budget: Budget,
        generator: np.random.Generator,
    ) -> None:
        self.goal, self.plan, self.bound = goal, start, bound
        self.prices = np.zeros(len(needs))  # that proved the bound
        self._sharing, self._needs, self._finish = sharing, needs, finish
        self._budget, self._generator = budget, generator
        self.value = self._value_of(start)
        self._program = self._new_program([np.arange(len(needs))])
        self._grouped: Program | None = None
        self._group_size, self._runs = float(_GROUP), 0

    @property
    def proven(self) -> bool:
        return self._settles(self.bound, self.value)

    def offer(self, plan: Plan) -> None:
        if (value := self._value_of(plan)) < self.value:
            self.plan, self.value = plan, value
            self._program.add(plan)

    def run(self, seconds: float) -> None:
        """It can be run again, and goes on from what it knows."""
        began, self._runs = self._budget.seconds, self._runs + 1

        def by(share: float) -> Clock:
            return lambda: self.proven or self._budget.out_of_time or self._budget.seconds > began + share * seconds

        if len(self._needs) > 1.5 * _GROUP and self.goal.per_watt:
            self._bound_by_groups(by(0.3))
        optimum, converged = self._generate(self._program, by(0.65))
        if optimum and not self.proven:
            self._dive(by(0.85))
        if optimum and not by(1)():
            left = began + seconds - self._budget.seconds
            self._choose_whole(list(self._program.columns), left / 3 if converged else left)
        if optimum and converged and not by(1)():
            self._close_gap(optimum, by(1), began + seconds)
        elif len(self._needs) > 1.5 * _GROUP and not self.goal.per_watt:
            self._bound_by_groups(by(1.1))

    def reaches(self, value: float, stopped: Clock) -> bool:
        """Whether a plan that good is found quickly. Nothing is proven."""

        def done() -> bool:
            return self.value <= value or stopped()

        optimum, _ = self._generate(self._program, done, proving=False)
        if optimum and optimum.value <= value + _NEGLIGIBLE and not done():
            self._dive(done)
        return self.value <= value

    def _value_of(self, plan: Plan) -> float:
        goal, counts = self.goal, np.minimum(counts_of(plan, len(self._needs)), self._needs)
        reached, placed = np.count_nonzero(counts), int(counts.sum())
        if reached < goal.reached or placed < goal.placed or plan.total() > goal.channels:
            return math.inf
        watts = sum(self._sharing.watts(beams) * channels for beams, channels in plan.items())
        return (
            goal.per_channel * plan.total()
            + goal.per_reached * reached
            + goal.per_placed * placed
            + goal.per_watt * watts
        )

    def _rounded(self, bound: float) -> float:
        """Counts are whole."""
        return bound if self.goal.per_watt else float(np.ceil(bound - 1e-3))

    def _settles(self, bound: float, value: float) -> bool:
        return self._rounded(bound) >= value * (1 - TOLERANCE * bool(self.goal.per_watt))

    def _new_program(self, groups: list[np.ndarray]) -> Program:
        program = Program(self._sharing, self._needs, self.goal, groups)
        program.add((beam,) for beam in range(len(self._needs)))
        for members in map(set, groups):
            program.add(tuple(beam for beam in beams if beam in members) for beams in self.plan)
        return program

    def _bound_by_groups(self, stopped: Clock) -> None:
        """Larger groups give a better bound, and take far longer. So they grow for as long as it gets done."""
        weights = np.sqrt(
            np.minimum(self._needs, self._most_channels) * (self._sharing.alone if self.goal.per_watt else 1)
        )
        while self._group_size < len(self._needs) and not stopped():
            if self._grouped is None:
                self._grouped = self._new_program(groups_of(self._sharing.friction, weights, int(self._group_size)))
            if not self._generate(self._grouped, stopped)[1]:
                return
            self._grouped, self._group_size = None, self._group_size * _GROWTH

    def _generate(self, program: Program, stopped: Clock, *, proving: bool = True) -> tuple[Optimum | None, bool]:
        """The last optimum, and whether no set could improve on it."""
        optimum = None
        while not stopped() and (optimum := program.solve(self._budget)):
            if self._runs == 1 and not self.goal.per_watt and self._rounded(optimum.value) <= self.bound:
                break  # more sets could not raise the bound. Only a later run needs them, to close a gap
            if self._add_good_sets(program, optimum, stopped):
                continue
            if not proving:
                break
            added, complete = self._add_best_sets(program, optimum, stopped)
            if not added:
                return optimum, complete
        return optimum, False

    def _add_good_sets(self, program: Program, optimum: Optimum, stopped: Clock) -> int:
        """The quick search starts from sets that the LP uses, since those are just worth their channel."""
        used = [beams for beams, share in zip(program.columns, optimum.shares, strict=False) if share > _NEGLIGIBLE]
        added = 0
        for group, rent in zip(program.groups, optimum.rents, strict=True):
            prices = np.zeros(len(self._needs))
            prices[group] = optimum.prices[group]
            starts = [beams for beams in used if beams[0] in group] or [()]
            for index in self._generator.permutation(len(starts))[:_STARTS]:
                beams, worth = self._sharing.good_set(prices, self.goal.per_watt, starts[index], _STEPS)
                if worth > rent + _NEGLIGIBLE + TOLERANCE / 10 * bool(self.goal.per_watt):
                    added += program.add([self._filled(beams, group)])
                if stopped():
                    return added
        return added

    def _filled(self, beams: Beams, group: np.ndarray) -> Beams:
        """Where watts do not count, beams without a price may as well come along."""
        if self.goal.per_watt:
            return beams
        prices = np.zeros(len(self._needs))
        prices[group] = 1.0
        more, _ = self._sharing.good_set(prices, 0.0, beams, 0)
        return more if set(beams) <= set(more) and self._sharing.watts(more) < math.inf else beams

    def _add_best_sets(self, program: Program, optimum: Optimum, stopped: Clock) -> tuple[int, bool]:
        """Also raises the bound: no plan gains more on the LP than its channels times the most that one can gain."""
        bound, added, complete = optimum.value, 0, True
        for group, rent in zip(program.groups, optimum.rents, strict=True):
            found = self._sharing.best_sets(optimum.prices, self.goal.per_watt, group, rent + 1e-9, stopped)
            bound -= self._most_channels * (found.most - rent - 1e-9)
            complete &= found.complete
            known = [beams for beams in found.sets if beams in program.columns]
            added += program.add(found.sets) or sum(self._sharing.relearn(beams) for beams in known)
            added += sum(self._sharing.watts(beams) == math.inf for beams in found.sets)
        if self._rounded(bound) > self.bound:
            self.bound, self.prices = min(self._rounded(bound), self.value), optimum.prices
        return added, complete

    @property
    def _most_channels(self) -> float:
        return self.value if self.goal.per_channel else self.goal.channels

    def _dive(self, stopped: Clock) -> None:
        """Round one set up at a time, and let new sets mend what that costs."""
        program, plan, held = self._program, None, set()
        while optimum := program.solve(self._budget):
            for _ in range(self._runs + 1 + 4 * optimum.short):
                if stopped() or not self._add_good_sets(program, optimum, stopped):
                    break
                optimum = program.solve(self._budget) or optimum
            plan = program.rounded(optimum.shares)
            sets = list(program.columns)
            parts = optimum.shares - np.floor(optimum.shares + 1e-4)
            if parts.max() < 1e-4 or plan.total() >= self.goal.channels:
                break
            plan[sets[int((parts * self._generator.uniform(1 / self._runs, 1, len(parts))).argmax())]] += 1
            for beams, channels in plan.items():
                program.columns[beams].SetLb(channels)
            held |= set(plan)
        for beams in held:
            program.columns[beams].SetLb(0)
        if plan:
            self.offer(self._finish(plan))

    def _choose_whole(self, sets: list[Beams], seconds: float) -> float:
        """Returns a bound on the plans that are made of these sets."""
        program = Program(self._sharing, self._needs, self.goal, self._program.groups, whole=True)
        program.add([*self.plan, *sets])
        plan, bound = program.solve_whole(self._budget, seconds, self.plan)
        if plan:
            self.offer(self._finish(plan))
        return bound

    def _close_gap(self, optimum: Optimum, stopped: Clock, end: float) -> None:
        """A better plan has only sets that fall short of their rent by less than the gap. List them, and choose."""
        (everything,), (rent,), per_watt = self._program.groups, optimum.rents, self.goal.per_watt
        best = self._sharing.best_sets(optimum.prices, per_watt, everything, rent, stopped)
        wanted = self.value * (1 - TOLERANCE / 2) if per_watt else self.value - 1
        floor = rent - (wanted - optimum.value) - self._most_channels * (best.most - rent) - _NEGLIGIBLE
        found = self._sharing.best_sets(optimum.prices, per_watt, everything, floor, stopped, _MOST_LISTED)
        usable = [beams for beams in found.sets if not stopped() and self._sharing.watts(beams) < math.inf]
        if found.complete and not stopped():
            bound = self._rounded(self._choose_whole(usable, end - self._budget.seconds))
            if (bound := min(bound, wanted if per_watt else wanted + 1, self.value)) > self.bound:
                self.bound, self.prices = bound, np.ones(len(self._needs))  # any beam may have a part in it
