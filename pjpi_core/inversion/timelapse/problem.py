"""The problems of all time steps as one."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.terms import Part, cross_gradient
from pjpi_core.inversion.terms.calibration import PRIOR, PULL, pull_weights, smoothing_gradient
from pjpi_core.inversion.timelapse.constraints import TimeConstraints, same_rock
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.linalg.jacobian import DataJacobian
from pjpi_core.solver.choice import Choice
from pjpi_core.solver.gauss_newton import Point, Weights
from pjpi_core.solver.terms import Evaluation, Key, Term


@dataclass(eq=False)
class _Placed(Evaluation):
    inner: Evaluation | None = None

    def release(self) -> None:
        super().release()
        if self.inner is not None:
            self.inner.release()


@dataclass(frozen=True, eq=False)
class _AtStep:
    """A term of one step, which sees only that step's part of the vector."""

    term: Term
    place: slice

    def __call__(self, x: Floats) -> Evaluation:
        inner = self.term(x[self.place])

        def differentiate() -> sparse.csr_array | DataJacobian:
            jacobian = inner.jacobian
            if isinstance(jacobian, DataJacobian):
                return replace(jacobian, place=self.place)
            rows = jacobian.tocsr()
            return sparse.csr_array((rows.data, rows.indices + self.place.start, rows.indptr), (rows.shape[0], len(x)))

        traits: dict[str, Any] = {"overshoot": inner.overshoot, "first_arrivals": inner.first_arrivals}
        return _Placed(inner.residual, differentiate, inner.predicted, inner, **traits)


class SeriesProblem(Problem):
    """`site`, `scheme` and `unknowns` are those of one step; every step has the same fields. Keys end with the step."""

    def __init__(self, members: list[Problem], *, constrained: bool) -> None:
        self.members, self.steps = members, len(members)
        self.site, self.scheme, self.unknowns = members[0].site, members[0].scheme, members[0].unknowns
        size = self.unknowns.size
        self._places = [slice(step * size, (step + 1) * size) for step in range(self.steps)]
        self.terms = {
            (*key, str(step)): _AtStep(term, place)
            for step, (member, place) in enumerate(zip(members, self._places, strict=True))
            for key, term in member.terms.items()
        }
        self._parts = []
        self.constraints = TimeConstraints(self.site, self.unknowns, self.steps) if constrained else None
        if self.constraints is not None:
            self.add(self.constraints.parts())
        if self.unknowns.calibration is not None and self.steps > 1:
            self.add([same_rock(self.unknowns, self.steps)])

    def start_from(self, models: list[dict[str, Floats] | None]) -> Point:
        return Point.at(self.terms, np.concatenate([self.unknowns.pack(model or self.site.start) for model in models]))

    def at_step(self, point: Point, step: int) -> Point:
        """The point as that step's own problem has it."""
        evaluations = {key: point.evaluations.get((*key, str(step))) for key in self.members[step].terms}
        inner = {key: each.inner for key, each in evaluations.items() if isinstance(each, _Placed) and each.inner}
        return Point(point.x[self._places[step]], inner)

    def weights_at_step(self, weights: Weights, step: int) -> Weights:
        return {key: weights[(*key, str(step))] for key in self.members[step].terms} if weights else {}

    def misfit(self, point: Point) -> dict[str, float]:
        each = [member.misfit(self.at_step(point, step)) for step, member in enumerate(self.members)]
        return {
            method: float(
                np.average([one[method] for one in each], weights=[len(m.site.surveys[method]) for m in self.members])
            )
            for method in self.scheme.methods
        }

    def weights(self, point: Point, tuning: Tuning) -> dict[Key, Floats | float]:
        points = [self.at_step(point, step) for step in range(self.steps)]
        weights = self.own_weights(point, tuning) | {
            (*key, str(step)): weight
            for step, member in enumerate(self.members)
            for key, weight in member.own_weights(points[step], tuning).items()
        }
        if deltas := {key: weight for key, weight in weights.items() if key[:2] == cross_gradient.KEY}:
            weights |= dict.fromkeys(deltas, min(map(float, deltas.values())))  # one δ, as a user would give it
        if self.unknowns.calibration is not None:
            gradient = smoothing_gradient(point, weights)
            for step, place in enumerate(self._places):
                weights[*PRIOR, str(step)] /= np.sqrt(self.steps)  # it is known once, not once a step
                weights[*PULL, str(step)] = pull_weights(
                    self.site, self.unknowns, points[step], tuning, gradient[place]
                )
        return weights

    def _all_parts(self) -> list[Part]:
        return [*self._parts, *self.members[0]._parts]

    def damping(self, point: Point, weights: Weights, choice: Choice) -> sparse.csr_array:
        blocks = [
            member.damping(self.at_step(point, step), self.weights_at_step(weights, step), choice)
            for step, member in enumerate(self.members)
        ]
        return sparse.block_diag(blocks, format="csr")
