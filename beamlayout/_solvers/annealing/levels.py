"""Coarse copies of a large instance, whose regions are clusters.

Moving one region among thousands barely shifts a beam, so the large beams are placed on a coarse copy first. A
cluster's hull is that of its regions, so a valid coarse layout is a valid fine one with the very same beams.
"""

from typing import NamedTuple

import numpy as np
import shapely

from ..._geometry.circles import shapes_of
from ..instance import Instance, Solution

_COARSEST = 260  # clusters
_SHRINK = 4  # at most, from one level to the next


class Level(NamedTuple):
    instance: Instance
    cluster_of: np.ndarray  # for each region of the next finer level

    def refine(self, layout: Solution, finer: Instance) -> Solution:
        return finer.solution(layout.beam_of[self.cluster_of], layout.reflector_of)


def coarsen(instance: Instance, generator: np.random.Generator) -> list[Level]:
    """Ever coarser levels; none if the instance is small enough as it is."""
    levels = []
    steps = int(np.ceil(np.log(instance.size / _COARSEST) / np.log(_SHRINK))) if instance.size > 1.5 * _COARSEST else 0
    for target in np.geomspace(instance.size, _COARSEST, steps + 1)[1:]:
        cluster_of = _cluster(instance, int(target), generator)
        count = int(cluster_of.max()) + 1
        if count > 0.8 * instance.size:
            break
        shapes = shapes_of(instance.shapes.hulls.merge(cluster_of, count))
        rules = instance.rules._replace(max_beams=min(instance.rules.max_beams, count))
        demand, priority, regions = (
            np.bincount(cluster_of, values).astype(values.dtype)
            for values in (instance.demand, instance.priority, instance.count)
        )
        if np.ptp(instance.priority) == 0:  # runs that serve more are tuned for equal priorities
            priority = np.ones(count, np.int64)
        lock = np.full(count, -1)
        lock[cluster_of[instance.anchors]] = instance.lock[instance.anchors]
        instance = Instance(shapes, demand, priority, regions, lock, rules, instance.objective)
        levels.append(Level(instance, cluster_of))
    return levels


def _cluster(instance: Instance, count: int, generator: np.random.Generator) -> np.ndarray:
    """Compact clusters, by Lloyd's method from a grid. Anchors stay alone, as do the regions of one too large."""
    points = instance.shapes.circles[:, :2]
    shift, side = generator.random(2), np.ptp(points, axis=0).max() + 1e-6
    for _ in range(200):
        cluster_of = np.unique(np.floor(points / side + shift) @ np.array([1, 1j]), return_inverse=True)[1]
        if cluster_of.max() + 1 >= count:
            break
        side *= 0.93
    for _ in range(4):
        centres = (
            np.column_stack([np.bincount(cluster_of, axis) for axis in points.T]) / np.bincount(cluster_of)[:, None]
        )
        nearest = shapely.STRtree(shapely.points(centres)).nearest(shapely.points(points))
        cluster_of = np.unique(nearest, return_inverse=True)[1]
    cluster_of[instance.anchors] = -1
    alone = instance.too_large(cluster_of) | (cluster_of < 0)
    return np.unique(np.where(alone, -1 - np.arange(instance.size), cluster_of), return_inverse=True)[1]
