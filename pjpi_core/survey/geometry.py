"""What follows from the sensors' positions: which are buried, the ground surface and geometric factors.

`ground` is a survey's stated surface. Without one, the positions alone tell it.
"""

import numpy as np

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.survey.boreholes import count_boreholes, find_boreholes

REMOTE = -1
"""The index of an electrode at infinity."""

# A borehole's top is buried if the surface would have to dip more steeply than this to reach it.
_STEEPEST_DIP_TO_COLLAR = 0.25
_SHALLOWEST = 1e-3  # m below a stated surface


def buried(sensors: Floats, ground: Floats | None = None) -> Mask:
    """Which of the (sensor, 2) positions lie below the ground surface.

    That is `ground`, as (point, 2) with rising x, if it is given. Otherwise boreholes are told by sensors stacked above
    one another. If all sensors are in boreholes and none is above z = 0, the surface is z = 0; if some are above, it
    passes through the top sensors.
    """
    if ground is not None:
        return np.interp(sensors[:, 0], *ground.T) - sensors[:, 1] > _SHALLOWEST
    points, original = np.unique(np.asarray(sensors, dtype=float), axis=0, return_inverse=True)
    x, z = points.T
    in_hole, covered = find_boreholes(points)
    if in_hole.all():
        below = z < 0 if z.max() <= 0 else covered
    else:
        line = _highest_at_each_x(points[~in_hole])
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
    """
    sensors = np.asarray(sensors, dtype=float)
    return surface_through(sensors, buried(sensors)) if ground is None else _spanning(sensors, ground)


def describe_layout(sensors: Floats, ground: Floats | None) -> str:
    """Such as "surface line" or "2 boreholes and 10 surface sensors"."""
    points = np.unique(sensors, axis=0)
    below = buried(points, ground)
    if not below.any():
        return "surface line"
    in_hole = find_boreholes(points)[0]
    holes, on_top = count_boreholes(points[in_hole]), int(np.sum(~below & ~in_hole))
    counts = {"borehole": holes, "buried sensor": int(np.sum(below & ~in_hole)), "surface sensor": on_top}
    return " and ".join(f"{count} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count)


def geometric_factors(sensors: Floats, indices: Ints, ground: Floats | None = None) -> Floats:
    """The factors k, in m, that turn resistances into apparent resistivities.

    They are exact for a flat half-space, with buried electrodes too. On topography they use straight
    distances, and depths below the local surface.

    Parameters
    ----------
    sensors : (sensor, 2) positions in m.
    indices : (reading, 4) the electrodes A, B, M and N, or REMOTE.
    ground : (point, 2) the surface in m, if the positions do not tell it.

    Returns
    -------
    One signed factor per reading; infinite where a half-space gives no voltage.
    """
    sensors = np.asarray(sensors, dtype=float)
    below = buried(sensors, ground)
    surface = surface_through(sensors, below) if ground is None else ground
    depth = np.interp(sensors[:, 0], *surface.T) - sensors[:, 1]
    depth = np.where(below, np.maximum(depth, 0.0), 0.0)

    x, z = sensors.T

    def potential(source: Ints, receiver: Ints) -> Floats:
        squared = (x[source] - x[receiver]) ** 2 + (z[source] - z[receiver]) ** 2
        squared_to_image = squared + 4 * depth[source] * depth[receiver]
        return np.where((source == REMOTE) | (receiver == REMOTE), 0.0, squared**-0.5 + squared_to_image**-0.5)

    a, b, m, n = np.asarray(indices).T
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = np.array([potential(a, m), -potential(a, n), -potential(b, m), potential(b, n)])
        voltage = terms.sum(axis=0)
        only_rounding = np.abs(voltage) < 1e-13 * np.abs(terms).sum(axis=0)
        return 4 * np.pi / np.where(only_rounding, 0.0, voltage)


def surface_through(sensors: Floats, below: Mask) -> Floats:
    """The ground surface, given which sensors are buried."""
    return _spanning(
        sensors, np.array([[sensors[:, 0].min(), 0.0]]) if below.all() else _highest_at_each_x(sensors[~below])
    )


def _spanning(sensors: Floats, line: Floats) -> Floats:
    left, right = sensors[:, 0].min(), sensors[:, 0].max()
    if left == right:
        margin = np.ptp(sensors[:, 1]) or 1.0
        left, right = left - margin, right + margin
    x = np.unique([left, *line[:, 0].clip(left, right), right])
    return np.column_stack([x, np.interp(x, *line.T)])


def _highest_at_each_x(points: Floats) -> Floats:
    points = points[np.lexsort((-points[:, 1], points[:, 0]))]
    return points[np.unique(points[:, 0], return_index=True)[1]]
