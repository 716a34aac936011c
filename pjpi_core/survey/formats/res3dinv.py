"""Res3DInv data files: arrays on a uniform or non-uniform grid, and the general array."""

import re
from itertools import islice

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import (
    CUT_SHORT,
    Cursor,
    filled,
    lone_number,
    numbers,
    open_end_notes,
    whole,
    words,
)
from pjpi_core.survey.formats.merge import merge_positions
from pjpi_core.survey.formats.res2dinv_extras import error_column
from pjpi_core.survey.formats.res2dinv_rows import general_rows
from pjpi_core.survey.geometry import geometric_factors
from pjpi_core.survey.surface import count_beyond, heights
from pjpi_core.survey.tables.options import naming_options
from pjpi_core.survey.tables.raw import ERT_ROLES, RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line

FORMAT = "res3dinv"
DESCRIPTION = "Res3DInv (.dat)"

_GENERAL = 11
_ROLES = {2: [0, 2], 6: [0, 2, 3]} | {code: [0, 1, 2, 3] for code in (1, 3, 4, 5, 7, 8)}
_TITLE_LINES = (1, 0, 2)  # the usual case first; a title may be blank, or have another above it
_SECTION = re.compile("borehole|electrode|type of", re.IGNORECASE)
_ELSE = "Remove it, or give the survey as a table or in the unified format."


def recognises(text: list[Line]) -> bool:
    """Whether the size of a grid follows the title, then its spacings, an array code and a count."""
    return _title_length(text) is not None


def _title_length(text: list[Line]) -> int | None:
    head = list(islice(filled(text), max(_TITLE_LINES) + 6))
    for start in _TITLE_LINES:
        lines = head[start : start + 6]
        values = [lone_number(line) for line in lines]
        if len(values) < 6 or not all(value and whole(value) for value in values[:2]):
            continue
        if "uniform" in lines[2].text.lower():
            return start
        # Without the usual title, a Res2DInv header could pass, were it not for its small flags.
        plausible = start == 1 or (values[4] in (*_ROLES, _GENERAL) and min(values[0] or 0, values[1] or 0) > 1)
        goes_on = whole(values[5]) or _SECTION.search(lines[5].text)
        if plausible and all(values[2:5]) and whole(values[4]) and goes_on:
            return start
    return None


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The electrodes and readings, with the heights of any topography list."""
    title = _title_length(text)
    cursor = Cursor(list(filled(text))[1 if title is None else title :], options.name)
    notes: list[str] = []
    _pass_grid(cursor)
    code, resistances = cursor.integer("a Res3DInv array code that pjpi reads", sorted([*_ROLES, _GENERAL])), False
    if code == _GENERAL:
        _refuse_section(cursor)
        cursor.integer("the sub-array code")
    if cursor.at("type of"):
        cursor.line("the type of data")
        resistances = cursor.integer("the type of data", (0, 1)) == 1
    _refuse_section(cursor)
    count = cursor.integer("the number of readings")
    gates, has_errors = _ip_columns(cursor, notes), _has_errors(cursor)
    _refuse_section(cursor)
    lines = cursor.rest[:count]
    positions, values = _rows(cursor, code, count, gates, has_errors)
    if cursor.peek() is None and open_end_notes(text):
        raise cursor.fault(lines[-1], "the file stops here, perhaps inside a number. If it is whole, add a line '0'.")
    plan, electrodes = merge_positions(positions)
    columns = {**dict(zip(ERT_ROLES, electrodes.T, strict=True)), "r" if resistances else "rhoa": values[:, 0]}
    if any(failed := ["!" in line.text for line in lines]):
        columns["valid"] = 1.0 - np.array(failed)
    if has_errors:
        columns["err"] = error_column(values, gates, options, notes) / np.abs(values[:, 0])
    z = np.zeros(len(plan))
    if (surface := _topography(cursor)) is not None:
        # The instrument knew no heights when it turned resistances into apparent resistivities.
        columns["k"] = geometric_factors(np.column_stack([plan, z]), electrodes.astype(int) - 1)
        z = heights(surface, plan)
        notes.append(f"The heights come from the {len(surface)} topography points.")
        if beyond := count_beyond(surface, plan):
            notes.append(f"{beyond} electrodes lie beyond those points, and get the height of the nearest edge.")
    cursor.require_end()
    return RawTable(
        format=FORMAT,
        coordinates={"x": plan[:, 0], "y": plan[:, 1], "z": z},
        columns=columns,
        first_index=1,
        certain_units={"err"},
        buried=np.zeros(len(plan), dtype=bool),
        y_on_map=True,
        dimension=3 if plan[:, 1].any() else None,
        notes=notes,
    )


def _pass_grid(cursor: Cursor) -> None:
    """The grid is that of Res3DInv's model. Every reading gives its own positions."""
    sizes = {axis: cursor.integer(f"the number of grid lines in {axis}") for axis in "xy"}
    if not cursor.at("uniform"):
        for axis in sizes:
            if lone_number(line := cursor.line(f"the spacing in {axis}")) is None:
                raise cursor.fault(line, f"expected the grid's spacing in {axis}, in m. Correct it.")
        return
    cursor.line("the kind of grid")
    for axis, size in sizes.items():
        if cursor.rest and numbers(cursor.rest[0]) is None:
            cursor.line("the heading of the grid lines")
        while size > 0:
            values = numbers(line := cursor.line(f"the grid lines in {axis}"))
            if values is None or len(values) > size:
                raise cursor.fault(line, f"the file announces {sizes[axis]} grid lines in {axis}. Correct that number.")
            size -= len(values)


def _refuse_section(cursor: Cursor) -> None:
    """Such as boreholes, point electrodes, remote electrodes, water layers and time steps."""
    if (line := cursor.peek()) is not None and words(line)[0][0].isalpha():
        raise cursor.fault(line, f"the Res3DInv section '{line.text.strip()[:60]}' is not read. {_ELSE}")


def _ip_columns(cursor: Cursor, notes: list[str]) -> int:
    """Passes the heading, and the name, unit and time window below it. The unit may be blank."""
    if not cursor.rest or not words(cursor.rest[0])[0].lower().replace(".", "").startswith("ip"):
        return 0
    for _ in range(4):
        if numbers(cursor.line("the lines that describe the IP values")) is not None:
            break
    notes.append("The IP values are not used.")
    return 1


def _has_errors(cursor: Cursor) -> bool:
    if not cursor.at("error"):
        return False
    while cursor.at("error"):
        cursor.line("the type of error estimate")
    cursor.integer("the type of the errors, in the unit of the data", (0,))
    return True


def _rows(cursor: Cursor, code: int, count: int, gates: int, has_errors: bool) -> tuple[Floats, Floats]:
    """Positions as (reading, A B M N, x y), NaN at infinity, and the values from the measured one on."""
    first = (numbers(cursor.rest[0]) if cursor.rest else None) or [0.0]
    leading = 1 + 2 * first[0] if code == _GENERAL else 2 * len(_ROLES[code])
    extra = gates + has_errors
    if has_errors and len(first) == leading + 1 + extra + gates:  # with the errors of IP
        extra += gates
    if code == _GENERAL:
        return general_rows(cursor, count, extra)
    lines, end = cursor.rest[:count], int(leading)
    rows = cursor.table(count, (end + 1 + extra,), "readings")
    for line, row in zip(lines, rows, strict=True):
        cursor.require_positions(row[:end], line)
    positions = np.full((count, 4, 2), np.nan)
    positions[:, _ROLES[code]] = rows[:, :end].reshape(count, -1, 2)
    return positions, rows[:, end:]


def _topography(cursor: Cursor) -> Floats | None:
    """(point, x y z) from an unstructured list."""
    while cursor.rest and lone_number(cursor.rest[0]) == 0:
        cursor.line("the end")
    if not cursor.at("topo"):
        _refuse_section(cursor)
        return None
    heading = cursor.line("the topography")
    flag = cursor.integer("the topography flag", (0, 1, 2))
    if flag == 0:
        return None
    if flag == 2 or not cursor.at("unstructured"):
        kind = "over distances along the ground" if flag == 2 else "as rows of a grid"
        raise cursor.fault(
            heading,
            naming_options(
                "unread-topography",
                "Res3DInv topography {kind} is not read. Remove it, and give a table of x, y and z as {topography}.",
                kind=kind,
            ),
        )
    while cursor.rest and numbers(cursor.rest[0]) is None:
        cursor.line("the number of topography points")
    points = cursor.table(cursor.integer("the number of topography points"), (4,), "topography points")[:, 1:]
    if not (np.abs(points) < 1e9).all():
        raise InputError(f"{cursor.name}: a topography point is not a usable number. {CUT_SHORT}")
    _refuse_section(cursor)
    return points
