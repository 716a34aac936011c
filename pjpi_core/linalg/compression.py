"""Large Jacobians in a small part of the memory.

Over a compact group of cells, the sensitivities of most readings are smooth and much alike. Each group gets an
orthonormal basis with the commonest patterns first, and each reading keeps only as many coefficients as it needs there.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import fast_kernel, in_parallel, shares, thread_count

COMPRESS_ABOVE = 25_000_000  # entries
_GROUP = 128  # cells, at most
_SAMPLES = 300  # readings from which a basis is found
# What a reading may lose in a group: as a share of the reading, if the log property changes by 1 in the worst pattern;
# and as a share of the group's root mean square row, so that weakly seen cells keep their sensitivity.
_OF_READING, _OF_GROUP = 1e-3, 0.03
_LEADING, _PROBES = 16, 16  # most readings need only these coefficients, which random probes of the others tell
_ROWS, _COLUMNS = 128, 384  # readings and vectors per pass


class Strip(NamedTuple):
    """The columns of one group, as (row, coefficient) @ basis.

    `rows` are sorted by how many coefficients they keep. So coefficient k belongs to the first few of them, and is
    `values[starts[k]:starts[k + 1]]`.
    """

    cells: Ints
    basis: Floats
    rows: Ints
    starts: Ints
    values: Floats

    @classmethod
    def of(cls, cells: Ints, sums: sparse.csr_array, parts: Floats) -> "Strip":
        """The strip `sums @ parts.T`, which is never formed."""
        count, basis, allowed = sums.shape[0], *_basis(sums, parts)
        # Whole vector registers, or the rest of every row is summed one number at a time.
        padded = np.pad(basis, ((0, _GROUP - len(basis)), (0, 0)))
        sketched = sums.indptr, sums.indices, sums.data, parts.T @ (_sketching() @ padded).T
        lengths, work = np.empty(count, dtype=np.uint8), np.empty(_GROUP, dtype=np.float32)
        _count_needed(*sketched, allowed**2, work[: _LEADING + _PROBES], lengths)
        lengths = np.minimum(lengths, len(cells))  # rounding can leave something after the last coefficient
        long = np.flatnonzero(lengths > _LEADING)
        own, own_parts = _of_rows(sums, parts, long)
        whole, own_lengths = (own.indptr, own.indices, own.data, own_parts.T @ padded.T), lengths[long]
        _count_needed(*whole, allowed**2, work, own_lengths)
        lengths[long] = own_lengths = np.minimum(np.maximum(own_lengths, _LEADING + 1), len(cells))
        counts = count - np.cumsum(np.bincount(lengths))[:-1]
        rows = np.argsort(~lengths, kind="stable")[: np.count_nonzero(lengths)].astype(np.uint32)
        starts = np.append(0, np.cumsum(counts)).astype(np.uint64)
        values: Floats = np.empty(counts.sum(), dtype=np.float32)
        _fill(*whole, np.argsort(~own_lengths, kind="stable").astype(np.uint32), own_lengths, starts, work, values)
        _fill(*sketched, rows[len(long) :], lengths, starts, work, values[len(long) :])
        return cls(cells, basis[: len(counts)].copy(), rows, starts, values)


def _basis(sums: sparse.csr_array, parts: Floats) -> tuple[Floats, float]:
    """Its rows, and how much a reading may lose."""
    count = min(_SAMPLES, sums.shape[0])
    some, their_parts = _of_rows(sums, parts, np.arange(count) * sums.shape[0] // count)
    samples = (some @ their_parts.T).astype(float)
    norms = np.linalg.norm(samples, axis=1, keepdims=True)
    allowed = float(min(_OF_READING / np.sqrt(len(parts)), _OF_GROUP * np.sqrt(np.mean(norms**2))))
    samples /= np.maximum(norms, max(allowed, 1e-30))
    return np.ascontiguousarray(np.linalg.eigh(samples.T @ samples)[1].T[::-1], dtype=np.float32), allowed


def _of_rows(sums: sparse.csr_array, parts: Floats, rows: Ints) -> tuple[sparse.csr_array, Floats]:
    """Some of the sums, with only the parts that they use."""
    own, used = sums[rows], np.zeros(parts.shape[1], dtype=bool)
    used[own.indices] = True
    columns = (np.cumsum(used) - 1).astype(own.indices.dtype)[own.indices]
    shape = len(rows), np.count_nonzero(used)
    return sparse.csr_array((own.data, columns, own.indptr), shape=shape), np.compress(used, parts, axis=1)


@cache
def _sketching() -> Floats:
    """Keeps the leading coefficients, and mixes the others into probes with about the same sum of squares."""
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (_PROBES, _GROUP - _LEADING)) / np.sqrt(_PROBES)
    return linalg.block_diag(np.eye(_LEADING), probes).astype(np.float32)


@dataclass(frozen=True, eq=False)
class CompressedRows:
    """Row i is `scale[i]` times that of the strips. `size` counts the entries that they stand for."""

    strips: list[Strip]
    scale: Floats
    shape: tuple[int, int]

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for strip in self.strips for array in strip)

    def toarray(self) -> Floats:
        return self.transposed_times(np.eye(self.shape[0], dtype=np.float32)).T

    def times(self, values: Floats) -> Floats:
        """For a vector, or for columns."""
        if values.ndim == 2:
            return self._by_columns(self._times_columns, values, self.shape[0])
        single = values.astype(np.float32)

        def summed(strips: list[Strip]) -> Floats:
            total, work = np.zeros((2, self.shape[0]), dtype=np.float32)
            for strip in strips:
                _add_product(*strip, single, work, total)
            return total

        return self.scale * sum(in_parallel(summed, self._shares()))

    def transposed_times(self, values: Floats) -> Floats:
        if values.ndim == 2:
            return self._by_columns(self._transposed_times_columns, values, self.shape[1])
        single, total = (self.scale * values).astype(np.float32), np.zeros(self.shape[1])

        def fill(strips: list[Strip]) -> None:
            work = np.empty_like(single)
            for strip in strips:
                _add_transposed_product(*strip, single, work, total)

        in_parallel(fill, self._shares())
        return total

    def column_squares(self, weights: Floats) -> Floats:
        single, total = (self.scale**2 * weights).astype(np.float32), np.zeros(self.shape[1])

        def fill(strip: Strip) -> None:
            overlap = np.empty((len(strip.basis),) * 2)
            _fill_overlap(strip.starts, strip.values, single[strip.rows], overlap)
            total[strip.cells] = np.maximum((strip.basis * (overlap @ strip.basis)).sum(axis=0), 0)

        in_parallel(fill, self.strips)
        return total

    def _shares(self) -> list[list[Strip]]:
        return [self.strips[start :: thread_count()] for start in range(thread_count())]

    @staticmethod
    def _by_columns(times: Callable[[Floats], Floats], columns: Floats, height: int) -> Floats:
        products: Floats = np.empty((height, columns.shape[1]), dtype=np.float32)

        def fill(part: slice) -> None:
            products[:, part] = times(columns[:, part].astype(np.float32, "C"))

        in_parallel(fill, shares(columns.shape[1], per_thread=-(-columns.shape[1] // (_COLUMNS * thread_count()))))
        return products

    def _times_columns(self, columns: Floats) -> Floats:
        total = np.zeros((self.shape[0], columns.shape[1]), dtype=np.float32)
        for cells, basis, *entries in self.strips:
            _exchange(*entries, basis @ columns[cells], total, False)
        total *= self.scale.astype(np.float32)[:, None]
        return total

    def _transposed_times_columns(self, columns: Floats) -> Floats:
        total = np.zeros((self.shape[1], columns.shape[1]), dtype=np.float32)
        columns *= self.scale.astype(np.float32)[:, None]
        for cells, basis, *entries in self.strips:
            coefficients = np.zeros((len(basis), columns.shape[1]), dtype=np.float32)
            _exchange(*entries, coefficients, columns, True)
            total[cells] = basis.T @ coefficients
        return total


def compact_groups(places: Floats) -> list[Ints]:
    """Halves of halves, each cut across its longest side."""
    groups = [np.arange(len(places))]
    while len(groups[0]) > _GROUP:
        ordered = (group[np.argsort(places[group, np.ptp(places[group], axis=0).argmax()])] for group in groups)
        groups = [half for group in ordered for half in np.array_split(group, 2)]
    return groups


@fast_kernel
def _count_needed(
    starts: Ints, columns: Ints, weights: Floats, parts: Floats, allowed: float, work: Floats, lengths: Ints
) -> None:
    for row in range(len(lengths)):
        for k in range(len(work)):
            work[k] = 0.0
        for entry in range(starts[row], starts[row + 1]):
            weight, part = weights[entry], columns[entry]
            for k in range(len(work)):
                work[k] += weight * parts[part, k]
        left, length = 0.0, 0
        for k in range(len(work)):
            left += float(work[k]) * float(work[k])
        while left > allowed and length < len(work):
            left -= float(work[length]) * float(work[length])
            length += 1
        lengths[row] = length


@fast_kernel
def _fill(
    starts: Ints,
    columns: Ints,
    weights: Floats,
    parts: Floats,
    rows: Ints,
    lengths: Ints,
    value_starts: Ints,
    work: Floats,
    values: Floats,
) -> None:
    for place in range(len(rows)):
        row = rows[place]
        for k in range(lengths[row]):
            work[k] = 0.0
        for entry in range(starts[row], starts[row + 1]):
            weight, part = weights[entry], columns[entry]
            for k in range(lengths[row]):
                work[k] += weight * parts[part, k]
        for k in range(lengths[row]):
            values[value_starts[k] + np.uint64(place)] = work[k]


@fast_kernel
def _add_product(
    cells: Ints, basis: Floats, rows: Ints, starts: Ints, values: Floats, vector: Floats, work: Floats, total: Floats
) -> None:
    """`work` is zero before and after."""
    in_cells = np.zeros(len(cells), np.float32)
    for cell in range(len(cells)):
        in_cells[cell] = vector[cells[cell]]
    for k in range(len(basis)):
        first, coefficient = starts[k], np.float32(0.0)
        for cell in range(len(cells)):
            coefficient += basis[k, cell] * in_cells[cell]
        for place in range(starts[k + 1] - first):
            work[place] += coefficient * values[first + place]
    for place in range(len(rows)):
        total[rows[place]] += work[place]
        work[place] = 0.0


@fast_kernel
def _add_transposed_product(
    cells: Ints, basis: Floats, rows: Ints, starts: Ints, values: Floats, vector: Floats, work: Floats, total: Floats
) -> None:
    for place in range(len(rows)):
        work[place] = vector[rows[place]]
    in_cells = np.zeros(len(cells), np.float32)
    for k in range(len(basis)):
        first, coefficient = starts[k], np.float32(0.0)
        for place in range(starts[k + 1] - first):
            coefficient += work[place] * values[first + place]
        for cell in range(len(cells)):
            in_cells[cell] += coefficient * basis[k, cell]
    for cell in range(len(cells)):
        total[cells[cell]] = in_cells[cell]


@fast_kernel
def _fill_overlap(starts: Ints, values: Floats, weights: Floats, overlap: Floats) -> None:
    for k in range(len(overlap)):
        for other in range(k + 1):
            total, first, second = np.float32(0.0), starts[k], starts[other]
            for place in range(starts[k + 1] - first):
                total += weights[place] * values[first + place] * values[second + place]
            overlap[k, other] = overlap[other, k] = total


@fast_kernel
def _exchange(
    rows: Ints, starts: Ints, values: Floats, coefficients: Floats, columns: Floats, transposed: bool
) -> None:
    """Add the strip times `coefficients` to the `columns`, or its transpose times those to the `coefficients`."""
    length, width = coefficients.shape
    block, part = np.zeros((length, _ROWS), np.float32), np.zeros((_ROWS, width), np.float32)
    sums = np.zeros((length, width), np.float32)
    for first in range(0, len(rows), _ROWS):
        while starts[length] - starts[length - 1] <= first:
            length -= 1
        height = min(_ROWS, len(rows) - first)
        for k in range(length):
            start, end = np.int64(starts[k]) + first, np.int64(starts[k + 1])
            for place in range(_ROWS):
                block[k, place] = values[start + place] if start + place < end else 0.0
        if transposed:
            for place in range(height):
                for column in range(width):
                    part[place, column] = columns[rows[first + place], column]
            np.dot(block[:length], part, sums[:length])
            for k in range(length):
                for column in range(width):
                    coefficients[k, column] += sums[k, column]
        else:
            np.dot(block[:length].T, coefficients[:length], part)
            for place in range(height):
                for column in range(width):
                    columns[rows[first + place], column] += part[place, column]
