"""Which orbital positions see which ground."""

import numpy as np
import shapely

from .frames import ViewFrame, middle_longitude, wrap_longitude


def position_that_sees(shapes: np.ndarray, elevation: float) -> float | None:
    """A round longitude from which the satellite stands that high over all of the shapes, if there is one."""
    middle = middle_longitude(shapes)
    # What a satellite sees is convex in longitude and latitude, so the corners of a hull settle it.
    lon, lat = shapely.get_coordinates(shapely.convex_hull(shapely.get_parts(shapes))).T
    lon, span = wrap_longitude(lon - middle), ViewFrame(0).span(lat, elevation)
    west, east = middle + (lon - span).max(), middle + (lon + span).min()
    for digits in range(3):
        if west < (position := np.round((west + east) / 2, digits)) < east:
            return round(float(wrap_longitude(position)), digits) + 0.0
    return None


def ground_in_sight(satellite: ViewFrame, elevation: float) -> shapely.Geometry:
    """A little less than the ground over which the satellite stands that high. It repeats beyond 180°."""
    latitudes = np.linspace(-90, 90, 721)
    span = satellite.span(latitudes, elevation + 0.01)
    edge = np.column_stack([span, latitudes])[np.isfinite(span)]
    if len(edge) < 2:
        return shapely.Polygon()
    ring = np.vstack([edge, edge[::-1] * (-1, 1)])
    return shapely.MultiPolygon(
        [shapely.Polygon(ring + np.array([satellite.longitude + turn, 0])) for turn in (-360, 0, 360)]
    )
