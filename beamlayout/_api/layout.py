"""What is answered: beams, their reflectors and the regions that they serve."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from .._errors import InputError
from .._model.check import Violation
from .._model.layout import LayoutData
from .._model.payload.plan import PlanData
from .._model.run import Run
from .._write.export import write_layout
from .problem import Problem, as_problem, problem_data

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.figure import Figure


class Layout:
    """A beam layout, as `solve`, `plan` and `read_layout` return it.

    `beams` and `regions` are the layout, and `transponders` is its channel plan, or None. If you edit them, every
    method sees the edit.
    """

    def __init__(
        self,
        problem: Problem,
        beams: gpd.GeoDataFrame,
        regions: gpd.GeoDataFrame,
        run: Run,
        plan: PlanData | None = None,
    ) -> None:
        self.problem = problem
        self.beams = beams
        self.regions = regions
        self.transponders: pd.DataFrame | None = plan.transponders if plan else None
        self._run, self._plan = run, plan

    @property
    def conflicts(self) -> gpd.GeoDataFrame:
        """A line for each pair of beams that cannot share a reflector."""
        return layout_data(self).conflicts

    def conflict_graph(self) -> "nx.Graph":
        """A node for each `beam_id`, with the beam's columns, and an edge for each conflict."""
        import networkx as nx

        graph = nx.Graph()
        for beam in self.beams.drop(columns=self.beams.geometry.name).to_dict("records"):
            graph.add_node(beam["beam_id"], **beam)
        for line in self.conflicts.to_dict("records"):
            graph.add_edge(line["beam_a"], line["beam_b"], distance=line["distance"], required=line["required"])
        return graph

    def violations(self) -> list[Violation]:
        """Every way in which the layout or its plan breaks the rules. Empty if it is valid."""
        return layout_data(self).violations()

    def summary(self) -> dict[str, Any]:
        """Counts, scores, bound and warnings, as `--json` prints them. A plan's are under `plan`."""
        return layout_data(self).summary()

    def refit(self) -> "Layout":
        """A new layout whose beams fit the `beam_id` of `regions`, with as few changes of reflector as can be.

        Locked beams stay as they are, and a plan that is no longer valid is dropped. Raises `RefitError`, which has the
        `violations`, if there is no valid refit.
        """
        from .._engine.refit import refit

        return as_layout(refit(layout_data(self)), self.problem)

    def plot(self) -> "Figure":
        """The map and the satellite's view side by side, coloured by reflector."""
        from .._draw.picture import draw_layout

        return draw_layout(layout_data(self))

    def to_file(
        self,
        path: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        frequency: float | None = None,
        table: str | None = None,
    ) -> None:
        """Check the layout and write it in the format that the extension names. Only `.gpkg` can be read back.

        `frequency`, in GHz, replaces the problem's in the estimates of reflector diameter. `table` chooses what a
        `.csv` holds: "beams", which is the default, "transponders" or "regions".
        """
        write_layout(layout_data(self), path, overwrite=overwrite, frequency=frequency, table=table)

    def __repr__(self) -> str:
        text = "<Layout: {served} of {regions} regions, {beams} beams, {objective} {value:.6f}, {status}>"
        return text.format(**self.summary())


def read_layout(path: str | os.PathLike[str]) -> Layout:
    """Read a result file as it now stands, edits included. `violations()` says whether it is still valid."""
    from .._read.result import read_result

    return as_layout(read_result(path))


def layout_data(layout: Layout) -> LayoutData:
    """The layout as it stands now."""
    data = LayoutData(problem_data(layout.problem), layout.beams, layout.regions, layout._run, layout._plan)
    if layout.transponders is None:
        return data.without_plan()
    if layout._plan is None:
        raise InputError("The layout has `transponders`, but was not planned. Edit those of a layout from `plan`.")
    return replace(data, plan=replace(layout._plan, transponders=layout.transponders))


def as_layout(data: LayoutData, problem: Problem | None = None) -> Layout:
    return Layout(problem or as_problem(data.problem), data.beams, data.regions, data.run, data.plan)
