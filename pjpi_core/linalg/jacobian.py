"""The Jacobian of a data set by the unknowns, kept in factors so that it is never copied."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import fast_kernel, in_parallel, shares
from pjpi_core.linalg.compression import CompressedRows

_WORTH_THREADS = 1_000_000  # entries


@dataclass(frozen=True)
class Sensitivity:
    """The derivative of each reading by each imaged cell's property on its scale, one property after another.

    Repeated and reciprocal readings share a row: reading i has `scale[i] * rows[row_of[i]]`.
    """

    rows: Floats | sparse.csr_array | CompressedRows
    row_of: Ints
    scale: Floats

    @staticmethod
    def of(rows: Floats | sparse.csr_array) -> "Sensitivity":
        """With a row for each reading."""
        rows = sparse.csr_array(rows) if sparse.issparse(rows) else np.ascontiguousarray(rows, np.float32)
        return Sensitivity(rows, np.arange(rows.shape[0]), np.ones(rows.shape[0]))

    def dense(self) -> Floats:
        return np.asarray(self.dense_rows()[self.row_of] * self.scale[:, None])

    def dense_rows(self) -> Floats:
        return self.rows if isinstance(self.rows, np.ndarray) else self.rows.toarray()


@dataclass(frozen=True, eq=False)
class DataJacobian:
    """`sensitivity @ chain`, where `chain` is the (cell, unknown) derivative of the log property.

    `place` says which part of a longer vector those unknowns are; the products here are over that part alone.
    """

    sensitivity: Sensitivity
    chain: sparse.csr_array
    place: slice = field(default_factory=lambda: slice(None))

    def weighted(self, weights: Floats | float) -> "DataJacobian":
        rows, row_of, scale = self.sensitivity.rows, self.sensitivity.row_of, self.sensitivity.scale
        return DataJacobian(Sensitivity(rows, row_of, scale * weights), self.chain, self.place)

    def times(self, vector: Floats) -> Floats:
        return self.sensitivity.scale * self._rows_times(self.chain @ vector)[self.sensitivity.row_of]

    def times_columns(self, vectors: Floats) -> Floats:
        return self.sensitivity.scale[:, None] * self._rows_times(self.chain @ vectors)[self.sensitivity.row_of]

    def transposed_times(self, residual: Floats) -> Floats:
        merged = np.bincount(self.sensitivity.row_of, self.sensitivity.scale * residual)
        return self._chain_transposed @ self._columns_times(merged)

    def normal_times(self, vector: Floats) -> Floats:
        """JᵀJ times a vector, in one pass over dense rows."""
        rows, in_cells = self.sensitivity.rows, self.chain @ vector
        if not isinstance(rows, np.ndarray):
            return self._chain_transposed @ self._columns_times(self.row_weights * self._rows_times(in_cells))
        single = in_cells.astype(np.float32)
        if rows.size < _WORTH_THREADS:
            return self._chain_transposed @ _normal_product(rows, self.row_weights, single)
        parts = in_parallel(lambda part: _normal_product(rows[part], self.row_weights[part], single), shares(len(rows)))
        return self._chain_transposed @ sum(parts)

    def distinct_times(self, vectors: Floats) -> Floats:
        """(distinct row, vector): the weighted distinct rows times each column of `vectors`."""
        return np.sqrt(self.row_weights, dtype=np.float32)[:, None] * self._rows_times(self.chain @ vectors)

    def combined(self, combinations: Floats | None) -> Floats:
        """(unknown, combination): sums of the weighted distinct rows, or with None those rows themselves."""
        weights = np.sqrt(self.row_weights)
        if combinations is None:
            return self._chain_transposed @ (self.sensitivity.dense_rows().T * weights)
        return self._chain_transposed @ self._columns_times(weights.astype(combinations.dtype)[:, None] * combinations)

    def _rows_times(self, values: Floats) -> Floats:
        rows = self.sensitivity.rows
        if isinstance(rows, sparse.csr_array):
            return rows @ values
        if isinstance(rows, CompressedRows):
            return rows.times(values)
        single = values.astype(np.float32)
        return np.concatenate(in_parallel(lambda part: rows[part] @ single, shares(len(rows))))

    def _columns_times(self, values: Floats) -> Floats:
        rows = self.sensitivity.rows
        if isinstance(rows, sparse.csr_array):
            return self._rows_transposed @ values
        if isinstance(rows, CompressedRows):
            return rows.transposed_times(values)
        single = values.astype(np.float32)
        return np.sum(in_parallel(lambda part: rows[part].T @ single[part], shares(len(rows))), axis=0)

    @cached_property
    def cell_squares(self) -> Floats:
        """The sum of squares over the readings, for each cell's log property."""
        rows = self.sensitivity.rows
        if isinstance(rows, sparse.csr_array):
            return self.row_weights @ rows.power(2)
        if isinstance(rows, CompressedRows):
            return rows.column_squares(self.row_weights)
        return np.sum(
            in_parallel(lambda part: _column_squares(rows[part], self.row_weights[part]), shares(len(rows))), axis=0
        )

    @cached_property
    def row_weights(self) -> Floats:
        """The squared weight of each distinct row."""
        return np.bincount(self.sensitivity.row_of, self.sensitivity.scale**2)

    @cached_property
    def _chain_transposed(self) -> sparse.csr_array:
        return self.chain.T.tocsr()

    @cached_property
    def _rows_transposed(self) -> sparse.csr_array:
        assert isinstance(self.sensitivity.rows, sparse.csr_array)
        return self.sensitivity.rows.T


@fast_kernel
def _normal_product(rows: Floats, weights: Floats, vector: Floats) -> Floats:
    """Four rows at a time, which keeps four streams from memory going."""
    total, partial, last = np.zeros(len(vector)), np.zeros(len(vector), np.float32), len(rows) - 1
    for row in range(0, len(rows), 4):
        a, b, c, d = rows[row], rows[min(row + 1, last)], rows[min(row + 2, last)], rows[min(row + 3, last)]
        of_a = of_b = of_c = of_d = np.float32(0.0)
        for column in range(len(vector)):
            of_a += a[column] * vector[column]
            of_b += b[column] * vector[column]
            of_c += c[column] * vector[column]
            of_d += d[column] * vector[column]
        of_a = np.float32(of_a * weights[row])
        of_b = np.float32(of_b * weights[row + 1] if row + 1 <= last else 0.0)
        of_c = np.float32(of_c * weights[row + 2] if row + 2 <= last else 0.0)
        of_d = np.float32(of_d * weights[row + 3] if row + 3 <= last else 0.0)
        for column in range(len(vector)):
            partial[column] += of_a * a[column] + of_b * b[column] + of_c * c[column] + of_d * d[column]
        if row % 64 == 60 or row + 3 >= last:  # long sums lose digits in single precision
            for column in range(len(vector)):
                total[column] += partial[column]
                partial[column] = 0.0
    return total


@fast_kernel
def _column_squares(rows: Floats, weights: Floats) -> Floats:
    total = np.zeros(rows.shape[1])
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            total[column] += weights[row] * rows[row, column] ** 2
    return total
