"""What any prices on regions and crowded points prove, and where the next crowded point is.

A beam's keep-out disc is its disc scaled by kappa. Beams whose keep-out discs share a point all conflict, so there can
be no more of them than reflectors.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import inner, kernel, vectorised
from ..._model.rules import TOLERANCE, Rules
from .. import bits
from ..candidates import Candidates
from ..instance import Instance
from .goals import Goal, least_sum


class Prices(NamedTuple):
    regions: np.ndarray  # earned for serving each
    points: np.ndarray  # paid for keeping out each crowded point; never negative
    beam: float  # paid for each beam; never negative

    def towards(self, other: "Prices", share: float) -> "Prices":
        """A blend. `other` may price points that were added since."""
        points = np.pad(self.points, (0, len(other.points) - len(self.points)))
        return Prices(
            self.regions + share * (other.regions - self.regions),
            (1 - share) * points + share * other.points,
            (1 - share) * self.beam + share * other.beam,
        )


class Certificate(NamedTuple):
    """Every layout costs at least `bound`, plus the `surplus` of any one of its beams if that is positive."""

    bound: float
    surplus: np.ndarray


def certify(instance: Instance, candidates: Candidates, goal: Goal, points: np.ndarray, prices: Prices) -> Certificate:
    """A Lagrangian bound. It holds for any prices, so it does not rest on the accuracy of the LP solver."""
    size, rules = instance.size, instance.rules
    surplus, shortfall = np.empty(len(candidates.discs)), np.zeros(size)
    paid = prices.points > 0
    tolls = np.vstack([points[paid].T, prices.points[paid]]).copy()
    _price(candidates, goal, rules.kappa, prices.regions, tolls, float(prices.beam), surplus, shortfall)
    earned = least_sum(instance, goal.least_worth, prices.regions)
    capacity = rules.reflectors * prices.points.sum() + rules.max_beams * prices.beam
    return Certificate(goal.constant + earned - capacity + shortfall.sum(), surplus)


@kernel
def _price(
    candidates: Candidates,
    goal: Goal,
    kappa: float,
    earnings: np.ndarray,
    tolls: np.ndarray,
    beam_price: float,
    surplus: np.ndarray,
    shortfall: np.ndarray,
) -> None:
    """Each beam's reduced cost with its best regions, and each region's worst share of one that it supports."""
    discs, support, cover, _ = candidates
    for beam in range(len(discs)):
        x, y, square = discs[beam, 0], discs[beam, 1], discs[beam, 2] ** 2
        cost = goal.beam_square * square + goal.beam_fixed + beam_price
        for word in range(cover.shape[1]):
            remaining = cover[beam, word]
            while remaining:
                region = 64 * word + bits.lowest_bit(remaining)
                remaining &= remaining - np.uint64(1)
                cost += min(0.0, goal.region_square[region] * square + goal.region_fixed[region] - earnings[region])
        supports = 0
        for region in support[beam]:
            if region >= 0:
                cost += max(0.0, goal.region_square[region] * square + goal.region_fixed[region] - earnings[region])
                supports += 1
        cost += _toll(tolls[0], tolls[1], tolls[2], x, y, max(0.0, kappa * discs[beam, 2] - TOLERANCE) ** 2)
        surplus[beam] = cost
        for region in support[beam, :supports]:
            shortfall[region] = min(shortfall[region], cost / supports)


@vectorised
def _toll(xs: np.ndarray, ys: np.ndarray, prices: np.ndarray, x: float, y: float, keep_out: float) -> float:
    toll = 0.0
    for point in range(len(prices)):
        price = prices[point]
        toll += price if (xs[point] - x) ** 2 + (ys[point] - y) ** 2 < keep_out else 0.0
    return toll


def keeps_out(discs: np.ndarray, points: np.ndarray, kappa: float) -> np.ndarray:
    """For each disc and each point, whether the point is inside its keep-out disc."""
    squared = (discs[:, None, 0] - points[:, 0]) ** 2 + (discs[:, None, 1] - points[:, 1]) ** 2
    return squared < np.maximum(0, kappa * discs[:, 2:] - TOLERANCE) ** 2


def crowded_points(discs: np.ndarray, shares: np.ndarray, rules: Rules, most: int) -> np.ndarray:
    """Points kept out by more beams, in shares, than there are reflectors: the worst, and unlike each other."""
    found = np.empty((len(discs), 3))
    _most_crowded(np.column_stack([discs[:, :2], rules.kappa * discs[:, 2] * (1 - 1e-6), shares]), found)
    found = found[np.argsort(-found[:, 2], kind="stable")]
    points = found[found[:, 2] > rules.reflectors + 1e-3, :2]
    inside = keeps_out(discs, points, rules.kappa).T
    kept: list[int] = []
    for index in range(len(points)):
        if len(kept) < most and (not kept or ((inside[kept] ^ inside[index]) @ shares).min() > 0.5):
            kept.append(index)
    return points[kept]


@kernel
def _most_crowded(discs: np.ndarray, found: np.ndarray) -> None:
    """For each disc (x, y, radius, share), the most crowded of its centre and its crossings with other outlines."""
    for a in range(len(discs)):
        x, y, radius = discs[a, 0], discs[a, 1], discs[a, 2]
        found[a, 0], found[a, 1], found[a, 2] = x, y, _load(discs, x, y)
        for b in range(len(discs)):
            dx, dy = discs[b, 0] - x, discs[b, 1] - y
            squared = dx * dx + dy * dy
            if (radius - discs[b, 2]) ** 2 < squared < (radius + discs[b, 2]) ** 2:
                along = (squared + radius**2 - discs[b, 2] ** 2) / (2 * squared)
                across = np.sqrt(max(0.0, radius**2 / squared - along**2))  # the other crossing is found from b
                px, py = x + along * dx - across * dy, y + along * dy + across * dx
                load = _load(discs, px, py)
                if load > found[a, 2]:
                    found[a, 0], found[a, 1], found[a, 2] = px, py, load


@inner
def _load(discs: np.ndarray, x: float, y: float) -> float:
    load = 0.0
    for disc in range(len(discs)):
        load += discs[disc, 3] * (
            (discs[disc, 0] - x) ** 2 + (discs[disc, 1] - y) ** 2 <= discs[disc, 2] ** 2 * (1 + 1e-9)
        )
    return load
