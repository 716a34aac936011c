"""The one place that decides what a layout is: a surface line, boreholes, a 3D survey or a closed body.

What a file or an option states comes first. Where two readings are likely, it refuses and names the option.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.errors import InputError
from pjpi_core.printing import place_text
from pjpi_core.survey.boreholes import find_boreholes
from pjpi_core.survey.geometry import borehole_labels, buried, surface_through
from pjpi_core.survey.map_line import across, along, fit_line
from pjpi_core.survey.shapes import (
    STEEPEST_SCREE,
    could_be_line,
    could_be_slope,
    fits_section,
    has_spike,
    is_closed,
    median_gap,
    plumb_below,
    runs_flat,
    stand_apart,
)
from pjpi_core.survey.tables.options import naming_options, refusal
from pjpi_core.survey.tables.raw import RawTable, ReadOptions

WATER_HINT = naming_options("maybe-water", "If they lie under water, set {water_level}.")
_HIGHEST_GROUND = 1e4  # m; a larger y is a northing
_WIDEST_TANK = 3.0  # m
_STRAIGHT = 0.03  # the width over the length of a line that was laid out straight
_LEAST_BEARING = np.tan(np.radians(1))


class Layout(NamedTuple):
    """Sensors as x, (y,) z in m; the ground surface, unless they tell it; and a section's line on the map, if any.

    `positions` are x, y and z of a section's sensors, where they may place it on the map.
    """

    sensors: Floats
    ground: Floats | None
    line: Floats | None
    positions: Floats | None = None


def decide_layout(positions: Floats, indices: Ints, table: RawTable, options: ReadOptions) -> Layout:
    """The section of (sensor, x y z) positions, or all three axes. The decisions are added to the table's notes."""
    sensors, line = _placed(positions, indices, table, options)
    if table.ground is not None and options.layout is None:
        if table.ground.shape[1] == sensors.shape[1]:
            return Layout(sensors, table.ground, line, _on_the_map(positions, sensors, table, options))
        if sensors.shape[1] == 3:
            table.notes.append("The topography points are not used as the ground, since they have no y.")
        else:
            table.notes.append("The topography points are not used as the ground, since the survey is 2D.")
    ground: Floats | None
    if table.depths is not None and table.depths.any() and options.layout != "surface" and options.vertical is None:
        above = np.column_stack([sensors[:, :-1], sensors[:, -1] + table.depths])
        ground = surface_through(above, np.zeros(len(above), dtype=bool))
        below = buried(sensors, ground)
        table.notes.append("The file's heights of the terrain give the ground surface.")
    else:
        below = _below_ground(sensors, table, options)
        ground = None if np.array_equal(below, buried(sensors)) else surface_through(sensors, below)
    if below.any():
        table.notes.extend(_burial_notes(sensors, below, ground, table, options))
    return Layout(sensors, ground, line, _on_the_map(positions, sensors, table, options))


def _burial_notes(
    sensors: Floats, below: Mask, ground: Floats | None, table: RawTable, options: ReadOptions
) -> Iterator[str]:
    if in_section := sensors.shape[1] == 2:
        in_holes = find_boreholes(np.unique(sensors[below], axis=0))[0].any()
    else:
        in_holes = (borehole_labels(sensors, ground) >= 0).any()
    place = "in boreholes" if in_holes else "below the surface"
    yield f"{np.count_nonzero(below)} of the {len(sensors)} sensors are taken to be {place}."
    if in_section and not in_holes and "a" in table.columns:
        yield WATER_HINT
    top, bottom = sensors[:, -1].max(), sensors[:, -1].min()
    if in_holes and options.vertical is None and 0 <= bottom < top - bottom:
        yield naming_options(
            "z-as-elevation", "Their z is read as elevation. If it is a depth, set the option {vertical} to 'depth'."
        )


def _on_the_map(positions: Floats, sensors: Floats, table: RawTable, options: ReadOptions) -> Floats | None:
    """A y that was read as the elevation may yet be that of a level line, if it is the same throughout."""
    if sensors.shape[1] == 3 or options.dimension == 2:
        return None
    if table.exact or "y" not in table.coordinates:
        return table.positions
    has_z = "z" in table.coordinates or "d" in table.coordinates
    if np.array_equal(positions[:, 2], sensors[:, 1]):
        return positions if has_z or positions[:, 1].any() else None
    return positions if (has_z or table.y_on_map) and np.ptp(positions[:, 1]) == 0 else None


def _placed(positions: Floats, indices: Ints, table: RawTable, options: ReadOptions) -> tuple[Floats, Floats | None]:
    x, y, z = positions.T
    plan, dimension = positions[:, :2], options.dimension or table.dimension
    if dimension == 3:
        return positions, None
    if y.any() and not z.any() and options.vertical is None and _y_is_height(plan, indices, table, options):
        table.note("y-as-elevation", "Column y is read as the elevation.")
        return plan, None
    if np.ptp(y) == 0 and abs(y[0]) < _HIGHEST_GROUND:
        return np.column_stack([x, z]), None
    if dimension is None and not fits_section(positions):
        if (is_closed(plan) and not buried(positions).any()) or _is_column(positions, table, options):
            raise _closed_body(options.name, on_map=True)
        table.note(
            "taken-as-3d", "The sensors do not lie in one vertical plane, so the survey is 3D (option {dimension})."
        )
        return positions, None
    line = fit_line(plan)
    distance, aside = along(line, plan), across(line, plan)
    table.note(
        "projected",
        "The sensors are projected onto a line from ({east:.2f}, {north:.2f}), which is x = 0. They lie up to "
        "{aside:.2g} m to its side.",
        east=line[0, 0],
        north=line[0, 1],
        aside=np.abs(aside).max().round(3),
    )
    return np.column_stack([distance.round(6), z]), line


def _is_column(positions: Floats, table: RawTable, options: ReadOptions) -> bool:
    """Whether rings of sensors lie above one another, and are small or dense, as on a core or a tank."""
    plan = np.unique(positions[:, :2].round(3), axis=0)
    if options.layout == "boreholes" or (table.buried is not None and table.buried.any()) or not is_closed(plan):
        return False
    steps = np.diff(np.unique(positions[:, 2].round(3)))
    return bool(len(steps) and (median_gap(plan) < 2 * np.median(steps) or np.ptp(plan, axis=0).max() < _WIDEST_TANK))


def _y_is_height(points: Floats, indices: Ints, table: RawTable, options: ReadOptions) -> bool:
    """For sensors without a z. Programs for 2D put the elevation into y, and others the second map coordinate."""
    x, y = points.T
    if np.abs(y).max() >= _HIGHEST_GROUND:
        return False
    if np.ptp(x) == 0:
        return bool(y.max() <= 0) or options.layout == "boreholes"
    if options.layout == "boreholes":
        return True
    if is_closed(points):
        raise _closed_body(options.name, on_map=True)
    distinct = np.unique(points, axis=0)
    if _is_oblique_line(distinct, table):
        angle = np.degrees(np.arctan(np.ptp(y) / np.ptp(x)))
        raise refusal(
            options.name,
            "slope-or-level",
            "the sensors lie on a straight line at {angle:.0f}° to x, which may be a slope, or a level "
            "line seen from above. Set the option {vertical} to 'y' for a slope, or to 'z' for a level line.",
            angle=angle,
        )
    # Without a z of zeros or a format with a map, nothing says that the view is from above.
    on_map = table.y_on_map or "z" in table.coordinates or table.format == "pygimli"
    below = buried(distinct)
    if buried(points).mean() >= 0.5 and not could_be_line(distinct):
        # Boreholes count down from the surface, and their readings do not keep to one depth.
        heights = np.where(indices >= 0, y[indices], y[indices[:, :1]])
        level = np.mean(np.ptp(heights, axis=1) == 0) > 0.5
        if y.max() > median_gap(distinct) or level or runs_flat(distinct):
            along_rows = level and len(np.unique(x)) > 3
            if on_map and (along_rows or not stand_apart(distinct, indices, points)):
                return False
            raise _plan_view(options.name)
    elif below.any() and has_spike(distinct[~below], median_gap(distinct)):
        if on_map:
            return False
        raise _plan_view(options.name)
    return True


def _is_oblique_line(points: Floats, table: RawTable) -> bool:
    """Whether the sensors are too straight, or too steep, to be taken for a slope without asking."""
    line = fit_line(points)
    length, width = np.ptp(along(line, points)), np.ptp(across(line, points))
    run, rise = np.abs(line[1] - line[0])
    if len(points) < 4 or width > _STRAIGHT * length or rise < _LEAST_BEARING * run:
        return False
    if rise > STEEPEST_SCREE * run:
        return bool(points[:, 1].max() >= 0)  # or else it is a borehole
    return table.y_on_map or ("z" in table.coordinates and width < 0.01 * length / len(points))


def _below_ground(sensors: Floats, table: RawTable, options: ReadOptions) -> Mask:
    by_position, in_section = buried(sensors), sensors.shape[1] == 2
    if options.layout == "surface":
        if (plumb := plumb_below(sensors)).any():
            raise refusal(
                options.name,
                "not-on-surface",
                "sensors lie straight above one another at {place}, so they cannot all be on the surface. "
                "Correct their positions, or remove the option {layout}.",
                place=place_text(sensors[plumb.argmax()]),
            )
        return np.zeros(len(sensors), dtype=bool)
    if options.layout == "boreholes":
        return by_position if by_position.any() else _all_buried(sensors, table)
    if table.exact:
        return by_position
    if in_section and is_closed(sensors):
        raise _closed_body(options.name)
    like_a_line = in_section and could_be_line(np.unique(sensors, axis=0))
    if (flags := table.buried) is not None:
        if flags.all():
            return _all_buried(sensors, table)
        if flags.any():
            return flags | _under(sensors, flags) if in_section else flags
        if like_a_line or not (by_position if in_section else plumb_below(sensors)).any():
            return flags
        table.notes.append("No sensor is flagged as buried, yet some lie below others, so the flags are not used.")
    doubtful = by_position.any() and sensors[:, -1].max() >= 0
    if doubtful and (like_a_line if in_section else could_be_slope(sensors, by_position)):
        raise refusal(
            options.name,
            "slope-or-boreholes",
            "the sensors around {place} may be on a steep slope, or in inclined boreholes. Set the option "
            "{layout} to 'surface' or to 'boreholes'.",
            place=place_text(sensors[by_position].mean(axis=0).round(1)),
        )
    return by_position


def _under(sensors: Floats, flags: Mask) -> Mask:
    """Those without a flag that lie below others without one, and so cannot be on the surface."""
    under = np.zeros(len(sensors), dtype=bool)
    if not could_be_line(np.unique(sensors[~flags], axis=0)):
        under[~flags] = buried(sensors[~flags])
    return under


def _all_buried(sensors: Floats, table: RawTable) -> Mask:
    if sensors[:, -1].max() <= 0:
        return sensors[:, -1] < 0
    table.notes.append("No sensor shows the surface, so it is laid through the highest. Give a topography to set it.")
    return buried(sensors)


def _closed_body(name: str, *, on_map: bool = False) -> InputError:
    return refusal(
        name,
        "closed-body",
        "the sensors form a ring around a closed body, such as a core, a tank or a tree. Only ground that goes on "
        "below and beside the sensors is inverted. If they are in such ground, set the option {layout} to 'boreholes'."
        + " If they are a ring on the ground, set the option {dimension} to 3."
        * on_map,
    )


def _plan_view(name: str) -> InputError:
    return refusal(
        name,
        "plan-view",
        "the sensors spread in y as well as x, and have no z. If that is the plan view of a 3D survey, set "
        "the option {dimension} to 3. If they are in boreholes, set the option {vertical} to 'y' for elevations, "
        "or to 'depth'.",
    )
