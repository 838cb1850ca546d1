"""A problem as the arrays that a solver sees, and a solver's answer in the problem's terms."""

import numpy as np

from .._geometry.circles import shapes_of
from .._model.problem import ProblemData
from .._model.unserved import Obstacles
from .._solvers.instance import Instance, Solution


def instance_of(problem: ProblemData, obstacles: Obstacles) -> tuple[Instance, np.ndarray]:
    """The regions that can be served, as a solver sees them, and each one's index in the problem.

    They are sorted by position, so that the order of the input rows does not steer the search.
    """
    servable = np.setdiff1d(np.arange(len(problem.table.names)), list(obstacles))
    circles = shapes_of(problem.hulls.take(servable)).circles.round(6)
    region_of = servable[np.lexsort((problem.table.demand[servable], *circles.T[::-1]))]
    demand = problem.table.demand[region_of].astype(float)
    rules = problem.rules._replace(max_beams=min(problem.rules.max_beams, len(region_of)))
    return Instance(shapes_of(problem.hulls.take(region_of)), demand, rules, problem.options.objective), region_of


def in_reading_order(best: Solution, region_of: np.ndarray, regions: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Discs, reflectors and each region's beam, with beams numbered from north to south and reflectors as they come."""
    order = np.lexsort((best.discs[:, 0].round(6), -best.discs[:, 1].round(6)))
    reflectors = best.reflector_of[order].tolist()
    numbering = list(dict.fromkeys(reflectors))
    beam_of = np.full(regions, -1)
    beam_of[region_of] = np.append(np.argsort(order), -1)[best.beam_of]
    return best.discs[order], np.array([numbering.index(reflector) for reflector in reflectors]), beam_of
