"""Bounds on the largest beam. If the beams below some size cannot serve enough, every layout has one of that size."""

from collections.abc import Generator

import numpy as np

from ..candidates import Candidates
from ..instance import SAME_VALUE
from ..search import Search
from .goals import serving_more_than
from .inquiry import Inquiry, Question, Steps
from .relaxation import Relaxation

_CLOSE_ENOUGH = 1.02  # ratio of sizes at which bisecting stops


class LargestBeam:
    def __init__(self, search: Search, candidates: Candidates, inquiry: Inquiry) -> None:
        self._search, self._candidates, self._inquiry = search, candidates, inquiry
        self._squares = candidates.discs[:, 2] ** 2
        self._relaxed_for = -1  # the worth
        self._asked: tuple[float, Question] | None = None
        self._ruled_out = -0.25 / search.instance.typical_priority  # a layout that serves enough costs twice this

    @property
    def is_relaxed(self) -> bool:
        return self._relaxed_for == self._search.best.worth

    def relax(self) -> Steps:
        """Bisect for the size below which even fractions of beams cannot serve enough."""
        search = self._search
        self._relaxed_for, self._asked, enough = search.best.worth, None, np.inf
        while (high := min(enough, search.best.value)) > _CLOSE_ENOUGH * (low := search.bound or 0.0):
            size = np.sqrt(low * high) or high / 2
            if not self._is_bound(size, (yield from self._ask(size))):
                enough = size
            if search.budget.out_of_time:
                return

    def undercut(self) -> Steps:
        """One round of looking for a layout whose beams are all smaller than the best layout's largest."""
        size = self._search.best.value * (1 - SAME_VALUE)
        if self._asked is None or self._asked[0] != size:
            self._asked = size, (yield from self._ask(size))
        question = self._asked[1]
        if question.floor < self._ruled_out:
            yield self._inquiry.integer_round(question, self._ruled_out)
        self._is_bound(size, question)

    def _ask(self, size: float) -> Generator[float, None, Question]:
        """Can the beams below this size serve as much as the best layout?"""
        search = self._search
        relaxation = Relaxation(search.instance, self._candidates.take(self._squares < size), search.budget)
        goal = serving_more_than(search.instance, self._relaxed_for - 1)
        return (yield from self._inquiry.relax(relaxation, goal, lambda floor: floor >= self._ruled_out))

    def _is_bound(self, size: float, question: Question) -> bool:
        if question.floor < self._ruled_out:
            return False
        larger = self._squares[self._squares >= size]
        self._search.prove_bound(larger.min() if len(larger) else size)
        return True
