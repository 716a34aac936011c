"""Wavenumbers and weights that sum 2D fields to the field of a point source."""

from functools import cache

import numpy as np
from scipy.optimize import least_squares
from scipy.special import k0, k1

from pjpi_core.arrays import Floats

_TOLERANCE = 3e-4


def wavenumbers(shortest: float, longest: float) -> tuple[Floats, Floats]:
    """The fewest k in 1/m, rising, and weights w with sum(w K0(k r)) = 1 / (2 r) between two distances in m."""
    numbers, weights = _fitted(int(np.ceil(2 * np.log2(max(longest / shortest, 4.0)))))
    return numbers / shortest, weights / shortest


@cache
def _fitted(half_octaves: int) -> tuple[Floats, Floats]:
    distance = np.geomspace(1, 2 ** (half_octaves / 2), 60)[:, None]

    def fit(log_numbers: Floats) -> tuple[Floats, Floats]:
        # Dipoles measure derivatives of the potential, so the first two are fitted as well.
        x = np.exp(log_numbers) * distance
        slope, curvature = x * k1(x), (x * x * k0(x) + x * k1(x)) / 2
        shares = np.repeat([1.0, 0.4, 0.15], len(distance))
        design = np.vstack([2 * distance * part for part in (k0(x), slope, curvature)]) * shares[:, None]
        weights = np.linalg.lstsq(design, shares)[0]
        return weights, design @ weights - shares

    for count in range(3 + half_octaves // 4, 24):
        guess = np.linspace(np.log(0.35 / distance[-1, 0]), np.log(3.0), count)
        best = least_squares(lambda values: fit(values)[1], guess, method="lm", max_nfev=12 * count).x
        weights, misfit = fit(best)
        if np.sqrt(np.mean(misfit**2)) < _TOLERANCE:
            break
    return np.exp(np.sort(best)), weights[np.argsort(best)]
