"""DSATUR (Brélaz, 1979): colour next the node that sees the most colours, and among those the one of highest degree."""

from typing import NamedTuple

import numpy as np

from ..._jit import kernel
from .. import bits


class Colouring(NamedTuple):
    """Room to colour graphs on the nodes below some size."""

    colours: np.ndarray  # from 0
    priority: np.ndarray
    seen: np.ndarray  # as bit sets: the colours of each node's neighbours
    waiting: np.ndarray  # one bit set: the nodes without a colour

    @staticmethod
    def of_size(size: int) -> "Colouring":
        return Colouring(
            np.zeros(size, np.int64), np.zeros(size, np.int64), bits.empty_sets(size, size), bits.empty_sets(1, size)[0]
        )


@kernel
def dsatur(adjacent: np.ndarray, nodes: np.ndarray, colouring: Colouring) -> int:
    """Colour the graph on `nodes`, whose neighbours are the bit sets `adjacent`. Returns the number of colours."""
    colours, priority, seen, waiting = colouring
    for word in range(len(waiting)):
        waiting[word] = 0
    for node in nodes:
        bits.add(waiting, node)
    for node in nodes:
        priority[node] = bits.count_shared(adjacent[node], waiting)
        for word in range(len(waiting)):
            seen[node, word] = 0
    used = 0
    for _ in range(len(nodes)):
        chosen = -1
        for node in nodes:
            if priority[node] >= 0 and (chosen < 0 or priority[node] > priority[chosen]):
                chosen = node
        colour = 0
        while bits.has(seen[chosen], colour):
            colour += 1
        colours[chosen], priority[chosen], used = colour, -1, max(used, colour + 1)
        bits.remove(waiting, chosen)
        for word in range(len(waiting)):
            remaining = adjacent[chosen, word] & waiting[word]
            while remaining:
                node = 64 * word + bits.lowest_bit(remaining)
                remaining &= remaining - np.uint64(1)
                if not bits.has(seen[node], colour):
                    bits.add(seen[node], colour)
                    priority[node] += len(nodes)  # more than any degree
    return used
