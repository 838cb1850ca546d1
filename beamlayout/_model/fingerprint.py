"""A digest of a problem, by which a stored proof or plan knows whether it still applies."""

import hashlib
import json
from dataclasses import asdict

import numpy as np
import shapely

from .problem import ProblemData

# The options on which a proof rests. Whatever is added must leave the fingerprints of older files as they are.
_PROVEN_FOR = (
    "longitude", "frame", "reflectors", "kappa", "max_radius", "min_radius", "pointing_error", "max_beams",
    "min_elevation", "objective",
)  # fmt: skip


def fingerprint(problem: ProblemData) -> str:
    """Changes when an edit to the regions or the rules makes another problem, of which the bound says nothing."""
    table, options = problem.table, asdict(problem.options) | {"min_radius": problem.options.smallest_radius}
    points = shapely.get_coordinates(np.asarray(table.rows.geometry.array))
    digest = hashlib.sha256(json.dumps([options[name] for name in _PROVEN_FOR]).encode())
    # Sorted and distinct, because a GIS may turn a ring or start it elsewhere when it saves a row.
    priority = table.priority if (table.priority != 1).any() else table.priority[:0]
    for values in (np.unique(points[:, 0]), np.unique(points[:, 1]), table.region_of_row, table.demand, priority):
        digest.update((values + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()[:16]
