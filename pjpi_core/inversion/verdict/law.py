"""Whether the rock law is to blame for a poor run, and whether its constants or its reach."""

import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pjpi_core.appraisal.findings import Finding
from pjpi_core.appraisal.residuals import FAR_OFF, UNFITTED
from pjpi_core.inversion.calibration.fit import Cloud
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.report.uncertainty import appraise
from pjpi_core.inversion.stage import Snapshot, Stage
from pjpi_core.inversion.verdict.image import chequering
from pjpi_core.methods import METHODS
from pjpi_core.results.calibration import Estimate, estimates_in, plain
from pjpi_core.results.record import Record
from pjpi_core.rock.constants import constant_name, constants_of, solvable_keys
from pjpi_core.rock.zones import CellLaws
from pjpi_core.settings import Weights
from pjpi_core.settings.tables import from_table

_WORSE = 1.25  # χ² over its target, from which the law is suspected
_CHEQUERED = 0.04
_MOST_ITERATIONS = 12
_SUSPECTS = {"porosity": 1.6, "water_resistivity": 8.0}  # the factors by which they are commonly misjudged
_MOSTLY, _BETTER = 0.5, 0.2  # shares of the cells that follow the law
_SCATTERED = 2.0  # times the given scatter


def law_finding(snapshot: Snapshot, record: Record) -> tuple[Finding | None, set[str]]:
    """Where there is a sign of trouble, invert again without the law. Also gives the methods that it fails."""
    problem, target = snapshot.problem, snapshot.problem.site.settings.solver.target_chi2
    if not (problem.unknowns.law_fields or problem.scheme.relation):
        return None, set()
    chi2 = problem.misfit(snapshot.point)
    chequered = bool(problem.unknowns.law_fields) and chequering(snapshot, record) > _CHEQUERED
    if max(chi2.values()) < _WORSE * target and not chequered:
        return None, set()
    free = _without_law(snapshot, record)
    without = free.problem.misfit(free.point)
    # Where the errors are too small, freer unknowns fit more of the noise, which is no fault of the law.
    margins = {method: UNFITTED if without[method] < UNFITTED * target else _WORSE * UNFITTED for method in chi2}
    blamed = {method for method in chi2 if chi2[method] > max(margins[method] * without[method], _WORSE * target)}
    better = _better_constants(snapshot, free)
    if not blamed and not (chequered and better):
        return None, set()
    sign = (
        f"χ² is {_listed(chi2)} with it, and {_listed(without)} without."
        if blamed
        else "it meets the data only with wet and dry cells side by side."
    )
    worst = max(chi2[method] / max(without[method], target) for method in chi2)
    # Where calibration has run out of room and still fails, the constants have been bent to suit other rock.
    bad = chequered or worst > 2 * UNFITTED or max(chi2.values()) > FAR_OFF * target or bool(_at_ends(record))
    cleared = {method for method in blamed if without[method] < UNFITTED * target}
    return Finding("law", bad, f"The rock law does not fit: {sign} {_remedy(snapshot, better)}"), cleared


def _remedy(snapshot: Snapshot, better: dict[str, float]) -> str:
    problem, wanted = snapshot.problem, snapshot.problem.site.settings.calibration
    if problem.scheme.relation:
        return "Check the relation, lower its weight, or mark more ground as untrusted."
    unmarked = bool(problem.unknowns.trusted(snapshot.point.x).all())
    regions = "draw untrusted regions for 'pjpi', or let 'pjpi-auto' find them"
    everywhere = f"It is applied to all the ground, and may not hold in all of it: {regions}."
    suited = " and ".join(f"{key} {value:.2g}" for key, value in better.items())
    if better and not set(better) <= set(wanted.ranges):
        given = " and ".join(f"{getattr(problem.law_at(snapshot.point.x), key):.3g}" for key in better)
        words = f"Its constants are the likely cause: the cells suit {suited} better than {given}."
        return f"{words} Solve for them within ranges, in [calibration].{f' {everywhere}' * unmarked}"
    if wanted.ranges and unmarked:
        return f"{everywhere} If it does hold everywhere, widen the ranges of its constants."
    if any(not wanted.ranges[key][0] <= value <= wanted.ranges[key][1] for key, value in better.items()):
        return f"The ranges of its constants are the likely cause: the cells suit {suited}. Widen them."
    constants = (
        "Widen the ranges of the constants" if wanted.ranges else "Give ranges to the constants in [calibration]"
    )
    scatter = ", let porosity scatter" * (
        not wanted.porosity_scatter and "porosity" in solvable_keys(problem.site.given_law)
    )
    return (
        "Either its constants are wrong or vary, or it does not hold in all of the trusted ground. "
        f"{constants}{scatter}, {regions}."
    )


def _listed(chi2: dict[str, float]) -> str:
    return " and ".join(f"{value:.3g} for {METHODS[method].title}" for method, value in chi2.items())


def _without_law(snapshot: Snapshot, record: Record) -> Stage:
    """With the user's weights, so that only the law differs."""
    snapshot.point.release()
    site = replace(snapshot.problem.site, reference=None)
    scheme = replace(snapshot.problem.scheme, law="nowhere", relation=False)
    problem = Problem(site, scheme, np.zeros(len(site.mesh), dtype=bool))
    stage, weights = Stage(problem, problem.start()), from_table(Weights, "weights", record.settings["weights"])
    for _ in range(_MOST_ITERATIONS):
        if stage.advance(weights):
            break
    return stage


def _better_constants(snapshot: Snapshot, free: Stage) -> dict[str, float]:
    """Other values of the usual suspects, if those would put the trusted cells on the law."""
    problem, site = snapshot.problem, snapshot.problem.site
    if len(site.surveys) < 2 or not problem.unknowns.law_fields:
        return {}
    law = problem.law_at(snapshot.point.x)
    ranges = {
        key: (value / factor, min(value * factor, (1 + value) / 2) if key == "porosity" else value * factor)
        for key, factor in _SUSPECTS.items()
        if key in solvable_keys(law) and (value := getattr(law, key))
    }
    constants = [each for each in constants_of(law, ranges) if not each.zone]
    cells = appraise(free.snapshots()[0]) | free.problem.model(free.point.x)
    trusted, laws = problem.unknowns.trusted(snapshot.point.x), CellLaws.at(law, site.mesh.centres)
    cloud = Cloud.of(cells, trusted, laws, site.bounds, site.settings.calibration.porosity_scatter)
    if cloud is None or not constants:
        return {}
    best = cloud.fit(constants)
    if cloud.agreement(constants, best) < max(_MOSTLY, cloud.agreement() + _BETTER):
        return {}
    return {each.key: each.value(at) for each, at in zip(constants, best, strict=True)}


def _at_ends(record: Record) -> list[Estimate]:
    """The constants that the data press against an end of their ranges. Others may come to rest anywhere."""
    found = estimates_in(json.loads(record.attributes.get("calibration", "{}")))
    return [each for each in found if each.fixed and each.at_end]


def calibration_findings(snapshot: Snapshot, record: Record) -> Iterator[Finding]:
    unknowns, x = snapshot.problem.unknowns, snapshot.point.x
    if unknowns.calibration is None:
        return
    if pressed := _at_ends(record):
        ended = ", ".join(f"{constant_name(each.key, each.zone)} ended at {plain(each.value)}" for each in pressed)
        advice = "Widen that, or check the other constants and the regions."
        yield Finding("ranges", False, f"The data press against the end of a range: {ended}. {advice}")
    seen = np.asarray(record.cells["saturation_resolved"], dtype=bool) & unknowns.trusted(x)
    if (departure := unknowns.laws_at(x).departure) is not None and seen.any():
        needed = np.sqrt(np.mean((departure * record.cells["porosity"])[seen] ** 2))
        given = snapshot.problem.site.settings.calibration.porosity_scatter
        if needed > _SCATTERED * given:
            yield Finding(
                "scatter",
                False,
                f"Porosity scatters by {needed:.2g}, where {given:g} was expected. It may be making up for wrong "
                "constants, or for ground where the law fails. Look at the porosity, and try 'pjpi-auto'.",
            )
