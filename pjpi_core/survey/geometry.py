"""What follows from the sensors' positions: which are buried, the ground surface and geometric factors.

`ground` is a survey's stated surface. Without one, the positions alone tell it.
"""

import numpy as np

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.survey.boreholes import count_boreholes, find_boreholes
from pjpi_core.survey.burial import buried_in_3d
from pjpi_core.survey.strings import label_holes
from pjpi_core.survey.surface import heights, highest_at_each_place

REMOTE = -1
"""The index of an electrode at infinity."""

# A borehole's top is buried if the surface would have to dip more steeply than this to reach it.
_STEEPEST_DIP_TO_COLLAR = 0.25
_SHALLOWEST = 1e-3  # m below a stated surface


def buried(sensors: Floats, ground: Floats | None = None) -> Mask:
    """Which of the (sensor, 2) or (sensor, 3) positions lie below the ground surface.

    That is `ground`, as (point, 2) with rising x or as scattered (point, 3), if it is given. Otherwise boreholes are
    told by sensors stacked above one another. If all sensors are in boreholes and none is above z = 0, the surface is
    z = 0; if some are above, it passes through the top sensors.
    """
    if ground is not None:
        return heights(ground, sensors) - sensors[:, -1] > _SHALLOWEST
    points, original = np.unique(np.asarray(sensors, dtype=float), axis=0, return_inverse=True)
    if points.shape[1] == 3:
        return buried_in_3d(points)[original.ravel()]
    x, z = points.T
    in_hole, covered = find_boreholes(points)
    if in_hole.all():
        below = z < 0 if z.max() <= 0 else covered
    else:
        line = highest_at_each_place(points[~in_hole])
        reach = np.array([np.abs(line[:, 0] - position).min() for position in x])
        depth = np.interp(x, *line.T) - z
        below = covered | (in_hole & (depth > _STEEPEST_DIP_TO_COLLAR * reach))
        # Above an inclined hole many surface sensors head a stack, so look again with them in the line.
        rest = np.flatnonzero(~below)
        run, rise = np.diff(points[rest], axis=0).T
        steep = _STEEPEST_DIP_TO_COLLAR * run
        notches = rest[1:-1][(rise < -steep)[:-1] & (rise > steep)[1:]]
        below[notches] = in_hole[notches]
    return below[original.ravel()]


def ground_surface(sensors: Floats, ground: Floats | None = None) -> Floats:
    """The ground surface as an (n, 2) polyline in m, with n >= 2 and x strictly rising.

    It is the part of `ground` that spans the sensors. Without that, it passes through the sensors that are not buried
    (the highest, where they share an x), and goes on level to span all the others.

    In 3D it is one or more scattered (point, 3): all of `ground`, or else the sensors that are not buried.
    """
    sensors = np.asarray(sensors, dtype=float)
    if ground is None:
        return surface_through(sensors, buried(sensors))
    return ground if sensors.shape[1] == 3 else _spanning(sensors, ground)


def borehole_labels(sensors: Floats, ground: Floats | None = None) -> Ints:
    """The borehole of each (sensor, 3) position, from 0 in the order of first appearance.

    A sensor at a collar belongs to its hole. Others on the surface, and buried ones outside holes, get -1.
    """
    points, original = np.unique(np.asarray(sensors, dtype=float), axis=0, return_inverse=True)
    labels = label_holes(points, buried(points, ground))[original.ravel()]
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels[labels >= 0].tolist()))}
    return np.array([numbers.get(label, -1) for label in labels.tolist()], dtype=int)


def describe_layout(sensors: Floats, ground: Floats | None) -> str:
    """Such as "surface line" or "2 boreholes and 10 surface sensors"."""
    points = np.unique(sensors, axis=0)
    below = buried(points, ground)
    if points.shape[1] == 3:
        labels = borehole_labels(points, ground)
        in_hole, holes = labels >= 0, int(labels.max()) + 1
    elif below.any():
        in_hole = find_boreholes(points)[0]
        holes = count_boreholes(points[in_hole])
    else:
        return "surface line"
    on_top = int(np.sum(~below & ~in_hole))
    counts = {"borehole": holes, "buried sensor": int(np.sum(below & ~in_hole)), "surface sensor": on_top}
    words = " and ".join(f"{count} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count)
    return words + " in 3D" * (points.shape[1] == 3)


def geometric_factors(sensors: Floats, indices: Ints, ground: Floats | None = None) -> Floats:
    """The factors k, in m, that turn resistances into apparent resistivities.

    They are exact for a flat half-space, with buried electrodes too. On topography they use straight
    distances, and depths below the local surface.

    Parameters
    ----------
    sensors : (sensor, 2) or (sensor, 3) positions in m.
    indices : (reading, 4) the electrodes A, B, M and N, or REMOTE.
    ground : the surface in m, with the same columns, if the positions do not tell it.

    Returns
    -------
    One signed factor per reading; infinite where a half-space gives no voltage.
    """
    sensors = np.asarray(sensors, dtype=float)
    below = buried(sensors, ground)
    surface = surface_through(sensors, below) if ground is None else ground
    depth = heights(surface, sensors) - sensors[:, -1]
    depth = np.where(below, np.maximum(depth, 0.0), 0.0)

    axes = np.ascontiguousarray(sensors.T)

    def potential(source: Ints, receiver: Ints) -> Floats:
        squared = sum((axis[source] - axis[receiver]) ** 2 for axis in axes)
        squared_to_image = squared + 4 * depth[source] * depth[receiver]
        return np.where((source == REMOTE) | (receiver == REMOTE), 0.0, squared**-0.5 + squared_to_image**-0.5)

    a, b, m, n = np.asarray(indices).T
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = np.array([potential(a, m), -potential(a, n), -potential(b, m), potential(b, n)])
        voltage = terms.sum(axis=0)
        only_rounding = np.abs(voltage) < 1e-13 * np.abs(terms).sum(axis=0)
        return 4 * np.pi / np.where(only_rounding, 0.0, voltage)


def surface_voltage(places: Floats, counted: Mask | None = None) -> Floats:
    """1 / k of (reading, A B M N, axis) positions on flat ground, where NaN is at infinity.

    `counted` is (reading, A B, M N): only those of the four terms.
    """
    inverse = 1 / np.linalg.norm(places[:, :2, None] - places[:, None, 2:], axis=-1)
    terms = np.where(~np.isnan(inverse) & (True if counted is None else counted), inverse, 0.0)
    return np.asarray((terms * [[1, -1], [-1, 1]]).sum(axis=(1, 2)) / (2 * np.pi))


def surface_through(sensors: Floats, below: Mask) -> Floats:
    """The ground surface, given which sensors are buried."""
    line = np.array([[*sensors[:, :-1].min(axis=0), 0.0]]) if below.all() else highest_at_each_place(sensors[~below])
    return line if sensors.shape[1] == 3 else _spanning(sensors, line)


def _spanning(sensors: Floats, line: Floats) -> Floats:
    left, right = sensors[:, 0].min(), sensors[:, 0].max()
    if left == right:
        margin = np.ptp(sensors[:, 1]) or 1.0
        left, right = left - margin, right + margin
    x = np.unique([left, *line[:, 0].clip(left, right), right])
    return np.column_stack([x, np.interp(x, *line.T)])
