"""The topography list that may follow the readings of a Res2DInv file."""

from typing import NamedTuple

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import Cursor, lone_number, numbers
from pjpi_core.survey.tables.options import naming_options
from pjpi_core.survey.tables.raw import RawTable
from pjpi_core.survey.tables.text import Line

ALONG_GROUND = 2
"""The flag for x measured with a tape."""

_ROUNDING = 0.005  # m


class Topography(NamedTuple):
    points: Floats
    along_ground: bool | None  # None if the list does not say
    first_electrode: int


def read_topography(cursor: Cursor, notes: list[str]) -> Topography | None:
    """The list, if there is one. The cursor stands after the last reading."""
    if cursor.peek() is None:
        notes.append("The closing zeros are missing, so a topography list may have been cut off.")
        return None
    # A list has any heading, but so has a block of another kind, whose flag no count and points follow.
    if cursor.at("topo") or (numbers(cursor.rest[0]) is None and _holds_list(cursor.rest[1:])):
        cursor.line("the topography")
    line = cursor.rest[0] if cursor.rest else cursor.line("the topography flag")
    values = numbers(line)
    if values is not None and len(values) > 1 and any(values):
        raise cursor.fault(line, "more rows follow than the number of readings announces. Correct that number.")
    topography = None
    if lone_number(line):
        # Some lists begin with their count.
        unflagged = len(cursor.rest) > 1 and len(numbers(cursor.rest[1]) or []) == 2
        flag = None if unflagged else cursor.integer("the topography flag", (0, 1, ALONG_GROUND))
        count = cursor.integer("the number of topography points")
        points = cursor.table(count, (2,), "topography points")
        first = cursor.integer("the number of the topography point at the first electrode")
        steps = np.diff(points[:, 0]) if (np.abs(points) < 1e9).all() else np.zeros(1)
        if first > count or not ((steps > 0).all() or (steps < 0).all()):
            raise cursor.fault(
                line,
                "the topography needs finite points in order of x, each x once, and then the number of the "
                "point at the first electrode. Correct the list.",
            )
        topography = Topography(points, None if flag is None else flag == ALONG_GROUND, max(first, 1))
    elif values is None and len(cursor.rest) == 1:
        raise cursor.fault(line, "expected the topography or the closing zeros. Get the whole file if it is cut short.")
    for line in cursor.rest:
        if any(numbers(line) or [True]):
            notes.append(
                naming_options(
                    "unused-block",
                    "Line {number} and what follows, such as fixed regions or water, is not used. Water is set with "
                    "{water_level}.",
                    number=line.number,
                )
            )
            break
    return topography


def _holds_list(lines: list[Line]) -> bool:
    widths = [len(numbers(line) or []) for line in lines[:4]]
    return widths in ([1, 1, 2, 2], [1, 2, 2, 2], [1, 2, 2, 1])


def lay_on(table: RawTable, topography: Topography | None, taped: bool | None, name: str) -> None:
    """Give the electrodes heights and horizontal x. `taped` is their own flag, and the list's holds for it alone."""
    x, z, notes = table.coordinates["x"], table.coordinates["z"], table.notes
    if topography is not None:
        points = topography.points[np.argsort(topography.points[:, 0])]
        if taped is None:
            # Cables measure along the ground, unless a horizontal list stands at the very positions of the electrodes.
            taped = topography.along_ground or (topography.along_ground is False and not _lists_all(points[:, 0], x))
        measure = points[:, 0]
        if taped and topography.along_ground is False:
            measure = points[0, 0] + np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
        elif topography.along_ground and not taped:
            measure = _horizontal(points[:, 0], points[:, 1], name)
        marked = np.searchsorted(points[:, 0], topography.points[topography.first_electrode - 1, 0])
        z = _elevations(x, np.column_stack([measure, points[:, 1]]), marked, topography.first_electrode, notes)
        table.horizontal = True
    if taped and np.ptp(z) > 0 and (np.diff(x) > 0).all():
        x, table.horizontal = _horizontal(x, z, name), True
        notes.append("The file gives x along the ground; it is converted to horizontal distance.")
    elif taped and np.ptp(z) > 0:
        notes.append("Some electrodes share their x, so x is taken as horizontal, not as along the ground.")
    table.horizontal &= bool(taped)  # otherwise the user may know better than the flag
    table.coordinates = {"x": x, "z": z}


def _lists_all(listed: Floats, x: Floats) -> bool:
    return bool(np.abs(listed[[0, -1]] - x[[0, -1]]).max() < _ROUNDING)


def _elevations(x: Floats, points: Floats, marked: int, first_electrode: int, notes: list[str]) -> Floats:
    """The height in m of the ground at each electrode. The point `marked` is at the first one."""
    shift = points[marked, 0] - x.min()
    # Programs write 1 whether or not the first electrode has readings.
    if first_electrode == 1 and points[0, 0] <= x.min() and x.max() <= points[-1, 0] + _ROUNDING:
        shift = 0.0
    if abs(shift) > _ROUNDING:
        notes.append(f"The topography list is moved by {-shift:g} m, to put its marked point at the first electrode.")
    if beyond := np.count_nonzero((x + shift < points[0, 0] - _ROUNDING) | (x + shift > points[-1, 0] + _ROUNDING)):
        notes.append(f"{beyond} electrodes lie beyond the topography list and get the height of its end.")
    heights: Floats = np.interp(x + shift, *points.T)
    return heights


def _horizontal(tape: Floats, z: Floats, name: str) -> Floats:
    """Horizontal x from ascending distances along the ground, all in m."""
    steps, rises = np.diff(tape), np.abs(np.diff(z))
    if not rises.any():
        return tape
    if (steep := rises >= steps).any():
        raise InputError(
            f"{name}: x is flagged as distance along the ground, but after x = {tape[steep.argmax()]:g} m the "
            f"height changes by {rises[steep][0]:g} m in {steps[steep][0]:g} m. Correct the heights, or set the "
            "flag to 1 for horizontal x."
        )
    return tape[0] + np.concatenate([[0], np.cumsum(np.sqrt(steps**2 - rises**2))])
