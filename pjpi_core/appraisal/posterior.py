"""The linearised posterior, without any matrix of unknowns by unknowns.

With Q the sparse prior precision and B the weighted Jacobian, the covariance is Q⁻¹ - Q⁻¹Bᵀ(I + BQ⁻¹Bᵀ)⁻¹BQ⁻¹.
A large data set is first reduced to its most telling combinations of readings. That can only leave information
out, so variances err on the high side.
"""

import numpy as np
from scipy import linalg, sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import in_parallel, shares
from pjpi_core.linalg.factor import SparseFactor
from pjpi_core.linalg.jacobian import DataJacobian

MOST_BYTES = 2e9
_LEAST_RANK, _MOST_RANK = 400, 1500
_ARRAYS = 3.5  # of unknowns by combinations that the memory is reckoned for
_BAND, _TALL_BAND = 400, 2000


class Posterior:
    """`variance` and `resolution` are the diagonals of the covariance and of the resolution matrix."""

    def __init__(self, prior: sparse.csr_array, data: list[DataJacobian], rank: int | None = None) -> None:
        self._prior, self._random = SparseFactor.of(prior), np.random.default_rng(0)
        affordable = max(50, int(MOST_BYTES / (8 * _ARRAYS * prior.shape[0] * len(data))))
        self._rows = np.hstack([self._reduced(jacobian, rank, affordable) for jacobian in data])  # Bᵀ
        spread = self._prior.solve(self._rows)
        overlap = np.eye(spread.shape[1])

        def add_band(band: slice) -> None:
            overlap[band, : band.stop] += self._rows[:, band].T @ spread[:, : band.stop]

        def to_gain(start: int) -> Floats:
            """In place, since these arrays are the largest of a run. Gives the resolution."""
            part = slice(start, start + _BAND)
            spread[part] = _times_root(spread[part], self._root)
            return np.einsum("ij,ij->i", spread[part], _times_root(self._rows[part], self._root))

        in_parallel(add_band, _bands(len(overlap))[::-1])
        self._root = linalg.lapack.dtrtri(linalg.cholesky(overlap, lower=True), lower=True)[0]
        self.resolution, self._gain = np.concatenate(in_parallel(to_gain, range(0, len(spread), _BAND))), spread
        self.variance = np.maximum(self._prior.inverse_diagonal() - np.einsum("ij,ij->i", self._gain, self._gain), 0)
        self._shift = np.zeros(prior.shape[0])

    def draws(self, count: int) -> Floats:
        """(unknown, draw) random departures from the model."""
        draws = self._prior.draws(count, self._random)
        parts, noise = shares(len(draws)), self._random.standard_normal((self._rows.shape[1], count))
        seen = self._root @ sum(in_parallel(lambda part: self._rows[part].T @ draws[part], parts), noise)
        draws -= np.vstack(in_parallel(lambda part: self._gain[part] @ seen, parts))
        return draws + np.outer(self._shift, self._random.standard_normal(count))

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
        return jacobian.combined(_orthonormal(jacobian.distinct_times(self._prior.draws(rank, self._random))))


def _orthonormal(columns: Floats) -> Floats:
    """With the same span. Directions that are lost in rounding come out shorter than 1, and so count for less."""
    columns = columns.astype(np.float32, copy=False)
    bands = [slice(start, start + _TALL_BAND) for start in range(0, len(columns), _TALL_BAND)]

    def overlap_of(part: slice) -> Floats:
        doubled = (columns[band].astype(float) for band in bands[part])
        return sum((rows.T @ rows for rows in doubled), np.zeros((columns.shape[1],) * 2))

    overlap = np.sum(in_parallel(overlap_of, shares(len(bands))), axis=0)
    overlap += (1e-14 * np.trace(overlap) + 1e-300) * np.eye(len(overlap))
    root = linalg.lapack.dtrtri(linalg.cholesky(overlap, lower=True), lower=True)[0]

    def turn(band: slice) -> None:
        columns[band] = _times_root(columns[band].astype(float), root)

    in_parallel(turn, bands)
    return columns


def _bands(count: int) -> list[slice]:
    """Only lower triangles are needed, so products go by bands of columns."""
    return [slice(start, min(start + _BAND, count)) for start in range(0, count, _BAND)]


def _times_root(rows: Floats, lower: Floats) -> Floats:
    return np.hstack([rows[:, : band.stop] @ lower[band, : band.stop].T for band in _bands(len(lower))])
