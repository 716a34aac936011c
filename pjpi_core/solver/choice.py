"""The weights of one iteration: what was asked for, and what is used."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Request(NamedTuple):
    """For one data set: its weight, the regularisation weight α, the damping β and its restraint. None is automatic."""

    weight: float = 1.0
    alpha: float | None = None
    beta: float | None = None
    restraint: float | None = None


class FieldRequest(NamedTuple):
    """For one field: its regularisation weight, in place of what follows from its data sets' α, and its excess."""

    smoothing: float | None = None
    excess: float | None = None


@dataclass(frozen=True)
class Choice:
    """
    Attributes
    ----------
    data : by data set, the weight of its readings.
    restraint : by data set, how many times smoother than its fields it should see the model, not to be overfitted.
    smoothing : by field, the regularisation weight.
    automatic : the fields whose regularisation weight the schedule chooses.
    excess : by field, about the factor by which that weight is still above where noise would stop it, and at least 1.
    alpha, beta : by data set, as a user would give them.
    marquardt : by data set, the Levenberg-Marquardt damping of the step's roughness, over the regularisation.
    """

    data: dict[str, float]
    restraint: dict[str, float]
    smoothing: dict[str, float]
    automatic: frozenset[str]
    excess: dict[str, float]
    alpha: dict[str, float]
    beta: dict[str, float]
    marquardt: dict[str, float]

    def residual_rms(self, chi2: Mapping[str, float], readings: Mapping[str, int]) -> float:
        """Of the weighted readings of the data sets in `chi2`."""
        squares = [self.data[name] ** 2 * value for name, value in chi2.items()]
        return float(np.sqrt(np.average(squares, weights=[readings[name] for name in chi2])))


class Convergence(NamedTuple):
    """What a term asks of the end of a run.

    Attributes
    ----------
    closer_fit : the factor by which χ² should end below its target.
    model_change : for weights that follow the model, the relative change of its gradients that counts as none.
    rivalled : fields whose structure other unknowns could take over. The fit cannot tell their α, so noise does.
    """

    closer_fit: float = 1.0
    model_change: float = np.inf
    rivalled: frozenset[str] = frozenset()
