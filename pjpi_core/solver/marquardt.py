"""Levenberg-Marquardt descent, for problems with so few unknowns that they need no regularisation weight."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.solver.gauss_newton import Linearisation, Point
from pjpi_core.solver.terms import Key, Term

_FIRST_DAMPING = 0.01  # of the objective
_FALL, _RISE, _TRIALS = 5.0, 4.0, 9


def descend(terms: Mapping[Key, Term], x: Floats, scales: Floats, tolerance: float) -> Iterator[Point]:
    """The start, and every better point, until two steps in a row gain less than the share `tolerance`.

    A step of `scales` is a large one. A step to where a term has no finite value is rejected.
    """
    weights, point = dict.fromkeys(terms, 1.0), Point.at(terms, x)
    yield point
    value, idle = point.objective(weights), 0
    damping = _FIRST_DAMPING * value
    while idle < 2 and len(x) and 0 < value < np.inf:
        quadratic = Linearisation(point, weights)
        for _ in range(_TRIALS):
            step = quadratic.step(sparse.diags_array(damping / scales**2, format="csr"), scales)
            trial = Point.at(terms, np.clip(point.x + step, 1e-9, 1 - 1e-9))
            if (reached := trial.objective(weights)) < value:
                break
            damping = max(_RISE * damping, 1e-4 * value)
        else:
            return
        idle = idle + 1 if value - reached < tolerance * value else 0
        point, value, damping = trial, reached, damping / _FALL
        yield point
