"""Sparse L D Lᵀ factors of many matrices with one pattern, solved for point sources.

SciPy's SuperLU repeats its analysis for every matrix and solves one source at a time. Here the
analysis is done once, and each pass over the factor serves all sources in vector instructions.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import kernel

INDEX = np.uint32  # unsigned, so that compiled code skips the test for negative indices


class Pattern:
    """The symbolic factorisation of matrices that are sums of element matrices.

    Parameters
    ----------
    element_dofs : (element, local dof) the unknowns of each element.
    sources : the unknowns at which unit sources act.

    Attributes
    ----------
    element_dofs : as given, but numbered in the order of elimination, as the fields are.
    """

    def __init__(self, element_dofs: Ints, sources: Ints) -> None:
        self.size = size = int(element_dofs.max()) + 1
        count, width = element_dofs.shape
        incidence = sparse.csr_array((np.ones(count * width), element_dofs.ravel(), np.arange(count + 1) * width))
        position = fill_reducing_positions(incidence.T @ incidence + sparse.eye_array(size))
        dofs = position[element_dofs]
        self.element_dofs = dofs.astype(INDEX)
        rows, columns = dofs[:, :, None], dofs[:, None, :]
        keys = np.where(rows >= columns, rows * size + columns, size * size)  # the upper half goes to a spare slot
        entries, slots = np.unique(keys.ravel(), return_inverse=True)
        self._slots = slots.astype(INDEX).reshape(len(dofs), -1)
        self._starts = np.searchsorted(entries, np.arange(size + 1) * size).astype(INDEX)
        self._columns = (entries % size).astype(INDEX)
        parent, *self._structure = analyse(self._starts, self._columns)
        self._sources = position[sources]
        reached = _ancestors(parent, self._sources)
        self._reach, self._rest = (
            np.flatnonzero(reached).astype(INDEX),
            np.flatnonzero(~reached).astype(INDEX),
        )
        self._place_in_reach = (np.cumsum(reached) - 1).astype(INDEX)

    def factor(self, element_matrices: Floats, scales: Floats) -> "Factor":
        """Factor the sum of the element matrices, each times its scale."""
        matrices = element_matrices.reshape(len(scales), -1)
        values = assemble(len(self._columns), self._slots, matrices, scales)
        lower, diagonal = decompose(self._starts, self._columns, values, *self._structure)
        return Factor(self, lower, diagonal)


class Factor:
    """The fields of all sources. Those at the sources need only a small part of the factor."""

    def __init__(self, pattern: Pattern, lower: Floats, diagonal: Floats) -> None:
        self._pattern, self._lower = pattern, lower
        places = pattern._place_in_reach[pattern._sources]
        self._near = np.zeros((len(pattern._reach), len(places)))
        self._near[places, np.arange(len(places))] = 1.0
        _solve_reach(*pattern._structure[:2], lower, diagonal, pattern._reach, pattern._place_in_reach, self._near)
        self.at_sources: Floats = self._near[places]

    def write_fields(self, fields: Floats) -> None:
        """Fill a (dof, at least source) array of zeros with every source's field."""
        pattern = self._pattern
        fields[pattern._reach, : self._near.shape[1]] = self._near
        _solve_rest(*pattern._structure[:2], self._lower, pattern._rest, fields)


def fill_reducing_positions(matrix: sparse.csr_array) -> Ints:
    """The place of each row of a positive definite matrix in the order of elimination."""
    ordered = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return ordered.perm_c.astype(np.int64)


@kernel
def analyse(starts: Ints, columns: Ints) -> tuple[Ints, Ints, Ints, Ints, Ints, Ints]:
    """The elimination tree, and the entries of L both by column and by row."""
    size = len(starts) - 1
    parent, seen = np.full(size, -1), np.full(size, -1)
    column_starts, row_starts = np.zeros(size + 1, INDEX), np.zeros(size + 1, INDEX)
    for row in range(size):
        seen[row] = row
        row_starts[row + 1] = row_starts[row]
        for entry in range(starts[row], starts[row + 1]):
            column: Any = np.int64(columns[entry])
            while seen[column] != row:
                seen[column] = row
                column_starts[column + 1] += 1
                row_starts[row + 1] += 1
                if parent[column] < 0:
                    parent[column] = row
                column = parent[column]
    for column in range(size):
        column_starts[column + 1] += column_starts[column]

    rows = np.zeros(column_starts[size], INDEX)
    filled, seen = column_starts.copy(), np.full(size, -1)
    for row in range(size):
        seen[row] = row
        for entry in range(starts[row], starts[row + 1]):
            column = np.int64(columns[entry])
            while seen[column] != row:
                seen[column] = row
                rows[filled[column]] = row
                filled[column] += 1
                column = parent[column]

    row_columns, row_entries = np.zeros(len(rows), INDEX), np.zeros(len(rows), INDEX)
    filled = row_starts.copy()
    for column in range(size):
        for entry in range(column_starts[column], column_starts[column + 1]):
            place = filled[rows[entry]]
            row_columns[place], row_entries[place] = column, entry
            filled[rows[entry]] += 1
    return parent, column_starts, rows, row_starts, row_columns, row_entries


def _ancestors(parent: Ints, sources: Ints) -> np.ndarray:
    reached = np.zeros(len(parent), dtype=bool)
    for node in sources.tolist():
        while node >= 0 and not reached[node]:
            reached[node] = True
            node = parent[node]
    return reached


@kernel
def assemble(count: int, slots: Ints, matrices: Floats, scales: Floats) -> Floats:
    values = np.zeros(count)
    for element in range(len(slots)):
        for local in range(slots.shape[1]):
            values[slots[element, local]] += scales[element] * matrices[element, local]
    return values


@kernel
def decompose(
    starts: Ints,
    columns: Ints,
    values: Floats,
    column_starts: Ints,
    rows: Ints,
    row_starts: Ints,
    row_columns: Ints,
    row_entries: Ints,
) -> tuple[Floats, Floats]:
    """L and D, row by row, from the lower triangle of a matrix."""
    size = len(starts) - 1
    lower, diagonal, work = np.zeros(len(rows)), np.zeros(size), np.zeros(size)
    for row in range(size):
        for entry in range(starts[row], starts[row + 1]):
            work[columns[entry]] = values[entry]
        pivot = work[row]
        work[row] = 0.0
        for place in range(row_starts[row], row_starts[row + 1]):
            column, own = row_columns[place], row_entries[place]
            value = work[column]
            work[column] = 0.0
            for entry in range(column_starts[column], own):
                work[rows[entry]] -= lower[entry] * value
            lower[own] = value / diagonal[column]
            pivot -= lower[own] * value
        diagonal[row] = pivot
    return lower, diagonal


@kernel
def _solve_reach(
    column_starts: Ints,
    rows: Ints,
    lower: Floats,
    diagonal: Floats,
    reach: Ints,
    place_of: Ints,
    fields: Floats,
) -> None:
    width = fields.shape[1]
    work = np.zeros(width)
    for place in range(len(reach)):
        column = reach[place]
        for source in range(width):
            work[source] = fields[place, source]
            fields[place, source] /= diagonal[column]
        for entry in range(column_starts[column], column_starts[column + 1]):
            other, factor = place_of[rows[entry]], lower[entry]
            for source in range(width):
                fields[other, source] -= factor * work[source]
    for place in range(len(reach) - 1, -1, -1):
        column = reach[place]
        for source in range(width):
            work[source] = fields[place, source]
        for entry in range(column_starts[column], column_starts[column + 1]):
            other, factor = place_of[rows[entry]], lower[entry]
            for source in range(width):
                work[source] -= factor * fields[other, source]
        for source in range(width):
            fields[place, source] = work[source]


@kernel
def _solve_rest(column_starts: Ints, rows: Ints, lower: Floats, rest: Ints, fields: Floats) -> None:
    width = fields.shape[1]
    work = np.zeros(width, np.float32)
    for place in range(len(rest) - 1, -1, -1):
        column = rest[place]
        for entry in range(column_starts[column], column_starts[column + 1]):
            other, factor = rows[entry], np.float32(lower[entry])
            for source in range(width):
                work[source] -= factor * fields[other, source]
        for source in range(width):
            # Fields of high wavenumbers die away; denormal numbers would slow every later product.
            fields[column, source] = work[source] if abs(work[source]) > 1e-14 else 0.0
            work[source] = 0.0
