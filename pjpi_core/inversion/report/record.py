"""What a snapshot has to show: for each iteration, and at the end."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from pjpi_core.appraisal.constants import estimates
from pjpi_core.appraisal.coverage import coverage_margin, coverages
from pjpi_core.appraisal.posterior import Posterior
from pjpi_core.arrays import Floats
from pjpi_core.inversion.report.law_ranges import law_shifts
from pjpi_core.inversion.report.notes import notes_on
from pjpi_core.inversion.report.resolved import resolved_areas
from pjpi_core.inversion.report.uncertainty import appraise, constants_covariance, posterior_of
from pjpi_core.inversion.stage import Snapshot
from pjpi_core.inversion.terms.misfits import robust_weights
from pjpi_core.inversion.water import SPAN, WATER
from pjpi_core.linalg.jacobian import DataJacobian
from pjpi_core.properties import quantities
from pjpi_core.results.record import Record
from pjpi_core.results.start import SCATTER
from pjpi_core.results.variables import calibrated_name

_MOST_RAYS = 300


def record_of(snapshot: Snapshot, settings: dict[str, Any]) -> Record:
    problem, point, site = snapshot.problem, snapshot.point, snapshot.problem.site
    scheme, trusted = problem.scheme, problem.unknowns.trusted(point.x)
    cells: dict[str, Floats] = {**problem.model(point.x), "trusted": trusted, **snapshot.found}
    readings: dict[str, Floats] = {}
    numbers = {"step_length": snapshot.length}
    margins: dict[tuple[str, str], Floats] = {}
    for method in scheme.methods:
        evaluation = point.evaluations["misfit", method]
        assert isinstance(evaluation.jacobian, DataJacobian) and evaluation.predicted is not None
        covers = coverages(site.domain, method, evaluation.jacobian)
        cells[f"{method}_coverage"] = next(iter(covers.values()))
        margins |= {(method, name): coverage_margin(site.domain, cover) for name, cover in covers.items()}
        readings |= {f"{method}_residual": evaluation.residual, f"{method}_predicted": evaluation.predicted}
        if method in site.robust:
            readings[f"{method}_robust_weight"] = robust_weights(site, method, evaluation.residual)
        numbers[f"{method}_chi2"] = float(np.mean(evaluation.residual**2))
    cells |= resolved_areas(snapshot, margins)
    if water := problem.unknowns.water:
        numbers[WATER] = water.at(point.x[problem.unknowns.water_place])

    for name in quantities():
        if any(getattr(site.settings.points, name)):
            residual = point.evaluations[term].residual if (term := ("points", name)) in point.evaluations else np.nan
            numbers[f"{name}_points_chi2"] = float(np.mean(residual**2))
    constants = problem.unknowns.calibration.constants if problem.unknowns.calibration else ()
    for constant, at in zip(constants, point.x[problem.unknowns.law_place], strict=False):
        numbers[calibrated_name(constant.key, constant.zone)] = constant.value(at)
    return Record(
        scheme=scheme.name,
        mesh=site.mesh,
        surveys=site.surveys,
        settings=settings,
        law=problem.law_at(point.x) if constants else site.law,
        bounds=site.bounds,
        cells=cells,
        readings=readings,
        numbers=numbers,
        notes=tuple(notes_on(snapshot, readings)),
        stage=snapshot.title,
        attributes=_calibration(snapshot, None),
    )


def appraised(record: Record, snapshot: Snapshot) -> Record:
    """With standard deviations, resolution and rays, and with what the law's uncertainty does."""
    problem, site = snapshot.problem, snapshot.problem.site
    if not site.settings.solver.appraise:
        return record
    posterior = posterior_of(snapshot)
    cells = {**record.cells, **snapshot.found, **appraise(snapshot, posterior)}
    attributes = _calibration(snapshot, constants_covariance(snapshot, posterior))
    notes = (*record.notes, *_water_notes(snapshot, posterior))
    del posterior
    if "saturation" in cells:
        cells |= law_shifts(snapshot, cells)
    trace = getattr(site.forwards.get("traveltime"), "rays", None)  # pyGIMLi's back end has none
    rays = trace and trace(problem.unknowns.property("velocity", snapshot.point.x), _MOST_RAYS)
    return replace(record, cells=cells, attributes=record.attributes | attributes, rays=rays, notes=notes)


def _water_notes(snapshot: Snapshot, posterior: Posterior) -> list[str]:
    water, place = snapshot.problem.unknowns.water, snapshot.problem.unknowns.water_place
    if water is None or not water.solved:
        return []
    value, spread = water.at(snapshot.point.x[place]), SPAN * np.sqrt(posterior.variance[place][0])
    return [f"The water's resistivity comes out as {value:.3g} ± {value * spread:.2g} ohm m."]


def _calibration(snapshot: Snapshot, covariance: Floats | None) -> dict[str, str]:
    unknowns = snapshot.problem.unknowns
    if unknowns.calibration is None:
        return {}
    constants = unknowns.calibration.constants
    scaled, scatter = np.split(snapshot.point.x[unknowns.law_place], [len(constants)])
    found = {"calibration": json.dumps(estimates(constants, scaled, covariance))} if constants else {}
    return found | ({SCATTER: json.dumps(scatter.round(5).tolist())} if len(scatter) else {})
