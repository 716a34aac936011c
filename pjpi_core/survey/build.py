"""From any reader's raw table to a survey: every assumption is noted, every dropped row counted."""

from dataclasses import replace
from itertools import combinations
from typing import TypeVar

import numpy as np

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.errors import InputError
from pjpi_core.survey.data import REMOTE, ErtSurvey, Survey, TraveltimeSurvey
from pjpi_core.survey.geometry import buried, geometric_factors
from pjpi_core.survey.layout import Layout, decide_layout
from pjpi_core.survey.numbering import UNKNOWN, electrode_indices, station_indices
from pjpi_core.survey.remotes import find_remote, known_places, to_infinity
from pjpi_core.survey.tables.headers import TIMES
from pjpi_core.survey.tables.limits import check_count
from pjpi_core.survey.tables.options import naming_options, refusal
from pjpi_core.survey.tables.overrides import with_overrides
from pjpi_core.survey.tables.raw import RawTable, ReadOptions

AnySurvey = TypeVar("AnySurvey", bound=Survey)

_LARGEST_COORDINATE = 1e9  # m, beyond any map projection
_SLOWEST_GROUND = 15.0  # m/s; times in ms read as s make even the fastest rock slower than this
_FASTEST_RADAR = 300.0  # m/s that times in ns give when they are read as ms


def build_survey(table: RawTable, options: ReadOptions) -> ErtSurvey | TraveltimeSurvey:
    """The usable readings of a table."""
    check_count(max(map(len, table.coordinates.values()), default=0), "sensors", options.name)
    check_count(max(map(len, table.columns.values()), default=0), "readings", options.name)
    table = with_overrides(table, options)
    if not all(map(len, table.coordinates.values())):
        raise InputError(f"{options.name}: has no sensor with a position. Check the columns of positions.")
    positions = _positions(table, options.name)
    # Whatever overflows or divides by zero is dropped by name afterwards.
    with np.errstate(all="ignore"):
        survey, layout = (_traveltime_survey if "s" in table.columns else _ert_survey)(table, positions, options)
    line = table.line if layout.line is None else layout.line
    notes = (*table.notes, *table.doubts)
    horizontal = table.horizontal or line is not None
    line = line if survey.dimension == 2 else None
    return replace(
        survey, format=table.format, line=line, positions=layout.positions, horizontal=horizontal, notes=notes
    )


def _positions(table: RawTable, name: str) -> Floats:
    """(sensor, x y z), with z up."""
    axes = {key: np.array(table.coordinates[key], dtype=float) for key in "xyzd" if key in table.coordinates}
    if "x" not in axes:
        raise InputError(f"{name}: the sensors have no x. Name their columns, as in '# x z'.")
    for key, values in axes.items():
        if (bad := ~(np.abs(values) < _LARGEST_COORDINATE)).any():
            raise InputError(
                f"{name}: sensor {bad.argmax() + 1} has {key} = {values[bad][0]:g}. Give its position in m."
            )
    if np.any(axes.get("d", 0)):
        if np.any(axes.get("z", 0)):
            raise InputError(f"{name}: the sensors have both height z and depth d. Keep one of the two.")
        table.notes.append("Column d is read as depth, positive downwards.")
        axes["z"] = 0.0 - axes["d"]
    return np.column_stack([axes.get(key, np.zeros_like(axes["x"])) for key in "xyz"])


def _ert_survey(table: RawTable, positions: Floats, options: ReadOptions) -> tuple[ErtSurvey, Layout]:
    name, listed = options.name, electrode_indices(table, len(positions), options.name)
    far = table.remote
    if far is None or not far.any():
        in_space = (options.dimension or table.dimension) == 3
        far = find_remote(positions, listed, in_space=in_space)
    indices, near = listed, positions
    if far.all():
        raise InputError(f"{name}: every electrode is flagged as remote. Correct the flags.")
    if far.any():
        numbers = " and ".join(str(index + 1) for index in np.flatnonzero(far))
        table.notes.append(f"Electrode {numbers}: far from the others, so taken to be at infinity.")
        indices, first = np.where(np.isin(listed, np.flatnonzero(far)), REMOTE, listed), far.argmin()
        stand_in = np.where(far, first, np.arange(len(far)))  # no reading uses them any more
        near = positions[stand_in]
        table.select_sensors(stand_in)
    layout = decide_layout(near, indices, table, options)
    sensors = layout.sensors
    factors = geometric_factors(sensors, np.maximum(indices, REMOTE), layout.ground)
    resistances, from_factors = _resistances(table, factors, name)
    absolute = _present(table, "err_ohm")
    errors = _present(table, "err") if absolute is None else absolute / np.abs(resistances)
    if far.any() and not from_factors:
        places = np.where(listed[..., None] >= 0, known_places(positions, far)[listed], np.nan)
        resistances = resistances * to_infinity(places, listed != indices, factors, table.notes)
    survey = ErtSurvey(
        sensors=sensors,
        indices=indices,
        values=resistances,
        errors=errors,
        reported=_present(table, "rhoa"),
        ground=layout.ground,
    )
    remote = indices == REMOTE
    survey = _drop(
        survey,
        {
            **_marked(table),
            **_sensor_faults(sensors, indices),
            "both electrodes of a pair at infinity": remote[:, :2].all(axis=1) | remote[:, 2:].all(axis=1),
            "infinite geometric factor": ~np.isfinite(factors) & from_factors,
            "resistance is not a finite number": ~np.isfinite(resistances),
            "zero resistance": resistances == 0,
        },
        name,
    )
    survey = _complete_errors(survey, table.notes)
    errors = survey.errors
    if errors is not None and "err" not in table.certain_units and _look_like_percent(errors):
        table.note(
            "errors-in-percent",
            "The errors (median {median:.3g}) are read as percent (option {error_unit}).",
            median=np.median(errors),
        )
        survey = replace(survey, errors=errors / 100)
    return survey, layout


def _look_like_percent(errors: Floats) -> bool:
    """No usable survey has half its errors above 50 %, or a tenth of them above 100 %."""
    return bool(np.median(errors) > 0.5 or np.mean(errors > 1) > 0.1)


def _resistances(table: RawTable, factors: Floats, name: str) -> tuple[Floats, bool]:
    """Resistances in ohm from the most direct columns, and whether they rest on `factors`."""
    r, u, i, rhoa, k = (_present(table, key) for key in ("r", "u", "i", "rhoa", "k"))
    if r is not None:
        return r, False
    if u is not None and i is not None:
        ratio = u / i
        if rhoa is not None and not {"u", "i"} <= table.certain_units:
            ratio = _in_ohm(ratio, rhoa / (factors if k is None else k), table.notes)
        return ratio, False
    if rhoa is None:
        raise InputError(f"{name}: holds no measured values. Give a column r or rhoa, or both u and i.")
    if k is not None:
        return rhoa / k, False
    table.notes.append(
        "Resistances are derived from the apparent resistivities, with the geometric factors of a half-space."
    )
    return rhoa / factors, True


def _in_ohm(ratio: Floats, expected: Floats, notes: list[str]) -> Floats:
    """Voltage over current, mended where the apparent resistivities show that one is in mV or mA."""
    decades = np.log10(np.abs(expected / ratio))
    decades = decades[np.isfinite(decades)]
    for power, units in ((3, "V and mA"), (-3, "mV and A")):
        if len(decades) and abs(np.median(decades) - power) < 0.5:
            notes.append(f"Columns u and i are read as {units}, which matches the apparent resistivities.")
            return ratio * 10.0**power
    return ratio


def _traveltime_survey(table: RawTable, positions: Floats, options: ReadOptions) -> tuple[TraveltimeSurvey, Layout]:
    name, indices = options.name, station_indices(table, len(positions), options.name)
    layout, times = decide_layout(positions, indices, table, options), table.columns["t"]
    sensors, errors = layout.sensors, _present(table, "err")
    survey = TraveltimeSurvey(sensors=sensors, indices=indices, values=times, errors=errors, ground=layout.ground)
    survey = _drop(
        survey,
        {
            **_marked(table),
            "zero traveltime": times == 0,
            "negative traveltime": times < 0,
            "traveltime is not a finite number": ~np.isfinite(times),
            **_sensor_faults(sensors, indices),
        },
        name,
    )
    survey = _complete_errors(survey, table.notes)
    scale = 1.0 if "t" in table.certain_units else _time_unit(survey, table.notes, name)
    times, errors = survey.values * scale, survey.errors
    if errors is not None and table.errors_like_times and not options.error_unit:
        errors = errors * scale
    elif errors is not None and "err" not in table.certain_units and np.median(errors) > np.median(times):
        # A pick's error is never in a larger unit than the pick.
        unit = 1e-3 if np.median(errors) * 1e-3 < np.median(times) else TIMES.get(options.time_unit or "ms", 1e-3)
        word = "milliseconds" if unit == 1e-3 else options.time_unit
        table.note(
            "errors-in-ms",
            "The errors are read as {word}; in s, they would exceed the times (option {error_unit}).",
            word=word,
        )
        errors = errors * unit
    return replace(survey, values=times, errors=errors), layout


def _time_unit(survey: TraveltimeSurvey, notes: list[str], name: str) -> float:
    """In s, for times that state none."""
    velocity = np.median(survey.apparent_velocity)
    if velocity >= _SLOWEST_GROUND:
        return 1.0
    between_holes = buried(survey.sensors, survey.ground)[survey.indices].mean() > 0.5
    if 1e3 * velocity < (_FASTEST_RADAR if between_holes else _SLOWEST_GROUND):
        other = f"{velocity:.2g} m/ns in ns, as radar does" if 1e3 * velocity > _SLOWEST_GROUND else "more in µs"
        raise refusal(
            name,
            "no-time-unit",
            "the times have no unit. They give {velocity:.3g} m/s in ms, and {other}. Set the option "
            "{time_unit} to 'ms', 'us' or 'ns'.",
            velocity=1e3 * velocity,
            other=other,
        )
    notes.append(
        naming_options(
            "times-in-ms",
            "The times are read as milliseconds; in seconds, no ground would be so slow (option {time_unit}).",
        )
    )
    return 1e-3


def _present(table: RawTable, key: str) -> Floats | None:
    """A column, unless it is missing or all zero, which is how programs write one that they lack."""
    column = table.columns.get(key)
    return column if column is not None and np.nan_to_num(column).any() else None


def _marked(table: RawTable) -> dict[str, Mask]:
    valid = _present(table, "valid")
    if valid is None and "valid" in table.columns:
        table.notes.append("Column valid is all zero, so it is taken as never filled in.")
    return table.faults if valid is None else {"marked invalid": valid == 0} | table.faults


def _sensor_faults(sensors: Floats, indices: Ints) -> dict[str, Mask]:
    repeated = np.zeros(len(indices), dtype=bool)
    coinciding, place = repeated.copy(), np.unique(sensors, axis=0, return_inverse=True)[1].ravel()
    for one, other in combinations(indices.T, 2):
        real = (one >= 0) & (other >= 0)
        repeated |= real & (one == other)
        coinciding |= real & (place.take(one, mode="clip") == place.take(other, mode="clip"))
    return {
        "unknown sensor": np.any(indices == UNKNOWN, axis=1),
        "same sensor twice": repeated,
        "two sensors at one position": coinciding,
    }


def _drop(survey: AnySurvey, faults: dict[str, Mask], name: str) -> AnySurvey:
    """Without the faulty rows, each counted under the first reason that applies."""
    for reason, faulty in faults.items():
        survey = survey.without(faulty[survey.rows - 1], reason)
    if len(survey) == 0:
        reasons = ", ".join(f"{reason}: {count}" for reason, count in survey.dropped.items())
        raise InputError(f"{name}: no reading is usable ({reasons}). Check the column names and values.")
    return survey


def _complete_errors(survey: AnySurvey, notes: list[str]) -> AnySurvey:
    """Fill gaps among the errors, since an error of zero would give its reading infinite weight."""
    if survey.errors is None:
        return survey
    usable = np.isfinite(survey.errors) & (survey.errors > 0)
    if usable.all():
        return survey
    if not usable.any():
        notes.append("No error is a positive number, so the errors are not used.")
        return replace(survey, errors=None)
    notes.append(f"Readings without a positive error ({np.sum(~usable)}) get the median of the others.")
    return replace(survey, errors=np.where(usable, survey.errors, np.median(survey.errors[usable])))
