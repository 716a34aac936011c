"""The offsets of a sounding's MN segments.

The ground at the potential electrodes scales all readings with one MN by a factor. The data show only the steps between
segments, so the level of the curve rests on which of them are off. Each answer to that is weighed by its evidence.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import beta, logsumexp

from pjpi_core.arrays import Floats
from pjpi_core.layered.problem import ANY_OFFSET, Fit

_SIZES = np.array([0.05, 0.1, 0.2, 0.4])  # standard deviations of the logarithm of a factor that is not 1
_LONGEST_OFF = 0.5  # the odds; the longest MN averages most over the ground near the surface
_EARNED = 2.0  # the model has a further offset only for this many times the evidence
_MOST_COMBINED = 8  # of more segments, none, one or all are off


class Offsets(NamedTuple):
    """
    Attributes
    ----------
    sizes : of the plainest answer that the data allow: each offset's standard deviation, and 0 where there is none.
    beyond : for `DensePosterior`, what all the answers together make of the covariance.
    evidence : the logarithm of theirs, over that of the prior that the fit has.
    """

    sizes: Floats
    beyond: Floats
    evidence: float


def weighed_offsets(fit: Fit) -> Offsets:
    """From a fit whose problem allows any offsets, and whose layers are the best for those that it has."""
    problem, jacobian, scale = fit.problem, fit.point.jacobian, fit.scale
    own, logs = problem.names == "shift", np.log(fit.model["shift"])
    slopes, count = jacobian / problem.spans, len(logs)
    precision = np.linalg.inv(np.linalg.inv(slopes.T @ slopes / scale)[np.ix_(own, own)])
    push = precision @ logs - fit.point.residual @ slopes[:, own] / scale
    from_data = precision - np.eye(count) / ANY_OFFSET**2 / scale

    def given(sizes: Floats) -> tuple[Floats, Floats, Floats]:
        outer = sizes[..., None] * sizes[..., None, :]
        inner = np.eye(count) + outer * from_data
        mean = (covariance := outer * np.linalg.inv(inner)) @ push
        return (mean @ push - np.linalg.slogdet(inner)[1]) / 2, mean, covariance

    off = _answers(count)
    number = off.sum(axis=1)
    # Any number of them is as likely to be off as any other.
    ways, odds = beta(number + 1, count - number + 1), np.where((off[:, -1] > 0) & (number < count), _LONGEST_OFF, 1)
    sizes = off[:, None] * _SIZES[:, None]  # (answer, size, segment)
    evidence, means, covariances = given(sizes)
    evidence += np.log(ways * odds / (ways @ odds) / len(_SIZES))[:, None]
    weights, away = np.exp(evidence - (total := logsumexp(evidence))), means - logs
    moment = np.tensordot(weights, covariances + away[..., None] * away[..., None, :], 2)
    beyond = np.zeros((len(own), len(own)))
    beyond[np.ix_(own, own)] = (precision @ moment @ precision - precision) * np.outer(*[problem.spans[own]] * 2)
    best = (weights.sum(axis=1) / ways / _EARNED**number).argmax()
    relative = total - given(np.full(count, ANY_OFFSET * scale**0.5))[0]
    return Offsets(sizes[best, weights[best].argmax()], beyond, float(relative))


def _answers(count: int) -> Floats:
    """(answer, segment): 1 where it is off."""
    if count > _MOST_COMBINED:
        return np.vstack([np.zeros(count), np.eye(count), np.ones(count)])
    return np.array(list(product([0.0, 1], repeat=count)))
