"""The box of ground that a picture of a section shows."""

from typing import NamedTuple, Self

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats
from pjpi_core.results.readings import sensors_of
from pjpi_core.survey.boreholes import find_boreholes

MAP_COORDINATES = 1e5  # m, from which labels need the room of eastings and northings

_SPACINGS = 2.0  # How far past its last sensor an array sees.
# The rest are shares of the longer side of the sensors' box.
_LEAST_REACH = 0.03  # Electrodes right beside geophones make the spacing look tiny.
_REACH_OF_ONE_HOLE = 0.2  # About the depth of investigation of an array along one line.
_HAIR = 0.01


class Extent(NamedTuple):
    """A box in m, with z up."""

    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def around(cls, points: Floats, margin: float = 0.02) -> Self:
        """The box around (n, 2) points, wider on every side by the fraction `margin` of its longer side."""
        points = np.asarray(points, dtype=float).reshape(-1, 2)
        room = margin * np.ptp(points, axis=0).max()
        (left, bottom), (right, top) = (points.min(axis=0) - room).tolist(), (points.max(axis=0) + room).tolist()
        return cls(left, right, bottom, top)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def corners(self) -> Floats:
        """(2, 2) the lower left and the upper right corner."""
        return np.array([[self.left, self.bottom], [self.right, self.top]])


def mesh_extent(model: xr.Dataset) -> Extent:
    """The box that just holds the mesh of a result or true model."""
    return Extent.around(np.column_stack([model["node_x"], model["node_z"]]), margin=0)


def frame_of(model: xr.Dataset) -> Extent:
    """The ground that a result's survey sees, or the whole mesh of a model without sensors. A slice states its own."""
    if "frame" in model.attrs:
        return Extent.around(model.attrs["frame"], margin=0)
    return seen_extent(sensors_of(model), mesh_extent(model))


def seen_extent(sensors: Floats, imaged: Extent) -> Extent:
    """The part of `imaged` that (n, 2) sensors see. It follows from geometry alone, so it stays put during a run.

    Boreholes see a little past their sensors, and a surface line down to the bottom of `imaged`. The box passes
    `imaged` only by a hair, where that keeps the marks of sensors on its rim whole.
    """
    points = np.unique(np.asarray(sensors, dtype=float).reshape(-1, 2), axis=0)
    lowest, highest = imaged.corners
    rounding = 1e-3 * max(imaged.width, imaged.height)
    points = points[((points >= lowest - rounding) & (points <= highest + rounding)).all(axis=1)]
    if len(points) < 2:
        return imaged
    length = np.ptp(points, axis=0).max()
    spacing = np.median(KDTree(points).query(points, k=2)[0][:, 1])
    reach = np.full(2, max(_SPACINGS * spacing, _LEAST_REACH * length))
    in_hole, _ = find_boreholes(points)
    if np.count_nonzero(~in_hole) > 2 or not in_hole.any():  # One or two shots beside a hole make no line.
        reach[1] = np.inf
    across = _across_one_hole(points[in_hole], reach[0])
    seen = np.vstack([points - reach, points + reach, points[in_hole] - across, points[in_hole] + across])
    marks = Extent.around(points, _HAIR).corners
    return Extent.around(np.vstack([seen.clip(lowest, highest), marks]), margin=0)


def _across_one_hole(points: Floats, tolerance: float) -> Floats:
    """How far, and which way, sensors along one straight hole see to its side. Zero for several holes."""
    if len(points) < 2:
        return np.zeros(2)
    directions = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2]
    length, breadth = np.ptp(points @ directions.T, axis=0)
    return np.asarray(directions[1] * _REACH_OF_ONE_HOLE * length * (breadth < tolerance / 2))
