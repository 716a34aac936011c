"""Each method's survey, and how it is prepared."""

from typing import Any

import numpy as np
import param

from pjpi_core.printing import Row, assignments, block, cause, counted, never_raising
from pjpi_core.settings.parameters import Interval, Numbers, Points, is_number, number, positive
from pjpi_core.settings.section import Section
from pjpi_core.survey.data import Survey, summary_rows
from pjpi_core.survey.preparation.prepare import prepare_all


class Shift(param.NumericTuple):
    """x and z, or x, y and z."""

    expected = "two numbers, or in 3D three"

    def _validate(self, val: Any) -> None:
        if not (isinstance(val, tuple) and len(val) in (2, 3) and all(is_number(_plain(item)) for item in val)):
            raise ValueError("must be two numbers, [x, z], or in 3D three, [x, y, z]")


class Readings(param.List):
    """Readings by the numbers of their sensors; or, if `by_step`, one list of those for each time step."""

    __slots__ = ["by_step"]

    def __init__(self, default: Any = param.Undefined, *, by_step: bool = False, **params: Any) -> None:
        self.by_step = by_step
        super().__init__(default, **params)

    @property
    def expected(self) -> str:
        return "for each time step, " * self.by_step + "a list of [A, B, M, N] or of [shot, geophone]"

    def _validate(self, val: Any) -> None:
        lists = val if self.by_step and isinstance(val, list) else [val]
        if not all(isinstance(rows, list) and all(map(_is_reading, rows)) for rows in lists):
            raise ValueError(f"must be {self.expected}, counted from 1, with 0 for a remote electrode")


def _is_reading(row: Any) -> bool:
    return isinstance(row, list) and len(row) in (1, 2, 4) and all(type(n) is int and 0 <= n < 2**31 for n in row)


def _plain(item: Any) -> Any:
    return item.item() if isinstance(item, np.generic) else item


def _kept_range(label: str, unit: str) -> Any:
    return Interval(None, label=label, doc=f"Readings outside this range are left out. In {unit} in a case file.")


def _aligned() -> Any:
    about = "Take both surveys as they are placed, even if their heights disagree."
    return param.Boolean(False, label="Positions are right", doc=about)


class DataSettings(Section):
    """One method's survey and how it is prepared. The survey itself is never changed, so all of it can be undone."""

    survey = param.ClassSelector(class_=Survey, instantiate=False, doc="The survey as it was read.")
    later = param.List([], item_type=Survey, doc="The surveys of further time steps.")
    file = param.String(None, allow_None=True, doc="Where the survey was read from.")
    sensors_file = param.String(None, allow_None=True, doc="Where its sensors were read from, if from elsewhere.")
    read_options = param.Dict({}, doc="How it was read.")

    shift = Shift(
        (0.0, 0.0),
        label="Shift in x and z (m)",
        doc="Added to every sensor, to bring both surveys into one frame. In 3D it may be x, y and z.",
    )
    reverse = param.Boolean(
        False, label="Reverse the line", doc="Mirror x, so that the first and the last sensor change places."
    )
    distance = param.Selector(
        objects=["horizontal", "tape"], label="Sensor x is", doc="Horizontal distance, or distance along the ground."
    )
    topography = Points([], label="Topography", doc="Rows of x and height, or of easting, northing and height, in m.")
    topography_distance = param.Selector(
        objects=["same", "horizontal", "tape"],
        label="Topography x is",
        doc="How the topography table measures x: the same as the sensors, horizontally, or along the ground.",
    )
    topography_moves = param.Boolean(
        False,
        label="Topography moves with the line",
        doc="Reverse and shift the table too, as it is in the x of the survey's file. Otherwise the ground stays.",
    )
    robust = param.Boolean(False, label="Robust weighting", doc="Give less weight to readings that stand far out.")
    remove_sensors = Numbers([], label="Removed sensors", doc="Their readings are left out. Counted from 1.")
    remove_rows = Numbers([], label="Removed rows", doc="Data rows of the file that are left out. Counted from 1.")
    remove_readings = Readings([], label="Removed readings", doc="By their sensors. They are left out of every step.")
    remove_readings_by_step = Readings(
        [], by_step=True, label="Readings removed by step", doc="For each time step, those left out of it alone."
    )

    @property
    def is_moved(self) -> bool:
        """Whether it matters if the topography moves with the line."""
        return bool(self.topography) and bool(self.reverse or any(self.shift[:-1]))

    @never_raising
    def __repr__(self) -> str:
        rows: list[Row] = []
        if self.survey is not None:
            surveys, problem = prepared_or_read({self.survey.kind: self})
            rows = [("file", self.file or ""), *summary_rows(surveys[self.survey.kind]), ("problem", problem)]
        rows += [("later", counted(len(self.later), "survey") if self.later else "")]
        rows += [("settings", assignments(self, self.changed()))]
        return block(type(self).__name__ + (" without a survey" if self.survey is None else ""), rows)


def prepared_or_read(sections: dict[str, DataSettings]) -> tuple[dict[str, Survey], str]:
    """The surveys as they are inverted; or as they were read, and why they cannot be prepared."""
    try:
        return prepare_all(sections), ""
    except Exception as error:
        return {method: data.survey for method, data in sections.items()}, cause(error)


class PlainSettings(DataSettings):
    """For data whose errors are in the unit of their values, which may have either sign."""

    error = positive(None, "Error", "The same for every reading, in its unit. Replaces the file's errors.")
    relative_error = number(0.0, "Relative error", "A fraction of each reading that is added to the error.", (0, 1))
    aligned = _aligned()
    value_range = _kept_range("Values", "their own unit")


class ErtSettings(DataSettings):
    error = number(
        None,
        "ERT error",
        "One standard deviation, as a share of each reading: 0.03 is 3 %. Replaces the file's errors.",
        (0, 1),
        inclusive_bounds=(False, False),
    )
    absolute_error = number(
        0.0, "Plus absolute error (Ω)", "Added to the error, so small resistances count less.", (0, None)
    )
    reciprocal_errors = param.Boolean(
        False,
        label="Errors from reciprocals",
        doc="Fit errors to the differences of reciprocal readings. The relative error, if given, is added.",
    )
    max_reciprocal_error = positive(
        None, "Largest reciprocal error", "Pairs that differ by more than this share of their mean are left out."
    )
    max_file_error = positive(None, "Largest error in the file", "Readings with a larger relative error are left out.")
    max_geometric_factor = positive(
        None, "Largest geometric factor |k| (m)", "Readings with a larger geometric factor are left out."
    )
    apparent_resistivity_range = _kept_range("Apparent resistivity", "Ω m")
    water_level = param.Number(
        None, label="Water level (m)", doc="The z of the water's surface, where electrodes lie on a bed below it."
    )
    water_resistivity = positive(None, "Water resistivity (Ω m)", "Of that water. Automatic: solved for.")
    keep_negative = param.Boolean(
        False, label="Keep negative ρₐ", doc="Strong contrasts can turn the sign, but faults do so more often."
    )


class TraveltimeSettings(DataSettings):
    aligned = _aligned()
    error = positive(
        None, "Traveltime error", "The same for every pick, in s in a case file. Replaces the file's errors."
    )
    relative_error = number(0.0, "Plus relative error", "The share of each time that is added to the error.", (0, 1))
    time_range = _kept_range("Traveltime", "s")
    offset_range = _kept_range("Offset", "m")
    apparent_velocity_range = _kept_range("Apparent velocity", "m/s")
    remove_shots = Numbers([], label="Removed shots", doc="Sensors whose picks as a shot are left out. Counted from 1.")
