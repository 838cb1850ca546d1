"""Cut a polygon or a line into compact cells that each fit a circle in the frame.

The cells are those of a Voronoi diagram, relaxed by Lloyd's method. It is drawn in a linear approximation of the frame,
so that its edges are straight in longitude and latitude, and neighbouring cells share them exactly.
"""

import math
from collections.abc import Callable

import numpy as np
import shapely

from .frames import Frame, ViewFrame
from .hulls import pieces_of, project_hulls

AREA_OF_A_CELL = 1.8  # times its radius squared, typically; a regular hexagon has 2.6
_MOST_CELLS = 400  # in one diagram; a larger shape is first cut coarsely
_ROUNDS, _RELAXING = 14, 5
_FLATTEST = 0.1  # the view flattens the ground without limit towards the horizon


def radii_in(frame: Frame, shapes: np.ndarray) -> np.ndarray:
    """Of each shape's smallest circle."""
    return shapely.minimum_bounding_radius(hulls_in(frame, shapes))


def hulls_in(frame: Frame, shapes: np.ndarray) -> np.ndarray:
    """Each shape's hull in the frame, as the solvers will see it."""
    points, starts = project_hulls(shapes, frame, frame if isinstance(frame, ViewFrame) else ViewFrame(0))[0]
    return shapely.convex_hull(shapely.multipoints(points, indices=np.repeat(np.arange(len(shapes)), np.diff(starts))))


def cut(shape: shapely.Geometry, frame: Frame, radius: float) -> list[shapely.Geometry]:
    """Cells that make up the whole shape, which does not fit the radius itself."""
    forward = _linear_frame(frame, shapely.get_coordinates(shape.point_on_surface())[0])
    backward = np.linalg.inv(forward)
    flat = shapely.transform(shape, lambda points: points @ forward)
    diagram = _diagram(flat, radius, lambda cells: _in_frame(cells, backward, frame))
    cells = _within(shape, shapely.convex_hull(shapely.transform(diagram, lambda points: points @ backward)))
    size = shapely.area if shape.area else shapely.length
    if len(cells) < 2 or not math.isclose(size(cells).sum(), size(shape), rel_tol=1e-10):  # a degenerate diagram
        cells = _within(shape, _halves(shape))
    return [
        part
        for cell, needed in zip(cells, radii_in(frame, cells), strict=True)
        for part in (cut(cell, frame, radius) if needed > radius else [cell])
    ]


def _linear_frame(frame: Frame, origin: np.ndarray) -> np.ndarray:
    """The matrix that takes small steps on the ground near `origin` into the frame."""
    step = 1e-3 * np.where(origin > 0, -1, 1)
    here, *others = frame.to_plane(origin + np.vstack([[0, 0], np.diag(step)]))
    left, scales, right = np.linalg.svd((others - here) / step[:, None])
    return left * np.maximum(scales, _FLATTEST * scales[0]) @ right


def _in_frame(cells: np.ndarray, backward: np.ndarray, frame: Frame) -> np.ndarray:
    return shapely.transform(cells, lambda points: frame.to_plane(points @ backward))


def _diagram(flat: shapely.Geometry, radius: float, to_frame: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Cells are added where they are too large, until hardly any is."""
    reach = shapely.minimum_bounding_radius(flat)
    count = max(2, math.ceil(flat.area / (2.5 * radius**2)), math.ceil(reach / radius))
    if count > _MOST_CELLS:
        count, radius = math.ceil(min(count / _MOST_CELLS * 2, _MOST_CELLS)), math.inf
    guide = flat.simplify(reach / math.sqrt(count) / 60)
    guide, frame = (
        guide if guide.is_valid else shapely.make_valid(guide),
        shapely.buffer(flat.envelope, reach, join_style="mitre"),
    )
    seeds = _spread(guide, count)
    for _ in range(_ROUNDS):
        for step in range(_RELAXING):
            diagram = _voronoi(seeds, frame)
            cells = _clipped(diagram, guide)
            cells = cells[~shapely.is_empty(cells)]
            # Centroids even out the cells; the centres of their circles then shrink the largest.
            middles = cells if step < _RELAXING - 3 else shapely.minimum_bounding_circle(cells)
            middles = np.where(shapely.is_empty(middles), cells, middles)
            seeds = shapely.get_coordinates(shapely.centroid(middles))
        sizes = shapely.minimum_bounding_radius(to_frame(cells)) / radius
        if not (large := np.count_nonzero(sizes > 0.985)):
            break
        added = min(large, max(1, round(0.03 * len(cells)), round(len(cells) * (np.median(sizes) ** 2 - 0.9))))
        worst = np.argsort(-sizes, kind="stable")[:added]
        seeds = np.vstack([seeds, [_halfway_out(cells[cell], seeds[cell]) for cell in worst]])
    return diagram


def _voronoi(seeds: np.ndarray, frame: shapely.Polygon) -> np.ndarray:
    """Rounding can twist the tiny edge where four cells nearly meet. A cell's hull is always valid."""
    return shapely.convex_hull(shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=frame)))


def _spread(shape: shapely.Geometry, count: int) -> np.ndarray:
    """Points of the shape, each as far as can be from those before."""
    west, south, east, north = shape.bounds
    step = max(math.sqrt(shape.area / count) / 4, math.hypot(east - west, north - south) / 500)
    grid = np.mgrid[west:east:step, south:north:step].reshape(2, -1).T
    points = grid[shapely.contains_xy(shape, grid)]
    if len(points) < 4 * count:
        points = np.vstack([points, shapely.get_coordinates(shape.segmentize(step))])
    chosen, gaps = [], np.hypot(*(points - points.mean(axis=0)).T)
    for index in range(count):
        chosen.append(points[gaps.argmax()])
        gaps = np.minimum(gaps if index else np.inf, np.hypot(*(points - chosen[-1]).T))
    return np.array(chosen)


def _halfway_out(cell: shapely.Geometry, centre: np.ndarray) -> np.ndarray:
    corners = shapely.get_coordinates(cell)
    return (centre + corners[np.hypot(*(corners - centre).T).argmax()]) / 2


def _halves(shape: shapely.Geometry) -> np.ndarray:
    west, south, east, north = shape.bounds
    if east - west > north - south:
        return shapely.box([west - 1, (west + east) / 2], south - 1, [(west + east) / 2, east + 1], north + 1)
    return shapely.box(west - 1, [south - 1, (south + north) / 2], east + 1, [(south + north) / 2, north + 1])


def _clipped(cells: np.ndarray, shape: shapely.Geometry) -> np.ndarray:
    """Most cells lie wholly inside, which is far quicker to find out than to intersect them."""
    shapely.prepare(shape)
    clipped, crossing = cells.copy(), ~shapely.contains_properly(shape, cells)
    clipped[crossing] = shapely.intersection(cells[crossing], shape)
    return clipped


def _within(shape: shapely.Geometry, windows: np.ndarray) -> np.ndarray:
    """What each window holds of the shape, if it holds more than a touch."""
    pieces, window_of = pieces_of(_clipped(windows, shape))
    alike = shapely.get_dimensions(pieces) == shapely.get_dimensions(shape)
    join = shapely.multipolygons if shapely.get_dimensions(shape) == 2 else shapely.multilinestrings
    return join(pieces[alike], indices=np.unique(window_of[alike], return_inverse=True)[1])
