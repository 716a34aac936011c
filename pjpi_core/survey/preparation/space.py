"""Placing the surveys of a 3D case."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Mask
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, key
from pjpi_core.settings.section import Section
from pjpi_core.survey.data import Survey
from pjpi_core.survey.geometry import borehole_labels, buried, ground_surface
from pjpi_core.survey.lifting import lifted, map_positions
from pjpi_core.survey.map_line import across, fit_line
from pjpi_core.survey.shapes import WIDEST_LINE, WIDEST_PANEL
from pjpi_core.survey.surface import count_beyond, heights
from pjpi_core.survey.tables.options import naming_options

_FURTHEST = 3.0  # lengths between two lines of one site
_LEVELLING = 0.05  # m by which two surveys of one point may differ


def in_one_dimension(surveys: dict[str, Survey]) -> dict[str, Survey]:
    """All 3D if one is, or if they are lines in different vertical planes."""
    solid = [method for method, survey in surveys.items() if survey.dimension == 3]
    if solid:
        cause = f"The {solid[0]} survey is 3D"
    elif len(surveys) == 2 and _in_different_planes(*surveys.values()):
        cause = "The two lines do not lie in one vertical plane (option dimension)"
    else:
        return surveys
    return {method: _in_space(survey, cause) for method, survey in surveys.items()}


def _in_space(survey: Survey, cause: str) -> Survey:
    if survey.dimension == 3:
        return survey
    if (positions := map_positions(survey)) is None:
        words = (
            "{cause}, but the {kind} survey is a line whose place on the map is not known. Give its file with a start "
            "and an end under [[{kind}.lines]], or its sensors as x, y and z. If they are that already, set the "
            "option {dimension} to 3."
        )
        raise InputError(
            naming_options("line-beside-volume", words, cause=cause[0].lower() + cause[1:], kind=survey.kind)
        )
    where = f"at y = {positions[0, 1]:.10g} m" if np.ptp(positions[:, 1]) == 0 else "by its map coordinates"
    return lifted(survey, positions).noting(f"{cause}, so this line is placed in 3D, {where}.")


def _in_different_planes(first: Survey, second: Survey) -> bool:
    """Only by positions that leave no doubt: a y may be a height, or 0 because nobody measured it."""
    places = []
    for survey in (first, second):
        if survey.positions is None or (positions := map_positions(survey)) is None:
            return False
        places.append(positions[survey.used_sensors])
    along_y = [np.ptp(points[:, 0]) == 0 and np.ptp(points[:, 1]) > 0 for points in places]
    for one, other in ((0, 1), (1, 0)):
        survey = (first, second)[one]
        if not np.array_equal(places[one][:, 2], survey.sensors[survey.used_sensors, 1]) and not along_y[other]:
            return False
        if not places[one][:, 1].any() and np.ptp(places[other][:, :2], axis=0).all():
            return False
    longer, shorter = sorted((points[:, :2] for points in places), key=lambda plan: -np.hypot(*np.ptp(plan, axis=0)))
    length = np.hypot(*np.ptp(longer, axis=0))
    if KDTree(longer).query(shorter)[0].min() > _FURTHEST * length:
        return False
    in_holes = all(buried(survey.sensors, survey.ground).any() for survey in (first, second))
    aside = np.abs(across(fit_line(longer), shorter)).max()
    return bool(aside > (WIDEST_PANEL if in_holes else WIDEST_LINE) * length)


def placed_in_space(survey: Survey, settings: Section) -> Survey:
    """On the topography of the settings, and shifted."""
    method = survey.kind
    if settings.reverse:
        words = "{reverse} mirrors a line, and the case is 3D. Remove it, and correct the positions."
        raise InputError(Message("for-lines-only", words, reverse=key(f"{method}.reverse")))
    for name in ("distance", "topography_distance"):
        if getattr(settings, name) == "tape":
            words = (
                '{distance} = "tape" is for a line, and the case is 3D, where x and y are horizontal. Remove it. '
                "A taped line can be placed under [[{method}.lines]]."
            )
            raise InputError(Message("for-lines-only", words, distance=key(f"{method}.{name}"), method=method))
    shift = np.insert(settings.shift, 1, 0) if len(settings.shift) == 2 else np.array(settings.shift)
    if not settings.topography:
        return _shifted(survey, shift)
    over_ground = shift * [1, 1, 0] * (not settings.topography_moves)
    laid = _on_topography(_shifted(survey, over_ground), np.array(settings.topography, dtype=float))
    return _shifted(laid, shift - over_ground)


def _shifted(survey: Survey, shift: Floats) -> Survey:
    ground = None if survey.ground is None else survey.ground + shift
    moved = replace(survey, sensors=survey.sensors + shift, ground=ground)
    if ground is None and shift[2] and (below := buried(survey.sensors)).any():
        # Where z = 0 was the ground, the positions alone no longer tell it.
        surface = ground_surface(survey.sensors) + shift
        if below.all() or not np.array_equal(buried(moved.sensors), below):
            return replace(moved, ground=surface)
    return moved


def _on_topography(survey: Survey, table: Floats) -> Survey:
    """Buried sensors keep their depth, or in boreholes with elevations, those."""
    if table.shape[1] != 3:
        words = "{table} has rows of x and z, and the case is 3D. Give rows of x, y and z."
        raise InputError(Message("topography-of-line", words, table=key(f"{survey.kind}.topography")))
    sensors, used = survey.sensors, survey.sensors[survey.used_sensors]
    gaps = np.maximum(table.min(axis=0) - used.max(axis=0), used.min(axis=0) - table.max(axis=0))[:2]
    if gaps.max() > 0.1 * np.ptp(used, axis=0).max():
        words = (
            "{table} lies around {ground}, and the sensors around {sensors}. Give the table in the coordinates of "
            "the survey's file, plus any shift."
        )
        ground, middle = ("x = {:.0f} m, y = {:.0f} m".format(*points.mean(axis=0)) for points in (table, used))
        name = key(f"{survey.kind}.topography")
        raise InputError(Message("topography-elsewhere", words, table=name, ground=ground, sensors=middle))
    if beyond := count_beyond(table, used):
        survey = survey.noting(
            f"{beyond} sensor{' lies' if beyond == 1 else 's lie'} beyond the topography table, where the ground has "
            "the height of its nearest edge."
        )
    if len(np.unique(table[:, :2], axis=0)) < len(np.unique(table, axis=0)):
        survey = survey.noting("Of heights that the topography table gives at one place, the highest is used.")
    below, top, z = buried(sensors, survey.ground), heights(table, sensors), sensors[:, 2]
    depth = below * (heights(ground_surface(sensors, survey.ground), sensors) - z)
    if survey.ground is None and z.max() > 0 and _all_over_holes(sensors, below) and (z <= top + _LEVELLING).all():
        depth = np.maximum(top - z, 0)  # the heights are elevations, in the table's own datum
    return replace(survey, sensors=np.column_stack([sensors[:, :2], top - depth]), ground=table)


def _all_over_holes(sensors: Floats, below: Mask) -> bool:
    """Whether the only sensors that seem to be on the surface are the top ones of boreholes."""
    return bool(below.any() and (borehole_labels(sensors)[~below] >= 0).all())
