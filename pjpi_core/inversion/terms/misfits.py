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
_STANDING_OUT, _TOO_FAR = 4.0, 1.3  # times the median residual, and times the right step
_FEW, _MUCH = 0.05, 0.25  # shares of the readings, and of the misfit


def misfits(site: Site, scheme: Scheme, unknowns: Unknowns) -> list[Part]:
    def part(method: str) -> Part:
        survey, names = site.surveys[method], METHODS[method].properties

        def term(x: Floats) -> Evaluation:
            assert survey.errors is not None
            response = site.forwards[method](*(unknowns.sensed(name, x) for name in names))
            difference, slope = (
                part / survey.errors for part in METHODS[method].residual(survey.values, response.values)
            )

            def differentiate() -> DataJacobian:
                return DataJacobian(response.sensitivity(), unknowns.sensed_derivative(method, x)).weighted(slope)

            overshoot = _overshoot(difference, slope * (response.values - survey.values))
            least = METHODS[method].first_arrivals
            return Evaluation(difference, differentiate, response.values, overshoot=overshoot, first_arrivals=least)

        def weigh(point: Point, tuning: Tuning) -> Floats:
            return tuning.data[method] * robust_weights(site, method, point.evaluations["misfit", method].residual)

        return Part(("misfit", method), term, weigh)

    return [part(method) for method in scheme.methods]


def _overshoot(residual: Floats, along_slope: Floats) -> Floats | None:
    """A reading whose potentials nearly cancel follows the model linearly, and its logarithm does not.

    A step for the logarithm would carry it through zero, and the line search would cut the step short for all others.
    Such readings show as those whose residuals stand out, and differ from what their slope makes of the same gap.
    """
    apart = np.abs(residual) > _STANDING_OUT * max(1.0, float(np.median(np.abs(residual))))
    factors = np.divide(residual, along_slope, out=np.ones(len(residual)), where=apart)
    far = factors > _TOO_FAR
    # Many such readings only tell of ground that is not found yet, for which the logarithm is the better guide.
    telling = far.mean() < _FEW and np.sum(residual[far] ** 2) > _MUCH * np.sum(residual**2)
    return np.where(far, factors, 1.0) if telling else None


def robust_weights(site: Site, method: str, residual: Floats) -> Floats:
    """With robust weighting, no reading counts for more than a few times the typical residual."""
    if method not in site.robust:
        return np.ones(len(residual))
    limit = _OUTLIER * max(1.0, 1.4826 * np.median(np.abs(residual)))  # the median as a standard deviation
    return limit / np.maximum(np.abs(residual), limit)
