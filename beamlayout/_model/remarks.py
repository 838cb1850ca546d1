"""Warnings about a layout as it stands, which a refit must bring up to date."""

import re
from collections.abc import Iterable

import numpy as np

from .._text import percent, some_of
from .antenna import reflector_diameter
from .problem import ProblemData
from .wholes import counted_regions, most_valuable, priority_served

PLAN_DROPPED = "The channel plan no longer applies, and was left out. Plan again."
_LARGE_REFLECTOR = 5.0  # metres
_LOPSIDED = 2.5  # ratio of the regions' mean squared radius to the beams', past which msrs flatters a layout
# A result file keeps its warnings as texts. These are the ones that describe its beams and not its input.
_ABOUT_THE_BEAMS = re.compile(
    r"[\d,]+ (parts? of [\d,]+ )?regions? (left unserved|of priority 0)|The layout (serves|needs a reflector)|msrs has"
)


def layout_warnings(problem: ProblemData, radii: np.ndarray, beam_of: np.ndarray) -> list[str]:
    return [*_priority(problem, beam_of), *_lopsided(problem, radii, beam_of), *_reflector(problem, radii)]


def lasting(warnings: Iterable[str]) -> list[str]:
    """Those that an edit does not outdate."""
    return [warning for warning in warnings if not _ABOUT_THE_BEAMS.match(warning) and warning != PLAN_DROPPED]


def _priority(problem: ProblemData, beam_of: np.ndarray) -> Iterable[str]:
    table = problem.table
    if not problem.options.priority_field:
        return
    left_out = (beam_of < 0) & np.isfinite(problem.elevation)
    if len(missed := np.flatnonzero(left_out & (table.priority > 0))):
        share, names = percent(priority_served(table, beam_of)), some_of(most_valuable(table, missed))
        yield f"The layout serves {share} of the priority. Left out, the most valuable first: {names}."
    if len(spare := np.flatnonzero(left_out & (table.priority == 0))):
        yield (
            f"{counted_regions(table, spare)} of priority 0 left out: {some_of(most_valuable(table, spare))}. Give "
            "them a small priority to have them served where there is room."
        )


def _lopsided(problem: ProblemData, radii: np.ndarray, beam_of: np.ndarray) -> Iterable[str]:
    if problem.options.objective != "msrs" or radii.max() < 3 * np.median(radii):
        return
    if np.mean(radii[beam_of[beam_of >= 0]] ** 2) >= _LOPSIDED * np.mean(radii**2):
        yield (
            f"msrs has favoured one huge beam among tiny ones: {radii.max():.2f}°, where the median is "
            f"{np.median(radii):.2f}°. Its regions get a weak signal. Set or lower --max-radius, or use --objective "
            "power."
        )


def _reflector(problem: ProblemData, radii: np.ndarray) -> Iterable[str]:
    """Whoever gives a diameter has said what can be flown."""
    options = problem.options
    needed = reflector_diameter(radii, options.frequency).max()
    if options.frame == "view" and not options.reflector_diameter and needed > _LARGE_REFLECTOR:
        yield (
            f"The layout needs a reflector {needed:,.1f} m across for its smallest beam at {options.frequency:g} GHz "
            "(estimate). Give the largest that can be flown with --reflector-diameter."
        )
