"""Steps that open no shortcut for rays.

No derivative tells that a step makes ground without rays fast enough to draw them. The arrivals that then come far too
early would cut the step short for every unknown. So it is solved again, with the times along their new paths held.
"""

from collections.abc import Callable, Mapping

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.linalg.jacobian import DataJacobian
from pjpi_core.solver.gauss_newton import Linearisation, Point, Weights
from pjpi_core.solver.terms import Evaluation, Key, Term

_RUINOUS = 5.0  # unforeseen misfit over the objective's slope; the line search would take less than a tenth of the step
_ROUNDS = 2


def without_shortcuts(
    quadratic: Linearisation, solve: Callable[[], Floats], terms: Mapping[Key, Term], point: Point, weights: Weights
) -> tuple[Floats, dict[Key, Evaluation]]:
    """The step, and those terms that have been evaluated at its end."""
    keys = [key for key in weights if point.evaluations[key].first_arrivals]
    for _ in range(_ROUNDS):
        step, rows, unforeseen = solve(), {}, 0.0
        reached = {key: terms[key](point.moved(step)) for key in keys}
        for key, evaluation in reached.items():
            weight = weights[key]
            promised = weight * point.evaluations[key].residual + quadratic.equations.predicted_change(key, step)
            excess = (weight * evaluation.residual) ** 2 - promised**2
            assert isinstance(evaluation.jacobian, DataJacobian)
            rows[key] = evaluation.jacobian.weighted(weight * (excess > np.square(weight)))
            unforeseen += excess.sum()
        if unforeseen <= _RUINOUS * abs(2 * quadratic.equations.gradient @ step):
            return step, reached
        quadratic.hold(rows)
    return solve(), {}
