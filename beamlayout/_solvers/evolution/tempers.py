"""Whether the swapper's prices should move briskly or gently. That differs by instance, so a search finds it out."""

import numpy as np

from ..instance import Solution

_TRIALS = 4  # fresh starts of each temper, before they are compared
_DRAWN = 3  # results of each, of which the best counts: it is the rare good run that a search lives on
_WHIM = 0.25  # chance of a choice at random


class Tempers:
    """Gentle runs do better where layouts differ little in value, as with a smallest radius or a pointing error."""

    def __init__(self, generator: np.random.Generator) -> None:
        self._generator = generator
        self._results: tuple[list[tuple[int, float]], ...] = ([], [])  # of brisk and of gentle runs; the least is best

    def next_is_gentle(self) -> bool:
        generator = self._generator
        if min(map(len, self._results)) < _TRIALS or generator.random() < _WHIM:
            return bool(generator.integers(2))
        brisk, gentle = (min(own[at] for at in generator.integers(len(own), size=_DRAWN)) for own in self._results)
        return gentle < brisk

    def note(self, result: Solution | None, *, gentle: bool) -> None:
        """What came of a fresh start."""
        self._results[gentle].append((-result.worth, result.value) if result else (0, np.inf))
