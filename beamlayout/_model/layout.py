"""What is answered: a problem's two tables, and how they were found."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np

from .antenna import reflector_diameter
from .check import Violation, find_violations
from .problem import ProblemData
from .rules import scores
from .run import Run
from .tables import beam_of_regions, conflicts_table, numbers, refreshed_tables


@dataclass(frozen=True, eq=False)
class LayoutData:
    """The tables may hold any edit of a user's, so a layout need not be valid."""

    problem: ProblemData
    beams: gpd.GeoDataFrame
    regions: gpd.GeoDataFrame
    run: Run

    @cached_property
    def beam_of(self) -> np.ndarray:
        """For each region, the position in `beams` of the beam that serves it, or -1."""
        return beam_of_regions(self.problem, self.beams, self.regions)

    @property
    def conflicts(self) -> gpd.GeoDataFrame:
        return conflicts_table(self.problem, self.beams)

    def violations(self) -> list[Violation]:
        return find_violations(self.problem, self.beams, self.regions)

    def refreshed(self, frequency: float | None = None) -> "LayoutData":
        """A copy of a valid layout, whose counts, names, statuses and antenna figures follow any edit."""
        problem = self.problem
        if frequency is not None:
            problem = replace(problem, options=replace(problem.options, frequency=frequency))
        return LayoutData(problem, *refreshed_tables(problem, self.beams, self.regions), self.run)

    def summary(self) -> dict[str, Any]:
        run, objective = self.run, self.problem.options.objective
        beam_of = self.beam_of
        radii = np.nan_to_num(numbers(self.beams, ["radius"])[:, 0])
        values = scores(radii, beam_of, self.problem.table.demand)
        frequency = self.problem.options.frequency
        in_view = self.problem.options.frame == "view"
        diameters = reflector_diameter(radii[radii > 0], frequency).tolist() if in_view else []
        served, value = int((beam_of >= 0).sum()), values[objective]
        as_solved = served == run.served and math.isclose(value, run.value, rel_tol=1e-9)
        bound = None if run.bound is None or served < run.served or value < run.bound * (1 - 1e-9) else run.bound
        optimal = run.optimal and as_solved
        bound = value if optimal else bound  # or rounding would leave a gap
        edited = [] if as_solved else ["The layout was edited after it was solved. Its scores are recomputed."]
        return {
            "regions": len(beam_of),
            "served": served,
            "beams": len(self.beams),
            "longitude": self.problem.longitude,
            "method": run.options.method,
            "objective": objective,
            "value": value,
            "bound": bound if bound is None else min(bound, value),
            "gap": None if bound is None or not value else max(0.0, 1 - bound / value),
            "status": "optimal" if optimal else "feasible",
            **values,
            "frequency": frequency,
            "reflector_diameter_estimate": max(diameters, default=None),
            "seconds": run.seconds,
            "stopped_by": run.stopped_by,
            "warnings": [*run.warnings, *edited],
        }
