"""Finding where the rock law fails: the stages of `pjpi-auto`."""

from collections.abc import Generator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.detection.evidence import Evidence
from pjpi_core.inversion.detection.search import Found, search
from pjpi_core.inversion.detection.updates import by_updates, own_updates
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.stage import Plan, Snapshot, Stage
from pjpi_core.inversion.timelapse.problem import SeriesProblem
from pjpi_core.inversion.timelapse.stage import Models, SeriesStage, series_plan
from pjpi_core.inversion.unknowns import CALIBRATION
from pjpi_core.mesh.contours import averaged
from pjpi_core.settings.schemes import Scheme

Outcome = TypeVar("Outcome")
_ALONE, _FINAL = "each method on its own", "P-JPI with the outlines found"


def detection_plan(sites: list[Site], scheme: Scheme, models: Models) -> Plan:
    """Of several time steps, the one that breaks the law most gives the outlines for all."""
    by_rule = sites[0].settings.detection.method == "updates"
    if by_rule and len(sites) == 1:
        last = yield from _among([], 0, by_updates(sites[0], scheme, models[0]))
        if last.withheld:
            final = Stage(last.problem, last.point, _FINAL)
            final.found = last.found
            yield final
        return
    problems = [Problem(site, scheme, np.zeros(len(site.mesh), dtype=bool)) for site in sites]
    if len(sites) == 1:
        alone = Stage(problems[0], problems[0].start(models[0]), _ALONE)
    else:
        alone = SeriesStage(SeriesProblem(problems, constrained=False), models, _ALONE)
    alone.role = "search"
    yield alone
    shown = alone.snapshots()
    step, evidence = max(enumerate(map(Evidence.of, shown)), key=lambda each: each[1].distance @ sites[0].mesh.volumes)
    if by_rule:
        last = yield from _among(shown, step, by_updates(sites[step], scheme, None))
        yield from series_plan(sites, scheme, last.problem.unknowns.trusted(last.point.x), [None] * len(sites))
    else:
        found = yield from _among(shown, step, search(evidence, scheme))
        yield from _with_outlines(sites, scheme, evidence, found)


def _among(
    shown: list[Snapshot], step: int, stages: Generator[Stage, None, Outcome]
) -> Generator[Stage, None, Outcome]:
    """The stages of the search in one time step, shown among the others as those were left."""
    while True:
        try:
            stage = next(stages)
        except StopIteration as end:
            return end.value  # type: ignore[no-any-return]
        stage.role, stage.earlier, stage.later = "search", shown[:step], shown[step + 1 :]
        yield stage


def _with_outlines(sites: list[Site], scheme: Scheme, evidence: Evidence, found: Found) -> Plan:
    """From the ground as their search left it."""
    sites, trusted = found.zones.applied(sites)
    site, before = sites[0], found.stage
    cells = before.problem.site.mesh.nearest(site.mesh.centres)
    model = site.start | {name: values[cells] for name, values in before.model().items() if name != CALIBRATION}
    model = {name: np.where(np.isnan(values), site.start[name], values) for name, values in model.items()}
    # Single cells have made up for an outline that cut through them.
    model |= {name: averaged(site.mesh, model[name], passes=4) for name in site.given_law.fields}
    model[CALIBRATION] = before.point.x[before.problem.unknowns.law_place][: len(evidence.constants)]
    if found.zones.size:
        sites = [each.without_trend() for each in sites]
    shown = evidence.shown_on(site.mesh, trusted, found.threshold)
    if len(sites) > 1:
        for stage in series_plan(sites, scheme, trusted, [model] * len(sites)):
            stage.found = shown
            yield stage
        return
    problem = Problem(sites[0], scheme, trusted)
    last = Stage(problem, problem.start(model), _FINAL)
    last.found = shown
    yield last
    last.found |= _updates_everywhere(last)


def _updates_everywhere(last: Stage) -> dict[str, Floats]:
    """The paper's measure, for comparison."""
    last.point.release()
    site = last.problem.site
    everywhere: Mask = np.ones(len(site.mesh), dtype=bool)
    problem = Problem(site, last.problem.scheme, everywhere)
    stage = Stage(problem, problem.start(last.problem.model_on(site.mesh, last.point.x)))
    smoothing = {name: last.tuning.smoothing.get(name, alpha) for name, alpha in stage.tuning.smoothing.items()}
    return own_updates(problem, stage.point, replace(last.tuning, smoothing=smoothing, excess=stage.tuning.excess))
