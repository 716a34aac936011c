"""The rule of Söding, Wagner and Maurer: give up the cells where the two methods ask for different updates."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.stage import Stage
from pjpi_core.inversion.terms.calibration import PRIOR, PULL, RIGID
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.mesh.regions import without_small_patches
from pjpi_core.settings.schemes import Scheme
from pjpi_core.solver.gauss_newton import Linearisation, Point
from pjpi_core.solver.terms import Evaluation

_LEAST_AREA = 20.0  # sensor spacings squared
_SETTLED = 0.02  # growth of the untrusted area


def by_updates(site: Site, scheme: Scheme, model: dict[str, Floats] | None) -> Generator[Stage, None, Stage]:
    """Ends with the last stage, whose cells stay trusted."""
    trusted, areas, given = site.drawn_trusted, site.mesh.volumes, site.settings.detection.min_area
    least_area = (_LEAST_AREA * site.domain.layout.spacing**2) ** (site.mesh.dimension / 2) if given is None else given
    first: dict[str, Floats] = {}
    while True:
        problem = Problem(site, scheme, trusted)
        stage = Stage(problem, problem.start(model))
        stage.found = first
        yield stage
        if not trusted.any():
            return stage
        updates = own_updates(problem, stage.point, stage.tuning)
        stage.found = first = first or updates
        disagree = np.abs(updates["ert_update"] - updates["traveltime_update"]) > site.settings.detection.threshold
        kept = trusted & ~without_small_patches(site.mesh, disagree | ~trusted, least_area)
        if areas[kept != trusted].sum() <= _SETTLED * areas[~trusted].sum():
            return stage
        # The compromise so far is full of artefacts, which would hold the next model in a local minimum.
        trusted, model = kept, None


def own_updates(problem: Problem, point: Point, tuning: Tuning) -> dict[str, Floats]:
    """The change of the law's field that each method would ask for on its own; NaN in untrusted cells."""
    tuning = replace(tuning, marquardt=dict.fromkeys(tuning.marquardt, 0.0))
    weights, unknowns, updates = problem.weights(point, tuning), problem.unknowns, {}
    field = problem.site.given_law.fields[0]
    if unknowns.calibration is not None:  # or each method would move the law, and not the image
        weights |= {PRIOR: RIGID, PULL: 0.0}
        point = Point(point.x, point.evaluations | {PRIOR: _met(point.evaluations[PRIOR])})
    for method in problem.scheme.methods:
        alone = {key: weight for key, weight in weights.items() if key[0] != "misfit" or key[1] == method}
        step = Linearisation(point, alone).step(problem.damping(point, weights, tuning), unknowns.step_limits)
        before, after = (unknowns.values(field, x) for x in (point.x, point.x + step))
        updates[f"{method}_update"] = after - before
    return updates


def _met(evaluation: Evaluation) -> Evaluation:
    return Evaluation(np.zeros_like(evaluation.residual), evaluation.differentiate)
