"""The symbolic half of a multifrontal Cholesky factorisation: what all matrices of one pattern share."""

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import kernel
from pjpi_core.linalg.dissection import dissect

_SUBTREES = 16  # about as many are factored side by side, before the fronts above them
_WORTH_THREADS = 1e8  # operations


class Fronts:
    """Groups of unknowns that are eliminated together, each with the later unknowns that it touches.

    A front's part of the factor is a dense panel: one row for each of its pivots, over the pivots and then its border.

    Attributes
    ----------
    order, position : the unknowns in the order of elimination, and the place of each in it.
    pivots, parents : where each front's pivots start, and the front that takes up its border.
    border_starts, borders, in_parent : the borders, as positions and as columns of the parent's panel.
    panel_starts : where each panel lies among the factor's values.
    rounds : lists of ranges of fronts. Those of one round do not depend on each other.
    """

    def __init__(self, matrix: sparse.csr_array, places: Floats | None = None) -> None:
        self.order, self.pivots, self.parents = dissect(matrix, places)
        size, count = len(self.order), len(self.parents)
        self.position, self.border_starts = np.argsort(self.order), np.zeros(count + 1, dtype=np.int64)
        graph = matrix.indptr.astype(np.int64), self.position[matrix.indices], self.order, self.pivots, self.parents
        found = np.empty(8 * size, dtype=np.int64)
        while not _find_borders(*graph, np.full(size, -1), np.empty_like(self.parents), self.border_starts, found):
            found = np.empty(4 * len(found), dtype=np.int64)
        own, border = np.diff(self.pivots), np.diff(self.border_starts)
        self._keys = np.sort(np.repeat(np.arange(count) * size, border) + found[: border.sum()])
        self.borders = self._keys % size
        self.panel_starts = np.append(0, np.cumsum(own * (own + border)))
        self.in_parent = self._columns(np.repeat(self.parents, border), self.borders)
        self.rounds = _rounds(self.parents, own * (own + border) ** 2.0)

    @property
    def shape(self) -> tuple[Ints, Ints, Ints, Ints]:
        return self.pivots, self.border_starts, self.borders, self.panel_starts

    def stack_size(self, first: int, end: int) -> int:
        """The most entries that the updates of a range of fronts take up at once."""
        sizes, parents = np.diff(self.border_starts[first : end + 1]) ** 2, self.parents[first : end - 1] - first
        taken_up = np.bincount(parents, sizes[:-1], end - first)
        return int((np.cumsum(sizes - taken_up) + taken_up).max())

    def slots(self, rows: Ints, columns: Ints) -> Ints:
        """Where entries of the matrix lie among the factor's values. Mirror images share a slot."""
        rows, columns = self.position[rows], self.position[columns]
        first, last = np.minimum(rows, columns), np.maximum(rows, columns)
        front = np.repeat(np.arange(len(self.parents)), np.diff(self.pivots))[first]
        widths = np.diff(self.pivots) + np.diff(self.border_starts)
        return self.panel_starts[front] + (first - self.pivots[front]) * widths[front] + self._columns(front, last)

    def _columns(self, fronts: Ints, positions: Ints) -> Ints:
        """The column of each position in the panel of a front that has it."""
        before = np.searchsorted(self._keys, fronts * len(self.order) + positions) - self.border_starts[fronts]
        return np.minimum(positions, self.pivots[fronts + 1]) - self.pivots[fronts] + before


@kernel
def _find_borders(
    starts: Ints,
    columns: Ints,
    order: Ints,
    pivots: Ints,
    parents: Ints,
    seen: Ints,
    open_fronts: Ints,
    border_starts: Ints,
    borders: Ints,
) -> bool:
    """False if `borders` may be too short for them."""
    count, pending = 0, 0
    for front in range(len(parents)):
        if count + len(order) > len(borders):
            return False
        for place in range(pivots[front], pivots[front + 1]):
            for entry in range(starts[order[place]], starts[order[place] + 1]):
                if columns[entry] >= pivots[front + 1] and seen[columns[entry]] != front:
                    seen[columns[entry]], borders[count], count = front, columns[entry], count + 1
        while pending and parents[open_fronts[pending - 1]] == front:
            pending -= 1
            for entry in range(border_starts[open_fronts[pending]], border_starts[open_fronts[pending] + 1]):
                if borders[entry] >= pivots[front + 1] and seen[borders[entry]] != front:
                    seen[borders[entry]], borders[count], count = front, borders[entry], count + 1
        border_starts[front + 1], open_fronts[pending], pending = count, front, pending + 1
    return True


def _rounds(parents: Ints, work: Floats) -> list[list[tuple[int, int]]]:
    below, first, height = work.copy(), np.arange(len(parents)), np.zeros(len(parents), dtype=int)
    limit = max(work.sum() / _SUBTREES, _WORTH_THREADS)
    for front, parent in enumerate(parents[:-1].tolist()):
        below[parent] += below[front]
        first[parent] = min(first[parent], first[front])
        height[parent] = max(height[parent], height[front] + 1 if below[front] > limit else 0)
    high = below > limit
    roots = np.flatnonzero(~high & (high[parents] | (parents < 0)))
    rounds = [[(int(first[root]), int(root) + 1) for root in roots[np.argsort(-below[roots])]]]
    return rounds + [
        [(int(f), int(f) + 1) for f in np.flatnonzero(high & (height == h))] for h in np.unique(height[high])
    ]
