"""One iteration of a problem, and what the schedule needs to know of it."""

import numpy as np

from pjpi_core.inversion.gauss_newton import Linearisation, Point, line_search
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.schedule import Outcome
from pjpi_core.inversion.tuning import Tuning


def iterate(problem: Problem, point: Point, tuning: Tuning) -> tuple[Point, Outcome]:
    weights = problem.weights(point, tuning)
    quadratic = Linearisation(point, weights)
    step = quadratic.step(problem.damping(weights, tuning), problem.unknowns.step_limits)
    slope = float(2 * quadratic.equations.gradient @ step)

    promised, noise = {}, {}
    random = np.random.default_rng(0)  # the same noise every time, so that α settles
    for method, weight in tuning.data.items():
        key = ("misfit", method)
        residual = (weights[key] * point.evaluations[key].residual + quadratic.equations.data[key].times(step)) / weight
        promised[method] = float(np.mean(residual**2))
        # Misfit that the model cannot explain acts as noise, whatever the errors claim.
        noise[key] = weight * np.sqrt(max(promised[method], 1.0)) * random.choice([-1.0, 1.0], len(residual))
    speckle = quadratic.response_to(noise) if tuning.automatic else np.zeros_like(step)

    del quadratic  # with the Jacobians, so that two sets of them never fill the memory
    for evaluation in point.evaluations.values():
        evaluation.release()
    reached, length = line_search(problem.terms, point, weights, step, slope)

    noise_share = {}
    for name in tuning.automatic:
        key = ("smoothing", name)
        smoothing = reached.evaluations[key]
        roughness = np.sum((weights[key] * smoothing.residual) ** 2)
        noise_share[name] = float(np.sum((weights[key] * (smoothing.jacobian @ speckle)) ** 2) / (roughness + 1e-30))
    return reached, Outcome(problem.misfit(reached), promised, noise_share, length)
