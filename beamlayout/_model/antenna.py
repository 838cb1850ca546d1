"""First-order antenna figures, for sizing only.

A beam is taken as a Gaussian main lobe that is 3 dB down at its edge. Angles are degrees in the satellite's view.
"""

import numpy as np

_GAIN_AT_ONE_DEGREE = 44.45  # dBi, for a half-power width of 1° (ITU WRC-15, Resolution 553)
_EDGE_LOSS = 3.0  # dB
_WIDTH_OF_ONE_WAVELENGTH = 70.0  # degrees of half-power width, for an aperture one wavelength across
_LIGHT = 0.299792458  # metres times GHz


def gain(radius: np.ndarray, off_axis: np.ndarray | float = 0.0) -> np.ndarray:
    """In dBi, at an angle from the beam's centre."""
    return _GAIN_AT_ONE_DEGREE - 20 * np.log10(2 * radius) - _EDGE_LOSS * (off_axis / radius) ** 2


def contour_radius(radius: float, level: float) -> float:
    """The angle at which the gain has changed by `level` dB from its peak. Past the edge it is an extrapolation."""
    return radius * float(np.sqrt(-level / _EDGE_LOSS))


def reflector_diameter(radius: np.ndarray, frequency: float) -> np.ndarray:
    """In metres, at a frequency in GHz."""
    return _WIDTH_OF_ONE_WAVELENGTH * (_LIGHT / frequency) / (2 * radius)


def caveat(frequency: float) -> str:
    return f"Gains (dBi) and reflector diameter (m, at {frequency:g} GHz) are first-order estimates"
