"""From a problem to a checked layout."""

import os
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._errors import SolverError
from .._model.layout import LayoutData
from .._model.options import SearchOptions, available_cores
from .._model.problem import ProblemData
from .._model.progress import Progress
from .._model.run import Run
from .._model.tables import build_tables
from .._model.unserved import crowded_warning, find_obstacles, obstacle_warnings, require_something_servable
from .._solvers.budget import Budget
from .._solvers.greedy import greedy_layout
from .._solvers.instance import Instance, Solution
from .._solvers.methods import run_method
from .._solvers.search import Search
from .._solvers.supervise import supervise
from .arrays import in_reading_order, instance_of
from .start import starting_solution

_SHORTEST_SEARCH = 2.0  # seconds; loading the solver takes up to half of them
_LOPSIDED = 2.5  # ratio of the regions' mean squared radius to the beams', past which msrs flatters a layout


def solve_problem(
    problem: ProblemData,
    options: SearchOptions,
    start: LayoutData | str | os.PathLike[str] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    preparation: float = 0.0,
) -> LayoutData:
    """`preparation` is the seconds for which the caller has already kept the user waiting."""
    options = replace(options, workers=options.workers or available_cores())
    budget = Budget(options.time_limit and time_left(options.time_limit, preparation), options.iterations)
    obstacles = find_obstacles(problem)
    require_something_servable(problem, obstacles)
    instance, region_of = instance_of(problem, obstacles)
    search = Search(instance, budget, options)
    search.offer(greedy_layout(instance))
    if start is not None:
        search.start, notes = starting_solution(start, problem, instance, region_of)
        search.warnings += notes
        search.offer(search.start)
    first = search.best
    stopped_by = supervise(run_method, search, len(problem.table.names), on_progress)

    best, bound, optimal, served_proven = search.close()
    discs, reflector_of, beam_of = in_reading_order(best, region_of, len(problem.table.names))
    warnings = [*problem.table.warnings, *obstacle_warnings(problem, obstacles)]
    if left_out := [problem.table.names[region] for region in np.sort(region_of[best.beam_of < 0])]:
        warnings.append(crowded_warning(problem, left_out, len(discs), proven=served_proven, method=options.method))
    warnings += [*_lopsided_warning(instance, best), *search.warnings]
    if stopped_by in ("callback", "interrupt"):
        warnings.append(f"The search was stopped after {budget.seconds:.1f} s. This is the best layout up to then.")
    elif best is first and start is None and not optimal and len(discs) < instance.size:
        cure = "a longer --time-limit" if options.method == "auto" else "a longer --time-limit or --method auto"
        warnings.append(f"The search did not improve on the simple layout that it began with. Try {cure}.")
    run = Run(
        options=options,
        served=best.served,
        value=best.value,
        bound=bound,
        optimal=optimal,
        seconds=round(budget.seconds, 3),
        stopped_by=stopped_by,
        start=None if start is None or isinstance(start, LayoutData) else os.fspath(start),
        source=problem.table.source,
        warnings=tuple(warnings),
        history=tuple(search.history),
    )
    layout = LayoutData(problem, *build_tables(problem, obstacles, discs, reflector_of, beam_of), run)
    if violations := layout.violations():
        raise SolverError(f"A fault in beamlayout gave an invalid layout. {violations[0]} Try another --seed.")
    return layout


def time_left(limit: float, preparation: float) -> float:
    """A slow start comes out of the search, so that a command ends near its limit; but most of the search stays."""
    return limit - max(0.0, min(preparation - 1 - 0.05 * limit, 0.25 * limit, limit - _SHORTEST_SEARCH))


def _lopsided_warning(instance: Instance, best: Solution) -> list[str]:
    radii = best.discs[:, 2]
    over_regions = np.mean(radii[best.beam_of[best.beam_of >= 0]] ** 2)
    if instance.objective != "msrs" or over_regions < _LOPSIDED * best.value or radii.max() < 3 * np.median(radii):
        return []
    return [
        f"msrs has favoured one huge beam among tiny ones: {radii.max():.2f}°, where the median is "
        f"{np.median(radii):.2f}°. Its regions get a weak signal. Set or lower --max-radius, or use --objective power."
    ]
