"""E4D survey files (.srv)."""

import numpy as np

from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import Cursor, lone_number, numbers, open_end_notes, untitled, whole
from pjpi_core.survey.tables.raw import ERT_ROLES, RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line

FORMAT = "e4d"
DESCRIPTION = "E4D (.srv)"


def recognises(text: list[Line]) -> bool:
    """Whether a count is followed by a row 'number x y z flag'."""
    lines = untitled(text, 2)
    row = numbers(lines[1]) if len(lines) == 2 and whole(lone_number(lines[0])) else None
    return row is not None and len(row) == 5 and whole(row[0]) and row[4] in (0, 1)


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The electrodes, and the resistances with their standard deviations as relative errors."""
    cursor = Cursor(untitled(text), options.name)
    electrodes = cursor.table(cursor.integer("the number of electrodes"), (5,), "electrodes")
    electrodes = electrodes[np.argsort(electrodes[:, 0])]
    if not np.array_equal(electrodes[:, 0], np.arange(1, len(electrodes) + 1)):
        raise InputError(f"{options.name}: the electrodes are not numbered 1 to {len(electrodes)}. Renumber them.")
    rows = cursor.table(cursor.integer("the number of readings"), (7, 9), "readings")
    cursor.require_end()
    notes = open_end_notes(text)
    if rows.shape[1] == 9:
        notes.append("The phases are not used.")
    with np.errstate(all="ignore"):
        errors = rows[:, 6] / np.abs(rows[:, 5])
    return RawTable(
        format=FORMAT,
        coordinates=dict(zip("xyz", electrodes[:, 1:4].T, strict=True)),
        columns={**dict(zip(ERT_ROLES, rows[:, 1:5].T, strict=True)), "r": rows[:, 5], "err": errors},
        first_index=1,
        certain_units={"err"},
        buried=electrodes[:, 4] != 1,
        y_on_map=True,
        notes=notes,
    )
