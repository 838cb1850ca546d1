"""Turn an earlier result into a starting point."""

import os
from collections import defaultdict

import numpy as np

from .._errors import InputError, OptionError
from .._model.layout import LayoutData
from .._model.problem import ProblemData
from .._model.tables import DISC_COLUMNS, numbers
from .._read.result import read_result
from .._solvers.greedy import repair
from .._solvers.instance import Instance, Solution
from .._text import counted


def starting_solution(
    start: LayoutData | str | os.PathLike[str], problem: ProblemData, instance: Instance, region_of: np.ndarray
) -> tuple[Solution, list[str]]:
    """As much of the earlier layout as is valid in this problem, whose regions and rules may differ; and warnings."""
    if isinstance(start, str | os.PathLike):
        start = read_result(start)
    if not isinstance(start, LayoutData):
        raise OptionError(f"start must be a Layout or the path of a result file, but is {start!r}.")
    earlier = _match_regions(start.problem, problem)[region_of]
    if (earlier < 0).all():
        raise InputError("The --start layout has none of these regions. Give a result that was solved from this input.")
    beam_of = np.append(start.beam_of, -1)[earlier]
    reflector_of = np.nan_to_num(numbers(start.beams, ["reflector"])[:, 0]).clip(0, 1000).astype(np.int64) - 1
    solution = repair(instance, beam_of, reflector_of, numbers(start.beams, DISC_COLUMNS))
    if missing := int(((beam_of >= 0) & (solution.beam_of < 0)).sum() + (earlier < 0).sum()):
        return solution, [f"The --start layout does not fit this problem for {counted(missing, 'region')}."]
    return solution, []


def _match_regions(earlier: ProblemData, problem: ProblemData) -> np.ndarray:
    """For each region of `problem`, the same region in `earlier`, or -1. Matched by extent, or else by name."""
    match = np.full(len(problem.table.names), -1)
    for keys_of in (_extents, lambda side: side.table.names):
        waiting = defaultdict(list)
        taken = set(match.tolist())
        for region, key in reversed(list(enumerate(keys_of(earlier)))):
            if region not in taken:
                waiting[key].append(region)
        for region, key in enumerate(keys_of(problem)):
            if match[region] < 0 and waiting[key]:
                match[region] = waiting[key].pop()
    return match


def _extents(problem: ProblemData) -> list[tuple[float, ...]]:
    bounds = problem.table.rows.bounds.groupby(problem.table.region_of_row)
    extents = bounds.agg({"minx": "min", "miny": "min", "maxx": "max", "maxy": "max"}).round(5)
    return list(extents.itertuples(index=False, name=None))
