"""The steps of a design. Each makes a valid layout of another, or raises `RefitError` with what stands in the way."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import InputError, RefitError
from .._model.check import Violation
from .._model.layout import LayoutData
from .._model.progress import Progress
from .._model.tables import locks_in, numbers
from .._text import beams_named
from .refit import refit
from .solve import PAPERS_METHODS, solve_problem
from .start import Start


class Edit(NamedTuple):
    """A layout as an edit has left it, before the refit."""

    draft: LayoutData
    beams: tuple[int, ...] = ()  # that the edit is about
    pins: bool = False  # whether it has chosen their reflectors

    def fitted(self) -> LayoutData:
        return refit(self.draft, self.beams if self.pins else ())


def giving(layout: LayoutData, rows: Sequence[int], beam: int | None = None) -> Edit:
    """The regions of these rows go to a beam, or else to a new one."""
    if beam is None:
        ids = np.concatenate([numbers(table, ["beam_id"])[:, 0] for table in (layout.beams, layout.regions)])
        beam = int(np.nanmax(np.append(ids, 0))) + 1
    else:
        _positions(layout, [beam])
    return Edit(_assigned(layout, _whole(layout, rows), beam), (beam,))


def leaving_out(layout: LayoutData, rows: Sequence[int]) -> Edit:
    return Edit(_assigned(layout, _whole(layout, rows), None))


def setting_reflector(layout: LayoutData, beam: int, reflector: int) -> Edit:
    if not 1 <= reflector <= layout.problem.rules.reflectors:
        raise InputError(f"There is no reflector {reflector}. Choose from 1 to {layout.problem.rules.reflectors}.")
    reflectors = np.where(_positions(layout, [beam]), reflector, numbers(layout.beams, ["reflector"])[:, 0])
    return Edit(replace(layout, beams=layout.beams.assign(reflector=reflectors)), (beam,), pins=True)


def locking(layout: LayoutData, beams: Collection[int], locked: bool) -> Edit:
    """What is locked is the beam as it should be, so a layout that breaks the rules is refitted first."""
    layout = refit(layout) if locked and layout.layout_violations else layout
    locks = np.where(_positions(layout, beams), locked, locks_in(layout.beams) == 1)
    return Edit(replace(layout, beams=layout.beams.assign(locked=locks)), tuple(beams))


def in_the_way(edit: Edit, violations: Sequence[Violation]) -> int | None:
    """A beam whose removal would bring a failed edit closer: the one worth least, of those that may go."""
    if not edit.beams or any(fault.kind not in ("conflict", "max-beams") for fault in violations):
        return None
    draft, table = edit.draft, edit.draft.problem.table
    named = numbers(draft.regions, ["beam_id"])[:, 0]
    locked = numbers(draft.beams, ["beam_id"])[locks_in(draft.beams) == 1, 0]
    crowd = [beam for fault in violations for beam in fault.beam_ids] or np.unique(named[named >= 1]).tolist()

    def worth(beam: int) -> float:
        return float(table.priority[np.unique(table.region_of_row[named == beam])].sum())

    return min((int(beam) for beam in crowd if beam not in edit.beams and beam not in locked), key=worth, default=None)


def with_room_made(edit: Edit) -> LayoutData:
    """The edit holds and its beams are locked. The beams in its way go, and leave their regions unserved."""
    while True:
        try:
            return locking(edit.fitted(), edit.beams, True).fitted()
        except RefitError as clash:
            if (beam := in_the_way(edit, clash.violations)) is None:
                raise
            rows = numbers(edit.draft.regions, ["beam_id"])[:, 0] == beam
            edit = edit._replace(draft=_assigned(edit.draft, rows, None))


def solve_rest(layout: LayoutData, on_progress: Callable[[Progress], object] | None = None) -> LayoutData:
    """Search on from the layout, with its own rules and budget, around the beams that it has locked."""
    options, start = layout.run.options, refit(layout.without_plan())
    workers = options.workers if options.time_limit is None else None  # their count is part of what makes it repeat
    options = replace(options, method="auto" if options.method in PAPERS_METHODS else options.method, workers=workers)
    solved = solve_problem(layout.problem, options, Start(start), on_progress)
    return replace(solved, run=replace(solved.run, source=layout.run.source))


def _whole(layout: LayoutData, rows: Sequence[int]) -> np.ndarray:
    """Which rows belong to the same regions as these: a group moves as one."""
    owner = layout.problem.table.region_of_row
    if not (whole := np.isin(owner, owner[np.asarray(rows, np.int64)]) & layout.problem.has_shape).any():
        raise InputError("No region with a shape is selected. Select some, then try again.")
    return whole


def _assigned(layout: LayoutData, rows: np.ndarray, beam: int | None) -> LayoutData:
    named = layout.regions["beam_id"].astype(object).mask(rows, pd.NA if beam is None else beam)
    return replace(layout, regions=layout.regions.assign(beam_id=named))


def _positions(layout: LayoutData, beams: Collection[int]) -> np.ndarray:
    ids = numbers(layout.beams, ["beam_id"])[:, 0]
    if unknown := [beam for beam in beams if beam not in ids]:
        raise InputError(f"The layout has no {beams_named(unknown)}. Choose another.")
    return np.isin(ids, list(beams))
