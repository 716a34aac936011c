"""Finding where the law fails from each cell's distance to it, in standard deviations.

1. Invert without coupling, and measure how far each cell lies from the law's curve, given how well it is known.
2. Take the patches that lie clearly off it, and invert for their outlines together with the ground on both sides.
3. Invert on a mesh that follows those outlines. A patch that turns out to obey the law is given back to it.
"""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.appraisal import appraise
from pjpi_core.inversion.coverage import averaged
from pjpi_core.inversion.detection.outline import OutlineStage
from pjpi_core.inversion.detection.updates import own_updates
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.schemes import Scheme
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.stage import Plan, Stage
from pjpi_core.mesh.contours import area_where, node_means
from pjpi_core.mesh.regions import patches, polygons_of, without_small_patches

HOLDS, UNKNOWN, FAILS = 1, 0, -1
_CLEAR, _LIKELY = 4.0, 3.0  # standard deviations that start a patch, and that let it spread
_LEAST_AREA = 4.0  # sensor spacings squared
_ROUNDS = 3
_SETTLED = 0.3  # cell sizes by which an outline moves, on average
DEBUG = []


def by_evidence(site: Site, scheme: Scheme, model: dict[str, Floats] | None) -> Plan:
    alone = _stage(site, scheme, np.zeros(len(site.mesh), dtype=bool), model, "each method on its own")
    yield alone
    evidence, decided = _evidence(alone)
    given = site.case.detection.min_area
    least_area = _LEAST_AREA * site.domain.layout.spacing**2 if given is None else given
    failing = _first_guess(site, evidence, decided, least_area)
    alone.point.release()

    zones: list[shapely.Geometry] = []
    if failing.any():
        area, stage = area_where(site.mesh, node_means(site.mesh, averaged(site.mesh, failing - 0.5, passes=1))), alone
        DEBUG.append(area)
        for _ in range(_ROUNDS):
            if area.is_empty:
                break
            stage = OutlineStage(site, scheme, area, stage, sure=failing & (evidence > _CLEAR))
            yield stage
            area = stage.area()
            DEBUG.append(area)
            if stage.movement() < _SETTLED:
                break
        zones = [zone for zone in shapely.get_parts(area) if zone.area >= least_area]

    while True:
        found = site.with_untrusted([polygon for zone in zones for polygon in polygons_of(zone)]) if zones else site
        last = _stage(found, scheme, found.drawn_trusted, None, "P-JPI with the outlines found")
        cells, trusted = site.mesh.nearest(found.mesh.centres), found.drawn_trusted
        state = np.where(decided[cells], np.where(trusted, HOLDS, FAILS), UNKNOWN).astype(np.int8)
        last.found = {"law_evidence": evidence[cells], "law_state": state}
        yield last
        confirmed = _confirmed(last, zones)
        if len(confirmed) == len(zones):
            break
        zones = confirmed
    last.point.release()
    everywhere = _stage(found, scheme, np.ones(len(found.mesh), dtype=bool), last.model_on(found.mesh), "")
    smoothing = {"saturation": last.tuning.smoothing.get("saturation", everywhere.tuning.smoothing["saturation"])}
    last.found |= own_updates(everywhere.problem, everywhere.point, replace(last.tuning, smoothing=smoothing))


def _stage(site: Site, scheme: Scheme, trusted: Mask, model: dict[str, Floats] | None, title: str) -> Stage:
    problem = Problem(site, scheme, trusted)
    return Stage(problem, problem.start(model), title)


def _evidence(stage: Stage) -> tuple[Floats, Mask]:
    """Each cell's distance from the law's curve, and whether the data could tell there at all."""
    site, cells = stage.problem.site, appraise(stage) | stage.problem.model(stage.point.x)
    saturations = np.linspace(*site.bounds["saturation"], 201)
    squares = np.zeros((len(site.mesh), len(saturations)))
    for name in ("resistivity", "velocity"):
        precision = cells[f"{name}_resolved"] * cells[name] / cells[f"{name}_std"]
        squares += (np.log(cells[name][:, None] / getattr(site.case.rock, name)(saturations)) * precision[:, None]) ** 2
    evidence = np.sqrt(squares.min(axis=1))
    # One method alone can show that the law fails, by a value beyond its range, but never that it holds.
    return evidence, (cells["resistivity_resolved"] & cells["velocity_resolved"]) | (evidence > _LIKELY)


def _first_guess(site: Site, evidence: Floats, decided: Mask, least_area: float) -> Mask:
    mesh, likely = site.mesh, (evidence > _LIKELY) & site.drawn_trusted
    labels = patches(mesh, likely)
    failing = likely & (np.bincount(labels, mesh.areas * (evidence > _CLEAR)) >= least_area / 2)[labels]
    if not failing.any():
        return failing
    # Where the data cannot tell, the nearest cell where they can decides.
    nearest = KDTree(mesh.centres[decided]).query(mesh.centres)[1]
    return without_small_patches(mesh, failing[decided][nearest], least_area)


def _confirmed(stage: Stage, zones: list[shapely.Geometry]) -> list[shapely.Geometry]:
    if not zones:
        return zones
    evidence, mesh = _evidence(stage)[0], stage.problem.site.mesh
    inside = [shapely.contains_xy(zone, *mesh.centres.T) for zone in zones]
    DEBUG.append([np.percentile(evidence[c], [10, 50, 90]).round(1) for c in inside if c.any()])
    return [
        zone
        for zone, cells in zip(zones, inside, strict=True)
        if cells.any() and np.percentile(evidence[cells], 90) > _LIKELY
    ]
