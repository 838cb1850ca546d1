"""What a solver is given, and what it gives back."""

from dataclasses import dataclass

import numpy as np

from .._geometry.circles import Shapes, group_circles
from .._jit import kernel
from .._model.rules import TOLERANCE, Rules, beam_radius, scores

SAME_VALUE = 1e-9  # relative difference below which two values of an objective count as equal


@dataclass(frozen=True)
class Solution:
    """A valid layout. Beams and reflectors are counted from 0."""

    beam_of: np.ndarray  # by region; -1 if unserved
    discs: np.ndarray  # by beam: x, y and radius
    reflector_of: np.ndarray
    served: int
    value: float

    def beats(self, other: "Solution") -> bool:
        return (-self.served, self.value) < (-other.served, other.value * (1 - SAME_VALUE))


@dataclass(frozen=True)
class Instance:
    """Regions that could each be served alone, and the rules."""

    shapes: Shapes
    demand: np.ndarray
    rules: Rules
    objective: str

    @property
    def size(self) -> int:
        return len(self.demand)

    def discs(self, circles: np.ndarray) -> np.ndarray:
        """The beams over regions with these smallest circles."""
        discs = np.array(circles, order="C")
        _widen(self.rules, discs)
        return discs

    def smallest_discs(self, beam_of: np.ndarray) -> np.ndarray:
        """The beam over each group of regions. The groups are numbered from 0 without gaps; -1 is none."""
        return self.discs(group_circles(self.shapes, beam_of, int(beam_of.max(initial=-1)) + 1))

    def too_large(self, beam_of: np.ndarray) -> np.ndarray:
        """By region: whether its beam passes the largest radius."""
        if self.rules.max_radius == np.inf:
            return np.zeros(self.size, bool)
        _, beam_of = renumbered(beam_of)
        return np.append(self.smallest_discs(beam_of)[:, 2] > self.rules.max_radius + TOLERANCE, False)[beam_of]

    def solution(self, beam_of: np.ndarray, reflector_of: np.ndarray, discs: np.ndarray | None = None) -> Solution:
        """Score a layout, dropping the beams that serve nothing. Without `discs`, each beam is its smallest."""
        used, beam_of = renumbered(beam_of)
        discs = self.smallest_discs(beam_of) if discs is None else discs[used]
        value = scores(discs[:, 2], beam_of, self.demand)[self.objective]
        return Solution(beam_of, discs, reflector_of[used].astype(np.int64), int((beam_of >= 0).sum()), value)


def renumbered(beam_of: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The beams that serve something, and each region's position among them, or -1."""
    used = np.unique(beam_of[beam_of >= 0])
    return used, np.where(beam_of >= 0, np.searchsorted(used, beam_of), -1)


@kernel
def _widen(rules: Rules, circles: np.ndarray) -> None:
    for row in range(len(circles)):
        circles[row, 2] = beam_radius(rules, circles[row, 2])
