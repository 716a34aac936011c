"""Placing the surveys of a 3D case."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Mask
from pjpi_core.errors import InputError
from pjpi_core.settings.section import Section
from pjpi_core.survey.data import Survey
from pjpi_core.survey.geometry import borehole_labels, buried, ground_surface
from pjpi_core.survey.lifting import lifted, map_positions
from pjpi_core.survey.map_line import across, fit_line
from pjpi_core.survey.shapes import WIDEST_LINE, WIDEST_PANEL
from pjpi_core.survey.surface import count_beyond, heights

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
        raise InputError(
            f"{cause[0].lower()}{cause[1:]}, but the {survey.kind} survey is a line whose place on the map is not "
            f"known. Give its file with a start and an end under [[{survey.kind}.lines]], or its sensors as x, y and "
            "z. If they are that already, set the option dimension to 3."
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
        raise InputError(f"{method}.reverse mirrors a line, and the case is 3D. Remove it, and correct the positions.")
    for key in ("distance", "topography_distance"):
        if getattr(settings, key) == "tape":
            raise InputError(
                f'{method}.{key} = "tape" is for a line, and the case is 3D, where x and y are horizontal. Remove it. '
                f"A taped line can be placed under [[{method}.lines]]."
            )
    if settings.topography:
        survey = _on_topography(survey, np.array(settings.topography, dtype=float))
    shift = np.insert(settings.shift, 1, 0) if len(settings.shift) == 2 else np.array(settings.shift)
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
        raise InputError(f"{survey.kind}.topography has rows of x and z, and the case is 3D. Give rows of x, y and z.")
    sensors, used = survey.sensors, survey.sensors[survey.used_sensors]
    gaps = np.maximum(table.min(axis=0) - used.max(axis=0), used.min(axis=0) - table.max(axis=0))[:2]
    if gaps.max() > 0.1 * np.ptp(used, axis=0).max():
        raise InputError(
            f"{survey.kind}.topography lies around x = {table[:, 0].mean():.0f} m, y = {table[:, 1].mean():.0f} m, and "
            f"the sensors around x = {used[:, 0].mean():.0f} m, y = {used[:, 1].mean():.0f} m. Give the table in the "
            "coordinates of the survey's file."
        )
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


def sharing_heights_in_space(surveys: dict[str, Survey]) -> dict[str, Survey]:
    """Lay a survey whose file has no heights on the surface of the other one."""
    bare = [method for method, survey in surveys.items() if not survey.sensors[:, 2].any()]
    if len(surveys) < 2 or len(bare) != 1:
        return surveys
    survey, other = surveys[bare[0]], next(survey for method, survey in surveys.items() if method not in bare)
    surface = ground_surface(other.sensors[other.used_sensors], other.ground)
    gap = KDTree(surface[:, :2]).query(survey.sensors[:, :2])[0].min()
    if not surface[:, 2].any() or gap > np.ptp(other.sensors, axis=0).max():
        return surveys
    sensors = np.column_stack([survey.sensors[:, :2], heights(surface, survey.sensors)])
    note = f"The file gives no heights, so the sensors are laid on the surface of the {other.kind} survey."
    return {**surveys, bare[0]: replace(survey, sensors=sensors, ground=other.ground).noting(note)}
