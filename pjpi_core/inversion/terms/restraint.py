"""Smoothing of one method's own property in the trusted cells, for when the other method holds the law's α too low."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import Part
from pjpi_core.inversion.terms.smoothing import linked_pairs, vertical_smoothing
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.inversion.unknowns import Unknowns
from pjpi_core.mesh.operators import differences
from pjpi_core.mesh.regions import smoothing_share
from pjpi_core.methods import METHODS
from pjpi_core.properties import OF_ROCK_LAWS
from pjpi_core.settings.schemes import Scheme
from pjpi_core.solver.gauss_newton import Point
from pjpi_core.solver.terms import Evaluation

_LOG_RANGE = 5.0  # about that of a property over the range of a law's field


def restrained(unknowns: Unknowns) -> list[str]:
    """The methods that share the law's fields, and whose own property comes from those."""
    sharing = unknowns.fields[unknowns.law_fields[0]].methods if unknowns.law_fields else ()
    return [method for method in sharing if len(sharing) > 1 and METHODS[method].properties[0] in OF_ROCK_LAWS]


def restraint(site: Site, scheme: Scheme, unknowns: Unknowns) -> list[Part]:
    if not (methods := restrained(unknowns)):
        return []
    share, first = smoothing_share(site.mesh, site.settings.regions), unknowns.law_fields[0]
    pairs = linked_pairs(site, unknowns.fields[first], share)
    steps = differences(site.mesh)[pairs]

    def part(method: str) -> Part:
        name = METHODS[method].properties[0]
        reference = site.reference or (site.start if METHODS[method].trending else None)
        rest = 0.0 if reference is None else steps @ np.log(reference[name])

        def term(x: Floats) -> Evaluation:
            residual = steps @ np.log(unknowns.property(name, x)) - rest
            return Evaluation(residual, lambda: (steps @ unknowns.derivative(name, x)).tocsr())

        def weigh(point: Point, tuning: Tuning) -> Floats | float:
            if not (more := tuning.restraint[method] - 1):
                return 0.0
            edges = site.domain.smoothing_weights(vertical_smoothing(site, tuning.vertical)) * share
            return more * tuning.smoothing[first] / _LOG_RANGE * edges[pairs]

        return Part(("restraint", method), term, weigh)

    return [part(method) for method in methods]
