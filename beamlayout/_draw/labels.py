"""Where to put the beams' numbers, so that each is plainly its beam's, and hides neither a small beam nor another."""

import numpy as np

from .._geometry.frames import Frame, wrap_longitude
from .._model.layout import LayoutData
from .._model.rules import conflicts
from .._model.tables import DISC_COLUMNS, numbers

_BEARINGS = np.radians([90, 45, 135, 0, 180, -45, -135, -90])
_AROUND = np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)])
_TURNS = np.arange(400)
# Evenly spread over a disc of radius 1, like a sunflower's seeds, and the centre first.
_SEEDS = np.sqrt(_TURNS / len(_TURNS))[:, None] * np.column_stack([np.cos(2.39996 * _TURNS), np.sin(2.39996 * _TURNS)])
_ROOM = 0.12  # of its radius: less than that around a label, and a beam has no place that is its alone


def clear_spots(discs: np.ndarray, frame: Frame) -> np.ndarray:
    """For each beam, the point on the ground that lies deepest in it and in no other; or else in no smaller one."""
    spots, pairs = discs[:, :2].copy(), conflicts(discs, 1.0)
    pairs = np.vstack([pairs, pairs[:, ::-1]])
    for beam in np.unique(pairs[:, 0]):
        centre, radius, others = discs[beam, :2], discs[beam, 2], discs[pairs[pairs[:, 0] == beam, 1]]
        points = centre + radius * _SEEDS
        inside = np.where(frame.on_ground(points), radius * (1 - np.hypot(*_SEEDS.T)), -np.inf)
        outside = np.linalg.norm(points[:, None] - others[:, :2], axis=2) - others[:, 2]
        room = np.minimum(inside, outside.min(axis=1))
        if room.max() < _ROOM * radius:
            room = np.minimum(inside, outside[:, others[:, 2] < radius].min(axis=1, initial=np.inf))
        spots[beam] = points[room.argmax()]
    return spots


def ground_spots(layout: LayoutData) -> np.ndarray:
    """The `clear_spots` of a valid layout, as longitude and latitude."""
    frame = layout.problem.frame
    lon, lat = frame.to_ground(clear_spots(numbers(layout.beams, DISC_COLUMNS), frame)).T
    return np.column_stack([wrap_longitude(lon), lat])


def label_spots(centres: np.ndarray, radii: np.ndarray, size: float, dots: np.ndarray | None = None) -> np.ndarray:
    """For round labels `size` across, in a plane with equal scales. Each stays as near to its centre as it can.

    They keep off the `dots`, as a beam over a single town is centred right on it.
    """
    small = radii < 0.65 * size
    spots = centres.copy()
    taken, reach = centres[small], radii[small] + size / 2
    if dots is not None:
        taken, reach = np.vstack([taken, dots]), np.append(reach, np.full(len(dots), 0.7 * size))
    for beam in np.argsort(radii, kind="stable"):  # a large beam has the most room to give way
        rings = (
            [(radii[beam] + 0.55 * size) * _AROUND] if small[beam] else [[[0, 0]], 0.5 * size * _AROUND, size * _AROUND]
        )
        choices = centres[beam] + np.vstack(rings)
        overlap = np.maximum(0, reach - np.linalg.norm(choices[:, None] - taken, axis=2)).sum(axis=1)
        spots[beam] = choices[overlap.argmin()]
        taken, reach = np.vstack([taken, spots[beam]]), np.append(reach, size)
    return spots
