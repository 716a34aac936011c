"""Sparse L D Lᵀ factors of many matrices with one pattern, solved for point sources.

SciPy's SuperLU repeats its analysis for every matrix and solves one source at a time. Here the
analysis is done once, and each pass over the factor serves all sources in vector instructions.
"""

from typing import Any

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import fast_kernel, kernel
from pjpi_core.linalg.dissection import dissect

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
        position = np.argsort(dissect((incidence.T @ incidence).tocsr())[0])
        dofs = position[element_dofs]
        self.element_dofs = dofs.astype(INDEX)
        rows, columns = dofs[:, :, None], dofs[:, None, :]
        keys = np.where(rows >= columns, rows * size + columns, size * size)  # the upper half goes to a spare slot
        entries, slots = np.unique(keys.ravel(), return_inverse=True)
        self._slots = slots.astype(INDEX).reshape(len(dofs), -1)
        self._starts = np.searchsorted(entries, np.arange(size + 1) * size).astype(INDEX)
        self._columns = (entries % size).astype(INDEX)
        parent, *self._structure = analyse(self._starts, self._columns)
        # Each unknown is reached, on the way up the elimination tree, by one run of the sources alone.
        first, end = _sources_below(parent, position[sources])
        self._runs, self._sources = (first, np.append(0, np.cumsum(end - first)).astype(np.uint64)), position[sources]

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
        (first, starts), count = pattern._runs, len(pattern._sources)
        self._halfway, self.at_sources = np.zeros(starts[-1]), np.zeros((count, count))
        self._halfway[(starts[:-1].astype(int) - first.astype(int))[pattern._sources] + np.arange(count)] = 1.0
        _solve_up(*pattern._structure[:2], lower, diagonal, first, starts, self._halfway, self.at_sources)

    def write_fields(self, fields: Floats) -> None:
        """Fill a (dof, at least source) array with every source's field, and with zeros after them."""
        _solve_down(*self._pattern._structure[:2], self._lower, *self._pattern._runs, self._halfway, fields)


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


def _sources_below(parent: Ints, sources: Ints) -> tuple[Ints, Ints]:
    """For each unknown, the first source in its subtree and the one after the last; or 0 and 0."""
    first, end = np.zeros((2, len(parent)), dtype=np.uint64)
    for bounds, numbers in ((first, range(len(sources))), (end, range(len(sources) - 1, -1, -1))):
        seen = np.zeros(len(parent), dtype=bool)
        for number in numbers:
            node = sources[number]
            while node >= 0 and not seen[node]:
                seen[node], bounds[node], node = True, number, parent[node]
    return first, end + seen


@fast_kernel
def assemble(count: int, slots: Ints, matrices: Floats, scales: Floats) -> Floats:
    values = np.zeros(count)
    for element in range(len(slots)):
        for local in range(slots.shape[1]):
            values[slots[element, local]] += scales[element] * matrices[element, local]
    return values


@fast_kernel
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


@fast_kernel
def _solve_up(
    column_starts: Ints,
    rows: Ints,
    lower: Floats,
    diagonal: Floats,
    first: Ints,
    starts: Ints,
    runs: Floats,
    at_sources: Floats,
) -> None:
    """Turn the sources into D⁻¹ Y, with Y = L⁻¹ sources. The potentials between them are Yᵀ D⁻¹ Y."""
    work = np.zeros(len(at_sources))
    for column in range(len(diagonal)):
        start, lowest, width = starts[column], first[column], starts[column + 1] - starts[column]
        if width == 0:
            continue
        for source in range(width):
            work[source] = runs[start + source]
            runs[start + source] /= diagonal[column]
        for source in range(width):
            factor = runs[start + source]
            for other in range(width):
                at_sources[lowest + source, lowest + other] += factor * work[other]
        for entry in range(column_starts[column], column_starts[column + 1]):
            above, factor = starts[rows[entry]] + lowest - first[rows[entry]], lower[entry]
            for source in range(width):
                runs[above + source] -= factor * work[source]


@fast_kernel
def _solve_down(
    column_starts: Ints, rows: Ints, lower: Floats, first: Ints, starts: Ints, runs: Floats, fields: Floats
) -> None:
    width = fields.shape[1]
    work = np.zeros(width, np.float32)
    for column in range(len(fields) - 1, -1, -1):
        for source in range(starts[column + 1] - starts[column]):
            work[first[column] + source] = runs[starts[column] + source]
        start, end = np.int64(column_starts[column]), np.int64(column_starts[column + 1])
        for entry in range(start, end - 3, 4):  # four at a time, since storing costs most
            a, b, c, d = rows[entry], rows[entry + 1], rows[entry + 2], rows[entry + 3]
            of_a, of_b = np.float32(lower[entry]), np.float32(lower[entry + 1])
            of_c, of_d = np.float32(lower[entry + 2]), np.float32(lower[entry + 3])
            for s in range(width):
                work[s] -= of_a * fields[a, s] + of_b * fields[b, s] + of_c * fields[c, s] + of_d * fields[d, s]
        for entry in range(end - (end - start) % 4, end):
            other, factor = rows[entry], np.float32(lower[entry])
            for source in range(width):
                work[source] -= factor * fields[other, source]
        for source in range(width):
            # Fields of high wavenumbers die away; denormal numbers would slow every later product.
            fields[column, source] = work[source] if abs(work[source]) > 1e-14 else 0.0
            work[source] = 0.0
