"""The antennas that the dialog offers. Processing and the command line keep the solver's defaults."""

from __future__ import annotations

from typing import Any

IDEAL: dict[str, Any] = {"MIN_RADIUS": 0, "POINTING_ERROR": 0, "REFLECTOR_DIAMETER": None, "KAPPA": None}
# ITU broadcast planning assumes beams at least 0.6° wide, which takes a reflector of 2.9 m at 12 GHz.
BUILDABLE = IDEAL | {"MIN_RADIUS": 0.3, "POINTING_ERROR": 0.1}
PRESETS = {"ITU planning": BUILDABLE, "The paper's ideal": IDEAL}
CUSTOM = "Custom"


def preset_of(values: dict[str, Any]) -> str:
    own = {name: values.get(name) for name in IDEAL}
    return next((name for name, preset in PRESETS.items() if preset == own), CUSTOM)


def antenna_text(values: dict[str, Any]) -> str:
    parts = {
        "MIN_RADIUS": "radius at least {:g}°",
        "POINTING_ERROR": "pointing error {:g}°",
        "REFLECTOR_DIAMETER": "reflector up to {:g} m",
        "KAPPA": "κ {:g}",
    }
    given = [text.format(values[name]) for name, text in parts.items() if values[name]]
    return ", ".join(given) or "beams of any size, perfectly pointed"
