"""First-order antenna figures, for sizing only.

A beam is taken as a Gaussian main lobe that is 3 dB down at its edge. Angles are degrees in the satellite's view.
"""

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # the options use this module, and `--help` must not wait for NumPy
    import numpy as np

_GAIN_AT_ONE_DEGREE = 44.45  # dBi, for a half-power width of 1° (ITU WRC-15, Resolution 553)
_EDGE_LOSS = 3.0  # dB
_WIDTH_OF_ONE_WAVELENGTH = 70.0  # degrees of half-power width, for an aperture one wavelength across
_LIGHT = 0.299792458  # metres times GHz


def gain(radius: "np.ndarray", off_axis: "np.ndarray | float" = 0.0) -> "np.ndarray":
    """In dBi, at an angle from the beam's centre."""
    from numpy import log10

    return _GAIN_AT_ONE_DEGREE - 20 * log10(2 * radius) - _EDGE_LOSS * (off_axis / radius) ** 2


def contour_radius(radius: float, level: float) -> float:
    """The angle at which the gain has changed by `level` dB from its peak. Past the edge it is an extrapolation."""
    return radius * math.sqrt(-level / _EDGE_LOSS)


def wavelength(frequency: float) -> float:
    """In metres, at a frequency in GHz."""
    return _LIGHT / frequency


def reflector_diameter(radius: "np.ndarray", frequency: float) -> "np.ndarray":
    """In metres, at a frequency in GHz."""
    return _WIDTH_OF_ONE_WAVELENGTH * wavelength(frequency) / (2 * radius)


def smallest_radius(diameter: float, frequency: float) -> float:
    """Of the beams that a reflector so many metres across can form."""
    return _WIDTH_OF_ONE_WAVELENGTH * wavelength(frequency) / (2 * diameter)


def caveat(frequency: float) -> str:
    return f"Gains (dBi) and reflector diameter (m, at {frequency:g} GHz) are first-order estimates"
