"""How much ground a shape takes, for sharing something among shapes."""

import numpy as np
import shapely

_ECCENTRICITY_SQUARED = 0.00669438  # WGS84


def ground_sizes(shapes: np.ndarray) -> np.ndarray:
    """In proportion to the area of polygons, the length of lines or the number of points. A missing shape has none."""
    dimensions = shapely.get_dimensions(shapes)
    if (dimensions == 2).any():
        return np.nan_to_num(shapely.area(shapely.transform(shapely.segmentize(shapes, 0.25), _equal_area)))
    return np.nan_to_num(shapely.length(shapes) if (dimensions == 1).any() else shapely.get_num_coordinates(shapes))


def _equal_area(lonlat: np.ndarray) -> np.ndarray:
    sine = np.sin(np.radians(lonlat[:, 1]))
    return np.column_stack([lonlat[:, 0], sine * (1 + 2 / 3 * _ECCENTRICITY_SQUARED * sine**2)])
