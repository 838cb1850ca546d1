"""Make valid polygons of what a file holds, without losing any of their outline."""

import numpy as np
import shapely

from ..._geometry.hulls import pieces_of

SLIVER = 1e-7  # degrees, about 1 cm: half the width given to a part of an outline that has no area


def simple_parts(geometry: shapely.Geometry) -> np.ndarray:
    """The points, lines and polygons in a collection of any depth."""
    return pieces_of(np.array([geometry]))[0]


def polygons_in(geometry: shapely.Geometry) -> tuple[list[shapely.Polygon], bool]:
    """Its polygons, and whether it holds points or lines too."""
    parts = simple_parts(geometry)
    areal = shapely.get_dimensions(parts) == 2
    return list(parts[areal]), not areal.all()


def repaired(polygon: shapely.Geometry) -> shapely.Geometry:
    """Both loops of a bow tie are kept, overlapping parts are joined, and a spike becomes a sliver."""
    area = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    points, ring_of = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(polygon)), return_index=True)
    shapely.prepare(area)
    lost = ~shapely.intersects_xy(area, points)
    if not lost.any():
        return area
    edges = np.flatnonzero((lost[:-1] | lost[1:]) & (ring_of[:-1] == ring_of[1:]))
    lines = shapely.linestrings(np.stack([points[edges], points[edges + 1]], axis=1))
    slivers = shapely.buffer(lines, SLIVER, cap_style="square")
    return shapely.union_all([area, *slivers])
