"""A 2D line as a 3D survey, by its place on the map."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.survey.data import Survey
from pjpi_core.survey.geometry import buried, ground_surface, surface_through
from pjpi_core.survey.map_line import on_map

AnySurvey = TypeVar("AnySurvey", bound=Survey)


def map_positions(survey: Survey) -> Floats | None:
    """The sensors as (sensor, x y z) in m, if their place on the map is known."""
    if survey.dimension == 3:
        return survey.sensors
    if survey.positions is not None and len(survey.positions) == len(survey.sensors):
        return survey.positions
    return None if survey.line is None else on_line(survey.line, survey.sensors)


def on_line(line: Floats, points: Floats) -> Floats:
    """Points of a section as (point, x y z)."""
    return np.column_stack([on_map(line, points[:, 0]), points[:, 1]])


def lifted(survey: AnySurvey, positions: Floats) -> AnySurvey:
    """With its sensors at (sensor, x y z). Each keeps its depth below the ground."""
    if survey.dimension == 3:
        return survey
    below, ground = buried(survey.sensors, survey.ground), None
    if survey.ground is not None and below.any():
        x, z = survey.sensors.T
        depth = np.interp(x, *ground_surface(survey.sensors, survey.ground).T) - z
        above = np.column_stack([positions[:, :2], positions[:, 2] + below * depth])
        ground = surface_through(above, np.zeros(len(above), dtype=bool))
    elif not np.array_equal(buried(positions), below):
        ground = surface_through(positions, below)
    return replace(survey, sensors=positions, ground=ground, line=None, positions=None, horizontal=True)
