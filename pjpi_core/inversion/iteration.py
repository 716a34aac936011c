"""One iteration of a problem, and what the schedule needs to know of it."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.inversion.gauss_newton import Linearisation, Point, Weights, line_search
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.schedule import Outcome
from pjpi_core.inversion.terms import Key
from pjpi_core.inversion.tuning import Tuning


def iterate(
    problem: Problem, point: Point, weights: Weights, tuning: Tuning, step_limits: Floats, last: Outcome | None = None
) -> tuple[Point, Outcome]:
    def keys(kind: str, name: str) -> list[Key]:
        return [key for key in weights if key[:2] == (kind, name)]

    quadratic = Linearisation(point, weights, problem.steps)
    step = quadratic.step(problem.damping(point, weights, tuning), step_limits)
    slope = float(2 * quadratic.equations.gradient @ step)

    promised: dict[str, float] = {}
    noise: dict[Key, Floats] = {}
    random = np.random.default_rng(0)  # the same noise every time, so that α settles
    for method, weight in tuning.data.items():
        residuals = {
            key: weights[key] * point.evaluations[key].residual + quadratic.equations.predicted_change(key, step)
            for key in keys("misfit", method)
        }
        promised[method] = float(np.mean(np.concatenate(list(residuals.values())) ** 2)) / weight**2
        # Misfit that the model cannot explain acts as noise, whatever the errors claim.
        size = weight * np.sqrt(max(promised[method], 1.0))
        noise |= {key: size * random.choice([-1.0, 1.0], len(residual)) for key, residual in residuals.items()}
    speckle = (
        quadratic.response_to(noise, None if last is None else last.speckle)
        if tuning.automatic
        else np.zeros_like(step)
    )

    del quadratic  # with the Jacobians, so that two sets of them never fill the memory
    point.release()
    reached, length = line_search(problem.terms, point, weights, step, slope)

    noise_share = {}
    for name in tuning.automatic:
        terms = [(weights[key], reached.evaluations[key]) for key in keys("smoothing", name)]
        roughness = sum(np.sum((weight * term.residual) ** 2) for weight, term in terms)
        from_noise = sum(np.sum((weight * (term.jacobian @ speckle)) ** 2) for weight, term in terms)
        noise_share[name] = float(from_noise / (roughness + 1e-30))
    before, after = (
        np.concatenate([weights[key] * at.evaluations[key].residual for key in weights if key[0] == "smoothing"])
        for at in (point, reached)
    )
    change = float(np.linalg.norm(after - before) / (np.linalg.norm(after) + 1e-30))
    return reached, Outcome(problem.misfit(reached), promised, noise_share, length, change, speckle)
