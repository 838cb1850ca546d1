"""A layer without polygons: its closed lines are areas, and otherwise its points and lines are the regions."""

import numpy as np
import shapely
from shapely import GeometryType

from .repair import SLIVER, simple_parts

_LINES = (GeometryType.LINESTRING, GeometryType.LINEARRING)


def fill_closed_lines(geometries: np.ndarray) -> np.ndarray:
    """Turn each row whose lines all close into polygons, in place, and give those rows. Its points stay beside them."""
    filled, kinds = [], shapely.get_type_id(geometries)
    single = np.isin(kinds, _LINES) & _is_ring(geometries)
    for row in np.flatnonzero(single | (kinds == GeometryType.MULTILINESTRING) | (kinds > GeometryType.MULTIPOLYGON)):
        points, lines = _points_and_lines(geometries[row])
        if not _is_ring(lines).all():
            lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
        if len(lines) and _is_ring(lines).all():
            area = _area_within(lines)
            geometries[row] = shapely.GeometryCollection([area, *points]) if len(points) else area
            filled.append(row)
    return np.array(filled, int)


def unite_collections(geometries: np.ndarray) -> None:
    """Make each collection a multipoint or a multiline, in place. Among lines, a point becomes one of 1 cm."""
    for row in np.flatnonzero(shapely.get_type_id(geometries) == GeometryType.GEOMETRYCOLLECTION):
        points, lines = _points_and_lines(geometries[row])
        places = shapely.get_coordinates(points)
        if len(lines):
            stubs = [[place, place - np.copysign(SLIVER, place)] for place in places]
            geometries[row] = shapely.MultiLineString([*map(shapely.get_coordinates, lines), *stubs])
        elif len(points):
            geometries[row] = shapely.multipoints(places)


def _points_and_lines(geometry: shapely.Geometry) -> tuple[np.ndarray, np.ndarray]:
    parts = simple_parts(geometry)
    is_point = shapely.get_dimensions(parts) == 0
    return parts[is_point], parts[~is_point]


def _is_ring(lines: np.ndarray) -> np.ndarray:
    return shapely.is_closed(lines) & (shapely.get_num_coordinates(lines) > 3)


def _area_within(rings: np.ndarray) -> shapely.Geometry:
    """A ring inside another is a hole. Rings that cross are left to the repair."""
    polygons = [shapely.Polygon(shapely.get_coordinates(ring)) for ring in rings]
    if len(polygons) == 1:
        return polygons[0]
    area = shapely.MultiPolygon(polygons)
    return shapely.build_area(area.boundary) if not area.is_valid and area.boundary.is_simple else area
