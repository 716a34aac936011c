"""One Gauss-Newton iteration for a weighted sum of terms, with unknowns kept between 0 and 1.

Nothing here knows of methods, rock laws or schemes.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.inversion.normal_equations import NormalEquations
from pjpi_core.inversion.terms import Evaluation, Term

Weights = Mapping[Hashable, Floats | float]
"""What multiplies each term's rows. Terms that are not named take no part."""

_TO_BOUND = 0.9  # the share of its distance to a bound that an unknown may cover in one step
_PASSES = 3
_TRIALS = 5


@dataclass(frozen=True, eq=False)
class Point:
    """The unknowns, and every term evaluated there."""

    x: Floats
    evaluations: dict[Hashable, Evaluation]

    @classmethod
    def at(cls, terms: Mapping[Hashable, Term], x: Floats) -> "Point":
        return cls(x, {key: term(x) for key, term in terms.items()})

    def objective(self, weights: Weights) -> float:
        return float(sum(np.sum((weight * self.evaluations[key].residual) ** 2) for key, weight in weights.items()))


def propose(point: Point, weights: Weights, damping: Floats, step_limits: Floats) -> tuple[Floats, float]:
    """The step that minimises the linearised objective within the limits, and the objective's slope along it."""
    x = point.x
    equations = NormalEquations.of([(point.evaluations[key], weight) for key, weight in weights.items()])
    gradient = equations.gradient
    # The curvature of the log barrier at the bound that each unknown is pushed towards. It brakes the
    # approach, yet lets an unknown leave a bound at full speed.
    stiffness = damping + np.abs(gradient) / np.where(gradient > 0, x, 1 - x)
    lowest, highest = -np.minimum(_TO_BOUND * x, step_limits), np.minimum(_TO_BOUND * (1 - x), step_limits)
    step, held = np.zeros_like(x), np.zeros(len(x), dtype=bool)
    for _ in range(_PASSES):
        wanted = equations.solve(stiffness, step, held)
        step = np.clip(wanted, lowest, highest)
        # Unknowns that ran into a limit stay there while the others make up for them.
        held |= step != wanted
        if np.linalg.norm(wanted - step) <= 0.03 * np.linalg.norm(step):
            break
    return step, float(2 * gradient @ step)


def advance(
    terms: Mapping[Hashable, Term], point: Point, weights: Weights, damping: Floats, step_limits: Floats
) -> tuple[Point, float]:
    """The next point and the share of the full step that led to it; 0 if no step lowers the objective."""
    step, slope = propose(point, weights, damping, step_limits)
    for evaluation in point.evaluations.values():
        evaluation.release()
    start, length = point.objective(weights), 1.0
    best, lowest, best_length = point, start, 0.0
    for _ in range(_TRIALS):
        trial = Point.at(terms, np.clip(point.x + length * step, 1e-9, 1 - 1e-9))
        value = trial.objective(weights)
        if value < lowest:
            best, lowest, best_length = trial, value, length
        curvature = (value - start - slope * length) / length**2
        parabola_minimum = -slope / (2 * curvature) if curvature > 0 else length
        if best_length and (parabola_minimum > 0.7 * length or length < 1):
            break
        length = float(np.clip(parabola_minimum, 0.25 * length, 0.7 * length))
    return best, best_length
