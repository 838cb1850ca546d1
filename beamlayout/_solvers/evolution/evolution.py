"""Which run comes next: a fresh start, a change to a good layout, or a crossing of two; and by which local search."""

import threading

from ..annealing import annealer
from ..candidates import Listing
from ..greedy import merged_layout
from ..instance import Solution
from ..search import Search
from ..swapping import swapper
from ..swapping.catalogue import Catalogue
from ..swapping.state import SLOTS
from ..swapping.supply import Supply
from . import starts
from .jobs import Job, Result, moves_of
from .population import Population
from .tasks import Tasks

_FEW = 30  # regions, up to which annealing alone finds the best layout at once
_MANY = 390  # regions, past which annealing from nothing is of no use
_LISTED = 230  # regions, about, up to which the catalogue has every beam
_POPULATION = 12_000  # members times regions, which is what admitting one costs
_FIRST_STARTS = 4  # of the annealer
_OPENING_RUNS = 60  # at most, however long the budget is
# Chances of a fresh start. These runs are so long that they take up to half of the time.
_FRESH_ANNEALING, _FRESH_SWAPPING = 0.07, 0.04
_CURIOSITY = 0.035  # at first; see Population
_CROSSING = 0.3  # chance
_LATTICE = 0.7  # chance that a fresh draft starts from one
# Shares of the budget.
_OPENING = 0.15  # the first, for fresh starts alone
_DRAFTING = 0.5  # the first, for drafts
_FINISH = 0.25  # the last, in which fresh starts and curiosity fade away
# Moves for each move that the swapper spends on improving layouts, and on drafts.
_ANNEALING, _REALISING = 0.25, 0.08
_HANDING_OVER = 4  # moves of realising for each other move when drafting ends; it fades over the length of the opening
_SOME_BEAMS = 80  # past which annealing gets a growing share
_GOOD_GAIN = 0.005  # share of the best value, for which annealing earns twice its moves again
_SLACK = 0.025  # of kappa in a draft, with very many regions


class Evolution:
    """Hands out jobs and takes in their results, from any thread.

    A sample of the beams seldom has the ones that a tight layout needs. So a large instance begins with drafts, in
    which kappa is eased by about what the sample lacks. Samples then gather around the drafts, and make them valid.
    """

    def __init__(self, search: Search, listing: Listing) -> None:
        instance = search.instance
        self._search, self._instance, self._generator = search, instance, search.generator(0)
        self._lock = threading.Lock()
        capacity = max(12, _POPULATION // max(instance.size, 100))
        self._population, self._drafts = Population(capacity, instance), Population(capacity, instance)
        self._slack = _SLACK * (1 - _LISTED / instance.size) if instance.size > _MANY else 0.0
        self._supply = Supply(instance, listing, search.budget, search.generator(3))
        self._tasks = Tasks(search, self._generator)
        self._dealt = self._moves = 0
        self._opening_runs = min(instance.size // 4, _OPENING_RUNS)
        self._annealing_owed, self._realising_owed = 1.0, 0.0  # moves
        if instance.size > _MANY:
            search.offer(merged_layout(instance, lambda: search.budget.out_of_time))
            self.adopt(search.best)
        if search.start is not None:
            self.adopt(search.start)
            if self._slack and search.start.served:
                self._drafts.admit(search.start)

    def elite(self) -> list[Solution]:
        with self._lock:
            return self._population.members

    def next_job(self) -> Job:
        with self._lock:
            self._dealt += 1
            self._moves += moves_of(job := self._choose())
            return job

    def accept(self, job: Job, result: Result) -> None:
        if isinstance(job, swapper.Task) and not isinstance(result, Catalogue):
            with self._lock:
                self._tasks.note(job, result)
        if isinstance(result, Catalogue):
            with self._lock:
                self._supply.deliver(result, self._moves)
                self._slack *= self._supply.is_sampled
        elif result and isinstance(job, swapper.Task) and job.schedule.last_slack:
            with self._lock:
                self._drafts.admit(result)
        elif result:
            best = self._search.best
            if isinstance(job, annealer.Task) and result.beats(best) and result.value < best.value * (1 - _GOOD_GAIN):
                with self._lock:
                    self._annealing_owed = min(self._annealing_owed + 2 * moves_of(job), 3 * moves_of(job))
            self.adopt(result)

    def adopt(self, layout: Solution) -> None:
        self._search.offer(layout)
        if layout.served:
            with self._lock:
                self._population.admit(layout)

    def _choose(self) -> Job:
        best, spent = self._population.best, self._search.budget.planned_fraction
        if best is None or self._instance.size <= _FEW or len(best.discs) > 0.8 * SLOTS:
            return self._annealing(fresh=self._instance.size <= _MANY)
        if order := self._supply.order(self._moves, self._guides):
            return order
        if (catalogue := self._supply.catalogue) is None:
            return self._annealing(fresh=self._instance.size <= _MANY)
        if self._annealing_owed > 0:
            self._annealing_owed -= moves_of(job := self._annealing(fresh=False))
            return job
        if self._slack and self._drafts.best and self._realising_owed > 0:
            task = self._realising(catalogue, self._drafts.best)
        elif self._slack and spent < _DRAFTING:
            draft = self._drafts.best
            task = self._swapping(catalogue, self._drafts, draft if draft and draft.beats(best) else best, self._slack)
            self._realising_owed += _REALISING * task.schedule.moves
        else:
            task = self._swapping(catalogue, self._population, best, 0.0)
            self._realising_owed += _HANDING_OVER * task.schedule.moves * max(0.0, 1 - (spent - _DRAFTING) / _OPENING)
        self._annealing_owed += self._annealing_share(best, task) * task.schedule.moves
        return task

    def _annealing_share(self, best: Solution, task: swapper.Task) -> float:
        """Its moves cost more with more regions. But it is the better search for a great many beams."""
        share = _ANNEALING * min(1, _LISTED / self._instance.size) ** 0.5
        improving = not task.schedule.last_slack and not task.focus.all()
        return share * (improving + max(0.0, (len(best.discs) / _SOME_BEAMS) ** 2 - 1))

    def _guides(self) -> list[Solution]:
        """The layouts that a sample should gather around, best first."""
        if self._slack and self._search.budget.planned_fraction < _DRAFTING:
            return self._drafts.members[:6] + self._population.members[:2]
        return self._population.members[:8]

    @property
    def _zeal(self) -> float:
        """For exploring, from 1 to 0."""
        return min(1.0, (1 - self._search.budget.planned_fraction) / _FINISH)

    def _annealing(self, *, fresh: bool) -> Job:
        """`fresh` allows a fresh start."""
        best = self._population.best
        exploring = self._dealt <= _FIRST_STARTS or self._generator.random() < _FRESH_ANNEALING * self._zeal
        if best is None or (fresh and exploring):
            return self._tasks.annealing(starts.fresh(self._instance, self._generator), None, best)
        return self._tasks.annealing(*self._changed(self._population), best)

    def _swapping(self, catalogue: Catalogue, population: Population, best: Solution, slack: float) -> swapper.Task:
        opening = self._search.budget.planned_fraction < _OPENING and self._opening_runs > 0
        exploring = self._generator.random() < _FRESH_SWAPPING * self._zeal and slack == self._slack
        if population.best is None or opening or exploring:
            self._opening_runs -= 1
            beams = len(best.discs) if best.worth < self._instance.worth else max(len(best.discs) // 3, 8)
            if slack and best.worth == self._instance.worth and self._generator.random() < _LATTICE:
                start = starts.lattice(self._instance, best, self._generator)
            else:
                start = starts.fresh(self._instance, self._generator, beams)
            return self._tasks.swapping(start, None, best, catalogue, slack)
        return self._tasks.swapping(*self._changed(population), best, catalogue, slack)

    def _realising(self, catalogue: Catalogue, best: Solution) -> swapper.Task:
        draft = self._drafts.at_random(_CURIOSITY, self._generator)
        task = self._tasks.realising(draft, best, catalogue, self._slack)
        self._realising_owed -= task.schedule.moves
        return task

    def _changed(self, population: Population) -> tuple[starts.Start, Solution]:
        """A member of the population with a change, and that member."""
        generator, curiosity = self._generator, _CURIOSITY * max(0.1, self._zeal)
        parent = population.most_promising(curiosity)
        if generator.random() < _CROSSING and (donor := population.at_random(2 * curiosity, generator)) is not parent:
            return starts.crossing(self._instance, parent, donor, generator), parent
        draw = generator.random()
        change = starts.window if draw < 0.38 else starts.shake if draw < 0.72 else starts.insertion
        return change(self._instance, parent, generator), parent
