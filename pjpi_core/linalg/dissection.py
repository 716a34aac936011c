"""Nested dissection: an order of elimination that keeps the factor of a matrix from a mesh small.

A separator parts the graph in two, and is eliminated after both halves. It is the narrowest cut across any of a few
directions, which come from the vertices' places or else from searches through the graph itself. The kernels are plain
loops, since those compile fastest.
"""

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import kernel

_LEAF = 32  # vertices that are not parted further
_LEAST_SHARE = 0.2  # of the vertices, on each side
_CROWDED = 8  # times the median degree; such vertices would spoil every cut, so they come last
# Sums of the distances from four vertices that lie far apart; and of x, y and the number of the layer.
_BY_SEARCH = np.array([[1.0, 0, 0, 0], [1, -1, 0, 0], [0, 0, 1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])
_BY_PLACE = np.array([[1.0, 0, 0], [0, 1, 0], [1, 1, 0], [1, -1, 0], [0, 0, 1]])


def dissect(matrix: sparse.csr_array, places: Floats | None = None) -> tuple[Ints, Ints, Ints]:
    """The vertices in their order, where each group of them starts, and each group's parent, which comes after it."""
    degrees, size = np.diff(matrix.indptr), matrix.shape[0]
    crowded = degrees > _CROWDED * max(np.median(degrees), _LEAF)
    order, groups = np.argsort(crowded, kind="stable"), np.empty((size + 2, 2), dtype=np.int64)
    groups[0] = np.count_nonzero(~crowded), -1
    graph = matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32)
    subgraph = np.zeros_like(graph[0]), np.empty(len(graph[1]) + 1, np.uint32)
    work = np.full((9, size + 1), -1, np.int32), np.empty((6, size))
    guides = (np.empty((size, 0)), _BY_SEARCH) if places is None else (np.ascontiguousarray(places), _BY_PLACE)
    count = _dissect(*graph, *subgraph, order, groups, np.empty((size, 3), np.int64), *work, *guides)
    starts, parents = groups[:count][::-1].T
    return order, np.append(starts, size), np.where(parents < 0, -1, len(parents) - 1 - parents)


@kernel
def _dissect(
    starts: Ints,
    columns: Ints,
    own_starts: Ints,
    own_columns: Ints,
    order: Ints,
    groups: Ints,
    waiting: Ints,
    work: Ints,
    distances: Floats,
    places: Floats,
    directions: Floats,
) -> int:
    """Rearranges `order`, and fills `groups` from the last to the first with its start and its parent's row."""
    local, side, vertices, count, pending = work[0], work[1], work[2], 1, 1
    waiting[0, 0], waiting[0, 1], waiting[0, 2] = 0, groups[0, 0], 0
    while pending:
        pending -= 1
        first, size, groups[count, 1] = waiting[pending, 0], waiting[pending, 1], waiting[pending, 2]
        if size > _LEAF:
            for place in range(size):
                vertices[place], local[order[first + place]] = order[first + place], place
            filled = 0
            for place in range(size):
                for entry in range(starts[vertices[place]], starts[vertices[place] + 1]):
                    own_columns[filled] = local[columns[entry]]
                    filled += local[columns[entry]] >= 0
                own_starts[place + 1] = filled
                for axis in range(places.shape[1]):
                    distances[axis, place] = places[vertices[place], axis]
            if places.shape[1] == 0:
                _search(own_starts, own_columns, size, distances, work[3], work[4])
            _narrowest(own_starts, own_columns, size, distances, directions, work)
            filled = first
            for part in range(3):
                first = filled
                for place in range(size):
                    if side[place] == part:
                        order[filled], local[vertices[place]], filled = vertices[place], -1, filled + 1
                if part < 2 and filled > first:
                    waiting[pending, 0], waiting[pending, 1], waiting[pending, 2] = first, filled - first, count
                    pending += 1
        groups[count, 0] = first
        count += 1
    return count


@kernel
def _search(starts: Ints, columns: Ints, size: int, distances: Floats, queue: Ints, links: Ints) -> None:
    """The first four rows of `distances`, in links and slightly smoothed. Parts that are not connected follow on."""
    origin, nearest = 0, distances[4]
    for search in range(-1, 4):
        for vertex in range(size):
            links[vertex] = -1
        queue[0], links[origin], count, unseen = origin, 0, 1, 0
        for place in range(size):
            if place == count:
                while links[unseen] >= 0:
                    unseen += 1
                queue[count], links[unseen], count = unseen, links[queue[place - 1]] + 3, count + 1
            vertex = queue[place]
            total = float(links[vertex])
            for entry in range(starts[vertex], starts[vertex + 1]):
                other = columns[entry]
                if links[other] < 0:
                    queue[count], links[other], count = other, links[vertex] + 1, count + 1
                total += links[other]
            total /= float(starts[vertex + 1] - starts[vertex]) + 1
            distances[search if search > 0 else 0, vertex] = total
            if search < 1 or total < nearest[vertex]:
                nearest[vertex] = total
        for vertex in range(size):
            if nearest[vertex] > nearest[origin]:
                origin = vertex


@kernel
def _narrowest(starts: Ints, columns: Ints, size: int, distances: Floats, directions: Floats, work: Ints) -> None:
    """Sets `side` to 0 and 1 for the two halves, and 2 for the separator; all 2 if no cut parts the graph.

    A sweep takes in each vertex with its neighbours, which for finite elements means whole elements. A vertex is in
    the separator from when it is taken in until all its neighbours are.
    """
    side, rank, taken, freed, taken_at, freed_at = work[1], work[4], work[5], work[6], work[7], work[8]
    key, lowest = distances[5], np.inf
    for direction in range(len(directions)):
        low, high = np.inf, -np.inf
        for vertex in range(size):
            key[vertex], taken_at[vertex], freed_at[vertex] = 0.0, 0, 0
            for search in range(directions.shape[1]):
                key[vertex] += directions[direction, search] * distances[search, vertex]
            low, high = (key[vertex] if key[vertex] < low else low), (key[vertex] if key[vertex] > high else high)
        for vertex in range(size):
            rank[vertex] = (key[vertex] - low) / (high - low + 1e-9) * (size - 1)
        for vertex in range(size):
            least = rank[vertex]
            for entry in range(starts[vertex], starts[vertex + 1]):
                least = rank[columns[entry]] if rank[columns[entry]] < least else least
            taken[vertex] = least
            taken_at[least] += 1
        for vertex in range(size):
            most = taken[vertex]
            for entry in range(starts[vertex], starts[vertex + 1]):
                most = taken[columns[entry]] if taken[columns[entry]] > most else most
            freed[vertex] = most
            freed_at[most] += 1
        behind, ahead, cut = 0.0, float(size), -1
        for stop in range(size):
            behind, ahead = behind + freed_at[stop], ahead - taken_at[stop]
            lopsided = behind < _LEAST_SHARE * (behind + ahead) or ahead < _LEAST_SHARE * (behind + ahead)
            cost = (size + 1 - behind - ahead) / (behind * ahead) * (10 if lopsided else 1)
            if cost < lowest:
                cut, lowest = stop, cost
        for vertex in range(size if cut >= 0 or direction == 0 else 0):
            side[vertex] = 2 if cut < 0 else 0 if freed[vertex] <= cut else 1 if taken[vertex] > cut else 2
