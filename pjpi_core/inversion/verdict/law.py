"""Whether the given weights or the rock law are to blame for a poor run, and whether its constants or its reach."""

import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pjpi_core.appraisal.findings import Finding
from pjpi_core.appraisal.residuals import FAR_OFF, UNFITTED
from pjpi_core.inversion.calibration.fit import Cloud
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.report.uncertainty import appraise
from pjpi_core.inversion.report.weights import weight_values
from pjpi_core.inversion.stage import Snapshot, Stage
from pjpi_core.inversion.verdict.image import chequering
from pjpi_core.messages import Message, joined, key, scheme, section
from pjpi_core.methods import METHODS
from pjpi_core.results.calibration import Estimate, estimates_in, plain
from pjpi_core.results.record import Record
from pjpi_core.rock.constants import constants_of, solvable_keys
from pjpi_core.rock.zones import CellLaws
from pjpi_core.settings import Weights
from pjpi_core.settings.inversion import CHOSEN
from pjpi_core.settings.tables import to_table

_WORSE = 1.25  # χ² over its target, from which the law is suspected
_CHEQUERED = 0.04
_MOST_ITERATIONS = 12
_SUSPECTS = {"porosity": 1.6, "water_resistivity": 8.0}  # the factors by which they are commonly misjudged
_MOSTLY, _BETTER = 0.5, 0.2  # shares of the cells that follow the law
_SCATTERED = 2.0  # times the given scatter


def law_findings(snapshot: Snapshot, record: Record) -> tuple[list[Finding], set[str]]:
    """Where there is a sign of trouble, invert again to find its cause. Also gives the methods that this explains."""
    if not (snapshot.problem.unknowns.law_fields or snapshot.problem.scheme.relation) or _untroubled(snapshot, record):
        return [], set()
    found: list[Finding] = []
    given = snapshot
    explained: set[str] = set()
    if any(getattr(snapshot.given, name) is not None for name in weight_values(snapshot)[1] if name in _smoothing()):
        snapshot = _again(snapshot, snapshot.problem, 2 * _MOST_ITERATIONS).snapshots()[0]
        found, explained = _weight_findings(given, snapshot)
    if _untroubled(snapshot, record):
        return found, explained
    of_law, cleared = _law_findings(snapshot, record, rerun=snapshot is not given)
    return found + of_law, explained | cleared


def _smoothing() -> list[str]:
    return [name for name in CHOSEN if name not in ("delta", "relation_weight")]


def _untroubled(snapshot: Snapshot, record: Record) -> bool:
    chi2, target = snapshot.problem.misfit(snapshot.point), snapshot.problem.site.settings.solver.target_chi2
    return max(chi2.values()) < _WORSE * target and not _chequered(snapshot, record)


def _chequered(snapshot: Snapshot, record: Record) -> bool:
    return bool(snapshot.problem.unknowns.law_fields) and chequering(snapshot, record) > _CHEQUERED


def _weight_findings(given: Snapshot, automatic: Snapshot) -> tuple[list[Finding], set[str]]:
    target = given.problem.site.settings.solver.target_chi2
    chi2, reached = (each.problem.misfit(each.point) for each in (given, automatic))
    if not (blamed := {method for method in chi2 if chi2[method] > UNFITTED * max(reached[method], target)}):
        return [], set()
    used, better, unknowns = weight_values(given)[0], weight_values(automatic)[0], given.problem.unknowns
    # A method's α without cells of its own acts only through that of the law.
    idle = {f"alpha_{each.weight_suffix}" for each in METHODS.values() if each.properties[0] not in unknowns.fields}
    names = [name for name in _smoothing() if getattr(given.given, name) is not None and name in set(used) - idle]
    name = max(names + ["alpha_saturation"] * bool(unknowns.law_fields), key=lambda name: used[name] / better[name])
    derived = getattr(given.given, name) is None
    words = Message(
        "too-smooth",
        "The given weights smooth too much to fit the data: χ² is {chi2}, but {reached} in a test run with automatic "
        "weights. {weight} was {used:.4g}{why}. Set it to about {better:.3g}, or leave them all automatic.",
        chi2=_listed(chi2),
        reached=_listed(reached),
        weight=key(f"weights.{name}"),
        used=used[name],
        why=", which follows from the α that are given for the methods" * derived,
        better=better[name],
    )
    cleared = {method for method in blamed if reached[method] < UNFITTED * target}
    return [Finding("weights", max(chi2[method] for method in blamed) > FAR_OFF * target, words)], cleared


def _law_findings(snapshot: Snapshot, record: Record, *, rerun: bool) -> tuple[list[Finding], set[str]]:
    problem, target = snapshot.problem, snapshot.problem.site.settings.solver.target_chi2
    chi2, chequered = problem.misfit(snapshot.point), _chequered(snapshot, record)
    site, lawless = replace(problem.site, reference=None), replace(problem.scheme, law="nowhere", relation=False)
    free = _again(snapshot, Problem(site, lawless, np.zeros(len(site.mesh), dtype=bool)), _MOST_ITERATIONS)
    without = free.problem.misfit(free.point)
    # Where the errors are too small, freer unknowns fit more of the noise, which is no fault of the law.
    margins = {method: UNFITTED if without[method] < UNFITTED * target else _WORSE * UNFITTED for method in chi2}
    blamed = {method for method in chi2 if chi2[method] > max(margins[method] * without[method], _WORSE * target)}
    better = _better_constants(snapshot, free)
    if not blamed and not (chequered and better):
        return [], set()
    if not blamed:
        sign = "it meets the data only with wet and dry cells side by side."
    elif rerun:
        sign = f"in test runs with automatic weights, χ² is {_listed(chi2)} with it, and {_listed(without)} without."
    else:
        sign = f"χ² is {_listed(chi2)} with it, and {_listed(without)} in a short test run without."
    worst = max(chi2[method] / max(without[method], target) for method in chi2)
    # Where calibration has run out of room and still fails, the constants have been bent to suit other rock.
    bad = chequered or worst > 2 * UNFITTED or max(chi2.values()) > FAR_OFF * target or bool(_at_ends(record))
    cleared = {method for method in blamed if without[method] < UNFITTED * target}
    words = Message("law", "The rock law does not fit: {sign} {remedy}", sign=sign, remedy=_remedy(snapshot, better))
    return [Finding("law", bad, words)], cleared


def _remedy(snapshot: Snapshot, better: dict[str, float]) -> Message:
    problem, wanted = snapshot.problem, snapshot.problem.site.settings.calibration
    unmarked = bool(problem.unknowns.trusted(snapshot.point.x).all())
    regions = "draw untrusted regions for {drawn}, or let {found} find them"
    everywhere = f"It is applied to all the ground, and may not hold in all of it: {regions}."
    given = ""
    if problem.scheme.relation:
        words = "Check the relation, lower its weight, or mark more ground as untrusted."
    elif better and not set(better) <= set(wanted.ranges):
        given = " and ".join(f"{getattr(problem.law_at(snapshot.point.x), name):.3g}" for name in better)
        words = (
            "Its constants are the likely cause: the cells suit {suited} better than {given}. "
            "Solve for them within ranges, in {calibration}."
        ) + f" {everywhere}" * unmarked
    elif wanted.ranges and unmarked:
        words = f"{everywhere} If it does hold everywhere, widen the ranges of its constants."
    elif any(not wanted.ranges[name][0] <= value <= wanted.ranges[name][1] for name, value in better.items()):
        words = "The ranges of its constants are the likely cause: the cells suit {suited}. Widen them."
    else:
        even = not wanted.porosity_scatter and "porosity" in solvable_keys(problem.site.given_law)
        words = (
            "Either its constants are wrong or vary, or it does not hold in all of the trusted ground. "
            + (
                "Widen the ranges of the constants"
                if wanted.ranges
                else "Give ranges to the constants in {calibration}"
            )
            + ", let porosity scatter" * even
            + f", {regions}."
        )
    suited = " and ".join(f"{name.replace('_', ' ')} {value:.2g}" for name, value in better.items())
    names = {"drawn": scheme("pjpi"), "found": scheme("pjpi-auto"), "calibration": section("calibration")}
    return Message("", words, suited=suited, given=given, **names)


def _listed(chi2: dict[str, float]) -> str:
    return " and ".join(f"{value:.3g} for {METHODS[method].title}" for method, value in chi2.items())


def _again(snapshot: Snapshot, problem: Problem, most: int) -> Stage:
    """From the start and with automatic smoothing, since a weight that suits one problem need not suit another."""
    snapshot.point.release()
    stage = Stage(problem, problem.start(problem.site.reference))
    weights = Weights(**to_table(snapshot.given) | dict.fromkeys(_smoothing()))
    for _ in range(most):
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
        name: (value / factor, min(value * factor, (1 + value) / 2) if name == "porosity" else value * factor)
        for name, factor in _SUSPECTS.items()
        if name in solvable_keys(law) and (value := getattr(law, name))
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


def _ended(constant: Estimate) -> Message:
    words = "{name}" + " in zone {zone}" * bool(constant.zone) + " ended at {value}"
    return Message("", words, name=key(f"rock.{constant.key}"), zone=constant.zone, value=plain(constant.value))


def calibration_findings(snapshot: Snapshot, record: Record) -> Iterator[Finding]:
    unknowns, x = snapshot.problem.unknowns, snapshot.point.x
    if unknowns.calibration is None:
        return
    if pressed := _at_ends(record):
        ended = joined(", ", map(_ended, pressed))
        words = (
            "The data press against the end of a range: {ended}. "
            "Widen that, or check the other constants and the regions."
        )
        yield Finding("ranges", False, Message("range-end", words, ended=ended))
    seen = np.asarray(record.cells["saturation_resolved"], dtype=bool) & unknowns.trusted(x)
    if (departure := unknowns.laws_at(x).departure) is not None and seen.any():
        needed = np.sqrt(np.mean((departure * record.cells["porosity"])[seen] ** 2))
        given = snapshot.problem.site.settings.calibration.porosity_scatter
        if needed > _SCATTERED * given:
            words = (
                "Porosity scatters by {needed:.2g}, where {given:g} was expected. It may be making up for wrong "
                "constants, or for ground where the law fails. Look at the porosity, and try {found}."
            )
            found = scheme("pjpi-auto")
            yield Finding("scatter", False, Message("scatter", words, needed=needed, given=given, found=found))
