"""The linearised posterior, without any matrix of unknowns by unknowns.

With Q the sparse prior precision and B the weighted Jacobian, the covariance is Q⁻¹ - Q⁻¹Bᵀ(I + BQ⁻¹Bᵀ)⁻¹BQ⁻¹.
A large data set is first reduced to its most telling combinations of readings. That can only leave information
out, so variances err on the high side.
"""

import numpy as np
from scipy import linalg, sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import in_parallel
from pjpi_core.linalg.factor import SparseFactor
from pjpi_core.linalg.jacobian import DataJacobian

MOST_BYTES = 2e9
_LEAST_RANK, _MOST_RANK = 400, 1500
_ARRAYS = 3.5  # of unknowns by combinations that the memory is reckoned for
_BAND = 400


class Posterior:
    """`variance` and `resolution` are the diagonals of the covariance and of the resolution matrix."""

    def __init__(self, prior: sparse.csr_array, data: list[DataJacobian], rank: int | None = None) -> None:
        self._prior, self._random = SparseFactor.of(prior), np.random.default_rng(0)
        affordable = max(50, int(MOST_BYTES / (8 * _ARRAYS * prior.shape[0] * len(data))))
        self._rows = np.hstack([self._reduced(jacobian, rank, affordable) for jacobian in data])  # Bᵀ
        spread = self._prior.solve(self._rows)
        count = spread.shape[1]
        # Only lower triangles are needed, so the products go by bands of columns.
        bands = [slice(start, min(start + _BAND, count)) for start in range(0, count, _BAND)]
        overlap = np.eye(count)

        def add_band(band: slice) -> None:
            overlap[band, : band.stop] += self._rows[:, band].T @ spread[:, : band.stop]

        def rooted(rows: Floats) -> Floats:
            return np.hstack([rows[:, : band.stop] @ self._root[band, : band.stop].T for band in bands])

        def to_gain(start: int) -> Floats:
            """In place, since these arrays are the largest of a run. Gives the resolution."""
            part = slice(start, start + _BAND)
            spread[part] = rooted(spread[part])
            return np.einsum("ij,ij->i", spread[part], rooted(self._rows[part]))

        in_parallel(add_band, bands[::-1])
        self._root = linalg.lapack.dtrtri(linalg.cholesky(overlap, lower=True), lower=True)[0]
        self.resolution, self._gain = np.concatenate(in_parallel(to_gain, range(0, len(spread), _BAND))), spread
        self.variance = np.maximum(self._prior.inverse_diagonal() - np.einsum("ij,ij->i", self._gain, self._gain), 0)
        self._shift = np.zeros(prior.shape[0])

    def draws(self, count: int) -> Floats:
        """(unknown, draw) random departures from the model."""
        draws = self._prior.draws(count, self._random)
        seen = self._rows.T @ draws + self._random.standard_normal((self._rows.shape[1], count))
        return draws - self._gain @ (self._root @ seen) + np.outer(self._shift, self._random.standard_normal(count))

    def widen(self, push: Floats) -> None:
        """Allow for a push on the unknowns that is of uncertain strength: its standard deviation is `push`."""
        self._shift = self._times(push[:, None])[:, 0]
        self.variance += self._shift**2

    def covariance(self, places: Ints) -> Floats:
        """Among a few unknowns."""
        units = np.zeros((len(self.variance), len(places)))
        units[places, np.arange(len(places))] = 1
        return self._times(units)[places] + np.outer(self._shift[places], self._shift[places])

    def _times(self, columns: Floats) -> Floats:
        return self._prior.solve(columns) - self._gain @ (self._gain.T @ columns)

    def _reduced(self, jacobian: DataJacobian, rank: int | None, affordable: int) -> Floats:
        count = len(jacobian.row_weights)
        rank = rank or min(affordable, int(np.clip(count // 8, _LEAST_RANK, _MOST_RANK)))
        if count <= min(1.5 * rank, affordable):
            return jacobian.combined(None)
        # The readings' response to draws from the prior spans what they tell most about.
        responses = jacobian.distinct_times(self._prior.draws(rank, self._random)).astype(np.float32, "F")
        return jacobian.combined(linalg.qr(responses, mode="economic", overwrite_a=True, check_finite=False)[0])
