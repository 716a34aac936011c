"""Bringing two surveys into one frame."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, key
from pjpi_core.survey.data import Survey
from pjpi_core.survey.geometry import ground_surface
from pjpi_core.survey.map_line import across, along, on_map
from pjpi_core.survey.surface import heights
from pjpi_core.survey.tables.options import naming_options


def moved(survey: Survey, shift: tuple[float, ...], *, reverse: bool = False) -> Survey:
    """Mirrored about its middle if so asked, and then shifted. Its place on the map stays."""
    if len(shift) == 3 and shift[1]:
        words = "{shift} has a y of {y:g} m, but the case is 2D. Give [x, z]."
        raise InputError(Message("shift-in-y", words, shift=key(f"{survey.kind}.shift"), y=shift[1]))
    x, shift = survey.sensors[:, 0], (shift[0], shift[-1])
    scale, offset = np.array([-1.0 if reverse else 1.0, 1.0]), np.add(shift, [reverse * (x.min() + x.max()), 0.0])
    ground = None if survey.ground is None else (survey.ground * scale + offset)[:: int(scale[0])]
    line = None if survey.line is None else on_map(survey.line, (np.arange(2) - offset[0]) * scale[0])
    return replace(survey, sensors=survey.sensors * scale + offset, ground=ground, line=line, positions=None)


def moved_table(table: list[list[float]], x: Floats, by: float, *, reverse: bool) -> list[list[float]]:
    """A table of topography along a line, moved as sensors at `x` are."""
    rows = np.array(table, dtype=float)
    rows[:, 0] = (x.min() + x.max() - rows[:, 0] if reverse else rows[:, 0]) + by
    return list(rows.round(6).tolist())


def on_line_of(survey: Survey, other: Survey) -> Survey:
    """Where both surveys came in map coordinates, measure x along the other one's line."""
    if survey.line is None or other.line is None:
        return survey
    places = on_map(survey.line, survey.sensors[:, 0])
    aside = np.abs(across(other.line, places)).max()
    if aside > 0.15 * max(np.ptp(one.sensors[:, 0]) for one in (survey, other)):
        raise InputError(
            f"the {survey.kind} sensors lie up to {aside:.0f} m to the side of the {other.kind} line, so the two do "
            "not see one section. Check that both files use the same map projection."
        )
    sensors = np.column_stack([along(other.line, places), survey.sensors[:, 1]])
    if (ground := survey.ground) is not None:
        ground = np.column_stack([along(other.line, on_map(survey.line, ground[:, 0])), ground[:, 1]])
        ground = ground[np.argsort(ground[:, 0])]
    note = f"x is measured along the {other.kind} line, from which the sensors lie up to {aside:.2g} m aside."
    return replace(survey, sensors=sensors, ground=ground, line=other.line).noting(note)


def noting_other_y(survey: Survey, other: Survey) -> Survey:
    """For lines of which at most one has been projected, so that their y is passed over."""
    if survey.positions is None or other.positions is None or (survey.line is not None and other.line is not None):
        return survey
    pairs = (survey.positions, survey.sensors[:, 1]), (other.positions, other.sensors[:, 1])
    plans = [points[:, 1] for points, z in pairs if np.array_equal(points[:, 2], z)]
    if len(plans) < 2 or np.ptp(np.concatenate(plans)) == 0:
        return survey
    words = (
        "The y of the sensors differs from that of the {other} line, yet both are taken as one section. To keep them "
        "apart, set the option {dimension} to 3."
    )
    return survey.noting(naming_options("other-y", words, other=other.kind))


def sharing_heights(surveys: dict[str, Survey]) -> dict[str, Survey]:
    """Lay the surveys whose files have no heights on the surface of the first that has them."""
    bare = [method for method, survey in surveys.items() if not survey.sensors[:, -1].any()]
    other = next((survey for method, survey in surveys.items() if method not in bare), None)
    if not bare or other is None or not (surface := ground_surface(used(other), other.ground))[:, -1].any():
        return surveys

    def laid(survey: Survey) -> Survey:
        sensors = np.column_stack([survey.sensors[:, :-1], heights(surface, survey.sensors)])
        note = f"The file gives no heights, so the sensors are laid on the surface of the {other.kind} survey."
        return replace(survey, sensors=sensors, ground=other.ground).noting(note)

    def is_near(survey: Survey) -> bool:
        if survey.dimension == 2:
            return overlap(used(survey)[:, 0], surface[:, 0]) > 0
        return bool(KDTree(surface[:, :2]).query(survey.sensors[:, :2])[0].min() <= np.ptp(other.sensors, axis=0).max())

    return surveys | {method: laid(surveys[method]) for method in bare if is_near(surveys[method])}


def used(survey: Survey) -> Floats:
    return survey.sensors[survey.used_sensors]


def overlap(first: Floats, second: Floats) -> float:
    return float(min(first.max(), second.max()) - max(first.min(), second.min()))
