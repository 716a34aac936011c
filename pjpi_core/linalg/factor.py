"""A multifrontal Cholesky factor: many solutions at once, the inverse's diagonal, and random draws."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from scipy import linalg, sparse

from pjpi_core.arrays import Floats, Ints, digest
from pjpi_core.compute import fast_kernel, in_parallel, kernel, shares, thread_count, threads
from pjpi_core.linalg.blas import (
    PLAIN,
    SCRATCH,
    TRANSPOSED,
    address,
    cholesky,
    divide,
    subtract_product,
    subtract_square,
)
from pjpi_core.linalg.fronts import Fronts

_BLOCK = 96  # right-hand sides per pass, at most


class SparseFactor:
    """Of a symmetric positive definite matrix, whose entries `values` holds in the slots of its `fronts`."""

    def __init__(self, fronts: Fronts, values: Floats) -> None:
        self._fronts, self._values = fronts, values
        self._lower = (*fronts.shape, values)
        sizes = np.diff(fronts.border_starts)
        self._widest = int((np.diff(fronts.pivots) + sizes).max())
        updates: dict[int, Floats] = {}

        def eliminate(span: tuple[int, int]) -> bool:
            """A subtree, whose updates pass over a stack; or one front, which first takes in those left for it."""
            first, end = span
            stack, tree = np.empty(fronts.stack_size(first, end)), (fronts.in_parent, *self._lower)
            stack[: sizes[first] ** 2] = 0
            for child in np.flatnonzero(fronts.parents[:first] == first).tolist():
                _extend(first, stack, child, updates.pop(child), *tree)
            done = _eliminate(first, end, stack, np.empty(SCRATCH), np.empty(end - first, int), fronts.parents, *tree)
            updates[end - 1] = stack if end - first == 1 else stack[: sizes[end - 1] ** 2].copy()
            return bool(done)

        with threads():
            if not all(all(in_parallel(eliminate, spans)) for spans in fronts.rounds):
                raise linalg.LinAlgError("the matrix is not positive definite")

    @classmethod
    def of(cls, matrix: sparse.csr_array, fronts: Fronts | None = None) -> "SparseFactor":
        # Rounding can leave an entry on one side of the diagonal alone.
        fronts = fronts or _fronts_of(_Graph.of((abs(matrix) + abs(matrix.T)).tocsr()))
        lower, values = sparse.tril(matrix, format="coo"), np.zeros(fronts.panel_starts[-1])
        np.add.at(values, fronts.slots(lower.row, lower.col), lower.data)
        return cls(fronts, values)

    def solve(self, sides: Floats) -> Floats:
        """The solution for a vector, or for each column of `sides`."""
        order, position = self._fronts.order, self._fronts.position
        if sides.ndim == 1:
            return _solve_one(*self._lower, sides[order].astype(float), np.empty(self._widest))[position]
        solutions = np.empty(sides.shape)

        def solve_block(part: slice) -> None:
            solutions[:, part] = self.solve_ordered(np.ascontiguousarray(sides[order, part], dtype=float))[position]

        with threads():
            in_parallel(solve_block, blocks_of(sides.shape[1]))
        return solutions

    def solve_ordered(self, sides: Floats) -> Floats:
        """In place, for rows that are in the order of elimination."""
        return self._substituted(self._substituted(sides, backward=False), backward=True)

    def _substituted(self, sides: Floats, *, backward: bool) -> Floats:
        _substitute(*self._lower, sides, backward, np.empty((self._widest, sides.shape[1])), np.empty(SCRATCH))
        return sides

    def draws(self, count: int, random: np.random.Generator) -> Floats:
        """Columns whose covariance is the inverse of the matrix."""
        draws = random.standard_normal((len(self._fronts.order), count))
        return self._substituted(draws, backward=True)[self._fronts.position]

    @threads()
    def inverse_diagonal(self) -> Floats:
        """Takahashi's recursion from the last front down, which needs the inverse only within the fronts."""
        fronts, diagonal = self._fronts, np.empty(len(self._fronts.order))
        above: list[tuple[int, Floats]] = [(-1, np.empty((0, 0)))]
        for front in range(len(fronts.parents) - 1, -1, -1):
            while above[-1][0] != fronts.parents[front]:
                above.pop()
            first, end = fronts.pivots[front : front + 2]
            border = fronts.in_parent[slice(*fronts.border_starts[front : front + 2])]
            inverse = above[-1][1][np.ix_(border, border)]
            if own := end - first:
                panel = self._values[slice(*fronts.panel_starts[front : front + 2])].reshape(own, -1)
                root = np.triu(linalg.lapack.dtrtri(panel[:, :own], lower=False)[0])
                reach = root @ panel[:, own:]
                across = -reach @ inverse
                inverse = np.block([[root @ root.T - across @ reach.T, across], [across.T, inverse]])
                diagonal[first:end] = inverse.diagonal()[:own]
            above.append((front, inverse))
        return diagonal[fronts.position]


@dataclass(frozen=True)
class _Graph:
    key: str
    matrix: sparse.csr_array = field(compare=False)

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> "_Graph":
        return cls(digest(matrix.indptr, matrix.indices), matrix)


@lru_cache(maxsize=3)
def _fronts_of(graph: _Graph) -> Fronts:
    """Most matrices of a run have one pattern, whose analysis takes longer than their factors."""
    return Fronts(graph.matrix)


def blocks_of(count: int) -> list[slice]:
    """Of right-hand sides, as many for each thread."""
    return shares(count, per_thread=-(-count // (_BLOCK * thread_count())))


@kernel
def _extend(
    front: int,
    update: Floats,
    child: int,
    given: Floats,
    in_parent: Ints,
    pivots: Ints,
    border_starts: Ints,
    borders: Ints,
    panel_starts: Ints,
    values: Floats,
) -> None:
    """Add a child's update to a front's panel and update. Only upper triangles count."""
    own, border = pivots[front + 1] - pivots[front], border_starts[front + 1] - border_starts[front]
    first, size = border_starts[child], border_starts[child + 1] - border_starts[child]
    for row in range(size):
        place, source = in_parent[first + row], row * size
        if place < own:
            start = panel_starts[front] + place * (own + border)
            for entry in range(row, size):
                values[np.uint64(start + in_parent[np.uint64(first + entry)])] += given[np.uint64(source + entry)]
        else:
            start = (place - own) * border - own
            for entry in range(row, size):
                update[np.uint64(start + in_parent[np.uint64(first + entry)])] += given[np.uint64(source + entry)]


@kernel
def _eliminate(
    first: int,
    end: int,
    stack: Floats,
    scratch: Floats,
    waiting: Ints,
    parents: Ints,
    in_parent: Ints,
    pivots: Ints,
    border_starts: Ints,
    borders: Ints,
    panel_starts: Ints,
    values: Floats,
) -> bool:
    """Factor a range of fronts. Each builds the update of its border above its children's, then takes their place."""
    top, pending = 0, 0
    for front in range(first, end):
        own, border = pivots[front + 1] - pivots[front], border_starts[front + 1] - border_starts[front]
        update, built, width = stack[top:], top, own + border
        for entry in range(np.uint64(border * border if front > first else 0)):
            update[entry] = 0.0
        while pending and parents[waiting[pending - 1]] == front:
            pending -= 1
            child = waiting[pending]
            top -= (border_starts[child + 1] - border_starts[child]) ** 2
            _extend(front, update, child, stack[top:], in_parent, pivots, border_starts, borders, panel_starts, values)
        corner = address(values, panel_starts[front])
        if own and not cholesky(scratch, own, corner, width):
            return False
        if own and border:
            divide(scratch, TRANSPOSED, border, own, corner, width, corner + 8 * own, width)
            subtract_square(scratch, border, own, corner + 8 * own, width, address(stack, built))
        for row in range(border if top < built else 0):
            for entry in range(np.uint64(row * border + row), np.uint64(row * border + border)):
                stack[np.uint64(top) + entry] = update[entry]
        top, waiting[pending], pending = top + border * border, front, pending + 1
    return True


@kernel
def _substitute(
    pivots: Ints,
    border_starts: Ints,
    borders: Ints,
    panel_starts: Ints,
    values: Floats,
    sides: Floats,
    backward: bool,
    work: Floats,
    scratch: Floats,
) -> None:
    count = sides.shape[1]
    for step in range(len(pivots) - 1):
        front = len(pivots) - 2 - step if backward else step
        own, first = pivots[front + 1] - pivots[front], border_starts[front]
        border, reached = border_starts[front + 1] - first, False
        for row in range(pivots[front], pivots[front + 1]):
            for side in range(count):
                reached |= backward or sides[row, side] != 0  # on the way up, point sources reach few fronts
        if not reached:
            continue
        corner, width = address(values, panel_starts[front]), own + border
        rows, others = address(sides, pivots[front] * count), address(work, 0)
        for place in range(border):
            for side in range(count):
                work[place, side] = sides[borders[first + place], side]
        if backward:
            subtract_product(scratch, PLAIN, count, own, border, others, corner + 8 * own, width, rows)
        divide(scratch, PLAIN if backward else TRANSPOSED, count, own, corner, width, rows, count)
        if not backward:
            subtract_product(scratch, TRANSPOSED, count, border, own, rows, corner + 8 * own, width, others)
            for place in range(border):
                for side in range(count):
                    sides[borders[first + place], side] = work[place, side]


@fast_kernel
def _solve_one(
    pivots: Ints, border_starts: Ints, borders: Ints, panel_starts: Ints, values: Floats, side: Floats, work: Floats
) -> Floats:
    for backward in range(2):
        for step in range(len(pivots) - 1):
            front = len(pivots) - 2 - step if backward else step
            first, own = pivots[front], pivots[front + 1] - pivots[front]
            border = borders[border_starts[front] : border_starts[front + 1]]
            width = own + len(border)
            for place in range(own):
                work[place] = side[first + place]
            for place in range(len(border)):
                work[own + place] = side[border[place]]
            for turn in range(own):
                row = own - 1 - turn if backward else turn
                corner = panel_starts[front] + row * width + row
                value, count, after, later = work[row], width - row - 1, np.uint64(corner + 1), np.uint64(row + 1)
                if backward:
                    for entry in range(np.uint64(count)):
                        value -= values[after + entry] * work[later + entry]
                value /= values[corner]
                if not backward:
                    for entry in range(np.uint64(count)):
                        work[later + entry] -= values[after + entry] * value
                work[row] = side[first + row] = value
            if not backward:
                for place in range(len(border)):
                    side[border[place]] = work[own + place]
    return side
