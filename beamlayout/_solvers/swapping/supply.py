"""Which beams the swapper gets: all, if they can be listed, and otherwise samples that follow the best layouts."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from ..candidates import Listing
from ..instance import Instance, Solution
from .catalogue import Catalogue, Stock, catalogue_of
from .sampling import shrunk, throws_anywhere, throws_like

_FIRST_THROWS, _GROWTH, _THROWS = 3_000, 3, 80_000  # the first samples are small: they only find the scale of things
_MOST_BEAMS = 400_000
_PAUSE = 4  # between samples, in the time that one takes
_NEAR = 0.9  # share of the throws that are like known beams, by half time
_LAST_ORDER = 0.88  # share of the budget


class Order(NamedTuple):
    build: Callable[[], Catalogue | None]  # None if the search has been stopped, or nothing is left to choose
    moves: int  # that would take about as long


class Supply:
    """The caller keeps its threads apart, except in an order's `build`. There is one order at a time."""

    def __init__(self, instance: Instance, listing: Listing, budget: Budget, generator: np.random.Generator) -> None:
        self._instance, self._listing, self._budget, self._generator = instance, listing, budget, generator
        self._stock = Stock(np.empty((0, 3)), np.empty((0, 3), np.int64))
        self._throws, self._due, self._pause = _FIRST_THROWS, 0.0, 0.0
        self.catalogue: Catalogue | None = None

    @property
    def is_sampled(self) -> bool:
        """Known once there is a catalogue."""
        return self._listing.too_many

    def order(self, moves: float, layouts: Callable[[], Sequence[Solution]]) -> Order | None:
        """An order, if one is due after so many moves in all. `layouts` gives good ones, best first."""
        spent, size, throws = self._budget.planned_fraction, self._instance.size, self._throws
        if moves < self._due or spent > _LAST_ORDER:
            return None
        known, near, cost = layouts(), int(_NEAR * min(1, 2 * spent) * throws), int(throws * (1 + size / 2_000))
        self._due, self._pause = np.inf, _PAUSE * cost * max(0.5, throws / _THROWS)
        self._throws = min(_GROWTH * throws, _THROWS)
        listing = size**3 // 25 if self.catalogue is None and size < 250 else 0
        return Order(lambda: self._build(throws, near, known), max(cost, listing))

    def deliver(self, catalogue: Catalogue, moves: float) -> None:
        self.catalogue = catalogue
        if self.is_sampled:
            self._due = moves + self._pause

    def _build(self, throws: int, near: int, layouts: Sequence[Solution]) -> Catalogue | None:
        instance, generator = self._instance, self._generator
        if beams := self._listing.beams():
            return catalogue_of(instance, Stock(np.column_stack([beams.discs[:, :2], beams.reach]), beams.support))
        known = np.concatenate([layout.discs for layout in layouts])
        radii = layouts[0].discs[layouts[0].beam_of[layouts[0].beam_of >= 0], 2]
        largest = min(1.15 * radii.max(), 1.6 * np.sqrt(np.mean(radii**2)))
        discs = [throws_like(known, near, generator), throws_anywhere(instance, largest, throws - near, generator)]
        alone = Stock(instance.shapes.circles, np.where([True, False, False], np.arange(instance.size)[:, None], -1))
        new = shrunk(instance, np.concatenate(discs), lambda: self._budget.out_of_time)
        if self._budget.out_of_time:
            return None
        older = self._stock.take(generator.permutation(len(self._stock.circles))[: _MOST_BEAMS - throws])
        stock = Stock(*map(np.concatenate, zip(alone, new, older, strict=True)))
        self._stock = stock.take(np.unique(stock.support @ (instance.size + 1) ** np.arange(3), return_index=True)[1])
        return catalogue_of(instance, self._stock)
