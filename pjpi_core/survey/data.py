"""Surveys as plain arrays. Coordinates are x and z, or x, y and z, in metres with z up."""

from dataclasses import dataclass, field, replace
from textwrap import shorten
from typing import ClassVar, Self

import numpy as np

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.printing import (
    GLUE,
    INDENT,
    MOST_ITEMS,
    WIDTH,
    Row,
    block,
    counted,
    extent,
    median,
    never_raising,
    rounded,
)
from pjpi_core.survey.geometry import REMOTE, describe_layout, geometric_factors


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Survey:
    """Readings on a set of sensors: the base class of `ErtSurvey` and `TraveltimeSurvey`.

    A survey cannot be changed; its methods give copies. Its length is the number of readings.

    Parameters
    ----------
    sensors : numpy.ndarray
        Of shape (sensor, 2): x and z in m, with z up. In 3D, of shape (sensor, 3): x, y and z.
    indices : numpy.ndarray
        Of shape (reading, role): the sensors of each reading, counted from 0.
    values : numpy.ndarray
        What was measured, one per reading: resistances in ohm, or traveltimes in s.
    errors : numpy.ndarray, optional
        One standard deviation per reading: relative for ERT, and in s for traveltimes.
    reported : numpy.ndarray, optional
        The source's own apparent resistivities, in ohm m.
    line : numpy.ndarray, optional
        For a 2D source in map coordinates, the easting and northing of x = 0 and of x = 1 m.
    positions : numpy.ndarray, optional
        For a 2D source that gives x, y and z, those, of shape (sensor, 3). They place the line in a 3D case.
    ground : numpy.ndarray, optional
        Of shape (point, 2): the ground surface in m, with rising x; in 3D, scattered points of shape (point, 3).
        Sensors below it are buried. By default, the sensors' positions tell it.
    horizontal : bool, default False
        Whether x is known to be horizontal distance, so that it is never converted from tape distance.
    rows : numpy.ndarray, optional
        The place of each reading among the data rows of its source, counted from 1. By default, 1, 2, 3 and so on.
    format : str, default "arrays"
        The name of the file format.
    name : str, optional
        The name of the file, without its folder.
    stamp : str, optional
        The date and time of the measurement as the file writes them, if it does.
    dropped : dict of str to int, optional
        How many rows of the source are left out, by reason.
    notes : tuple of str, optional
        What had to be assumed to read the source, in words.

    Examples
    --------
    >>> import pjpi_core
    >>> survey = pjpi_core.examples.load("hillside").ert.survey
    >>> len(survey), survey.sensors.shape, survey.indices.shape
    (825, (48, 2), (825, 4))
    """

    kind: ClassVar[str]
    """The name of its method."""
    title: ClassVar[str] = ""
    """Of its method, within a sentence. By default, `kind`."""
    quantity: ClassVar[str] = "value"
    unit: ClassVar[str] = "1"
    """Of the `values`."""
    roles: ClassVar[tuple[str, ...]] = ("Station",)
    """The sensors of a reading: one station, a source and a receiver, or four electrodes."""
    sensor_noun: ClassVar[str] = "station"
    """Or "electrode"."""
    reading_noun: ClassVar[str] = "reading"
    columns: ClassVar[str] = ""
    """Of the sensors and the value in a unified file. By default, the `roles` and "value"."""
    error_unit: ClassVar[tuple[float, str] | None] = None
    """The factor and the unit with which errors are shown, if not in that of the values."""

    sensors: Floats
    indices: Ints
    values: Floats
    errors: Floats | None = None
    reported: Floats | None = None
    line: Floats | None = None
    positions: Floats | None = None
    ground: Floats | None = None
    horizontal: bool = False
    rows: Ints = field(default_factory=lambda: np.empty(0, dtype=int))
    format: str = "arrays"
    name: str = ""
    stamp: str = ""
    dropped: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __init_subclass__(cls) -> None:
        cls.title = cls.title or getattr(cls, "kind", "")
        cls.columns = cls.columns or " ".join([*cls.roles, "value"]).lower()

    def __post_init__(self) -> None:
        if len(self.rows) == 0:
            object.__setattr__(self, "rows", np.arange(1, len(self.values) + 1))

    def __len__(self) -> int:
        return len(self.values)

    @never_raising
    def __repr__(self) -> str:
        return block(f"{type(self).__name__} ({self.format})", summary_rows(self))

    @property
    def dimension(self) -> int:
        """2 for a section, whose sensors have x and z, or 3 for sensors with x, y and z."""
        return int(self.sensors.shape[1])

    @property
    def used_sensors(self) -> Ints:
        """Indices of the sensors that take part in a reading."""
        return np.unique(self.indices[self.indices != REMOTE])

    @property
    def layout(self) -> str:
        """How the sensors are taken to lie, in words such as "surface line" or "2 boreholes"."""
        return describe_layout(self.sensors[self.used_sensors], self.ground)

    def noting(self, note: str) -> Self:
        """A copy with one more note.

        Parameters
        ----------
        note : str
            What was assumed or done, in words.

        Returns
        -------
        Survey
            Of the same class, with the note at the end of `notes`.
        """
        return replace(self, notes=(*self.notes, note))

    def without(self, unwanted: Mask, reason: str) -> Self:
        """The survey without some of its readings.

        Parameters
        ----------
        unwanted : numpy.ndarray of bool
            One per reading; true for those to leave out.
        reason : str
            The key under which `dropped` counts them.

        Returns
        -------
        Survey
            Of the same class and with the same sensors.

        Examples
        --------
        >>> import pjpi_core
        >>> survey = pjpi_core.examples.load("hillside").traveltime.survey
        >>> rest = survey.without(survey.rows <= 10, "bad trigger")
        >>> len(survey) - len(rest), rest.dropped
        (10, {'bad trigger': 10})
        """
        count = int(np.count_nonzero(unwanted))
        if count == 0:
            return self
        keep = ~unwanted
        return replace(
            self,
            indices=self.indices[keep],
            values=self.values[keep],
            errors=None if self.errors is None else self.errors[keep],
            reported=None if self.reported is None else self.reported[keep],
            rows=self.rows[keep],
            dropped={**self.dropped, reason: self.dropped.get(reason, 0) + count},
        )

    def _median_text(self) -> str:
        return f"{self.quantity} {median(self.values)} {self.unit}"

    def _errors_text(self) -> str:
        if self.errors is None:
            return "not given"
        factor, unit = self.error_unit or (1, self.unit)
        known = factor * self.errors[np.isfinite(self.errors)]
        ends = dict.fromkeys(rounded(end, 3) for end in (known.min(), known.max())) if known.size else ()
        return f"{' to '.join(ends)} {unit}".replace(" ", GLUE) if ends else "not given"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ErtSurvey(Survey):
    """Four-electrode resistance readings.

    Parameters
    ----------
    sensors : numpy.ndarray
        Of shape (electrode, 2): x and z in m, with z up. In 3D, x, y and z.
    indices : numpy.ndarray
        Of shape (reading, 4): the electrodes A, B, M and N, counted from 0; -1 is at infinity.
    values : numpy.ndarray
        Signed resistances, in ohm.
    errors : numpy.ndarray, optional
        Relative standard deviations: 0.03 is 3 %.
    water_level : float, optional
        The z, in m, up to which water stands above the ground.
    water_resistivity : float, optional
        That of the water, in ohm m. By default, it is solved for.
    reported, line, positions, ground, horizontal, rows, format, name, stamp, dropped, notes : optional
        Where the readings came from: see `Survey`.

    Examples
    --------
    A Wenner reading of 1 ohm with a spacing of 2 m:

    >>> import numpy as np
    >>> from pjpi_core.survey import ErtSurvey
    >>> electrodes = np.array([[0.0, 0], [2, 0], [4, 0], [6, 0]])
    >>> survey = ErtSurvey(sensors=electrodes, indices=np.array([[0, 3, 1, 2]]), values=np.array([1.0]))
    >>> survey.apparent_resistivity.round(2).tolist()
    [12.57]
    """

    kind: ClassVar[str] = "ert"
    title, quantity, unit, error_unit = "ERT", "resistance", "ohm", (100, "%")
    roles, columns, sensor_noun = ("A", "B", "M", "N"), "a b m n r", "electrode"

    water_level: float | None = None
    water_resistivity: float | None = None

    @property
    def apparent_resistivity(self) -> Floats:
        """Each resistance times its geometric factor, in ohm m."""
        return self.values * geometric_factors(self.sensors, self.indices, self.ground)

    def _median_text(self) -> str:
        return f"apparent resistivity {median(self.apparent_resistivity)}{GLUE}ohm{GLUE}m"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TraveltimeSurvey(Survey):
    """First-arrival times between shots and geophones.

    Parameters
    ----------
    sensors : numpy.ndarray
        Of shape (station, 2): x and z of shots and geophones in m, with z up. In 3D, x, y and z.
    indices : numpy.ndarray
        Of shape (pick, 2): the shot and the geophone, counted from 0.
    values : numpy.ndarray
        Traveltimes, in s.
    errors : numpy.ndarray, optional
        Their standard deviations, in s.
    reported, line, positions, ground, horizontal, rows, format, name, stamp, dropped, notes : optional
        Where the readings came from: see `Survey`.

    Examples
    --------
    >>> import numpy as np
    >>> from pjpi_core.survey import TraveltimeSurvey
    >>> stations = np.array([[0.0, 0], [30, -40]])
    >>> survey = TraveltimeSurvey(sensors=stations, indices=np.array([[0, 1]]), values=np.array([0.025]))
    >>> survey.offsets.tolist(), survey.apparent_velocity.round().tolist()
    ([50.0], [2000.0])
    """

    kind: ClassVar[str] = "traveltime"
    quantity, unit, error_unit = "traveltime", "s", (1e3, "ms")
    roles, columns, reading_noun = ("Shot", "Receiver"), "s g t", "pick"

    @property
    def offsets(self) -> Floats:
        """Straight distances from shot to geophone, in m."""
        return np.linalg.norm(self.sensors[self.indices[:, 0]] - self.sensors[self.indices[:, 1]], axis=1)

    @property
    def apparent_velocity(self) -> Floats:
        """Each offset over its traveltime, in m/s."""
        return self.offsets / self.values

    def _median_text(self) -> str:
        return f"time {median(1e3 * self.values)}{GLUE}ms, apparent velocity {median(self.apparent_velocity)} m/s"


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def has_quadrupoles(survey: Survey) -> bool:
    return len(survey.roles) == 4


def is_sound(survey: Survey) -> bool:
    """Whether its arrays fit together."""
    columns = [column for column in (survey.values, survey.rows, survey.errors) if column is not None]
    return bool(
        survey.sensors.ndim == 2
        and np.isfinite(survey.sensors).all()
        and survey.indices.shape == (len(survey), len(survey.roles))
        and survey.indices.dtype.kind in "iu"
        and ((REMOTE if has_quadrupoles(survey) else 0) <= survey.indices).all()
        and (survey.indices < len(survey.sensors)).all()
        and all(column.shape == (len(survey),) for column in columns)
    )


def summary_rows(survey: Survey) -> list[Row]:
    """The titles and texts that the survey prints as."""
    used, dropped = survey.used_sensors, sum(survey.dropped.values())
    sensors = counted(len(used), survey.sensor_noun)
    if unused := len(survey.sensors) - len(used):
        sensors += f" (and {unused:,} unused)"
    notes = [shorten(note, 2 * (WIDTH - INDENT)) for note in survey.notes[:MOST_ITEMS]]
    if len(survey.notes) > MOST_ITEMS:
        notes.append(f"and {len(survey.notes) - MOST_ITEMS} more in .notes")
    return [
        ("readings", f"{len(survey):,}" + (f" of {len(survey) + dropped:,}" if dropped else "")),
        ("dropped", "; ".join(f"{reason} ({count:,})" for reason, count in survey.dropped.items())),
        ("sensors", ", ".join([sensors, *extent(survey.sensors[used])])),
        ("layout", survey.layout if len(survey) else ""),
        ("median", survey._median_text() if len(survey) else ""),
        ("errors", survey._errors_text() if len(survey) else ""),
        *(("note", note) for note in notes),
    ]
