"""What a user should know of a run, though it does not speak against it."""

from collections.abc import Iterator

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.inversion.stage import Snapshot
from pjpi_core.inversion.terms.point_values import usable_points
from pjpi_core.inversion.terms.restraint import restrained
from pjpi_core.messages import Message, key, message_of, scheme, section
from pjpi_core.methods import METHODS
from pjpi_core.properties import quantities


def notes_on(snapshot: Snapshot, readings: dict[str, Floats]) -> Iterator[str]:
    site = snapshot.problem.site
    for method, survey in site.surveys.items():
        for note in survey.notes:
            yield Message(message_of(note).code or "survey", "{method}: {note}", method=method, note=note)
    for method in (method for method in site.surveys if method in site.robust):
        if halved := np.count_nonzero(readings[f"{method}_robust_weight"] < 0.5):
            share = halved / len(site.surveys[method])
            yield f"{method}: Robust weighting leaves {halved:,} readings ({share:.1%}) less than half their weight."
    yield from _unused_settings(snapshot)
    for method in restrained(snapshot.problem.unknowns):
        if snapshot.tuning.restraint[method] > 1:
            name = METHODS[method].properties[0]
            yield f"The {name} is smoothed further, so that its data are not overfitted for the others' sake."
    yield from site.domain.layout.notes


def _unused_settings(snapshot: Snapshot) -> Iterator[str]:
    problem, site, unknowns = snapshot.problem, snapshot.problem.site, snapshot.problem.unknowns
    if (laws := unknowns.laws) is not None:
        for number in np.setdiff1d(np.arange(1, len(laws.laws)), laws.zone).tolist():
            words = "{zones}: zone {number} holds no cell, so its constants are not used."
            yield Message("empty-zone", words, zones=key("rock.zones"), number=number)
    for name in quantities():
        if unused := int(np.count_nonzero(~usable_points(site, unknowns, name))):
            words = "{count} of {points} are not used: this run has no {name} where they lie."
            yield Message("unused-points", words, count=unused, points=key(f"points.{name}"), name=name)
    for constant in unknowns.calibration.constants if unknowns.calibration else ():
        if not constant.bounds[0] <= constant.start <= constant.bounds[1]:
            yield f"{constant.name} = {constant.start:g} lies outside its range, so it starts at the nearer end."
    if problem.scheme.relation and site.settings.calibration.changed():
        words = "The scheme {scheme} takes the law as it is given, and does not use {section}."
        yield Message("unused-section", words, scheme=scheme(problem.scheme.name), section=section("calibration"))
    for method in (METHODS[name] for name in site.surveys if snapshot.given.alpha_saturation is not None):
        name = f"alpha_{method.weight_suffix}"
        if getattr(snapshot.given, name, None) is not None and method.properties[0] not in unknowns.fields:
            words = "{own} is not used: all cells are trusted, and {law} is given for those."
            yield Message("unused-weight", words, own=key(f"weights.{name}"), law=key("weights.alpha_saturation"))
