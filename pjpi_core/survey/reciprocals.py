"""Readings with current and potential electrodes exchanged must agree, so their differences measure the noise."""

from dataclasses import dataclass

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.survey.data import Survey

LEAST_PAIRS = 10
_MOST_BINS = 20


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """One reading's standard deviation is `relative` times its resistance, plus `absolute` ohm.

    `resistances` and `differences` are the mean size and the difference of each pair, in ohm.
    """

    resistances: Floats
    differences: Floats
    relative: float
    absolute: float


def distinct_quadrupoles(electrodes: Ints) -> tuple[Ints, Ints, Floats]:
    """The quadrupoles that differ by more than polarity or reciprocity, and each reading's one and sign."""
    pairs = electrodes.reshape(-1, 2, 2)
    sign = np.where(pairs[:, :, 0] < pairs[:, :, 1], 1.0, -1.0).prod(axis=1)
    pairs = np.sort(pairs, axis=2)
    pairs = np.where(_exchanged(electrodes)[:, None, None], pairs[:, ::-1], pairs)
    quadrupoles, row_of = np.unique(pairs.reshape(-1, 4), axis=0, return_inverse=True)
    return quadrupoles, row_of.ravel(), sign


def reciprocal_errors(survey: Survey) -> Floats:
    """For each reading, its pair's difference over their mean size; NaN if it has no reciprocal."""
    row_of, sizes, differences = _pairs(survey)
    return (differences / sizes)[row_of]


def fit_reciprocals(survey: Survey) -> ErrorModel | None:
    """A straight line through the scatter of the pairs, in bins of resistance. None if there are too few."""
    from scipy.optimize import nnls

    _, sizes, differences = _pairs(survey)
    paired = np.flatnonzero(np.isfinite(differences))
    if len(paired) < LEAST_PAIRS:
        return None
    bins = np.array_split(paired[np.argsort(sizes[paired])], min(_MOST_BINS, len(paired) // 5))
    typical = np.array([np.median(sizes[part]) for part in bins])
    # The median, as one reading's standard deviation, so that a few bad pairs do not set it.
    shares = np.array([np.median((differences / sizes)[part]) for part in bins]) * 1.4826 / np.sqrt(2)
    design, expected = np.column_stack([np.ones(len(bins)), 1 / typical]), np.maximum(shares, 1e-4)
    for _ in range(3):
        coefficients = nnls(design / expected[:, None], shares / expected)[0]
        expected = np.maximum(design @ coefficients, 1e-4)
    return ErrorModel(sizes[paired], differences[paired], *coefficients.tolist())


def _exchanged(electrodes: Ints) -> np.ndarray:
    order = np.sort(electrodes.reshape(-1, 2, 2), axis=2) @ [electrodes.max() + 2, 1]
    return order[:, 0] > order[:, 1]


def _pairs(survey: Survey) -> tuple[Ints, Floats, Floats]:
    """Repeats in one direction are averaged first."""
    quadrupoles, row_of, sign = distinct_quadrupoles(survey.indices)
    slot, slots = 2 * row_of + _exchanged(survey.indices), 2 * len(quadrupoles)
    with np.errstate(invalid="ignore"):
        means = (np.bincount(slot, sign * survey.values, slots) / np.bincount(slot, minlength=slots)).reshape(-1, 2)
    return row_of, np.abs(means).mean(axis=1), np.abs(means[:, 0] - means[:, 1])
