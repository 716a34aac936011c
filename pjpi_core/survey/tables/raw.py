"""What passes between a format's reader and the step that makes a survey of it."""

from dataclasses import dataclass, field

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.survey.tables.errors import NeedsSensors, UnclearColumns
from pjpi_core.survey.tables.options import ReadOptions, naming_options

__all__ = ["ERT_ROLES", "TRAVELTIME_ROLES", "NeedsSensors", "RawTable", "ReadOptions", "UnclearColumns"]

ERT_ROLES = ("a", "b", "m", "n")
TRAVELTIME_ROLES = ("s", "g")


@dataclass(kw_only=True)
class RawTable:
    """A file's content under common names, with nothing judged or dropped yet.

    Attributes
    ----------
    format : the name of the file format.
    coordinates : one value per sensor, in m, under `x` and any of `y`, `z` (up) and `d` (down).
    columns : one value per data row. ERT has sensor numbers `a b m n` and any of `r` (ohm), `u` (V),
        `i` (A), `rhoa` (ohm m), `k` (m) and `err` (relative). Traveltime has `s g`, `t` (s) and
        perhaps `err` (s). Both may have `valid`. Other columns are ignored.
    first_index : the number of the first sensor, or None to tell it from the data. The number before
        it stands for an electrode at infinity.
    certain_units : the columns whose unit the file or its format states; the others are checked.
    buried, remote : the file's flags, one per sensor, if it has any.
    depths : of each sensor below the ground, in m, if the file states them.
    kept : which of the sensors that the file lists these are, if some are left out.
    faults : the rows that the file itself marks as unusable, by reason.
    errors_like_times : whether the errors of picks have the unit of the times, whichever that is.
    ground : the surface that the file states, as x and z, or as x, y and z, in m.
    line : where the file puts x = 0 and x = 1 m on the map.
    positions : x, y and z of the sensors of a section that pjpi wrote.
    horizontal : whether x has been converted from tape distance.
    y_on_map : whether the format means y as a map coordinate, and z as the elevation.
    dimension : 3 if the file says that it is 3D, however its sensors lie.
    exact : whether pjpi wrote the file, so that nothing about it is asked.
    notes : what the reader had to assume, in words.
    doubts : why the file may be incomplete; these close the survey's notes.
    """

    format: str
    coordinates: dict[str, Floats]
    columns: dict[str, Floats]
    first_index: int | None = None
    certain_units: set[str] = field(default_factory=set)
    buried: Mask | None = None
    remote: Mask | None = None
    depths: Floats | None = None
    kept: Mask | None = None
    faults: dict[str, Mask] = field(default_factory=dict)
    errors_like_times: bool = False
    ground: Floats | None = None
    line: Floats | None = None
    positions: Floats | None = None
    horizontal: bool = False
    y_on_map: bool = False
    dimension: int | None = None
    exact: bool = False
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def note(self, code: str, template: str, /, **values: object) -> None:
        self.notes.append(naming_options(code, template, **values))

    def select_sensors(self, chosen: Ints | Mask) -> None:
        """Apply an index to all that is known of each sensor."""
        self.coordinates = {axis: values[chosen] for axis, values in self.coordinates.items()}
        for key in ("buried", "remote", "depths"):
            if (values := getattr(self, key)) is not None:
                setattr(self, key, values[chosen])
