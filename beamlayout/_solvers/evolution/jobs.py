"""What a worker can be given to do."""

from functools import cached_property

from ..annealing import annealer
from ..budget import Budget
from ..instance import Instance, Solution
from ..swapping import swapper
from ..swapping.catalogue import Catalogue
from ..swapping.supply import Order

Job = annealer.Task | swapper.Task | Order
Result = Solution | Catalogue | None


def moves_of(job: Job) -> int:
    """A measure of its work that repeats."""
    return job.moves if isinstance(job, Order) else job.schedule.moves


class Worker:
    """Does jobs, one at a time."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        self._instance, self._budget = instance, budget

    def do(self, job: Job) -> Result:
        if isinstance(job, Order):
            return job.build()
        if isinstance(job, swapper.Task):
            return self._swapper.run(job, self._budget)
        return self._annealer.run(job, self._budget)

    @cached_property
    def _annealer(self) -> annealer.Annealer:
        return annealer.Annealer(self._instance)

    @cached_property
    def _swapper(self) -> swapper.Swapper:
        return swapper.Swapper(self._instance)
