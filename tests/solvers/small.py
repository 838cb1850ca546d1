"""Small random instances, and a brute force that shares no code with the solvers."""

import itertools
import math
from functools import cache

import numpy as np
import shapely
from hypothesis import strategies as st

from beamlayout._geometry.circles import shapes_of
from beamlayout._geometry.hulls import hulls_of_points
from beamlayout._model.options import SearchOptions
from beamlayout._model.rules import Rules
from beamlayout._solvers.budget import Budget
from beamlayout._solvers.greedy import greedy_layout
from beamlayout._solvers.instance import Instance
from beamlayout._solvers.methods import run_method
from beamlayout._solvers.search import Search


def make_instance(corners, *, demand=None, objective="power", **rules):
    """`corners` holds the points of each region."""
    owner = np.repeat(np.arange(len(corners)), [len(points) for points in corners])
    shapes = shapes_of(hulls_of_points(np.concatenate(corners).astype(float), owner, len(corners)))
    defaults = Rules(4, math.sqrt(3), 0.0, math.inf, 0.0, len(corners))
    demand = np.ones(len(corners)) if demand is None else np.array(demand, float)
    return Instance(shapes, demand, defaults._replace(**rules), objective)


def box(x, y, width=1, height=1):
    return np.array([(x, y), (x + width, y), (x + width, y + height), (x, y + height)], float)


@st.composite
def instances(draw, most=7):
    """Scattered triangles, or boxes on a grid: those repeat, nest, share corners and tie."""
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = most - draw(st.integers(0, most - 1)) // 2 if generator.random() < 0.9 else 1
    if generator.random() < 0.4:
        corners = [box(*generator.integers(4, size=2), *generator.integers(1, 3, size=2)) for _ in range(size)]
    else:
        corners = [generator.uniform(0, 5, 2) + generator.normal(0, 0.6, (3, 2)) for _ in range(size)]
    pointing_error, min_radius = generator.choice([0.0, 0.0, 0.2]), generator.choice([0.0, 0.0, 0.9])
    largest = max(min_radius, make_instance(corners).shapes.circles[:, 2].max() + pointing_error)
    demand = generator.choice([0, 0, 1, 2.5, 40], size) if generator.random() < 0.5 else np.ones(size)
    return make_instance(
        corners,
        demand=demand,
        objective=draw(st.sampled_from(["power", "msrs", "srs"])),
        reflectors=int(generator.integers(1, 5)),
        kappa=float(generator.choice([1, 1.3, math.sqrt(3), 2.5])),
        min_radius=float(min_radius),
        max_radius=float(largest * generator.choice([1, 1.2, 1.6, math.inf])),
        pointing_error=float(pointing_error),
        max_beams=int(generator.choice([size, size, generator.integers(1, size + 1)])),
    )


def new_search(instance, **options):
    options = SearchOptions(**{"workers": 1, **options})
    return Search(instance, Budget(options.time_limit, options.iterations), options)


def searched(instance, **options):
    search = new_search(instance, **options)
    search.offer(greedy_layout(instance))
    run_method(search)
    assert not any("failed" in warning for warning in search.warnings)
    return search


def shapely_circle(points):
    shape = shapely.MultiPoint(points)
    west, south, east, north = shapely.minimum_bounding_circle(shape).bounds
    return (west + east) / 2, (south + north) / 2, shapely.minimum_bounding_radius(shape)


def conflict(rules, first, second):
    return math.dist(first[:2], second[:2]) < rules.kappa * (first[2] + second[2]) - 1e-9


def colourable(rules, discs, colours=()):
    if len(colours) == len(discs):
        return True
    taken = {colour for colour, disc in zip(colours, discs, strict=False) if conflict(rules, disc, discs[len(colours)])}
    return any(colourable(rules, discs, (*colours, c)) for c in range(rules.reflectors) if c not in taken)


def value_of(instance, groups, radii):
    if instance.objective != "power":
        return sum(r * r for r in radii) / (len(radii) if instance.objective == "msrs" else 1)
    weights = [instance.demand[list(group)].sum() for group in groups]
    return np.average(np.square(radii), weights=weights if any(weights) else [len(group) for group in groups])


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [(items[0],), *rest]
        for index, group in enumerate(rest):
            yield [*rest[:index], (items[0], *group), *rest[index + 1 :]]


def smallest_beams(instance):
    """A function from a group of regions to its beam."""
    rules = instance.rules

    @cache
    def beam(group):
        x, y, radius = shapely_circle(np.concatenate([instance.shapes.hulls.corners(region) for region in group]))
        return x, y, max(rules.min_radius, radius + rules.pointing_error)

    return beam


def brute_force(instance):
    """The most regions that can be served, and the best value with that many."""
    rules, beam = instance.rules, smallest_beams(instance)
    for served in range(instance.size, 0, -1):
        values = []
        for subset in itertools.combinations(range(instance.size), served):
            for groups in partitions(subset):
                discs = [beam(group) for group in groups]
                radii = [disc[2] for disc in discs]
                if len(discs) <= rules.max_beams and max(radii) <= rules.max_radius + 1e-9 and colourable(rules, discs):
                    values.append(value_of(instance, groups, radii))
        if values:
            return served, min(values)
    raise AssertionError("any one region can be served")


def assert_valid(instance, solution):
    rules, discs = instance.rules, solution.discs
    groups = [np.flatnonzero(solution.beam_of == beam) for beam in range(len(discs))]
    assert 1 <= len(discs) <= rules.max_beams
    assert solution.served == sum(map(len, groups))
    assert math.isclose(solution.value, value_of(instance, groups, discs[:, 2]), rel_tol=1e-9)
    for group, (x, y, radius), reflector in zip(groups, discs, solution.reflector_of, strict=True):
        points = np.concatenate([instance.shapes.hulls.corners(region) for region in group])
        assert np.hypot(*(points - (x, y)).T).max() + rules.pointing_error <= radius + 1e-9
        assert rules.min_radius <= radius <= rules.max_radius + 1e-9
        assert 0 <= reflector < rules.reflectors
    for a, b in itertools.combinations(range(len(discs)), 2):
        assert solution.reflector_of[a] != solution.reflector_of[b] or not conflict(rules, discs[a], discs[b])


def patchwork(columns, rows, **options):
    """A contiguous country of uneven square regions."""
    generator = np.random.default_rng(columns * rows)
    xs, ys = (np.cumsum(generator.uniform(0.6, 1.4, count + 1)) for count in (columns, rows))
    corners = [box(xs[i], ys[j], xs[i + 1] - xs[i], ys[j + 1] - ys[j]) for i in range(columns) for j in range(rows)]
    return make_instance(corners, **options)
