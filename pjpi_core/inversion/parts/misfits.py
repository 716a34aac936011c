"""The data."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.inversion.gauss_newton import Point
from pjpi_core.inversion.parts import Part
from pjpi_core.inversion.schemes import Scheme
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import Misfit
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.inversion.unknowns import Unknowns

_OUTLIER = 2.5  # standard deviations


def misfits(site: Site, scheme: Scheme, unknowns: Unknowns) -> list[Part]:
    def part(method: str) -> Part:
        def weigh(point: Point, tuning: Tuning) -> Floats:
            return tuning.data[method] * robust_weights(site, method, point.evaluations["misfit", method].residual)

        return Part(("misfit", method), Misfit(site.surveys[method], site.forwards[method], unknowns), weigh)

    return [part(method) for method in scheme.methods]


def robust_weights(site: Site, method: str, residual: Floats) -> Floats:
    """With robust weighting, no reading counts for more than a few times the typical residual."""
    if not getattr(site.case, method).robust:
        return np.ones(len(residual))
    limit = _OUTLIER * max(1.0, 1.4826 * np.median(np.abs(residual)))  # the median as a standard deviation
    return limit / np.maximum(np.abs(residual), limit)
