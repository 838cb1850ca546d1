"""Gather small shapes into compact groups that each fit a circle."""

import heapq

import numpy as np
import shapely


def gather(hulls: np.ndarray, radius: float) -> np.ndarray:
    """Each hull's group. The two neighbouring groups that make the smallest circle are joined, while it fits."""
    leader, hulls = list(range(len(hulls))), hulls.copy()

    def leader_of(item: int) -> int:
        while leader[item] != item:
            leader[item] = leader[leader[item]]
            item = leader[item]
        return item

    waiting = [(0.0, a, b) for a, b in sorted(_neighbours(hulls))]
    while waiting:
        _, a, b = heapq.heappop(waiting)
        if (a := leader_of(a)) == (b := leader_of(b)):
            continue
        joined = shapely.convex_hull(shapely.geometrycollections(hulls[[a, b]]))
        if (needed := shapely.minimum_bounding_radius(joined)) > radius:
            continue
        if waiting and needed > waiting[0][0]:
            heapq.heappush(waiting, (needed, a, b))
        else:
            leader[b], hulls[a] = a, joined
    return np.array([leader_of(item) for item in range(len(leader))])


def _neighbours(hulls: np.ndarray) -> list[tuple[int, int]]:
    """By Delaunay's triangulation of their centres."""
    centres = shapely.get_coordinates(shapely.centroid(hulls))
    first: dict[tuple[float, ...], int] = {}
    pairs = [(first.setdefault(tuple(centre), item), item) for item, centre in enumerate(centres.tolist())]
    edges = shapely.delaunay_triangles(shapely.multipoints(list(first)), only_edges=True)
    ends = [first[tuple(point)] for point in shapely.get_coordinates(edges).tolist()]
    return [*pairs, *zip(ends[::2], ends[1::2], strict=True)]
