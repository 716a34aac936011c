"""Automatic weights, and when to stop."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from pjpi_core.inversion.problem import Tuning
from pjpi_core.settings import Weights

SUFFIX = {"ert": "ert", "traveltime": "tt"}
TITLE = {"ert": "ERT", "traveltime": "traveltime"}

_START_ROUGHNESS = 10.0  # α starts where a model this rough would cost as much as the start misfit
_FASTEST_COOLING, _SLOWEST_COOLING = 0.4, 0.7
_FITTED = (0.87, 1.04)  # the band of χ², over its target, that counts as fitted
_PAYS = 0.04  # the least relative fall of χ² that is worth a cooling step
_SETTLED = 0.015  # a relative change of χ² below this is no change


@dataclass
class _Course:
    """One method's automatic α, and its χ² so far."""

    alpha: float
    chi2: list[float]
    state: Literal["cooling", "fitted", "stalled"] = "cooling"
    cooled: bool = False


@dataclass
class Schedule:
    """Start with much smoothing and cool it, for each method, until the data are fitted or it no longer pays."""

    readings: dict[str, int]
    target: float
    courses: dict[str, _Course] = field(default_factory=dict)
    caution: float = 0.0
    stuck: int = 0

    def begin(self, chi2: dict[str, float]) -> None:
        self.courses = {
            method: _Course(float(np.sqrt(max(value, self.target) * self.readings[method] / _START_ROUGHNESS)), [value])
            for method, value in chi2.items()
        }
        self.caution, self.stuck = 0.0, 0

    def reconsider(self) -> None:
        """The user changed a weight, so what was settled may no longer be."""
        self.stuck = 0
        for course in self.courses.values():
            course.state, course.cooled = "cooling", False

    def tuning(self, weights: Weights) -> Tuning:
        alpha, beta, automatic = {}, {}, set()
        for method, course in self.courses.items():
            given_alpha, given_beta = (getattr(weights, f"{name}_{SUFFIX[method]}") for name in ("alpha", "beta"))
            if given_alpha is None:
                automatic.add(method)
            else:
                course.alpha = given_alpha  # where cooling resumes if α is set free again
            alpha[method] = course.alpha
            misfit = course.chi2[-1] * self.readings[method]
            beta[method] = float(np.sqrt(self.caution * misfit)) if given_beta is None else given_beta
        data = {method: weights.tt_weight if method == "traveltime" and len(alpha) > 1 else 1.0 for method in alpha}
        return Tuning(data, alpha, beta, weights.delta, weights.vertical_smoothing, frozenset(automatic))

    def record(self, chi2: dict[str, float], length: float, tuning: Tuning) -> str | None:
        """Take in an iteration and choose the next weights. Returns the reason to stop, if there is one."""
        self.caution = max(4 * self.caution, 4.0) if length < 0.5 else self.caution / 4
        self.stuck = self.stuck + 1 if length == 0 else 0
        done = []
        for method, course in self.courses.items():
            course.chi2.append(chi2[method])
            change = abs(course.chi2[-1] / course.chi2[-2] - 1)
            if method in tuning.automatic:
                self._cool(course, length)
                done.append(course.state != "cooling" and change < 4 * _SETTLED)
            else:
                done.append(change < _SETTLED)
        if self.stuck >= 2:
            return f"No step lowers the objective any further: {self._summary(tuning)}."
        return f"Converged: {self._summary(tuning)}." if all(done) else None

    def _cool(self, course: _Course, length: float) -> None:
        before, now = course.chi2[-2:]
        ratio, factor = now / self.target, 1.0
        if ratio < _FITTED[0]:
            # Overfitted. Smoothing rises again, unless that has stopped raising χ².
            futile = course.state == "fitted" or (not course.cooled and 0 <= now / before - 1 < _SETTLED)
            course.state = "fitted" if futile and len(course.chi2) > 2 else "cooling"
            factor = 1.0 if course.state == "fitted" else min(ratio**-0.7, 2.0)
        elif ratio <= _FITTED[1]:
            course.state = "fitted"
        elif course.state == "stalled" or (course.cooled and 1 - now / before < _PAYS * min(1, ratio - 0.9)):
            course.state = "stalled"
        else:
            course.state = "cooling"
            factor = float(np.clip(ratio**-2, _FASTEST_COOLING, _SLOWEST_COOLING))
            if before > 4 * now and ratio < 3 or length < 0.3:
                factor = 1.0
        course.alpha *= factor
        course.cooled = factor < 1

    def _summary(self, tuning: Tuning) -> str:
        parts = []
        for method, course in self.courses.items():
            value = f"{TITLE[method]} χ² {course.chi2[-1]:.3g}"
            if course.chi2[-1] <= 1.15 * self.target:
                parts.append(f"{value} is fitted")
            elif method in tuning.automatic:
                parts.append(f"{value} stays above the target, as less smoothing no longer pays")
            else:
                parts.append(f"{value} no longer changes with the given α")
        return "; ".join(parts)
