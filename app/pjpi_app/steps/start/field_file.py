"""One dropped file and how it is read. Reading takes place in a process that can be ended, and blocks until then."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.isolated import isolated
from pjpi_core.layered.case import curve_from
from pjpi_core.layered.curves import CURVES, Curve
from pjpi_core.layered.reading import kind_of
from pjpi_core.rock import ROCK_LAWS
from pjpi_core.survey import Survey, read_survey
from pjpi_core.survey.formats import READERS
from pjpi_core.survey.tables.errors import NeedsSensors, UnclearColumns
from pjpi_core.survey.tables.points import Points, read_numbered_points

READINGS, SENSORS, TOPOGRAPHY = "readings", "sensors", "topography"
Files = dict[str, bytes]
Value = TypeVar("Value")

_HOW = "/how"  # No file's name has a slash.
_SECONDS, _BYTES_PER_SECOND = 20, 1e6


@dataclass(frozen=True)
class FieldFile:
    """
    Attributes
    ----------
    use : READINGS, SENSORS, TOPOGRAPHY, or a kind of curve.
    options : keywords of `read_survey`, or the keys of a curve.
    sensors : the file that places its sensors.
    methods : the surveys whose topography it is.
    table : the `header`, `preview`, `guess` and `roles` of its columns, if their names were once found unclear.
    survey, curve, points : what it gave.
    problem : why it is held back, or nothing.
    """

    name: str
    content: bytes = field(repr=False)
    use: str = READINGS
    options: dict[str, Any] = field(default_factory=dict)
    sensors: "FieldFile | None" = None
    methods: tuple[str, ...] = ()
    table: dict[str, Any] | None = None
    problem: str = ""
    needs_sensors: bool = False
    survey: Survey | None = field(default=None, compare=False)
    curve: Curve | None = field(default=None, compare=False)
    points: Points | None = field(default=None, compare=False)

    @property
    def title(self) -> str:
        return f"{self.name}, column {self.options['column']}" if "column" in self.options else self.name

    def read(self, **changes: Any) -> "FieldFile":
        """With what it gives, or else with its `problem`."""
        blank = replace(self, survey=None, curve=None, points=None, problem="", needs_sensors=False, **changes)
        try:
            return replace(blank, **guarded(partial(_outcome, blank), self.name, len(self.content)))
        except InputError as error:
            return replace(blank, problem=error.args[0])

    def entries(self) -> Files:
        """What a document keeps of it, and of its table of sensors."""
        how = {"use": self.use, "options": self.options, "methods": self.methods, "table": self.table}
        own = {
            self.name: self.content,
            self.name + _HOW: json.dumps(how | {"sensors": self.sensors and self.sensors.name}).encode(),
        }
        return (self.sensors.entries() if self.sensors else {}) | own


def guarded(task: Callable[[], Value], name: str, size: int) -> Value:
    """Formats and laws that a notebook has added are known only to its own process."""
    homes = [getattr(reader, "__name__", "") for reader in READERS] + [law.__module__ for law in ROCK_LAWS.values()]
    if not all(home.startswith("pjpi_core.") for home in homes):
        return task()
    return isolated(task, name, seconds=_SECONDS + size / _BYTES_PER_SECOND)


def _outcome(file: FieldFile) -> dict[str, Any]:
    name, content, use = file.name, file.content, file.use
    if use in (SENSORS, TOPOGRAPHY):
        return {"points": read_numbered_points(content, name)}
    found: dict[str, Any] = {}
    if use == READINGS:
        try:
            sensors = file.sensors.content if file.sensors else None
            return {"survey": read_survey(content, name=name, sensors=sensors, **file.options)}
        except InputError as error:
            found = {"problem": error.args[0], "needs_sensors": isinstance(error, NeedsSensors)}
            if isinstance(error, UnclearColumns) and error.header:
                found["table"] = {key: getattr(error, key) for key in ("header", "preview", "guess", "roles")}
                found["problem"] = f"{name}: its columns cannot be told. Say what each holds, then read it again."
        if file.options or file.sensors or found["needs_sensors"]:
            return found
        with suppress(InputError):
            use = kind_of(content, name) or READINGS
    if use not in CURVES:
        with suppress(InputError):
            found["points"] = read_numbered_points(content, name)
        return found
    try:
        return {"use": use, "curve": curve_from(use, content, file.options, name)}
    except InputError as error:
        return {"use": use, "problem": error.args[0]}


def kept_in(entries: Mapping[str, bytes]) -> dict[str, FieldFile]:
    """The files of a document, by name. One whose record is lost or damaged is taken as plain readings."""
    files, tables = {}, {}
    for name in (name for name in entries if not name.endswith(_HOW)):
        files[name] = FieldFile(name, entries[name])
        with suppress(KeyError, TypeError, ValueError, RecursionError):
            how = json.loads(entries[name + _HOW])
            own: dict[str, Any] = {
                "use": str(how["use"]),
                "options": dict(how["options"]),
                "methods": tuple(map(str, how["methods"])),
            }
            files[name], tables[name] = replace(files[name], table=how["table"], **own), str(how["sensors"])
    return {name: replace(file, sensors=files.get(tables.get(name, ""))) for name, file in files.items()}


def traces_a_line(points: Floats) -> bool:
    """Tells places from three unnamed columns of picks, in which shots and geophones come again and again."""
    return max(len(np.unique(column)) for column in points.T[:-1]) > len(points) / 2


def is_level(survey: Survey) -> bool:
    return bool(np.ptp(survey.sensors[:, -1]) == 0)


def with_sensor_tables(new: list[FieldFile], held: list[FieldFile], own: list[FieldFile]) -> list[FieldFile]:
    """The `new` files, in which tables of sensors have gone into the surveys that they place.

    Those surveys are new ones, `held` ones that wait for a table, or the case's `own` if they lack heights.
    """
    files = {file.name: file for file in new}
    for table in (file for file in new + held if file.points):
        assert table.points is not None
        count, surveys = len(points := table.points.positions), [file for file in files.values() if file.survey]
        owners = [file for file in [*files.values(), *(held if table in new else [])] if file.needs_sensors]
        if not owners and table in new and traces_a_line(points):
            level = [(file, file.survey) for file in surveys or own if file.survey and is_level(file.survey)]
            if len({survey.kind for _, survey in level}) == 1 and len(level[0][1].sensors) == count:
                owners = [file for file, _ in level]
        if len(np.unique(points, axis=0)) <= count / 2:
            continue
        placed = {file.name: again for file in owners if _moves(again := file.read(sensors=as_sensors(table)), file)}
        if placed:
            files = {name: file for name, file in files.items() if file is not table} | placed
    return list(files.values())


def as_sensors(table: FieldFile) -> FieldFile:
    return FieldFile(table.name, table.content, SENSORS)


def _moves(again: FieldFile, before: FieldFile) -> bool:
    if before.survey is None:
        return again.survey is not None or not again.needs_sensors
    return again.survey is not None and not np.array_equal(again.survey.sensors, before.survey.sensors)
