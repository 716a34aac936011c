"""The Jacobian of a data set by the unknowns, kept in factors so that it is never copied."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.compute import in_parallel, kernel, product, shares
from pjpi_core.forward import Sensitivity

_WORTH_THREADS = 1_000_000  # entries


@dataclass(frozen=True, eq=False)
class DataJacobian:
    """`sensitivity @ chain`, where `chain` is the (cell, unknown) derivative of the log property."""

    sensitivity: Sensitivity
    chain: sparse.csr_array

    def weighted(self, weights: Floats | float) -> "DataJacobian":
        rows, row_of, scale = self.sensitivity.rows, self.sensitivity.row_of, self.sensitivity.scale
        return DataJacobian(Sensitivity(rows, row_of, scale * weights), self.chain)

    def times(self, vector: Floats) -> Floats:
        rows = self.sensitivity.rows
        return self.sensitivity.scale * (rows @ (self.chain @ vector).astype(rows.dtype))[self.sensitivity.row_of]

    def transposed_times(self, residual: Floats) -> Floats:
        rows = self.sensitivity.rows
        merged = np.bincount(self.sensitivity.row_of, self.sensitivity.scale * residual)
        return self.chain.T @ (merged.astype(rows.dtype) @ rows)

    def normal_times(self, vector: Floats) -> Floats:
        """JᵀJ times a vector, in one pass over the rows."""
        rows, in_cells = self.sensitivity.rows, self.chain @ vector
        if isinstance(rows, sparse.csr_array):
            return self._chain_transposed @ (self._rows_transposed @ (self.row_weights * (rows @ in_cells)))
        single = in_cells.astype(np.float32)
        if rows.size < _WORTH_THREADS:
            return self._chain_transposed @ _normal_product(rows, self.row_weights, single)
        parts = in_parallel(lambda part: _normal_product(rows[part], self.row_weights[part], single), shares(len(rows)))
        return self._chain_transposed @ sum(parts)

    def distinct_times(self, vectors: Floats) -> Floats:
        """(distinct row, vector): the weighted distinct rows times each column of `vectors`."""
        rows = self.sensitivity.rows
        return np.sqrt(self.row_weights)[:, None] * product(rows, (self.chain @ vectors).astype(rows.dtype))

    def combined(self, combinations: Floats | None) -> Floats:
        """(unknown, combination): sums of the weighted distinct rows, or with None those rows themselves."""
        rows, weights = self.sensitivity.rows, np.sqrt(self.row_weights)
        if combinations is None:
            return self._chain_transposed @ ((rows.toarray() if sparse.issparse(rows) else rows).T * weights)
        return self._chain_transposed @ product(rows.T, (weights[:, None] * combinations).astype(rows.dtype))

    @cached_property
    def cell_squares(self) -> Floats:
        """The sum of squares over the readings, for each cell's log property."""
        rows = self.sensitivity.rows
        if isinstance(rows, sparse.csr_array):
            return self.row_weights @ rows.power(2)
        return _column_squares(rows, self.row_weights)

    @cached_property
    def row_weights(self) -> Floats:
        """The squared weight of each distinct row."""
        return np.bincount(self.sensitivity.row_of, self.sensitivity.scale**2)

    @cached_property
    def _chain_transposed(self) -> sparse.csr_array:
        return self.chain.T.tocsr()

    @cached_property
    def _rows_transposed(self) -> sparse.csr_array:
        return self.sensitivity.rows.T


@kernel
def _normal_product(rows: Floats, weights: Floats, vector: Floats) -> Floats:
    total, partial = np.zeros(len(vector)), np.zeros(len(vector), np.float32)
    for row in range(len(rows)):
        projection = np.float32(0.0)
        for column in range(len(vector)):
            projection += rows[row, column] * vector[column]
        projection = np.float32(projection * weights[row])
        for column in range(len(vector)):
            partial[column] += projection * rows[row, column]
        if row % 64 == 63 or row == len(rows) - 1:  # long sums lose digits in single precision
            for column in range(len(vector)):
                total[column] += partial[column]
                partial[column] = 0.0
    return total


@kernel
def _column_squares(rows: Floats, weights: Floats) -> Floats:
    total = np.zeros(rows.shape[1])
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            total[column] += weights[row] * rows[row, column] * rows[row, column]
    return total
