"""One iteration of a problem, and what the schedule needs to know of it."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Protocol

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.solver.choice import Choice
from pjpi_core.solver.gauss_newton import Linearisation, Point, Weights, line_search
from pjpi_core.solver.schedule import Outcome
from pjpi_core.solver.shortcuts import without_shortcuts
from pjpi_core.solver.terms import Key, Term


class Objective(Protocol):
    """What the solver needs of a problem. Its vector holds `steps` sets of like unknowns."""

    steps: int

    @property
    def terms(self) -> Mapping[Key, Term]: ...

    @property
    def pervasive(self) -> Sequence[int]:
        """The places of the unknowns that act on the whole model."""

    def misfit(self, point: Point) -> dict[str, float]: ...

    def damping(self, point: Point, weights: Weights, choice: Choice) -> sparse.csr_array: ...


def iterate(
    problem: Objective, point: Point, weights: Weights, choice: Choice, step_limits: Floats, last: Outcome | None = None
) -> tuple[Point, Outcome]:
    def keys(kind: str, name: str) -> list[Key]:
        return [key for key in weights if key[:2] == (kind, name)]

    quadratic = Linearisation(point, weights, problem.steps, problem.pervasive)
    solve = partial(quadratic.step, problem.damping(point, weights, choice), step_limits)
    step, known = without_shortcuts(quadratic, solve, problem.terms, point, weights)
    slope = float(2 * quadratic.equations.gradient @ step)

    promised: dict[str, float] = {}
    noise: dict[Key, Floats] = {}
    random = np.random.default_rng(0)  # the same noise every time, so that α settles
    for data_set, weight in choice.data.items():
        residuals = {
            key: weights[key] * point.evaluations[key].residual + quadratic.equations.predicted_change(key, step)
            for key in keys("misfit", data_set)
        }
        promised[data_set] = float(np.mean(np.concatenate(list(residuals.values())) ** 2)) / weight**2
        # Misfit that the model cannot explain acts as noise, whatever the errors claim.
        size = weight * np.sqrt(max(promised[data_set], 1.0))
        noise |= {key: size * random.choice([-1.0, 1.0], len(residual)) for key, residual in residuals.items()}
    noise_response = (
        quadratic.response_to(noise, None if last is None else last.noise_response)
        if choice.automatic
        else np.zeros_like(step)
    )

    del quadratic, solve  # with the Jacobians, so that two sets of them never fill the memory
    point.release()
    reached, length = line_search(problem.terms, point, weights, step, slope, known)

    noise_share = {}
    for name in choice.automatic:
        terms = [(weights[key], reached.evaluations[key]) for key in keys("smoothing", name)]
        roughness = sum(np.sum((weight * term.residual) ** 2) for weight, term in terms)
        from_noise = sum(np.sum((weight * (term.jacobian @ noise_response)) ** 2) for weight, term in terms)
        noise_share[name] = float(from_noise / (roughness + 1e-30))
    before, after = (
        np.concatenate([weights[key] * at.evaluations[key].residual for key in weights if key[0] == "smoothing"])
        for at in (point, reached)
    )
    change = float(np.linalg.norm(after - before) / (np.linalg.norm(after) + 1e-30))
    return reached, Outcome(problem.misfit(reached), promised, noise_share, length, change, noise_response)
