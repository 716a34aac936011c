"""The topography points of a 3D file in the unified format."""

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats
from pjpi_core.survey.geometry import buried
from pjpi_core.survey.strings import spacing_of
from pjpi_core.survey.surface import count_beyond, heights
from pjpi_core.survey.tables.raw import RawTable

_LEVELLING = 0.05  # m that a sensor may lie above the listed surface


def lay_on_surface(points: Floats, table: RawTable) -> bool:
    """Give level sensors their heights from (point, x y z), and all their ground. False if the points do not fit."""
    axes = table.coordinates
    if points.shape[1] != 3 or "y" not in axes or "d" in axes or not (np.abs(points) < 1e9).all():
        return False
    sensors = np.column_stack([axes["x"], axes["y"], axes.get("z", 0 * axes["x"])])
    if table.exact:
        table.ground = points
        return True
    in_plan = np.ptp(sensors[:, 1]) > 0 and (sensors[:, 2].any() or (points[:, 1].any() and points[:, 2].any()))
    if not in_plan or not (np.abs(sensors) < 1e9).all() or count_beyond(points, sensors) == len(sensors):
        return False
    top = heights(points, sensors)
    if not sensors[:, 2].any():
        table.coordinates, table.y_on_map = {**axes, "z": top}, True
        table.ground = points
        table.notes.append(f"The heights come from the {len(points)} topography points.")
        return True
    below = buried(sensors) if table.buried is None else table.buried
    spacing = spacing_of(np.unique(sensors, axis=0))
    depth = top - sensors[:, 2]
    if table.buried is None and below.any():
        below = below | (depth > spacing)  # the top ones of boreholes
    if (depth[below] < -_LEVELLING).any() or (np.abs(depth[~below]) > spacing).any():
        return False
    # The sensors on the surface were levelled too, and must not come to lie just below it.
    if len(on_top := sensors[~below]):
        points = np.vstack([on_top, points[KDTree(on_top[:, :2]).query(points[:, :2])[0] > spacing / 2]])
    table.ground = points
    table.notes.append("The topography points give the ground surface.")
    return True
