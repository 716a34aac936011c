"""Levenberg-Marquardt steps for a flow model, with the regularisation weight that the data make most likely."""

from functools import partial

import numpy as np
from scipy import sparse

from pjpi_core.appraisal.residuals import UNFITTED
from pjpi_core.arrays import Floats
from pjpi_core.inversion.flow.problem import FlowProblem, FlowTrial, Linearised
from pjpi_core.inversion.terms.smoothing import total_variation_weights, vertical_smoothing
from pjpi_core.mesh.operators import typical_slope
from pjpi_core.messages import Message
from pjpi_core.settings import Weights
from pjpi_core.solver.marquardt import Quadratic, step

_SCANS_PER_DECADE = 2.5
_ALIKE = 10.0  # misfit beyond the errors comes from the model, and is about the same in this many readings
_LEAST_ALPHA = 1.0  # at which log K may differ by about 1 between neighbours
_FIRST_ALPHA, _MOST_ALPHA, _COOLING = 3.0, 300.0, 2.0
_FLAT = 0.1  # of the typical slope; below it, total variation is rounded off
_NO_GAIN = 0.02  # of χ²
_NO_CHANGE = 0.05  # of log K


class Descent:
    """`informative` is whether the scan found that the data depend on the level of K."""

    def __init__(self, problem: FlowProblem) -> None:
        self.problem, self._target = problem, problem.site.settings.solver.target_chi2
        self.trial, self.informative = self._scan()
        self._start, self._damping = self.trial.x, 0.0
        self.alpha, self._settled = problem.site.settings.weights.alpha_ert or _FIRST_ALPHA, 0
        self._tune(problem.site.settings.weights)

    def weights(self) -> list[Floats]:
        """Of each survey's residuals: robust, and lowered for the misfit that no flow model will explain."""
        robust = self.problem.robust(self.trial)
        chi2 = np.mean(np.concatenate(self.trial.residuals) ** 2 * np.concatenate(robust) ** 2)
        discount = 1 + _ALIKE * max(chi2 - max(self._target, 1), 0)
        return [each / np.sqrt(discount) for each in robust]

    @property
    def prior(self) -> Floats:
        return self.alpha**2 * self._smoothing + np.diag(self.problem.unknowns.pull**2)

    def advance(self, given: Weights) -> str | None:
        """One iteration. Returns the reason to stop, if there is one."""
        self._tune(given)
        problem, before, weights, earlier = self.problem, self.trial, self.weights(), self.alpha
        linear = problem.linearise(before, weights)
        self.alpha = given.alpha_ert or self._likeliest_alpha(linear)
        objective = partial(self._objective, weights=weights)
        gradient = linear.gradient + self.prior @ (before.x - self._start)
        here = Quadratic(before.x, objective(before), gradient, linear.curvature + self.prior)

        def attempt(x: Floats, failed: int) -> FlowTrial:
            return problem.at(x, before.free + 0.5**failed * linear.settling + linear.following @ (x - before.x))

        damping = self._damping or 1e-4 * here.objective
        trial, self._damping = step(here, problem.unknowns.step_limits, damping, attempt, objective)
        self.trial = trial or before
        change = np.sqrt(np.mean(((self.trial.x - before.x) * problem.unknowns.spans) ** 2))
        gain = (before.chi2 - self.trial.chi2) / self.trial.chi2
        calm = gain < _NO_GAIN and (change < _NO_CHANGE or gain < _NO_GAIN / 10) and self.alpha > earlier / 1.3
        self._settled = self._settled + 1 if calm else 0
        if self._settled < (1 if self.trial is before else 2):
            return None
        if self.trial.chi2 <= UNFITTED * self._target:
            return Message("converged", "Converged: the flow model fits the changes.")
        return Message("stalled", "The misfit of the flow model no longer falls.")

    def _tune(self, given: Weights) -> None:
        unknowns = self.problem.unknowns
        roughness = unknowns.roughness(vertical_smoothing(self.problem.site, given.vertical_smoothing))
        slopes = np.abs(roughness @ self.trial.x)
        if given.regularisation == "sharp" and (typical := typical_slope(slopes, np.ones(len(slopes)))) > 1e-6:
            roughness = sparse.diags_array(total_variation_weights(slopes, typical, _FLAT)) @ roughness
        self._smoothing = (roughness.T @ roughness).toarray()

    def _objective(self, trial: FlowTrial, weights: list[Floats]) -> float:
        rows = [*(w * r for w, r in zip(weights, trial.residuals, strict=True)), *trial.measured.values()]
        away = trial.x - self._start
        return float(np.sum(np.concatenate(rows) ** 2) + np.sum(trial.free**2) + away @ self.prior @ away)

    def _likeliest_alpha(self, linear: Linearised) -> float:
        """That with the greatest evidence in the linearised problem, within a factor of the last one."""
        pull, away = np.diag(self.problem.unknowns.pull**2), self.trial.x - self._start
        push = linear.curvature @ away - linear.gradient

        def cost(alpha: float) -> float:
            prior = alpha**2 * self._smoothing + pull
            gained = push @ np.linalg.solve(linear.curvature + prior, push)
            return float(np.linalg.slogdet(linear.curvature + prior)[1] - np.linalg.slogdet(prior)[1] - gained)

        choices = np.clip(self.alpha * _COOLING ** np.linspace(-1, 1, 5), _LEAST_ALPHA, _MOST_ALPHA)
        return float(min(np.unique(choices), key=cost))

    def _scan(self) -> tuple[FlowTrial, bool]:
        """A plume in the wrong place does not overlap the right one, so no descent could start from it."""
        flow, unknowns = self.problem.aquifer.flow, self.problem.unknowns
        if flow.conductivity is not None:
            return self.problem.at(unknowns.uniform(flow.conductivity)), True
        low, high = np.log10(flow.conductivity_bounds)
        values = np.logspace(low, high, 2 * int(np.ceil(_SCANS_PER_DECADE * (high - low) / 2)) + 3)[1:-1]
        costs = []
        for value in values:
            trial = self.problem.at(unknowns.uniform(value))
            # Each kind of data counts by its number and the logarithm of its misfit, so that none drowns the others.
            parts = [each for each in (np.concatenate(trial.residuals), *trial.measured.values()) if len(each)]
            costs.append(sum(len(each) * np.log(1 + np.mean(each**2)) for each in parts))
        informative = bool(np.ptp(costs) > 10)
        return self.problem.at(
            unknowns.uniform(values[np.argmin(costs) if informative else len(values) // 2])
        ), informative
