"""One uploaded file, which is kept so that it can be read again in another way."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.layered.case import curve_from
from pjpi_core.layered.curves import CURVES, Curve
from pjpi_core.layered.reading import kind_of
from pjpi_core.survey import Survey, read_survey
from pjpi_core.survey.tables.errors import NeedsSensors, UnclearColumns
from pjpi_core.survey.tables.points import read_points

READINGS, SENSORS, TOPOGRAPHY = "readings", "sensors", "topography"


@dataclass(eq=False)
class FieldFile:
    """One file, and how it was last read.

    Attributes
    ----------
    use : READINGS, SENSORS, TOPOGRAPHY, or a kind of curve.
    options : keywords of `read_survey`, or the keys of a curve.
    problem : why the file is held back, or None if it is in use.
    table : its columns and first rows, if their names were once found unclear.
    sensors : the file that places its sensors.
    methods : the surveys that a table of points was given to.
    batch : the names of the files that came with it. Those of one method are its time steps.
    """

    name: str
    content: bytes
    use: str = READINGS
    options: dict[str, Any] = field(default_factory=dict)
    survey: Survey | None = None
    curve: Curve | None = None
    problem: InputError | None = None
    table: UnclearColumns | None = None
    sensors: "FieldFile | None" = None
    methods: tuple[str, ...] = ()
    batch: tuple[str, ...] = ()

    def read(self, sensors: "FieldFile | None") -> Survey:
        return read_survey(self.content, name=self.name, sensors=sensors.content if sensors else None, **self.options)

    def attempt(self) -> Survey | None:
        """The survey, or None with the reason in `problem`."""
        try:
            survey = self.read(self.sensors)
        except InputError as error:
            self.problem = error
            if isinstance(error, UnclearColumns) and error.header:
                self.table = error
            return None
        self.problem = None
        return survey

    @property
    def title(self) -> str:
        return f"{self.name}, column {self.options['column']}" if "column" in self.options else self.name

    def attempt_curve(self) -> Curve | None:
        """The curve in a file that gave no survey, or None with the reason in `problem`."""
        if self.use == READINGS and self.problem and not isinstance(self.problem, NeedsSensors):
            with suppress(InputError):
                self.use = kind_of(self.content, self.name) or READINGS
        if self.use not in CURVES:
            return None
        try:
            curve = curve_from(self.use, self.content, self.options, self.name)
        except InputError as error:
            self.problem = error
            return None
        self.problem = None
        return curve

    def points(self) -> Floats | None:
        with suppress(InputError):
            return read_points(self.content, name=self.name)
        return None
