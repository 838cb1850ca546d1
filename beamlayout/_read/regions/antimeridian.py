"""Give every geometry longitudes within ±180°, however it was drawn around that meridian."""

import math

import numpy as np
import shapely
from shapely.affinity import translate

from .repair import polygons_in, repaired, simple_parts

_CLOSE = 1e-6  # degrees


def within_180(polygons: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The polygons split at 180°, and which of them had an edge that was taken to cross it."""
    result, crossed = polygons.copy(), np.zeros(len(polygons), bool)
    west, _, east, _ = shapely.bounds(polygons).T
    for side, shift in ((west >= 180, -360), (east <= -180, 360)):
        result[side] = shapely.transform(polygons[side], lambda points, shift=shift: points + np.array([shift, 0]))
    west, _, east, _ = shapely.bounds(result).T
    for row in np.flatnonzero((west < -180) | (east > 180) | (east - west > 180)):
        parts = [_rings_of(part) for part in polygons_in(result[row])[0]]
        crossed[row] = any(_jumps(ring).any() for rings in parts for ring in rings)
        if crossed[row] or west[row] < -180 or east[row] > 180:
            whole = shapely.union_all([_split(rings) for rings in parts])
            result[row] = shapely.MultiPolygon(polygons_in(whole)[0])
    return result, crossed


def others_within_180(geometries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same for points and lines."""
    result, crossed = geometries.copy(), np.zeros(len(geometries), bool)
    west, _, east, _ = shapely.bounds(geometries).T
    is_point = shapely.get_dimensions(geometries) == 0
    outside = (west < -180) | (east > 180)
    result[is_point & outside] = shapely.transform(geometries[is_point & outside], _wrapped)
    for row in np.flatnonzero(~is_point & (outside | (east - west > 180))):
        lines = [shapely.get_coordinates(line) for line in simple_parts(geometries[row])]
        jumps = [_line_jumps(line) for line in lines]
        crossed[row] = any(turns.any() for turns in jumps)
        if crossed[row] or outside[row]:
            pieces = [piece for line, turns in zip(lines, jumps, strict=True) for piece in _cut_line(line, turns)]
            result[row] = pieces[0] if len(pieces) == 1 else shapely.MultiLineString(pieces)
    return result, crossed


def _wrapped(points: np.ndarray) -> np.ndarray:
    x, y = points.T
    return np.column_stack([np.where(np.abs(x) > 180, x - 360 * np.round(x / 360), x), y])


def _line_jumps(line: np.ndarray) -> np.ndarray:
    """A line that is one edge from side to side of the map, such as the equator, does span it."""
    across = np.diff(line[:, 0])
    spans_the_map = len(across) == 1 and abs(abs(across[0]) - 360) <= _CLOSE
    return np.where((np.abs(across) > 180 + _CLOSE) & (not spans_the_map), np.round(across / 360), 0)


def _cut_line(points: np.ndarray, jumps: np.ndarray) -> list[shapely.LineString]:
    line = shapely.LineString(np.column_stack([points[:, 0] - 360 * np.cumsum([0, *jumps]), points[:, 1]]))
    pieces = [piece for part in _on_the_map(line) for piece in simple_parts(part) if piece.length]
    return pieces or [shapely.transform(line, _wrapped)]


def _rings_of(polygon: shapely.Polygon) -> list[np.ndarray]:
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon) if not ring.is_empty]


def _jumps(ring: np.ndarray) -> np.ndarray:
    """For each edge, the turns of 360° to take off so that it goes the short way round."""
    across, up = np.diff(ring, axis=0).T
    at_pole = np.abs(ring[:, 1]) >= 90 - _CLOSE
    long = (np.abs(across) > 180 + _CLOSE) & ~(at_pole[:-1] & at_pole[1:])
    turns = np.where(long, np.round(across / 360), 0)
    if not long.any():
        return turns
    # A band round the globe, or Antarctica, runs along the map's side. Its long edges do span the map.
    on_side = np.isin(np.round(ring[1:, 0], 6), [-180, 180] if ring[:, 0].max() <= 180 else [0, 360])
    if (on_side & (np.abs(across) <= _CLOSE) & (up != 0)).any():
        from_side_to_side = (np.abs(across[long]) >= 360 - _CLOSE).all()
        if from_side_to_side or (turns.sum() and shapely.is_simple(shapely.linestrings(ring))):
            return np.zeros(len(turns))
    return turns


def _unwrapped(ring: np.ndarray) -> np.ndarray:
    turns = np.concatenate([[0], np.cumsum(_jumps(ring))])
    ring = np.column_stack([ring[:, 0] - 360 * turns, ring[:, 1]])
    if turns[-1]:  # it goes round a pole
        pole = math.copysign(90, ring[:, 1].mean())
        ring = np.vstack([ring, [[ring[-1, 0], pole], [ring[0, 0], pole]]])
    return ring


def _split(rings: list[np.ndarray]) -> shapely.Geometry:
    shell, *holes = (shapely.union_all(_cut(shapely.polygons(_unwrapped(ring)))) for ring in rings)
    return shell.difference(shapely.union_all(holes)) if holes else shell


def _cut(polygon: shapely.Geometry) -> list[shapely.Polygon]:
    polygon = polygon if polygon.is_valid else repaired(polygon)
    return [piece for part in _on_the_map(polygon) for piece in polygons_in(part)[0]]


def _on_the_map(geometry: shapely.Geometry) -> list[shapely.Geometry]:
    """What lies in each turn round the globe, moved to within ±180°."""
    west, _, east, _ = geometry.bounds
    turns = range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360))
    return [translate(geometry, -360 * turn) & shapely.box(-180, -90, 180, 90) for turn in turns]
