"""The one place that decides what a layout is: a surface line, boreholes, a plan view or a closed body.

What a file or an option states comes first. Where two readings are likely, it refuses and names the option.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.errors import InputError
from pjpi_core.survey.boreholes import find_boreholes
from pjpi_core.survey.geometry import buried, surface_through
from pjpi_core.survey.map_line import across, along, fit_line
from pjpi_core.survey.tables.raw import RawTable, ReadOptions

WATER_HINT = "If they lie under water, set ert.water_level."
_HIGHEST_GROUND = 1e4  # m; a larger y is a northing
_WIDEST_LINE = 0.15  # the width of a crooked line over its length
_MOST_ZIGZAG = 0.5  # its sideways travel over its length; side-by-side lines have more
_STRAIGHT = 0.03  # the width over the length of a line that was laid out straight
_STEEPEST_SCREE = np.tan(np.radians(35))
_LEAST_BEARING = np.tan(np.radians(1))
_STEEPEST_FACE = np.tan(np.radians(80))


class Layout(NamedTuple):
    """Sensors as x and z in m; the ground surface, unless they tell it; and the line on the map, if there is one."""

    sensors: Floats
    ground: Floats | None
    line: Floats | None


def decide_layout(positions: Floats, indices: Ints, table: RawTable, options: ReadOptions) -> Layout:
    """The section of (sensor, x y z) positions. The decisions are added to the table's notes."""
    sensors, line = _in_section(positions, indices, table, options)
    if table.ground is not None and options.layout is None:
        return Layout(sensors, table.ground, line)
    below = _below_ground(sensors, table, options)
    told = np.array_equal(below, buried(sensors))
    ground = None if told else surface_through(sensors, below)
    if count := np.count_nonzero(below):
        place = "in boreholes" if find_boreholes(np.unique(sensors[below], axis=0))[0].any() else "below the surface"
        table.notes.append(f"{count} of the {len(sensors)} sensors are taken to be {place}.")
        if place != "in boreholes" and "a" in table.columns:
            table.notes.append(WATER_HINT)
        top, bottom = sensors[:, 1].max(), sensors[:, 1].min()
        if place == "in boreholes" and options.vertical is None and 0 <= bottom < top - bottom:
            table.notes.append("Their z is read as elevation. If it is a depth, set the option vertical to 'depth'.")
    return Layout(sensors, ground, line)


def _in_section(
    positions: Floats, indices: Ints, table: RawTable, options: ReadOptions
) -> tuple[Floats, Floats | None]:
    x, y, z = positions.T
    plan = positions[:, :2]
    if y.any() and not z.any() and options.vertical is None and _y_is_height(plan, indices, table, options):
        table.notes.append("Column y is read as the elevation.")
        return plan, None
    if np.ptp(y) == 0 and abs(y[0]) < _HIGHEST_GROUND:
        return np.column_stack([x, z]), None
    line = fit_line(plan)
    distance, aside = along(line, plan), across(line, plan)
    zigzag = np.abs(np.diff(aside[np.lexsort((aside, distance))])).sum()
    if np.ptp(aside) > _WIDEST_LINE * np.ptp(distance) or zigzag > _MOST_ZIGZAG * np.ptp(distance):
        raise _closed_body(options.name) if _is_closed(plan) else _plan_view(options.name)
    table.notes.append(
        f"The sensors are projected onto a line from ({line[0, 0]:.2f}, {line[0, 1]:.2f}), which is x = 0. "
        f"They lie up to {np.abs(aside).max().round(3):.2g} m to its side."
    )
    return np.column_stack([distance.round(6), z]), line


def _y_is_height(points: Floats, indices: Ints, table: RawTable, options: ReadOptions) -> bool:
    """For sensors without a z. Programs for 2D put the elevation into y, and others the second map coordinate."""
    x, y = points.T
    if np.abs(y).max() >= _HIGHEST_GROUND:
        return False
    if np.ptp(x) == 0:
        return bool(y.max() <= 0) or options.layout == "boreholes"
    if options.layout == "boreholes":
        return True
    if _is_closed(points):
        raise _closed_body(options.name)
    distinct = np.unique(points, axis=0)
    if _is_oblique_line(distinct, table):
        angle = np.degrees(np.arctan(np.ptp(y) / np.ptp(x)))
        raise InputError(
            f"{options.name}: the sensors lie on a straight line at {angle:.0f}° to x, which may be a slope, or a "
            "level line seen from above. Set the option vertical to 'y' for a slope, or to 'z' for a level line."
        )
    if buried(points).mean() >= 0.5 and not _could_be_line(distinct):
        # Boreholes count down from the surface, and their readings do not keep to one depth.
        heights = np.where(indices >= 0, y[indices], y[indices[:, :1]])
        if y.max() > _spacing(distinct) or np.mean(np.ptp(heights, axis=1) == 0) > 0.5 or _runs_flat(distinct):
            raise _plan_view(options.name, or_boreholes=True)
    return True


def _is_oblique_line(points: Floats, table: RawTable) -> bool:
    """Whether the sensors are too straight, or too steep, to be taken for a slope without asking."""
    line = fit_line(points)
    length, width = np.ptp(along(line, points)), np.ptp(across(line, points))
    run, rise = np.abs(line[1] - line[0])
    if len(points) < 4 or width > _STRAIGHT * length or rise < _LEAST_BEARING * run:
        return False
    if rise > _STEEPEST_SCREE * run:
        return bool(points[:, 1].max() >= 0)  # or else it is a borehole
    return table.y_on_map or ("z" in table.coordinates and width < 0.01 * length / len(points))


def _below_ground(sensors: Floats, table: RawTable, options: ReadOptions) -> Mask:
    distinct, by_position = np.unique(sensors, axis=0), buried(sensors)
    if options.layout == "surface":
        steps = np.abs(np.diff(distinct, axis=0))
        if (plumb := (steps[:, 0] == 0) & (steps[:, 1] > _spacing(distinct) / 2)).any():
            raise InputError(
                f"{options.name}: sensors lie straight above one another at x = {distinct[plumb.argmax(), 0]:g} m, "
                "so they cannot all be on the surface. Correct their x, or remove the option layout."
            )
        return np.zeros(len(sensors), dtype=bool)
    if options.layout == "boreholes":
        return by_position if by_position.any() else _all_buried(sensors, table)
    if table.exact:
        return by_position
    if _is_closed(sensors):
        raise _closed_body(options.name)
    if (flags := table.buried) is not None:
        if flags.any():
            return _all_buried(sensors, table) if flags.all() else flags | _under(sensors, flags)
        if not by_position.any() or _could_be_line(distinct):
            return flags
        table.notes.append("No sensor is flagged as buried, yet some lie below others, so the flags are not used.")
    if by_position.any() and sensors[:, 1].max() >= 0 and _could_be_line(distinct):
        x, z = sensors[by_position].mean(axis=0)
        raise InputError(
            f"{options.name}: the sensors around x = {x:.4g} m, z = {z:.4g} m may be on a steep slope, or in an "
            "inclined borehole. Set the option layout to 'surface' or to 'boreholes'."
        )
    return by_position


def _under(sensors: Floats, flags: Mask) -> Mask:
    """Those without a flag that lie below others without one, and so cannot be on the surface."""
    under = np.zeros(len(sensors), dtype=bool)
    if not _could_be_line(np.unique(sensors[~flags], axis=0)):
        under[~flags] = buried(sensors[~flags])
    return under


def _all_buried(sensors: Floats, table: RawTable) -> Mask:
    if sensors[:, 1].max() <= 0:
        return sensors[:, 1] < 0
    table.notes.append("No sensor shows the surface, so it is laid through the highest. Give a topography to set it.")
    return buried(sensors)


def _spacing(points: Floats) -> float:
    return float(np.median(KDTree(points).query(points, k=2)[0][:, 1])) if len(points) > 1 else 0.0


def _could_be_line(points: Floats) -> bool:
    """Whether distinct points, in the order of x, follow each other like the pegs of a line."""
    run, rise = np.abs(np.diff(points, axis=0)).T
    steps = np.hypot(run, rise)
    jumps = (steps > 3 * _spacing(points)) & (rise > run)
    return len(points) > 1 and not jumps.any() and bool((rise <= _STEEPEST_FACE * run).all())


def _runs_flat(points: Floats) -> bool:
    """Whether most sensors have their nearest neighbour at their side, as they never do in boreholes."""
    run, rise = np.abs(points[KDTree(points).query(points, k=2)[1][:, 1]] - points).T
    return bool(np.mean(rise < _STEEPEST_SCREE * run) > 0.75)


def _is_closed(points: Floats) -> bool:
    """Whether the sensors go all the way round their middle, without a gap."""
    points = np.unique(points, axis=0)
    if len(points) < 8:
        return False
    spokes, spacing = points - points.mean(axis=0), _spacing(points)
    ring = spokes[np.argsort(np.arctan2(spokes[:, 1], spokes[:, 0]))]
    gaps, radius = np.linalg.norm(ring - np.roll(ring, 1, axis=0), axis=1), np.linalg.norm(spokes, axis=1).min()
    return bool(radius > 1.1 * spacing and gaps.max() < min(2.5 * spacing, 1.5 * radius))


def _closed_body(name: str) -> InputError:
    return InputError(
        f"{name}: the sensors form a ring around a closed body, such as a core, a tank or a tree. Only ground that "
        "goes on below and beside the sensors is inverted. If they are in such ground, set the option layout to "
        "'boreholes'."
    )


def _plan_view(name: str, *, or_boreholes: bool = False) -> InputError:
    other = " If they are in boreholes instead, set the option vertical to 'y' for elevations, or to 'depth'."
    return InputError(
        f"{name}: the sensors spread in y as well as x, as in the plan view of a 3D survey, and only 2D sections are "
        f"inverted. Give one line, with the distance along it as x and the elevation as z.{other * or_boreholes}"
    )
