"""Finding where the rock law fails: the rule of Söding, Wagner and Maurer."""

from dataclasses import replace

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.gauss_newton import Linearisation, Point
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.mesh.regions import without_small_patches

_LEAST_AREA = 20.0  # sensor spacings squared


def least_area(site: Site) -> float:
    given = site.case.detection.min_area
    return _LEAST_AREA * site.domain.layout.spacing**2 if given is None else given


def own_updates(problem: Problem, point: Point, tuning: Tuning) -> dict[str, Floats]:
    """The change of saturation that each method would ask for on its own; NaN in untrusted cells."""
    tuning = replace(tuning, caution=dict.fromkeys(tuning.caution, 0.0))
    weights, unknowns, updates = problem.weights(point, tuning), problem.unknowns, {}
    for method in problem.scheme.methods:
        others = [("misfit", other) for other in problem.scheme.methods if other != method]
        alone = {key: weight for key, weight in weights.items() if key not in others}
        step = Linearisation(point, alone).step(problem.damping(weights, tuning), unknowns.step_limits)
        updates[method] = unknowns.values("saturation", point.x + step) - unknowns.values("saturation", point.x)
    return updates


def trusted_by_updates(problem: Problem, updates: dict[str, Floats]) -> Mask:
    """Give up the cells where the updates disagree. Cells that were given up stay so."""
    site = problem.site
    disagree = np.abs(updates["ert"] - updates["traveltime"]) > site.case.detection.threshold
    return ~without_small_patches(site.mesh, disagree | ~problem.trusted, least_area(site)) & problem.trusted
