"""Which annealing run comes next: a fresh start, a change to a good layout, or a crossing of two."""

import threading

import numpy as np

from ..greedy import merged_layout
from ..instance import Instance, Solution
from ..search import Search
from . import schedules, starts
from .annealer import Task
from .levels import coarsen
from .population import Population
from .state import MUST_SERVE

_FIRST_STARTS = 4
_TRIAL = 50  # runs before a level is judged
_FRESH = 0.07  # chance of a fresh start; these runs are so long that they take half of the time
_HOPELESS = 1.3  # times the best value
_CURIOSITY = 0.04  # at first; see Population
_FINISH = 0.25  # last share of a level's budget, in which both fade away
_COARSEST_SHARE = 0.33  # of the budget, where there are several levels
_POPULATION = 12_000  # members times regions, which is what admitting one costs


class Evolution:
    """Hands out tasks and takes in their results, from any thread. It moves to finer levels as the budget runs down."""

    def __init__(self, search: Search) -> None:
        self._search, self._generator = search, search.generator(0)
        self._lock = threading.Lock()
        self._levels = coarsen(search.instance, self._generator)
        self._instances = [search.instance, *(level.instance for level in self._levels)]
        self._depth = len(self._levels)  # 0 is the instance itself
        self._population = self._new_population()
        self._dealt, self._began = 0, 0.0
        if self._levels:
            search.offer(merged_layout(search.instance, lambda: search.budget.out_of_time))
        if search.start is not None:
            self.adopt(search.start)

    def elite(self) -> list[Solution]:
        with self._lock:
            return self._population.members if self._depth == 0 else []

    def next_task(self) -> tuple[Instance, Task]:
        with self._lock:
            while self._depth and self._level_is_done():
                self._descend()
            self._dealt += 1
            instance = self._instances[self._depth]
            return instance, self._task(instance)

    def accept(self, instance: Instance, layout: Solution | None) -> None:
        """Take the result of a task on `instance`, which may be a level that the search has since left."""
        if layout is None:
            return
        with self._lock:
            depth = next(index for index, level in enumerate(self._instances) if level is instance)
            self._population.admit(self._refined(layout, depth, self._depth))
            if depth == 0 or layout is self._population.best:
                self._search.offer(self._refined(layout, depth, 0))

    def adopt(self, layout: Solution) -> None:
        """Take a layout of the instance itself from elsewhere."""
        self._search.offer(layout)
        if layout.served and self._depth == 0:
            self.accept(self._instances[0], layout)

    def _task(self, instance: Instance) -> Task:
        generator, best = self._generator, self._population.best
        start, parent = self._next_start(instance)
        if parent is None:
            schedule, allowance = schedules.for_fresh_start(instance.size, generator), 0
        else:
            schedule = schedules.for_improving(instance.size, self._search.workers, generator)
            allowance = instance.worth - parent.worth
        cost, target = MUST_SERVE, (np.inf, 0.0)
        if generator.random() < self._chance_of_serving_more(instance):
            (schedule, cost), allowance = schedules.for_serving_more(schedule, instance.size, generator), 0
            cost /= self._priority_at_stake(instance, parent)
        elif best and instance.objective == "largest":
            target = schedules.for_shrinking((parent or best).value, generator)
        elif best and best.worth == instance.worth:
            schedule = schedule._replace(hopeless=_HOPELESS * best.value)
        return Task(*start, schedule, allowance, cost, int(generator.integers(2**63)), *target)

    def _priority_at_stake(self, instance: Instance, parent: Solution | None) -> float:
        """What a run that serves more should care for. It cannot weigh hamlets and capitals at one temperature."""
        left_out = instance.priority[parent.beam_of < 0] if parent else instance.priority[:0]
        if np.ptp(instance.priority) == 0 or not left_out.any():
            return instance.typical_priority
        return float(np.sqrt(self._generator.choice(left_out[left_out > 0]) * instance.typical_priority))

    def _next_start(self, instance: Instance) -> tuple[starts.Start, Solution | None]:
        """And its parent, unless it is fresh."""
        population, generator = self._population, self._generator
        zeal = min(1.0, max(0.0, 1 - self._progress()) / _FINISH)
        exploring = self._dealt <= _FIRST_STARTS or generator.random() < _FRESH * zeal
        if population.best is None or (exploring and self._depth == len(self._levels)):
            return starts.fresh(instance, generator), None
        curiosity = _CURIOSITY * schedules.heat(instance.size) * max(0.1, zeal)
        parent, draw = population.most_promising(curiosity), generator.random()
        if draw < 0.25 and (donor := population.at_random(2 * curiosity, generator)) is not parent:
            return starts.crossing(instance, parent, donor, generator), parent
        change = starts.window if draw < 0.55 else starts.shake if draw < 0.83 else starts.insertion
        return change(instance, parent, generator), parent

    def _chance_of_serving_more(self, instance: Instance) -> float:
        best = self._population.best
        if self._dealt < _FIRST_STARTS or (best and best.worth == instance.worth):
            return 0.0
        return 0.2 if best and self._depth == 0 and best.worth >= self._search.most_worth else 0.6

    def _level_is_done(self) -> bool:
        """Its time is up, or it cannot catch up with a layout from elsewhere, such as the user's."""
        if (best := self._population.best) is None:
            return self._progress() >= 1 and self._dealt > _TRIAL
        outdone = self._dealt > _TRIAL and self._search.best.worth == self._search.instance.worth
        return self._progress() >= 1 or (
            outdone and self._search.best.value < 0.9 * best.value and best.worth == self._instances[self._depth].worth
        )

    def _progress(self) -> float:
        """Through this level's share of the budget."""
        spent = self._search.budget.planned_fraction
        if not self._levels:
            return spent
        if self._depth == len(self._levels):
            return spent / _COARSEST_SHARE
        return (spent - self._began) * (self._depth + 1) / max(1e-9, 1 - self._began)  # the levels left share alike

    def _new_population(self) -> Population:
        instance = self._instances[self._depth]
        return Population(max(4, _POPULATION // max(instance.size, 100)), instance)

    def _descend(self) -> None:
        members = self._population.members
        self._depth -= 1
        self._began = self._search.budget.planned_fraction
        self._population = self._new_population()
        for layout in members:
            self._population.admit(self._refined(layout, self._depth + 1, self._depth))
        if self._depth == 0:
            self._population.admit(self._search.best)

    def _refined(self, layout: Solution, depth: int, target: int) -> Solution:
        for finer in range(depth - 1, target - 1, -1):
            layout = self._levels[finer].refine(layout, self._instances[finer])
        return layout
