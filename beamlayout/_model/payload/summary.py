"""What a plan comes to."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from ..._text import counted, some_of
from .review import Review
from .standards import MODCODS

_EDITED = "The plan was edited after it was made. Its figures are recomputed."
_FIGURES = (
    "placed", "watts", "lowest_margin", "channels_needed", "bound", "gap", "most_placed", "least_channels",
    "lowest_eirp", "lowest_ci", "largest_amplifier", "capacity", "reuse",
)  # fmt: skip


def plan_summary(review: Review) -> dict[str, Any]:
    """A plan that is outdated or invalid has no figures."""
    options, run = review.plan.options, review.plan.run
    summary: dict[str, Any] = {
        "needed": sum(run.needs.values()),
        **dict.fromkeys(_FIGURES),
        "channels": options.channels,
        "status": "outdated" if review.outdated else "invalid",
        **{name: [] for name in ("short", "crowd", "advice")},
        "options": asdict(options),
        "seconds": run.seconds,
        "stopped_by": run.stopped_by,
        "warnings": [],
    }
    return summary | _figures(review) if review.sound and not review.violations else summary


def short_beams(review: Review) -> list[dict[str, int]]:
    """Those that lack the most first."""
    lacks = review.needs - review.counts
    return [
        {"beam_id": int(review.ids[beam]), "needed": int(review.needs[beam]), "placed": int(review.counts[beam])}
        for beam in np.lexsort((review.ids, -lacks, review.counts > 0))
        if lacks[beam] > 0
    ]


def _figures(review: Review) -> dict[str, Any]:
    options, run, (_, channel, power) = review.plan.options, review.plan.run, review.values.T
    placed, watts, reached = len(power), float(power.sum()), np.count_nonzero(review.counts)
    as_planned = (reached, placed) == (run.reached, run.placed) and math.isclose(watts, run.watts, rel_tol=1e-9)
    bound = min(run.bound, watts) if reached >= run.reached and placed >= run.placed else None
    lowest = [float(levels.min(initial=np.inf)) for levels in review.figures.transponders]
    eirp, ci, margin = (level if math.isfinite(level) else None for level in lowest)
    short = short_beams(review)
    return {
        "placed": placed,
        "watts": watts,
        "lowest_margin": margin,
        "channels_needed": run.channels_needed,
        "status": "optimal" if run.optimal and as_planned else "feasible",
        "bound": bound,
        "gap": None if bound is None else 1 - bound / watts,
        "most_placed": run.most_placed if reached >= run.reached else None,
        "least_channels": run.least_channels,
        "lowest_eirp": eirp,
        "lowest_ci": ci,
        "largest_amplifier": float(power.max(initial=0)),
        "capacity": placed * (options.symbol_rate or 0) * MODCODS[options.modcod].bits if options.modcod else None,
        "reuse": placed / len(np.unique(channel)) if placed else None,
        "short": short,
        "crowd": list(run.crowd) if short else [],
        "advice": list(run.advice) if short else [],
        "warnings": [*_shortfall(short), *run.warnings, *([] if as_planned else [_EDITED])],
    }


def _shortfall(short: list[dict[str, int]]) -> list[str]:
    lacking = sum(beam["needed"] - beam["placed"] for beam in short)
    listed = some_of([f"beam {beam['beam_id']} has {beam['placed']:,} of {beam['needed']:,}" for beam in short], 8)
    return [f"The plan is {counted(lacking, 'transponder')} short: {listed}."] if short else []
