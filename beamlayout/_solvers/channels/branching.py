"""Find the sets of beams that are worth the most on one channel, by branch and bound.

A set is worth its beams' prices, less `per_watt` for each of its watts. A beam adds no more to a larger set than to a
smaller one, and of beams that pairwise cannot share, a set has one at most.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import inner, kernel
from .powers import Channel, Points, least_rise, settle


class Market(NamedTuple):
    prices: np.ndarray
    per_watt: float
    clash: np.ndarray  # by pair of beams: whether the two cannot share a channel


class Tree(NamedTuple):
    """A search that can be resumed. The first five arrays go by depth, which is the size of the set."""

    candidates: np.ndarray  # taken from the end
    bounds: np.ndarray  # by candidate: what a set can be worth that adds it, and any before it
    left: np.ndarray  # candidates
    path: np.ndarray  # the beam that was taken
    worst: np.ndarray
    gains: np.ndarray  # two rows of scratch, like `waiting`
    waiting: np.ndarray
    found: np.ndarray  # a row of flags for each set; the oldest are overwritten
    counts: np.ndarray  # the depth, which is -1 at the end; and the sets found
    floor: np.ndarray  # one value, which a set must pass
    listing: bool  # whether every set above the floor is wanted, or else the floor rises with each


def new_tree(beams: int, capacity: int, floor: float, *, listing: bool) -> Tree:
    square, line = (beams + 1, beams), np.zeros(beams + 1, np.int64)
    return Tree(
        *(np.zeros(square, np.int64), np.zeros(square), line, line.copy(), np.zeros(square, np.int64)),
        *(np.zeros((2, beams)), np.zeros((2, beams), np.int64), np.zeros((capacity, beams), np.bool_)),
        *(np.zeros(2, np.int64), np.array([floor], float), listing),
    )


@kernel
def plant(points: Points, channel: Channel, market: Market, tree: Tree, beams: np.ndarray) -> None:
    for position in range(len(beams)):
        tree.candidates[0, position] = beams[position]
    _open(points, channel, market, tree, 0, 0.0, tree.candidates[0], len(beams))


@kernel
def branch(points: Points, channel: Channel, market: Market, tree: Tree, steps: int) -> None:
    depth = tree.counts[0]
    while depth >= 0 and steps > 0:
        position = tree.left[depth] - 1
        if position < 0 or tree.bounds[depth, position] <= tree.floor[0]:
            depth -= 1
            continue
        steps, tree.left[depth], worth = steps - 1, position, 0.0
        tree.path[depth] = tree.candidates[depth, position]
        tree.worst[depth, depth] = points.first[tree.path[depth]]
        for level in range(depth + 1):
            channel.members[level], channel.worst[level] = tree.path[level], tree.worst[depth, level]
            worth += market.prices[tree.path[level]]
        watts = settle(points, channel, depth + 1)
        if watts < np.inf:
            depth, worth = depth + 1, worth - market.per_watt * watts
            for level in range(depth):
                tree.worst[depth, level] = channel.worst[level]
            if worth > tree.floor[0]:
                _record(tree, depth, worth)
            _open(points, channel, market, tree, depth, worth, tree.candidates[depth - 1], position)
    tree.counts[0] = depth


@inner
def _record(tree: Tree, size: int, worth: float) -> None:
    flags = tree.found[tree.counts[1] % len(tree.found)]
    for beam in range(len(flags)):
        flags[beam] = False
    for level in range(size):
        flags[tree.path[level]] = True
    tree.counts[1] += 1
    if not tree.listing:
        tree.floor[0] = worth + 1e-9


@inner
def _open(
    points: Points,
    channel: Channel,
    market: Market,
    tree: Tree,
    depth: int,
    worth: float,
    beams: np.ndarray,
    count: int,
) -> None:
    """List which of the first beams could join the settled set, in rising order of their bounds."""
    gains, waiting, losses, losing = tree.gains[0], tree.waiting[0], tree.gains[1], tree.waiting[1]
    gainful = costly = 0
    for position in range(count):
        beam = beams[position]
        if depth and market.clash[tree.path[depth - 1], beam]:
            continue
        rise = least_rise(points, channel, depth, beam)
        gain = market.prices[beam] - market.per_watt * rise if rise < np.inf else -np.inf
        if gain > 0:
            gains[gainful], waiting[gainful], gainful = gain, beam, gainful + 1
        elif tree.listing and rise < np.inf:
            losses[costly], losing[costly], costly = gain, beam, costly + 1
    bound = _cover_by_cliques(market.clash, gains, waiting, gainful, worth, tree.candidates[depth], tree.bounds[depth])
    for position in range(costly):  # the bounds must rise, so these cannot count their loss
        tree.candidates[depth, gainful + position], tree.bounds[depth, gainful + position] = losing[position], bound
        if bound + losses[position] <= tree.floor[0]:
            tree.candidates[depth, gainful + position] = -1
    tree.left[depth] = 0
    for position in range(gainful + costly):
        if tree.candidates[depth, position] >= 0:
            tree.candidates[depth, tree.left[depth]] = tree.candidates[depth, position]
            tree.left[depth] += 1


@inner
def _cover_by_cliques(
    clash: np.ndarray,
    gains: np.ndarray,
    waiting: np.ndarray,
    count: int,
    bound: float,
    order: np.ndarray,
    bounds: np.ndarray,
) -> float:
    """Each clique takes the least gain among its beams from them all. A beam is listed once it has none left."""
    listed = 0
    while count:
        size, least = 0, np.inf
        for position in range(count):  # the clique gathers at the front
            fits = True
            for member in range(size):
                if not clash[waiting[position], waiting[member]]:
                    fits = False
                    break
            if fits:
                waiting[size], waiting[position] = waiting[position], waiting[size]
                gains[size], gains[position] = gains[position], gains[size]
                least, size = min(least, gains[size]), size + 1
        bound, kept = bound + least, 0
        for position in range(count):
            gain = gains[position] - least if position < size else gains[position]
            if gain > 0:
                gains[kept], waiting[kept], kept = gain, waiting[position], kept + 1
            else:
                order[listed], bounds[listed], listed = waiting[position], bound, listed + 1
        count = kept
    return bound
