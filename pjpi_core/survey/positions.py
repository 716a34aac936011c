"""From a file's coordinate columns to positions in the section."""

from typing import NamedTuple

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.errors import InputError
from pjpi_core.survey.geometry import buried

_LARGEST_COORDINATE = 1e9  # m, beyond any map projection
_HIGHEST_GROUND = 1e4  # m; a larger y is a northing
_WIDEST_LINE = 0.15  # the width of a crooked line over its length
_MOST_ZIGZAG = 0.5  # its sideways travel over its length; side-by-side lines have more


class Placement(NamedTuple):
    """Sensors as x and z in m; which of them count as at infinity; and the line on the map, if there is one."""

    sensors: Floats
    remote: Mask
    line: Floats | None


def place_sensors(
    coordinates: dict[str, Floats], notes: list[str], name: str, *, electrodes: bool, y_may_be_height: bool = True
) -> Placement:
    """Positions in the section, z up. Assumptions are added to `notes`."""
    axes = {key: np.array(coordinates[key], dtype=float) for key in "xyzd" if key in coordinates}
    if "x" not in axes:
        raise InputError(f"{name}: the sensors have no x. Name their columns, as in '# x z'.")
    for key, values in axes.items():
        if (bad := ~(np.abs(values) < _LARGEST_COORDINATE)).any():
            raise InputError(
                f"{name}: sensor {bad.argmax() + 1} has {key} = {values[bad][0]:g}. Give its position in m."
            )
    remote = _far_away(axes) if electrodes else np.zeros(len(axes["x"]), dtype=bool)
    if remote.any():
        numbers = " and ".join(str(index + 1) for index in np.flatnonzero(remote))
        notes.append(f"Electrode {numbers}: far from the others, so taken to be at infinity.")
        for values in axes.values():
            values[remote] = values[~remote][0]  # no reading uses them any more
    x = axes.pop("x")
    axes = {key: values for key, values in axes.items() if values.any()}
    if "d" in axes:
        if "z" in axes:
            raise InputError(f"{name}: the sensors have both height z and depth d. Keep one of the two.")
        notes.append("Column d is read as depth, positive downwards.")
        axes["z"] = 0.0 - axes.pop("d")
    y, z = axes.get("y"), axes.get("z", np.zeros_like(x))
    y_may_be_height = y_may_be_height and "z" not in axes
    if y is not None and y_may_be_height and np.abs(y).max() < _HIGHEST_GROUND and np.ptp(x) > 0:
        sensors = np.column_stack([x, y])
        # Rows of sensors that count up from y = 0 are a grid seen from above, not boreholes.
        if y.min() == 0 and buried(sensors).mean() >= 0.5:
            raise _not_a_section(name)
        notes.append("Column y is read as the elevation.")
        return Placement(sensors, remote, None)
    if y is not None and y_may_be_height and np.ptp(x) == 0 and y.max() <= 0:
        notes.append("Column y is read as the elevation.")
        return Placement(np.column_stack([x, y]), remote, None)
    if y is None or (np.ptp(y) == 0 and abs(y[0]) < _HIGHEST_GROUND):
        return Placement(np.column_stack([x, z]), remote, None)
    on_map = np.column_stack([x, y])
    line = fit_line(on_map)
    distance, aside = along(line, on_map), across(line, on_map)
    zigzag = np.abs(np.diff(aside[np.lexsort((aside, distance))])).sum()
    if np.ptp(aside) > _WIDEST_LINE * np.ptp(distance) or zigzag > _MOST_ZIGZAG * np.ptp(distance):
        raise _not_a_section(name)
    notes.append(
        f"The sensors are projected onto a line from ({line[0, 0]:.2f}, {line[0, 1]:.2f}), which is x = 0. "
        f"They lie up to {np.abs(aside).max():.2g} m to its side."
    )
    return Placement(np.column_stack([distance.round(6), z]), remote, line)


def fit_line(points: Floats) -> Floats:
    """The straight line nearest to map points: its end on the side of the first point, and a point 1 m along."""
    centre = points.mean(axis=0)
    direction = np.linalg.svd(points - centre, full_matrices=False)[2][0]
    if (points[0] - centre) @ direction > 0:
        direction = -direction
    start = centre + ((points - centre) @ direction).min() * direction
    return np.array([start, start + direction])


def along(line: Floats, points: Floats) -> Floats:
    return (points - line[0]) @ (line[1] - line[0])


def across(line: Floats, points: Floats) -> Floats:
    east, north = line[1] - line[0]
    return (points - line[0]) @ [-north, east]


def _far_away(axes: dict[str, Floats]) -> Mask:
    """One or two electrodes that stand for infinity: well to the side of the rest, or very far along."""
    points = np.column_stack([axes["x"], axes.get("y", 0 * axes["x"])])
    remote = np.zeros(len(points), dtype=bool)
    if len(points) < 8:
        return remote
    order = np.argsort(np.linalg.norm(points - np.median(points, axis=0), axis=1))
    rest, suspects = points[order[:-2]], order[-2:]
    heights = axes.get("z", axes.get("d", 0 * axes["x"]))[order[:-2]]
    size = max(np.ptp(rest, axis=0).max(), np.ptp(heights))
    if np.ptp(rest, axis=0).max() == 0 and size == 0:
        return remote
    gaps = np.linalg.norm(points[suspects, None] - rest, axis=2).min(axis=1)
    aside = np.abs(across(fit_line(rest), points[suspects]))
    remote[suspects] = (gaps > 3 * size) | (aside > size / 2)
    return remote


def _not_a_section(name: str) -> InputError:
    return InputError(
        f"{name}: the sensors spread in y as well as x, as in a 3D survey, and only 2D sections are "
        "inverted. Give one line, with the distance along it as x and the elevation as z."
    )
