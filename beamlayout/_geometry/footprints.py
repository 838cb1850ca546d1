"""What a beam, or a line between two beams, looks like on the ground."""

import numpy as np
import shapely

from .frames import Frame

_CORNERS = 120
_GROUND_ERROR = 0.004  # degrees between a drawn edge and the true curve; less for a small beam
_WIDENING = 1.001  # so that the straight edges of a footprint do not cut the corners of the regions it rests on
_MOST_HALVINGS = 24  # the ground races away where a circle meets the horizon


def outline(frame: Frame, x: float, y: float, radius: float) -> tuple[np.ndarray, np.ndarray]:
    """A circle of the frame as a closed, anticlockwise ring on the ground, and which of its points are on the circle.

    The others follow the horizon. Longitudes run on past 180.
    """

    def at(angles: np.ndarray) -> np.ndarray:
        return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)])

    angles = np.linspace(0, 2 * np.pi, _CORNERS + 1)
    ground = frame.to_ground(at(angles))
    for _ in range(_MOST_HALVINGS):
        halves = (angles[:-1] + angles[1:]) / 2
        middles = frame.to_ground(at(halves))
        coarse = np.flatnonzero(_too_coarse(ground, middles, frame.on_ground(at(angles))))
        if not len(coarse):
            break
        angles = np.insert(angles, coarse + 1, halves[coarse])
        ground = np.insert(ground, coarse + 1, middles[coarse], axis=0)
    ground[-1] = ground[0]
    return ground, frame.on_ground(at(angles))


def _too_coarse(ground: np.ndarray, middles: np.ndarray, on_ground: np.ndarray) -> np.ndarray:
    """Which edges of a ring, or of a stack of rings, stray from the curve through `middles` or cross the horizon."""
    allowed = np.minimum(_GROUND_ERROR, 5e-4 * np.ptp(ground, axis=-2).min(axis=-1, keepdims=True))
    chords, offsets = np.diff(ground, axis=-2), middles - ground[..., :-1, :]
    lengths = np.hypot(chords[..., 0], chords[..., 1])
    bent = np.abs(chords[..., 0] * offsets[..., 1] - chords[..., 1] * offsets[..., 0]) > allowed * lengths
    return (bent & (lengths > 1e-7)) | (np.diff(on_ground) & (lengths > _GROUND_ERROR)) | (lengths > 2)


def footprint(frame: Frame, x: float, y: float, radius: float) -> shapely.MultiPolygon:
    """The ground inside a beam, clipped at the horizon and split at 180°."""
    ring, _ = outline(frame, x, y, radius * _WIDENING)
    return shapely.MultiPolygon(_split_at_180(shapely.make_valid(shapely.Polygon(ring)), dimension=2))


def footprints(frame: Frame, discs: np.ndarray) -> np.ndarray:
    """`footprint` for each row of x, y and radius. Plain ones, as thousands of small beams are, are made at once."""
    angles = np.linspace(0, 2 * np.pi, 2 * _CORNERS + 1)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    drawn = np.empty(len(discs), object)
    for first in range(0, len(discs), 500):
        batch = discs[first : first + 500]
        points = batch[:, None, :2] + batch[:, None, 2:] * _WIDENING * circle
        ground = frame.to_ground(points.reshape(-1, 2)).reshape(points.shape)
        rings = ground[:, ::2]
        visible = frame.on_ground(points[:, ::2].reshape(-1, 2)).reshape(len(batch), -1)
        ordinary = visible & (np.abs(rings[..., 0]) <= 180)
        plain = np.asarray(ordinary.all(axis=1) & ~_too_coarse(rings, ground[:, 1::2], visible).any(axis=1))
        drawn[first : first + 500][plain] = shapely.multipolygons(shapely.polygons(rings[plain, :-1])[:, None])
        for row in first + np.flatnonzero(~plain):
            drawn[row] = footprint(frame, *discs[row])
    return drawn


class Footprints:
    """Remembers the footprints of the last layout, since one command builds it, checks it and checks it again."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._drawn: dict[tuple[float, ...], shapely.MultiPolygon] = {}

    def of(self, discs: np.ndarray) -> np.ndarray:
        keys, known = list(map(tuple, discs.tolist())), self._drawn
        shapes = np.array([known.get(key) for key in keys], object)
        if (new := shapely.is_missing(shapes)).any():
            shapes[new] = footprints(self._frame, discs[new])
        self._drawn = dict(zip(keys, shapes, strict=True))
        return shapes


def ground_line(start: np.ndarray, end: np.ndarray) -> shapely.MultiLineString:
    """A straight line between two results of `to_ground`, split at 180°."""
    line = shapely.LineString([start, end])
    return shapely.MultiLineString(_split_at_180(line, dimension=1) or [line])


def ground_lines(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """`ground_line` for each pair of rows."""
    ends_of_lines = np.stack([starts, ends], axis=1)
    lines = np.empty(len(starts), object)
    lines[:] = shapely.multilinestrings(shapely.linestrings(ends_of_lines)[:, None])
    for row in np.flatnonzero(np.abs(ends_of_lines[..., 0]).max(axis=1) > 180):
        lines[row] = ground_line(starts[row], ends[row])
    return lines


def _split_at_180(geometry: shapely.Geometry, dimension: int) -> list[shapely.Geometry]:
    west, _, east, _ = geometry.bounds
    if west < -180 or east > 180:
        pieces = [
            shapely.transform(geometry, lambda points, shift=shift: points + np.array([shift, 0]))
            for shift in (0, -360, 360)
        ]
        pieces = shapely.get_parts(shapely.intersection(pieces, shapely.box(-180, -90, 180, 90)))
        geometry = shapely.union_all(pieces[shapely.get_dimensions(pieces) == dimension])
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return list(parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)])
