"""Shortest paths on a graph, from which rays are bent in either dimension."""

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import kernel
from pjpi_core.linalg.cholesky import INDEX

Fans = list[tuple[int, Ints]]
"""Each source with its receivers."""
Legs = tuple[Ints, Ints, Floats]
"""How many legs each ray has; then the cell of every leg, and the coordinates of both its ends."""


@kernel
def shortest_paths(starts: Ints, targets: Ints, times: Floats, source: int, receivers: Ints) -> tuple[Ints, Ints]:
    """Dijkstra's method until every receiver is reached: each node's predecessor, and the link to it."""
    count = len(starts) - 1
    arrival, previous, link_to = np.full(count, np.inf), np.full(count, -1), np.full(count, -1)
    wanted = np.zeros(count, np.bool_)
    for receiver in receivers:
        wanted[receiver] = True
    # A binary heap from index 1, with each node's place in it, or 0.
    heap, keys, place_of = np.zeros(count + 2, INDEX), np.full(count + 2, np.inf), np.zeros(count, INDEX)
    heap[1], keys[1], arrival[source] = source, 0.0, 0.0
    size, waiting = 1, len(receivers)
    while size > 0 and waiting > 0:
        node, time = heap[1], keys[1]
        waiting -= wanted[node]
        moved, key = heap[size], keys[size]
        keys[size] = np.inf
        size -= 1
        place = 1
        while 2 * place <= size:
            child = 2 * place + (keys[2 * place + 1] < keys[2 * place])
            if keys[child] >= key:
                break
            heap[place], keys[place], place_of[heap[child]] = heap[child], keys[child], place
            place = child
        if size > 0:
            heap[place], keys[place], place_of[moved] = moved, key, place

        for link in range(starts[node], starts[node + 1]):
            target, key = targets[link], time + times[link]
            if key < arrival[target]:
                arrival[target], previous[target], link_to[target] = key, node, link
                place = np.int64(place_of[target])  # type: ignore[assignment]
                if place == 0:
                    size += 1
                    place = size
                while place > 1 and keys[place >> 1] > key:
                    above = place >> 1
                    heap[place], keys[place], place_of[heap[above]] = heap[above], keys[above], place
                    place = above
                heap[place], keys[place], place_of[target] = target, key, place
    return previous, link_to
