"""Why a plan does not fit, and what would make it. A remedy is named only if a plan was found with it."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from .._model.payload.options import MOST_CHANNELS, PlanOptions
from .._model.payload.standards import MODCODS, fastest_modcod
from .._solvers.budget import Budget
from .._solvers.channels.planner import Outcome, fits
from .._solvers.channels.powers import Points
from .._solvers.channels.sharing import Sharing
from .._text import beams_named, counted
from .needs import needs_of

_T = TypeVar("_T")
_TRIAL = 0.2  # of the time that is left, for one
_ROUND = np.array([10, 11, 12, 13, 14, 15, 16, 18, 20, 22, 25, 28, 30, 32, 35, 40, 45, 50, 55, 60, 70, 80, 90]) / 10


def band_advice(
    outcome: Outcome, crowd: np.ndarray, needs: np.ndarray, options: PlanOptions, remedies: list[str], *, whole: bool
) -> Iterator[str]:
    """`whole` says that every beam could have a channel to itself."""
    channels = options.channels or 0
    if len(crowd):
        yield _crowd_text(crowd.tolist(), needs, outcome.least_band, channels)
    if outcome.band <= channels:
        return
    if not len(crowd):
        yield "A plan that fits the band may exist, but none was found. Try a longer --time-limit."
    everything = "every transponder" if whole else "every transponder of the other beams"
    if remedies := [f"--channels {outcome.band}"] * (outcome.band <= MOST_CHANNELS) + remedies:
        yield f"What would place {everything}: {'; or '.join(remedies)}."
    if len(crowd):
        shape = "smaller beams there, by --max-radius or --split-radius" if len(crowd) == 1 else "other beams there"
        cure = "" if len(crowd) == 1 else ": `sweep --plan` compares seeds and limits on the radius"
        yield f"A layout with {shape} may need fewer channels{cure}."


def power_advice(ids: np.ndarray, alone: np.ndarray, options: PlanOptions) -> str:
    ends = (f"{math.ceil(end):,}" if 10 < end < 1e12 else f"{end:.3g}" for end in (alone.min(), alone.max()))
    return (
        f"Even on a channel of its own, {beams_named(ids.tolist())} would need {' to '.join(dict.fromkeys(ends))} W, "
        f"above --max-power {options.max_power:g}. Raise that, or take a larger --dish, a sturdier --modcod or smaller "
        "beams."
    )


def _crowd_text(ids: Sequence[int], needs: np.ndarray, least: int, channels: int) -> str:
    """`needs` are those of the crowd, which takes at least `least` channels."""
    band = f"the band has {channels:,}"
    if len(ids) == 1:
        return f"Beam {ids[0]} alone needs {counted(least, 'channel')}, and {band}."
    named = beams_named(ids, 30).capitalize()
    if needs.sum() == least:
        return f"{named} crowd each other: no two can share a channel, so they need {least:,}, and {band}."
    return f"{named} crowd each other: their {needs.sum():,} transponders need {least:,} channels, and {band}."


@dataclass(frozen=True, eq=False)
class Trials:
    """Over the beams that the solver was given."""

    options: PlanOptions
    points: Points
    sharing: Sharing
    demands: np.ndarray
    budget: Budget
    has_own_threshold: bool  # which would override a modcod

    def remedies(self) -> Iterator[str]:
        options = self.options
        per = options.demand_per_transponder
        decades = 10.0 ** np.arange(math.floor(math.log10(per)), math.log10(max(per, self.demands.max())) + 1)
        fuller = [float(f"{value:.2g}") for value in np.outer(decades, _ROUND).ravel() if value > per * 1.001]
        if found := _first(fuller, lambda value: self._fits(self.sharing, value)):
            yield f"--demand-per-transponder {found:.12g}"

        names = {fastest_modcod(modcod.threshold) for modcod in MODCODS.values() if modcod.threshold < options.es_n0}
        sturdier = sorted(filter(None, names), key=lambda name: -MODCODS[name].threshold)
        if modcod := _first(sturdier, lambda name: self._fits_with(replace(options, modcod=name, threshold=None))):
            lost = options.modcod and 1 - MODCODS[modcod].bits / MODCODS[options.modcod].bits
            flags = f"--modcod {modcod}" + " in place of --threshold" * self.has_own_threshold
            yield flags + (f", if the demand fits in {lost:.0%} fewer bits" if lost and lost > 0 else "")

        stronger = [min(1e9, factor * options.max_power) for factor in (1.5, 2, 3, 5)]
        if watts := _first(stronger, lambda power: self._fits_with(replace(options, max_power=power))):
            yield f"--max-power {watts:g}"

    def _fits_with(self, options: PlanOptions) -> bool:
        sharing = Sharing(self.points, options.max_power, np.random.default_rng(0), self.options.room / options.room)
        sharing.compare_pairs(lambda: self.budget.out_of_time)
        return self._fits(sharing, options.demand_per_transponder)

    def _fits(self, sharing: Sharing, per_transponder: float) -> bool:
        budget, needs = self.budget, needs_of(self.demands, per_transponder)
        end = budget.seconds + _TRIAL * budget.seconds_left
        return not budget.out_of_time and fits(
            sharing, needs, self.options.channels or 0, budget, lambda: budget.out_of_time or budget.seconds > end
        )


def _first(steps: Sequence[_T], works: Callable[[_T], bool]) -> _T | None:
    """By bisection, of steps that help more and more. The last is tried first, since often none will do."""
    if not steps or not works(steps[-1]):
        return None
    return steps[bisect_left(steps, True, hi=len(steps) - 1, key=works)]
