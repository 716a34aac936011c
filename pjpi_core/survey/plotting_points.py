"""Where a reading is drawn in a section. These points are conventions for display; no inversion uses them."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.survey.data import REMOTE, Survey, has_quadrupoles
from pjpi_core.survey.geometry import buried, ground_surface
from pjpi_core.survey.surface import heights

PICK_DEPTH_PER_OFFSET = 0.25
"""A rule of thumb: first arrivals reach a third to a fifth of their offset."""

_SIGNS = np.array([1.0, -1.0, -1.0, 1.0])  # AM, AN, BM, BN


def median_depths(sensors: Floats, indices: np.ndarray) -> Floats:
    """The depth, in m, above which a uniform half-space gives half of each surface reading's signal.

    Parameters
    ----------
    sensors : (sensor, 2) or (sensor, 3) positions in m.
    indices : (reading, 4) the electrodes A, B, M and N, or REMOTE.
    """
    sources, receivers = indices[:, [0, 0, 1, 1]], indices[:, [2, 3, 2, 3]]
    remote = (sources == REMOTE) | (receivers == REMOTE)
    squared = np.sum((sensors[sources] - sensors[receivers]) ** 2, axis=2)
    low, high = np.zeros(len(indices)), np.sqrt(np.where(remote, 0.0, squared).max(axis=1))
    squared = np.where(remote | (squared == 0), np.inf, squared)

    def signal_below(depth: Floats) -> Floats:
        return (1 / np.sqrt(squared + 4 * depth[:, None] ** 2)) @ _SIGNS

    whole = signal_below(low)
    for _ in range(24):
        middle = (low + high) / 2
        deeper = (signal_below(middle) - whole / 2) * whole > 0
        low, high = np.where(deeper, middle, low), np.where(deeper, high, middle)
    return (low + high) / 2


def plotting_points(survey: Survey) -> Floats:
    """One (x, z) point per reading, in m; in 3D, (x, y, z).

    It lies midway between the sources and the receivers, leaving out remote electrodes. If all of these are
    on the surface, it is lowered to the median depth of investigation, or a quarter of a pick's offset.
    """
    if len(survey.roles) == 1:
        return survey.sensors[survey.indices[:, 0]]
    present = survey.indices != REMOTE
    by_side = (len(survey), 2, survey.indices.shape[1] // 2, 1)
    weights = present.reshape(by_side) / np.maximum(present.reshape(by_side).sum(axis=2, keepdims=True), 1)
    sides = (survey.sensors[survey.indices].reshape(*by_side[:3], survey.dimension) * weights).sum(axis=2)
    points = sides.mean(axis=1)
    if has_quadrupoles(survey):
        depth = median_depths(survey.sensors, survey.indices)
    else:
        depth = PICK_DEPTH_PER_OFFSET * np.linalg.norm(sides[:, 0] - sides[:, 1], axis=1)
    underground = (buried(survey.sensors, survey.ground)[survey.indices] & present).any(axis=1)
    surface = ground_surface(survey.sensors, survey.ground)
    points[:, -1] = np.where(underground, points[:, -1], heights(surface, points) - depth)
    return points
