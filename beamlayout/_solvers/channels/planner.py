"""A plan's goals in their order: beams with a transponder, transponders, watts. And the band that would hold all."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from .packing import counts_of, finished, one_to_a_channel, packed
from .program import Goal, Plan
from .sharing import Sharing
from .stage import TOLERANCE, Clock, Stage

# The goals, and each one's share of the time that is left when its turn comes.
_SHARES = {"reached": 0.15, "placed": 0.35, "band": 0.25, "watts": 0.75}
_FINISHING = 0.12  # share of all the time, at most, for the finish of one plan
_POLISHING = 3  # more finishes for a plan that needs them, before its watts are sought
_LAST_TURN = 0.1  # share of all the time, below which one goal gets all that is left


class Best(NamedTuple):
    plan: Plan
    reached: int
    placed: int
    watts: float


class Outcome(NamedTuple):
    best: Best
    most_placed: int  # by any plan that reaches as many beams
    least_watts: float  # of any plan that reaches as many beams, and places as many transponders
    optimal: bool
    band: int  # channels that are known to hold everything
    least_band: int
    crowd: np.ndarray  # beams that need `least_band` among themselves


class Planner:
    """Every beam needs a transponder, and can have a channel to itself. Any thread may ask for the `outcome`."""

    def __init__(
        self, sharing: Sharing, needs: np.ndarray, channels: int, budget: Budget, generator: np.random.Generator
    ) -> None:
        self._sharing, self._needs, self._channels = sharing, needs, channels
        self._budget, self._generator = budget, generator
        self._stages: dict[str, Stage] = {}
        self._best = self._judged(one_to_a_channel(needs, sharing.alone, channels))
        self._rough = False  # whether the best plan's finish was cut short
        self._cover: Plan = Counter({(beam,): need for beam, need in enumerate(needs.tolist())})

    def run(self, seconds: float) -> None:
        """Until all is proven, or for so long. It can be run again."""
        budget, end = self._budget, self._budget.seconds + seconds
        if not self._stages:
            self._begin(lambda: budget.out_of_time)
        while (open_goals := [name for name in _SHARES if not self._stage(name).proven]) and self._has_time(end):
            for name in open_goals:
                for _ in range(_POLISHING if name == "watts" else 0):
                    if self._rough and self._has_time(end):
                        self._finish(self._best.plan)
                if self._has_time(end) and not (stage := self._stage(name)).proven:
                    left = end - budget.seconds
                    stage.run(left * (1 if left < _LAST_TURN * seconds else _SHARES[name]))

    def outcome(self) -> Outcome:
        best, stages, needs = self._best, dict(self._stages), self._needs
        bounds = {name: self._obvious_bound(name, best) for name in _SHARES}
        for name, stage in stages.items():
            if name == "band" or (stage.goal.reached <= best.reached and stage.goal.placed <= best.placed):
                bounds[name] = max(bounds[name], stage.bound / (stage.goal.per_watt or 1))
        band = min(self._cover.total(), stages["band"].plan.total() if "band" in stages else math.inf)
        if band > self._channels < bounds["band"]:
            bounds["placed"] = max(bounds["placed"], 1 - needs.sum())
        counted = (-bounds["reached"], -bounds["placed"]) == (best.reached, best.placed)
        optimal = counted and bool(bounds["watts"] >= best.watts * (1 - TOLERANCE))
        prices = stages["band"].prices if "band" in stages else np.zeros(0)
        crowd = np.flatnonzero(prices > 1e-7) if prices.any() else np.array([needs.argmax()])
        least_watts = float(min(bounds["watts"], best.watts))
        return Outcome(best, int(-bounds["placed"]), least_watts, optimal, int(band), int(bounds["band"]), crowd)

    def _has_time(self, end: float) -> bool:
        return self._budget.seconds < end and not self._budget.out_of_time

    def _begin(self, stopped: Clock) -> None:
        self._sharing.compare_pairs(stopped)
        cover = packed(self._sharing, self._needs, math.inf, stopped)
        self._cover = min(self._cover, cover, key=Counter.total)
        self._finish(
            cover if cover.total() <= self._channels else packed(self._sharing, self._needs, self._channels, stopped)
        )
        self._finish(one_to_a_channel(self._needs, self._sharing.alone, self._channels))

    def _judged(self, plan: Plan) -> Best:
        counts = counts_of(plan, len(self._needs))
        watts = sum(self._sharing.watts(beams) * channels for beams, channels in plan.items())
        return Best(plan, int(np.count_nonzero(counts)), int(counts.sum()), watts)

    def _finish(self, plan: Plan, *, keep: bool = False) -> Plan:
        """Every plan that fits the band is a candidate. `keep` returns it as it was."""
        if plan.total() > self._channels:
            return plan
        end = self._budget.seconds + _FINISHING * self._budget.time_limit

        def stopped() -> bool:
            return self._budget.out_of_time or self._budget.seconds > end

        new = self._judged(finished(self._sharing, self._needs, self._channels, plan, stopped))
        if (new.reached, new.placed, -new.watts) > (self._best.reached, self._best.placed, -self._best.watts):
            self._best = new
        if self._best is new or self._best.plan is plan:
            self._rough = stopped()
        if new.placed == self._needs.sum() and new.plan.total() < self._cover.total():
            self._cover = new.plan
        return plan if keep else new.plan

    def _obvious_bound(self, name: str, best: Best) -> float:
        most = np.minimum(self._needs, self._channels)
        if name != "watts":
            return float({"reached": -len(most), "placed": -most.sum(), "band": self._needs.max()}[name])
        order = np.argsort(self._sharing.alone, kind="stable")
        alone, more = self._sharing.alone[order], most[order] - (np.arange(len(most)) < best.reached)
        return float(alone[: best.reached].sum() + np.repeat(alone, more)[: best.placed - best.reached].sum())

    def _stage(self, name: str) -> Stage:
        """For the best plan as it now is. A goal starts anew when one before it has gained."""
        best, needs, old = self._best, self._needs, self._stages.get(name)
        goal = {
            "reached": Goal(self._channels, per_reached=-1),
            "placed": Goal(self._channels, best.reached, per_placed=-1),
            "band": band_goal(needs),
            "watts": Goal(self._channels, best.reached, best.placed, per_watt=best.plan.total() / best.watts),
        }[name]
        start = self._cover if name == "band" else best.plan
        if old is None or (old.goal.reached, old.goal.placed) != (goal.reached, goal.placed):
            bound = self._obvious_bound(name, best) * (goal.per_watt or 1)
            finish = (lambda plan: self._finish(plan, keep=True)) if name == "band" else self._finish
            self._stages[name] = Stage(self._sharing, needs, goal, start, bound, finish, self._budget, self._generator)
        self._stages[name].offer(start)
        return self._stages[name]


def band_goal(needs: np.ndarray) -> Goal:
    return Goal(math.inf, len(needs), int(needs.sum()), per_channel=1)


def fits(sharing: Sharing, needs: np.ndarray, channels: int, budget: Budget, stopped: Clock) -> bool:
    """Whether a plan that places everything is found quickly."""
    if needs.max() > channels:
        return False
    start, generator = packed(sharing, needs, math.inf, stopped), np.random.default_rng(0)
    stage = Stage(sharing, needs, band_goal(needs), start, 0.0, lambda plan: plan, budget, generator)
    return stage.reaches(channels, stopped)
