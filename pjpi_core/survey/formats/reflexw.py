"""Traveltimes as ReflexW exports them for tomography (.tom)."""

import numpy as np

from pjpi_core.survey.formats.cursor import Cursor, numbers, uncounted_notes, untitled
from pjpi_core.survey.formats.merge import merge_positions
from pjpi_core.survey.tables.raw import RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line

FORMAT = "reflexw"
DESCRIPTION = "ReflexW traveltimes (.tom)"

_AXES_BY_WIDTH = {8: "xyz", 6: "xz"}
_JUDGED_ROWS = 1000


def recognises(text: list[Line]) -> bool:
    """Whether bare rows behave like 'time code shot receiver', since nothing else marks the format."""
    rows = [numbers(line) or [] for line in untitled(text, _JUDGED_ROWS)]
    if not rows or len(rows[0]) not in _AXES_BY_WIDTH:
        return False
    table = np.array([row for row in rows if len(row) == len(rows[0])])
    table = table[(np.abs(table) < 1e9).all(axis=1)]
    times, codes = table[:, :2].T
    shots, receivers = np.hsplit(table[:, 2:], 2)
    shot_count = len(np.unique(shots, axis=0))
    offsets = np.linalg.norm(shots - receivers, axis=1)
    return bool(
        len(np.unique(times)) > shot_count
        and 2 * shot_count <= len(table)
        and (codes == codes.round()).all()
        and len(np.unique(np.column_stack([codes, shots]), axis=0)) <= max(shot_count, len(table) / 2)
        and np.dot(times - times.mean(), offsets - offsets.mean()) > 0
    )


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The picks, with the shots and receivers merged into one list of sensors."""
    lines = untitled(text)
    cursor = Cursor(lines, options.name)
    rows = cursor.table(len(lines), _AXES_BY_WIDTH, "picks", measured=3)
    for line, row in zip(lines, rows, strict=True):
        cursor.require_positions(row[2:], line)
    axes = _AXES_BY_WIDTH[rows.shape[1]]
    sensors, stations = merge_positions(rows[:, 2:].reshape(len(rows), 2, len(axes)))
    unit = options.time_unit or "ms"
    layout = f"The columns are read as: time in {unit}, code, {' '.join(axes)} of the shot and of the receiver."
    return RawTable(
        format=FORMAT,
        coordinates=dict(zip(axes, sensors.T, strict=True)),
        columns={"s": stations[:, 0], "g": stations[:, 1], "t": rows[:, 0] / (1 if options.time_unit else 1000)},
        first_index=1,
        certain_units=set() if options.time_unit else {"t"},
        notes=[layout, *uncounted_notes(text)],
    )
