"""Levenberg-Marquardt descent, for problems with so few unknowns that their normal equations are dense."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.solver.gauss_newton import barrier_curvature, limited_step

_FIRST_DAMPING = 0.01  # of the objective
FALL, _RISE, _TRIALS = 5.0, 4.0, 9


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
    first = _FIRST_DAMPING * point.objective
    while idle < 2 and len(x) and 0 < point.objective < np.inf:
        gradient, curvature = point.residual @ point.jacobian, point.jacobian.T @ point.jacobian
        for moved, damping in damped_steps(point.x, gradient, curvature, scales, first, point.objective):
            if (trial := evaluate(moved)).objective < point.objective:
                first = damping / FALL
                break
        else:
            return
        idle = idle + 1 if trial.objective > (1 - tolerance) * point.objective else 0
        yield (point := trial)


def damped_steps(
    x: Floats, gradient: Floats, curvature: Floats, scales: Floats, damping: float, objective: float
) -> Iterator[tuple[Floats, float]]:
    """Points to try, ever closer to `x`, each with its damping."""
    nowhere = np.zeros(len(x), dtype=bool)
    barrier = barrier_curvature(x, gradient, nowhere)
    for _ in range(_TRIALS):
        solve = partial(_solve, curvature + np.diag(barrier + damping / scales**2), gradient)
        yield np.clip(x + limited_step(solve, x, scales, nowhere), 1e-9, 1 - 1e-9), damping
        damping = max(_RISE * damping, 1e-4 * objective)


def _solve(curvature: Floats, gradient: Floats, first: Floats, held: Mask) -> Floats:
    if not held.any():
        return np.linalg.solve(curvature, -gradient)
    step, free = first.copy(), ~held
    step[free] -= np.linalg.solve(curvature[free][:, free], (gradient + curvature @ first)[free])
    return step
