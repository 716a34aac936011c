"""Putting uploaded surveys, curves and tables of points into the open case."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from pjpi_app.state import State
from pjpi_app.steps.common.values import assign
from pjpi_app.steps.start.curve_files import open_curves
from pjpi_app.steps.start.field_file import READINGS, SENSORS, TOPOGRAPHY, FieldFile
from pjpi_app.wording import METHOD_TITLES
from pjpi_core.arrays import Floats
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.layered.curves import CURVES
from pjpi_core.methods import METHODS
from pjpi_core.survey import Survey
from pjpi_core.survey.order import name_order
from pjpi_core.survey.preparation.prepare import prepare
from pjpi_core.survey.tables.errors import NeedsSensors
from pjpi_core.survey.tables.points import read_numbered_points


def _listed(files: list[FieldFile]) -> str:
    return files[0].name if len(files) == 1 else f"{files[0].name} and {len(files) - 1} more"


def _steps(data: Any) -> list[Survey]:
    return [] if data.survey is None else [data.survey, *data.later]


def _set_steps(data: Any, surveys: list[Survey]) -> None:
    data.param.update(survey=surveys[0] if surveys else None, later=surveys[1:])


def traces_a_line(points: Floats) -> bool:
    """Tells places from three unnamed columns of picks, in which shots and geophones come again and again."""
    return max(len(np.unique(column)) for column in points.T[:-1]) > len(points) / 2


def _is_anchored(points: Floats, survey: Survey) -> bool:
    """Whether the table shares the survey's coordinates, or else ends within a sensor spacing of its ends."""
    if points.shape[1] == 2 or np.ptp(points[:, 1]) == 0 or survey.line is not None or survey.dimension == 3:
        return True
    x = np.unique(survey.sensors[survey.used_sensors, 0])
    return bool(abs(np.hypot(*np.ptp(points[:, :2], axis=0)) - np.ptp(x)) <= 2 * np.median(np.diff(x)))


class FieldFiles:
    """Puts files into the state's case. Methods return what they did, a line each."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._files: dict[str, FieldFile] = {}

    @property
    def current(self) -> list[FieldFile]:
        """The files that are held back, then those of the open case."""
        sound = [file for file in self._files.values() if not file.problem]
        return self.held + [
            file for file in sound if self._method_of(file) or self._kinds_of(file) or self._attached(file)
        ]

    @property
    def _section(self) -> Any:
        """The open case, unless it is of flat layers."""
        return None if self._state.layered else self._state.case

    @property
    def held(self) -> list[FieldFile]:
        return [file for file in self._files.values() if file.problem]

    def by_method(self) -> dict[str, list[FieldFile]]:
        """The files of the open case's surveys, in the order of their time steps."""
        files = sorted(filter(self._method_of, self._files.values()), key=lambda file: name_order(file.name))
        lists = {method: [file for file in files if self._method_of(file) == method] for method in METHODS}
        return {method: own for method, own in lists.items() if own}

    def add(self, contents: dict[str, bytes]) -> list[str]:
        files = [FieldFile(name, content, batch=tuple(contents)) for name, content in contents.items()]
        surveys = {file: survey for file in files if (survey := file.attempt()) is not None}
        report = self._open_curves(files) + self._open(surveys)
        self._files |= {file.name: file for file in files}
        report += self._place_tables()
        self._complain(files)
        return report

    def read_again(self, file: FieldFile, options: dict[str, Any]) -> list[str]:
        """Read a file as readings. If that fails, what it gave before stays in the case."""
        self._detach(file)
        file.use, file.options = READINGS, options
        survey = file.attempt()
        try:
            report = [] if survey is None else self._open({file: survey})
        except InputError as error:  # A run is under way.
            file.problem, report = error, []
        report += self._place_tables(besides=file)
        self._complain([file])
        return report

    def use_as_curve(self, file: FieldFile, kind: str, options: dict[str, Any]) -> list[str]:
        """If that fails, what the file gave before stays in the case."""
        self._detach(file)
        file.use, file.options = kind, options
        try:
            report = self._open_curves([file])
        except InputError as error:  # A run is under way.
            file.problem, report = error, []
        self._complain([file])
        return report

    def use_as_topography(self, file: FieldFile, methods: tuple[str, ...]) -> list[str]:
        table = read_numbered_points(file.content, name=file.name)
        points = table.positions.tolist()
        case = self._section
        if case is None or not methods or any(getattr(case, method).survey is None for method in methods):
            raise InputError(f"{file.name}: is a table of points. Upload the survey that it belongs to.")
        trial = case.copy()
        for method in methods:
            try:
                assign(getattr(trial, method), method, {"topography": points})
                prepare(method, getattr(trial, method))
            except InputError as error:
                raise InputError(f"{file.name}: does not fit as topography: {error}") from error
        self._detach(file)
        for other in self._files.values():
            if other.use == TOPOGRAPHY:
                other.methods = tuple(method for method in other.methods if method not in methods)
        for method in methods:
            getattr(case, method).topography = points
        file.use, file.methods, file.problem = TOPOGRAPHY, methods, None
        owners = " and ".join(METHOD_TITLES[method] for method in methods)
        return [f"Took the {len(points):,} points of {file.name} as topography for: {owners}.", *table.notes]

    def use_as_sensors(self, file: FieldFile, owner: FieldFile) -> list[str]:
        """The owner's other time steps get the same positions."""
        survey = owner.read(file)
        surveys = {owner: survey}
        for other in self.current:
            waiting = isinstance(other.problem, NeedsSensors) or self._method_of(other)
            if waiting and other.batch == owner.batch and other not in (file, owner):
                with suppress(InputError):
                    if (step := other.read(file)).kind == survey.kind:
                        surveys[other] = step
        self._detach(file, but=list(surveys))
        report = self._open(surveys)
        for step_file in surveys:
            if step_file.sensors:
                step_file.sensors.methods = ()
            step_file.sensors, step_file.problem = file, None
        file.use, file.methods, file.problem = SENSORS, (survey.kind,), None
        return [*report, f"Took {file.name} as the sensor positions of {_listed(list(surveys))}."]

    def discard(self, file: FieldFile) -> list[str]:
        """Forget a file, and take what it gave out of the case."""
        self._detach(file)
        if self._method_of(file):
            self._exchange(file, None)
        for kind in self._kinds_of(file):
            self._state.case.curves = {key: curve for key, curve in self._state.case.curves.items() if key != kind}
        del self._files[file.name]
        return [f"Discarded {file.name}."]

    def _kinds_of(self, file: FieldFile) -> list[str]:
        """That of the curve which it gave to the open case, if it did. The curve may have another error by now."""
        curves = self._state.case.curves if self._state.layered and file.curve else {}
        return [kind for kind, curve in curves.items() if file.curve and curve.values is file.curve.values]

    def _open_curves(self, files: list[FieldFile]) -> list[str]:
        curves = {file: curve for file in files if (curve := file.attempt_curve()) is not None}
        if not curves:
            return []
        replaced = [kind for file in curves for kind in self._kinds_of(file)]
        report = open_curves(self._state, {file.title: curve for file, curve in curves.items()}, replaced)
        for file, curve in curves.items():
            file.curve = curve
        return report

    def _method_of(self, file: FieldFile) -> str | None:
        case, survey = self._section, file.survey
        if case is None or survey is None:
            return None
        return survey.kind if any(step is survey for step in _steps(getattr(case, survey.kind))) else None

    def _exchange(self, file: FieldFile, survey: Survey | None) -> None:
        """Put another survey, or none, at the file's time step."""
        data = getattr(self._state.case, self._method_of(file) or "")
        steps = [survey if step is file.survey else step for step in _steps(data)]
        file.survey = survey
        _set_steps(data, [step for step in steps if step is not None])

    def _attached(self, file: FieldFile) -> bool:
        """Whether a table of points still serves the open case, which may have been changed or replaced since."""
        if file.use == SENSORS:
            return any(owner.sensors is file and self._method_of(owner) for owner in self._files.values())
        points = file.points() if file.methods and self._section else None
        return points is not None and all(
            getattr(self._state.case, m).topography == points.tolist() for m in file.methods
        )

    def _complain(self, files: list[FieldFile]) -> None:
        self._state.message = "\n".join(str(file.problem) for file in files if file.problem)

    def _detach(self, file: FieldFile, but: Sequence[FieldFile] = ()) -> None:
        for method in file.methods if file.use == TOPOGRAPHY and self._attached(file) else ():
            getattr(self._state.case, method).topography = []
        file.methods = ()
        for owner in [other for other in self._files.values() if other.sensors is file and other not in but]:
            owner.sensors = None
            if self._method_of(owner):
                self._exchange(owner, owner.attempt())

    def _open(self, surveys: dict[FieldFile, Survey]) -> list[str]:
        if not surveys:
            return []
        batches = {file.batch for file in surveys}
        # Files that came together with these, and are in the case already, keep their places among them.
        staying = {
            file: file.survey
            for file in self._files.values()
            if file.batch in batches and file.survey is not None and self._method_of(file)
        }
        every = staying | surveys
        replaced = [method for file in every if (method := self._method_of(file))]
        by_method: dict[str, list[FieldFile]] = {}
        for file in sorted(every, key=lambda file: name_order(file.name)):
            by_method.setdefault(every[file].kind, []).append(file)
        kinds = dict.fromkeys(survey.kind for survey in surveys.values())
        state, title = self._state, " + ".join(_listed([f for f in by_method[m] if f in surveys]) for m in kinds)
        again = any(map(self._method_of, surveys))
        if self._section is not None and all(m in replaced or getattr(state.case, m).survey is None for m in by_method):
            case = state.case.copy()
            report = f"Read {title} again." if again else f"Added {title} to {state.case_name}."
            title = state.case_name if again else f"{state.case_name} + {title}"
        else:
            case, report = Case(), f"Opened {title} as a new case."
        for method in {*replaced, *by_method}:
            _set_steps(getattr(case, method), [every[file] for file in by_method.get(method, [])])
        state.open_case(case, title)
        for file, survey in surveys.items():
            file.survey = survey
        series = [
            f"The {len(files)} {METHOD_TITLES[method]} files are time steps, in the order of their names: "
            f"{', '.join(file.name for file in files)}."
            for method, files in by_method.items()
            if len(files) > 1
        ]
        return [report, *series]

    def _place_tables(self, besides: FieldFile | None = None) -> list[str]:
        """Give held tables of points to the surveys that they suit."""
        report = []
        for file in self.held:
            if file is besides or file.options or not file.problem or isinstance(file.problem, NeedsSensors):
                continue
            if file.use in CURVES:
                continue
            if (points := file.points()) is not None:
                try:
                    report += self._place(file, points)
                except InputError as error:
                    file.problem = error
        return report

    def _place(self, file: FieldFile, points: Floats) -> list[str]:
        if len(np.unique(points, axis=0)) > len(points) / 2:
            for owner in self.held:
                if isinstance(owner.problem, NeedsSensors):
                    return self.use_as_sensors(file, owner)
        if not traces_a_line(points):
            return []
        # Only surveys that were uploaded and lack heights: nothing that a file states is replaced unasked.
        level = [
            (owner, owner.survey)
            for owner in self._files.values()
            if self._method_of(owner) and owner.survey is not None and np.ptp(owner.survey.sensors[:, -1]) == 0
        ]
        level = [(o, s) for o, s in level if not getattr(self._state.case, s.kind).topography]
        for owner, survey in level:
            if len({s.kind for _, s in level}) == 1 and len(survey.sensors) == len(points):
                with suppress(InputError):
                    if not np.array_equal(owner.read(file).sensors, survey.sensors):
                        return self.use_as_sensors(file, owner)
        if not level:
            raise InputError(
                f"{file.name}: looks like a table of points, but no uploaded survey lacks heights. "
                "Upload its survey, or say under 'This file holds' what it is, such as a curve for flat layers."
            )
        for owner, survey in level:
            if not _is_anchored(points, survey):
                raise InputError(
                    f"{file.name}: is in map coordinates and not as long as the line of {owner.name}, so where they "
                    "meet is unknown. Give x and height instead, or choose under 'This file holds' to start both "
                    "at the same place."
                )
        return self.use_as_topography(file, tuple(m for m in METHODS if any(s.kind == m for _, s in level)))
