"""Why a region is not served, and what would help."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from .._errors import InputError
from .._geometry.circles import shapes_of
from .._geometry.frames import middle_longitude
from .._geometry.hulls import is_polygon, project_hulls
from .._text import counted, east_or_west, some_of
from .problem import ProblemData
from .rules import TOLERANCE, beam_radius

SERVED = "served"
NO_POLYGON = "no polygon"


class Obstacle(NamedTuple):
    kind: str  # "empty", "hidden", "low" or "large"
    status: str
    radius: float = 0.0  # that the region needs
    distant_parts: bool = False  # without which it could be served


Obstacles = dict[int, Obstacle]  # by region


def find_obstacles(problem: ProblemData) -> Obstacles:
    """The regions that no layout can serve, and why."""
    present = np.flatnonzero(np.diff(problem.hulls.starts))
    radii = np.zeros(len(problem.elevation))
    radii[present] = shapes_of(problem.hulls.take(present)).circles[:, 2]
    found = {}
    for region, (elevation, radius) in enumerate(zip(problem.elevation, radii, strict=True)):
        if obstacle := _obstacle(problem, elevation, radius):
            if obstacle.kind != "empty" and _has_distant_parts(problem, region):
                obstacle = obstacle._replace(status=f"{obstacle.status}, because of distant parts", distant_parts=True)
            found[region] = obstacle
    return found


def _obstacle(problem: ProblemData, elevation: float, circle_radius: float) -> Obstacle | None:
    if elevation == math.inf:
        return Obstacle("empty", NO_POLYGON)
    if elevation < problem.lowest_allowed:
        if elevation < 0:
            return Obstacle("hidden", "reaches beyond the horizon")
        return Obstacle("low", f"elevation falls to {math.floor(elevation * 10) / 10:g}°, below the minimum")
    radius = beam_radius(problem.rules, circle_radius)
    if radius > problem.rules.max_radius + TOLERANCE:
        needed = math.ceil(radius * 1000) / 1000
        return Obstacle("large", f"needs a radius of {needed:g}°, above the maximum", needed)
    return None


def _has_distant_parts(problem: ProblemData, region: int) -> bool:
    """Whether the largest part could be served, and some other part lies well away from it."""
    rows = np.asarray(problem.table.rows.geometry.array[problem.table.region_of_row == region])
    parts = shapely.get_parts(rows[is_polygon(rows)])
    if len(parts) < 2:
        return False
    hulls, elevations = project_hulls(parts, problem.frame, problem.satellite)
    main = int(np.argmax(shapely.area(parts)))
    if _obstacle(problem, elevations[main], shapes_of(hulls.take(np.array([main]))).circles[0, 2]):
        return False
    bounds = shapely.bounds(parts)
    offsets = np.abs((bounds[:, :2] + bounds[:, 2:] - bounds[main, :2] - bounds[main, 2:]) / 2)
    offsets[:, 0] = np.minimum(offsets[:, 0], 360 - offsets[:, 0])
    return bool(np.hypot(*offsets.T).max() > math.dist(bounds[main, :2], bounds[main, 2:]))


def require_something_servable(problem: ProblemData, obstacles: Obstacles) -> None:
    if len(obstacles) == len(problem.table.names):
        raise InputError("No region can be served. " + " ".join(obstacle_warnings(problem, obstacles)))


def obstacle_warnings(problem: ProblemData, obstacles: Obstacles) -> list[str]:
    """One message for each kind of obstacle. Rows without a polygon are reported when the regions are prepared."""
    names, options = problem.table.names, problem.options
    satellite = east_or_west(problem.longitude)
    messages = []
    for kind in ("hidden", "low", "large"):
        found = {region: obstacle for region, obstacle in obstacles.items() if obstacle.kind == kind}
        if not found:
            continue
        if kind == "large":
            cause = f"too large for --max-radius {options.max_radius:g}"
            cure = f"Raise it to {max(obstacle.radius for obstacle in found.values()):g}, or split them"
        else:
            rows = np.isin(problem.table.region_of_row, list(found)) & problem.has_shape
            middle = middle_longitude(np.asarray(problem.table.rows.geometry.array[rows]))
            nearer = f"a --longitude nearer to {east_or_west(round(middle))}"
            if kind == "hidden":
                cause, cure = f"wholly or partly beyond the horizon of {satellite}", f"Clip them, or try {nearer}"
            else:
                cause = f"partly below --min-elevation {options.min_elevation:g} from {satellite}"
                cure = f"Lower it, or try {nearer}"
        message = f"{counted(len(found), 'region')} {cause}: {some_of([names[region] for region in found])}. {cure}."
        if scattered := [names[region] for region, obstacle in found.items() if obstacle.distant_parts]:
            message += f" Distant parts are the cause for {some_of(scattered)}: remove them or make them regions."
        messages.append(message)
    return messages


def crowded_status(problem: ProblemData, beams: int) -> str:
    """The status of a region that could be served alone, but not beside the others."""
    if beams == problem.options.max_beams:
        return "no beam left within the limit on beams"
    return "no reflector has room for its beam"


def crowded_warning(problem: ProblemData, names: list[str], beams: int, *, proven: bool, method: str) -> str:
    options = problem.options
    cures = ["a larger --max-radius"] if options.max_radius else []
    if beams == options.max_beams:
        cures.insert(0, "a larger --max-beams")
    else:
        cures += ["more --reflectors", *(["a smaller --kappa"] if options.kappa > 1 else [])]
    if not proven:
        cures.append("a longer --time-limit" if method == "auto" else "--method auto")
    verdict = "No layout serves more" if proven else "No layout was found that serves more"
    choices = f"{', '.join(cures[:-1])} or {cures[-1]}" if len(cures) > 1 else cures[0]
    return f"{counted(len(names), 'region')} left unserved: {some_of(names)}. {verdict}; try {choices}."
