"""One Gauss-Newton iteration for a weighted sum of terms, with unknowns kept between 0 and 1."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Mask
from pjpi_core.linalg.jacobian import DataJacobian
from pjpi_core.solver.normal_equations import NormalEquations
from pjpi_core.solver.terms import Evaluation, Key, Term

Weights = Mapping[Key, Floats | float]
"""What multiplies each term's rows. Terms that are not named take no part."""

_TO_BOUND = 0.9  # the share of its distance to a bound that an unknown may cover in one step
_BARRIER_REACH = 0.2  # of the range; farther from a bound the barrier would only slow the run
_PASSES = 3
_TRIALS = 5


@dataclass(frozen=True, eq=False)
class Point:
    """The unknowns, and every term evaluated there."""

    x: Floats
    evaluations: dict[Key, Evaluation]

    @classmethod
    def at(cls, terms: Mapping[Key, Term], x: Floats, known: Mapping[Key, Evaluation] | None = None) -> "Point":
        return cls(x, {key: known[key] if known and key in known else term(x) for key, term in terms.items()})

    def moved(self, step: Floats) -> Floats:
        return np.clip(self.x + step, 1e-9, 1 - 1e-9)

    def release(self) -> None:
        for evaluation in self.evaluations.values():
            evaluation.release()

    def objective(self, weights: Weights) -> float:
        return float(sum(np.sum((weight * self.evaluations[key].residual) ** 2) for key, weight in weights.items()))


class Linearisation:
    """The objective near a point, as a quadratic.

    `pervasive` are the places of unknowns that act on the whole model. Their gradient is large even where they should
    stay, so no barrier brakes them, and the others must make up for any limit that they meet.
    """

    def __init__(self, point: Point, weights: Weights, blocks: int = 1, pervasive: Sequence[int] = ()) -> None:
        self._x = x = point.x
        self._pervasive = np.isin(np.arange(len(x)), pervasive)
        self.equations = NormalEquations.of({key: (point.evaluations[key], weights[key]) for key in weights}, blocks)
        self._barrier = sparse.diags_array(barrier_curvature(x, self.equations.gradient, self._pervasive))

    def step(self, damping: sparse.csr_array, step_limits: Floats) -> Floats:
        """The step that minimises the quadratic plus stepᵀ damping step, within the limits."""
        solve = partial(self.equations.solve, -self.equations.gradient, damping + self._barrier)
        return limited_step(solve, self._x, step_limits, self._pervasive)

    def hold(self, rows: Mapping[Key, DataJacobian]) -> None:
        """Let later steps pay for changing what these rows measure."""
        added = {(*key, "held", str(len(self.equations.braked))): jacobian for key, jacobian in rows.items()}
        self.equations = replace(self.equations, braked=self.equations.braked | added)

    def response_to(self, noise: Mapping[Key, Floats], guess: Floats | None = None) -> Floats:
        """How the minimum would move if `noise` were added to the weighted residuals of the data terms."""
        push = self.equations.pull(noise)
        start = np.zeros_like(push) if guess is None else guess
        return self.equations.solve(-push, self._barrier, start, np.zeros(len(push), dtype=bool))


def barrier_curvature(x: Floats, gradient: Floats, pervasive: Mask) -> Floats:
    """At the bound that each unknown is pushed towards. It brakes the approach, yet lets one leave at full speed."""
    room = np.where(pervasive, 1, np.where(gradient > 0, x, 1 - x))
    return np.abs(gradient) * np.maximum(1 / room - 1 / _BARRIER_REACH, 0)


def limited_step(solve: Callable[[Floats, Mask], Floats], x: Floats, step_limits: Floats, pervasive: Mask) -> Floats:
    """`solve` gives the best step from a first one, of which it keeps the held entries."""
    lowest, highest = -np.minimum(_TO_BOUND * x, step_limits), np.minimum(_TO_BOUND * (1 - x), step_limits)
    step, held = np.zeros_like(x), np.zeros(len(x), dtype=bool)
    for _ in range(_PASSES):
        wanted = solve(step, held)
        step = np.clip(wanted, lowest, highest)
        # Unknowns that ran into a limit stay there while the others make up for them.
        held |= step != wanted
        cut = wanted - step
        if np.linalg.norm(cut) <= 0.03 * np.linalg.norm(step) and not cut[pervasive].any():
            break
    return step


def line_search(
    terms: Mapping[Key, Term],
    point: Point,
    weights: Weights,
    step: Floats,
    slope: float,
    known: Mapping[Key, Evaluation] | None = None,
) -> tuple[Point, float]:
    """The next point and the share of the step that led to it; 0 if no share lowers the objective.

    `known` are evaluations at the whole step.
    """
    start, length = point.objective(weights), 1.0
    best, lowest, best_length = point, start, 0.0
    for _ in range(_TRIALS):
        trial = Point.at(terms, point.moved(length * step), known if length == 1 else None)
        value = trial.objective(weights)
        if value < lowest:
            best, lowest, best_length = trial, value, length
        curvature = (value - start - slope * length) / length**2
        parabola_minimum = -slope / (2 * curvature) if curvature > 0 else length
        if best_length and (parabola_minimum > 0.7 * length or length < 1):
            break
        length = float(np.clip(parabola_minimum, 0.25 * length, 0.7 * length))
    return best, best_length
