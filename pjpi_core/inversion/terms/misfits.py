"""The data: each reading's residual over its error."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import Part
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.inversion.unknowns import Unknowns
from pjpi_core.linalg.jacobian import DataJacobian
from pjpi_core.methods import METHODS
from pjpi_core.settings.schemes import Scheme
from pjpi_core.solver.gauss_newton import Point
from pjpi_core.solver.terms import Evaluation

_OUTLIER = 2.5  # standard deviations


def misfits(site: Site, scheme: Scheme, unknowns: Unknowns) -> list[Part]:
    def part(method: str) -> Part:
        survey, name = site.surveys[method], METHODS[method].property

        def term(x: Floats) -> Evaluation:
            assert survey.errors is not None
            response = site.forwards[method](unknowns.sensed(name, x))
            difference, slope = (
                part / survey.errors for part in METHODS[method].residual(survey.values, response.values)
            )

            def differentiate() -> DataJacobian:
                return DataJacobian(response.sensitivity(), unknowns.sensed_derivative(name, x)).weighted(slope)

            return Evaluation(difference, differentiate, response.values)

        def weigh(point: Point, tuning: Tuning) -> Floats:
            return tuning.data[method] * robust_weights(site, method, point.evaluations["misfit", method].residual)

        return Part(("misfit", method), term, weigh)

    return [part(method) for method in scheme.methods]


def robust_weights(site: Site, method: str, residual: Floats) -> Floats:
    """With robust weighting, no reading counts for more than a few times the typical residual."""
    if method not in site.robust:
        return np.ones(len(residual))
    limit = _OUTLIER * max(1.0, 1.4826 * np.median(np.abs(residual)))  # the median as a standard deviation
    return limit / np.maximum(np.abs(residual), limit)
