"""The files of the open case, and giving it tables of topography. Functions return what they did, a line each."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pjpi_app.state import State
from pjpi_app.steps.common.surveys import surveyed
from pjpi_app.steps.common.values import assign
from pjpi_app.steps.start.field_file import READINGS, TOPOGRAPHY, FieldFile, is_level, kept_in
from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.inputs import remove_step
from pjpi_core.methods import METHODS
from pjpi_core.study import Study
from pjpi_core.survey import Survey
from pjpi_core.survey.preparation.laying import laid_on
from pjpi_core.survey.preparation.steps import steps_in


def is_own_case(state: State) -> bool:
    """Dropped files are never meant for an example."""
    return state.case is not None and state.true_model is None and not state.document.spare


def own_files(state: State) -> list[FieldFile]:
    """Those that serve the open case, with what they gave: surveys in the order of time, then curves and tables."""
    kept, sections = kept_in(state.document.files), surveyed(state)
    steps = [step for data in sections.values() for step in steps_in(data)]
    files = [replace(kept[s.name], survey=s) for s in steps if s.name in kept and kept[s.name].use == READINGS]
    tables = {file.sensors.name: file.sensors for file in files if file.sensors}
    curves = state.case.curves if state.layered else {}
    for file in kept.values():
        if file.use in curves:
            files.append(replace(file, curve=curves[file.use]))
        elif methods := tuple(m for m in file.methods if m in sections and sections[m].topography):
            files.append(replace(file, methods=methods))
    return files + list(tables.values())


def keep(state: State, files: Iterable[FieldFile] = ()) -> None:
    """Give files to the document in place of those of the same name or job, and let go of those that serve no more."""
    files = list(files)
    uses, methods = {file.use for file in files if file.curve}, {method for file in files for method in file.methods}
    others = [
        replace(f, methods=tuple(m for m in f.methods if m not in methods))
        for f in own_files(state)
        if f.use not in uses
    ]
    state.document.files = {name: content for file in others + files for name, content in file.entries().items()}


def open_with(state: State, case: Study, name: str, files: Iterable[FieldFile]) -> None:
    """A new case has its files from the start, so that no Undo takes them away."""
    state.open_case(case, name)
    keep(state, files)
    state.document.record()


def withdraw(state: State, name: str) -> None:
    """Take what a file gave out of the open case."""
    for file in (file for file in own_files(state) if file.name == name):
        if file.survey:
            method = file.survey.kind
            remove_step(state.case, steps_in(getattr(state.case, method)).index(file.survey), [method])
        if file.curve:
            state.case.curves = {kind: curve for kind, curve in state.case.curves.items() if kind != file.use}
        for method in file.methods:
            getattr(state.case, method).topography = []
    keep(state)


def methods_lacking_heights(state: State, file: FieldFile) -> tuple[str, ...]:
    """Those that a table of points is given to unasked. Nothing that a file states is replaced so."""
    assert file.points is not None
    level = {m: data.survey for m, data in surveyed(state).items() if is_level(data.survey) and not data.topography}
    if not level:
        raise InputError(
            f"{file.name}: looks like a table of points, but the surveys of this case have heights. To replace "
            "them, or if it is something else, choose under 'This file holds'."
        )
    # A survey that is left without heights is laid on the other one's surface.
    if not (anchored := [method for method, survey in level.items() if _is_anchored(file.points.positions, survey)]):
        raise InputError(
            f"{file.name}: is in map coordinates and not as long as the line, so where they meet is unknown. Give x "
            "and height instead, or choose under 'This file holds' to start both at the same place."
        )
    return tuple(anchored)


def _is_anchored(points: Floats, survey: Survey) -> bool:
    """Whether the table shares the survey's coordinates, or else ends within a sensor spacing of its ends."""
    if points.shape[1] == 2 or np.ptp(points[:, 1]) == 0 or survey.line is not None or survey.dimension == 3:
        return True
    x = np.unique(survey.sensors[survey.used_sensors, 0])
    return bool(abs(np.hypot(*np.ptp(points[:, :2], axis=0)) - np.ptp(x)) <= 2 * np.median(np.diff(x)))


def lay_topography(state: State, file: FieldFile, methods: tuple[str, ...]) -> list[str]:
    assert file.points is not None
    table, sections = file.points.positions.tolist(), surveyed(state)
    if not set(methods) <= set(sections):
        raise InputError(f"{file.name}: is a table of points. Upload the survey that it belongs to.")
    try:
        for method in methods:
            assign(getattr(state.case.copy(), method), method, {"topography": table})
        changes, notes = laid_on(sections, methods, table)
    except InputError as error:
        raise error.within(f"{file.name}: does not fit as topography") from error
    withdraw(state, file.name)
    for method in methods:
        sections[method].param.update(changes[method])
    keep(state, [replace(file, use=TOPOGRAPHY, methods=methods)])
    owners = " and ".join(METHODS[method].heading for method in methods)
    return [f"Took the {len(table):,} points of {file.name} as topography for: {owners}.", *file.points.notes, *notes]
