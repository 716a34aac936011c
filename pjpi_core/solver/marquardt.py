"""Levenberg-Marquardt descent, for problems with so few unknowns that their normal equations are dense."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.solver.gauss_newton import barrier_curvature, limited_step

_FIRST_DAMPING = 0.01  # of the objective
_FALL, _RISE, _TRIALS = 5.0, 4.0, 9
Point = TypeVar("Point")


class Quadratic(NamedTuple):
    """The objective about `x`, with half its gradient and curvature."""

    x: Floats
    objective: float
    gradient: Floats
    curvature: Floats


@dataclass(frozen=True, eq=False)
class Trial:
    """The unknowns, which lie between 0 and 1, and the weighted residuals of all terms there."""

    x: Floats
    residual: Floats
    differentiate: Callable[[], Floats]

    @cached_property
    def jacobian(self) -> Floats:
        return self.differentiate()

    @property
    def curvature(self) -> Floats:
        return self.jacobian.T @ self.jacobian

    @cached_property
    def objective(self) -> float:
        """Infinite where a term has no value."""
        value = float(self.residual @ self.residual)
        return value if value < np.inf else np.inf


def descend(evaluate: Callable[[Floats], Trial], x: Floats, scales: Floats, tolerance: float) -> Iterator[Trial]:
    """The start, and every better point, until two steps in a row gain less than the share `tolerance`.

    A step of `scales` is a large one. A step to where a term has no finite value is rejected.
    """
    point, idle = evaluate(x), 0
    yield point
    damping = _FIRST_DAMPING * point.objective
    while idle < 2 and len(x) and 0 < point.objective < np.inf:
        here = Quadratic(point.x, point.objective, point.residual @ point.jacobian, point.curvature)
        trial, damping = step(here, scales, damping, lambda x, _: evaluate(x), lambda trial: trial.objective)
        if trial is None:
            return
        idle = idle + 1 if trial.objective > (1 - tolerance) * point.objective else 0
        yield (point := trial)


def step(
    here: Quadratic,
    scales: Floats,
    damping: float,
    attempt: Callable[[Floats, int], Point],
    objective: Callable[[Point], float],
) -> tuple[Point | None, float]:
    """The first of ever closer points that is better, if any, and the damping to go on with.

    `attempt` gets the unknowns, and the number of attempts that have failed.
    """
    nowhere, trying = np.zeros(len(here.x), dtype=bool), damping
    barrier = barrier_curvature(here.x, here.gradient, nowhere)
    for failed in range(_TRIALS):
        solve = partial(_solve, here.curvature + np.diag(barrier + trying / scales**2), here.gradient)
        point = attempt(np.clip(here.x + limited_step(solve, here.x, scales, nowhere), 1e-9, 1 - 1e-9), failed)
        if objective(point) < here.objective:
            return point, trying / _FALL
        trying = max(_RISE * trying, 1e-4 * here.objective)
    return None, damping


def _solve(curvature: Floats, gradient: Floats, first: Floats, held: Mask) -> Floats:
    if not held.any():
        return np.linalg.solve(curvature, -gradient)
    step, free = first.copy(), ~held
    step[free] -= np.linalg.solve(curvature[free][:, free], (gradient + curvature @ first)[free])
    return step
