"""First-arrival picks of SeisImager (.vs)."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.survey.formats.cursor import CUT_SHORT, Cursor, numbers, untitled, whole
from pjpi_core.survey.formats.merge import merge_positions
from pjpi_core.survey.tables.raw import RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line

FORMAT = "seisimager"
DESCRIPTION = "SeisImager picks (.vs)"

NO_ELEVATIONS = "The file has no elevations, so the ground is flat unless a topography is given."
_SIGNATURE = 1996


def recognises(text: list[Line]) -> bool:
    """Whether the file begins '1996 n version', and then '0 shots spacing'."""
    rows = [numbers(line) or [] for line in untitled(text, 2)]
    return [len(row) for row in rows] == [3, 3] and rows[0][0] == _SIGNATURE and rows[1][0] == 0


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The picks of every shot, on flat ground."""
    cursor = Cursor(untitled(text), options.name)
    cursor.line("the header")
    blocks = []
    for shot in range(1, _counted(cursor, "the number of shots")[1] + 1):
        x, count = _counted(cursor, f"shot {shot}")
        if count:
            picks = cursor.table(count, (3,), f"picks of shot {shot}")
            blocks.append(np.column_stack([np.full(count, x), picks]))
    if not blocks:
        raise cursor.fault(text[0], "the file has no picks.")
    notes = [NO_ELEVATIONS]
    closing = cursor.peek()
    if closing is None:
        notes.append("The closing zeros are missing; check that the last pick is whole.")
    elif len(numbers(closing) or []) == 3:
        cursor.require_end()
    elif unused := [line for line in cursor.rest if any(numbers(line) or [True])]:
        notes.append(f"Line {unused[0].number} and what follows, such as a layer model, is not used.")
    rows = np.concatenate(blocks)
    cursor.require_positions(rows[:, :2].ravel(), text[0])
    return flat_picks(rows, FORMAT, notes)


def flat_picks(rows: Floats, format: str, notes: list[str]) -> RawTable:
    """From rows of shot x, geophone x, time in ms and flag."""
    if others := np.count_nonzero(rows[:, 3] != 1):
        notes.append(f"{others} picks have a flag other than 1. They are used like the others.")
    sensors, stations = merge_positions(rows[:, :2, None])
    return RawTable(
        format=format,
        coordinates={"x": sensors[:, 0]},
        columns={"s": stations[:, 0], "g": stations[:, 1], "t": rows[:, 2] / 1000},
        first_index=1,
        certain_units={"t"},
        notes=notes,
    )


def _counted(cursor: Cursor, what: str) -> tuple[float, int]:
    """The first value of a heading, and the count that follows it."""
    line = cursor.line(what)
    first, count, _ = cursor.values(line, (3,), "headings")
    if not whole(count):
        raise cursor.fault(line, f"expected {what}, with a count as the second value. {CUT_SHORT}")
    return first, int(count)
