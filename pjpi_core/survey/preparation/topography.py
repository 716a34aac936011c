"""Heights from a separate table, and distances that were taped along the ground."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, key
from pjpi_core.settings.section import Section
from pjpi_core.survey.boreholes import find_boreholes
from pjpi_core.survey.data import Survey
from pjpi_core.survey.geometry import buried, ground_surface
from pjpi_core.survey.map_line import along, fit_line, on_map
from pjpi_core.survey.preparation.frames import moved

_LEVELLING = 0.05  # m by which two surveys of one point may differ


def placed_on_ground(survey: Survey, settings: Section) -> Survey:
    """Reversed, shifted and on its topography. The sensors move over the ground; a shift in z lifts both."""
    table, shift, reverse = settings.topography, settings.shift, settings.reverse
    laying = table, settings.distance, settings.topography_distance
    # Sensors with a place on the map keep it, whatever their x is called.
    if not settings.is_moved or (survey.line is not None and is_on_map(table)):
        return moved(with_topography(survey, *laying), shift, reverse=reverse)
    if settings.topography_moves:
        words = "The topography is reversed and shifted with the sensors. To move them over it, turn off {moves}."
        survey = survey.noting(Message("topography-moves", words, moves=key(f"{survey.kind}.topography_moves")))
        return moved(with_topography(survey, *laying), shift, reverse=reverse)
    move = partial(moved, shift=(*shift[:-1], 0.0), reverse=reverse)
    return moved(with_topography(survey, *laying, move), (0.0, shift[-1]))


def is_on_map(table: list[list[float]]) -> bool:
    """Whether it has eastings and northings, and not distances along a line."""
    return len(table[0]) == 3 and len({row[1] for row in table}) > 1


def with_topography(
    survey: Survey,
    table: list[list[float]],
    distance: str,
    table_distance: str,
    move: Callable[[Survey], Survey] | None = None,
) -> Survey:
    """Lay the sensors on the table's surface, with horizontal x, after any `move`. Buried ones keep their depth."""
    if not table and distance == "horizontal":
        return survey
    taped = distance == "tape"
    if taped and (survey.horizontal or _is_levelled(survey.sensors[~buried(survey.sensors, survey.ground)])):
        words = "x is horizontal distance already, so {distance} is not applied again."
        survey = survey.noting(Message("horizontal-already", words, distance=key(f"{survey.kind}.distance")))
        if not table:
            return survey
        distance = "horizontal"
    if table:
        profile, survey = _profile(np.array(table, dtype=float), survey)
        table_distance = "horizontal" if is_on_map(table) else table_distance
        taped = taped if table_distance == "same" else table_distance == "tape"
        if move:
            survey = replace(move(survey), line=survey.line) if is_on_map(table) else move(survey)
    x, z = survey.sensors.T
    own = ground_surface(survey.sensors, survey.ground)
    surface, below = profile if table else own, z - np.interp(x, *own.T)
    tape, horizontal = _both_distances(surface, taped, survey.kind)
    known = tape if distance == "tape" else horizontal
    reach = np.clip(x, known[0], known[-1])
    outside = np.count_nonzero(np.abs(x - reach)[survey.used_sensors] > 1e-6)
    if outside == len(survey.used_sensors):
        words = "{table} runs from x = {first:g} to {last:g} m, and the sensors from {low:g} to {high:g} m. " + (
            "Give the table in the x of the shifted line, or turn on {moves}."
            if move
            else "Give the table in the x of the survey's file, or shift the line to it first."
        )
        names = {"table": key(f"{survey.kind}.topography"), "moves": key(f"{survey.kind}.topography_moves")}
        ends = {"first": known[0], "last": known[-1], "low": x.min(), "high": x.max()}
        raise InputError(Message("topography-elsewhere", words, **names, **ends))
    if outside:
        survey = survey.noting(
            f"{outside} sensor{' lies' if outside == 1 else 's lie'} beyond the topography table, where the ground is "
            "taken as level."
        )
    heights = np.interp(x, known, surface[:, 1])
    if table and _shows_no_surface(survey) and (z <= heights + _LEVELLING).all():
        below = np.minimum(z - heights, 0)  # the heights are elevations, in the table's own datum
    sensors = np.column_stack([np.interp(x, known, horizontal) + x - reach, heights + below])
    stated = survey.ground is not None or not np.array_equal(buried(sensors), below < 0)
    ground = np.column_stack([horizontal, surface[:, 1]]) if stated else None
    positions = _positions_on(survey, sensors)
    horizontal_x = survey.horizontal or distance == "tape"
    return replace(survey, sensors=sensors, positions=positions, ground=ground, horizontal=horizontal_x)


def _positions_on(survey: Survey, sensors: Floats) -> Floats | None:
    """The survey's map positions, once its sensors have moved within the section."""
    if survey.positions is None or len(survey.positions) != len(sensors):
        return None
    east, north, _ = survey.positions.T
    if survey.line is None:
        return np.column_stack([sensors[:, 0], north, sensors[:, 1]])
    # With y = 0 throughout, the line is the table's.
    return np.column_stack([east, north, sensors[:, 1]]) if north.any() else None


def _shows_no_surface(survey: Survey) -> bool:
    """Whether all sensors are in boreholes, with elevations that leave the depth of the top ones open."""
    points = np.unique(survey.sensors, axis=0)
    return survey.ground is None and points[:, 1].max() > 0 and bool(find_boreholes(points)[0].all())


def _is_levelled(sensors: Floats) -> bool:
    """Whether sensors are evenly spaced along the ground and not in x, as after a conversion from tape distance."""
    run, rise = np.diff(np.unique(sensors, axis=0), axis=0).T
    if len(run) < 5:
        return False
    uneven = [np.median(np.abs(steps / np.median(steps) - 1)) for steps in (run, np.hypot(run, rise))]
    return bool(uneven[0] > 1e-3 + 5 * uneven[1])


def _profile(table: Floats, survey: Survey) -> tuple[Floats, Survey]:
    """The table as x and z with rising x."""
    x = table[:, 0]
    if table.shape[1] == 3 and np.ptp(table[:, 1]) > 0:
        line, plan = survey.line, table[:, :2]
        own_x = line is None
        if line is None:
            start = survey.sensors[survey.used_sensors, 0].min()
            line = on_map(fit_line(plan), np.array([-start, 1 - start]))
            survey = replace(survey, line=line)
            survey = survey.noting(f"The topography is in map coordinates; its first end is taken as x = {start:g} m.")
        x = along(line, plan).round(6)
        if own_x and (np.diff(x) > 0).all():
            # A cable follows the bends of its track, and so reaches less far than it is long.
            track = x[0] + np.concatenate([[0], np.cumsum(np.hypot(*np.diff(plan, axis=0).T))])
            end = survey.sensors[survey.used_sensors, 0].max()
            if abs(track[-1] - end) < abs(x[-1] - end) - _LEVELLING:
                words = f"The topography's track bends, and x follows it: {np.ptp(track):.4g} m, not {np.ptp(x):.4g} m."
                x, survey = track, survey.noting(words)
    x, slot = np.unique(x, return_inverse=True)
    if len(x) < 2:
        raise InputError(
            Message(
                "topography-short",
                "{table} needs heights at two or more different x.",
                table=key(f"{survey.kind}.topography"),
            )
        )
    heights = np.bincount(slot, table[:, -1]) / np.bincount(slot)
    if len(x) < len(table):
        survey = survey.noting("Heights that the topography table gives at one x are averaged.")
    return np.column_stack([x, heights]), survey


def _both_distances(surface: Floats, taped: bool, method: str) -> tuple[Floats, Floats]:
    """Along the ground and horizontally. The two agree at 0, or at the end nearest to it."""
    given, (steps, rises) = surface[:, 0], np.diff(surface, axis=0).T
    if taped and (steep := np.abs(rises) >= steps).any():
        words = (
            "after x = {x:g} m the ground rises or falls by more than the distance along it, so x cannot be a tape "
            'distance. Set {distance} = "horizontal", or correct the heights.'
        )
        raise InputError(
            Message("too-steep-for-tape", words, x=given[steep.argmax()], distance=key(f"{method}.distance"))
        )
    other = np.concatenate([[0], np.cumsum(np.sqrt(steps**2 - rises**2 if taped else steps**2 + rises**2))])
    anchor = np.clip(0, given[0], given[-1])
    other += anchor - np.interp(anchor, given, other)
    return (given, other) if taped else (other, given)
