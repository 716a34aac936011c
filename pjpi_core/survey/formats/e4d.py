"""E4D survey files (.srv), of resistances or of traveltimes."""

from itertools import takewhile

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import Cursor, numbers, open_end_notes, untitled, whole, words
from pjpi_core.survey.formats.instrument import drop_readings_of, keep_sensors
from pjpi_core.survey.tables.raw import ERT_ROLES, RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line, as_number

FORMAT = "e4d"
DESCRIPTION = "E4D (.srv)"

_ON_SURFACE = 1  # 0 is buried, and a negative flag stands for a whole metal body
_RAYS, _FRESNEL = 0, 1  # what follows the count in a file of traveltimes


def recognises(text: list[Line]) -> bool:
    """Whether a count is followed by rows 'number x y z flag', or a count and a switch by rows from 1 on."""
    head, *rows = [numbers(_without_remark(line)) or [] for line in untitled(text, 3)] or [[]]
    if not rows or not head or not whole(head[0]):
        return False
    if len(head) == 1:
        return len(rows[0]) == 5 and whole(rows[0][0]) and whole(_ON_SURFACE - rows[0][4])
    return head[1:] in ([_RAYS], [_FRESNEL]) and len(rows[0]) == 4 + head[1] and rows[0][0] == 1


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """As E4D does: it ignores what follows the values of a row and the announced rows, and rows without an error."""
    cursor = Cursor(list(map(_without_remark, untitled(text))), options.name)
    table = RawTable(format=FORMAT, coordinates={}, columns={}, first_index=1, y_on_map=True)
    picks = bool(cursor.rest) and len(words(cursor.rest[0])) == 2
    deviations = (_read_picks if picks else _read_resistances)(cursor, table)
    table.notes = [*([] if cursor.rest else open_end_notes(text)), *table.notes, *cursor.unread_notes("E4D")]
    if (deviations > 0).any():
        table.faults["switched off by a standard deviation of 0 or less"] = deviations <= 0
    return table


def _read_resistances(cursor: Cursor, table: RawTable) -> Floats:
    *axes, flags = _numbered(cursor, cursor.integer("the number of electrodes"), 5, "electrodes").T
    if not all(map(whole, _ON_SURFACE - flags)):
        raise InputError(f"{cursor.name}: an electrode's flag is not 1 (surface), 0 (buried) or negative. Correct it.")
    rows = cursor.table(cursor.integer("the number of readings"), range(7, 14), "readings", measured=5)
    if rows.shape[1] > 7:
        table.notes.append(f"The {'phases' if rows.shape[1] == 9 else 'columns after the seventh'} are not used.")
    table.coordinates, table.buried = dict(zip("xyz", axes, strict=True)), flags != _ON_SURFACE
    table.columns = {**dict(zip(ERT_ROLES, rows[:, 1:5].T, strict=True)), "r": rows[:, 5], "err_ohm": rows[:, 6]}
    table.certain_units.add("err")
    if (metal := flags < 0).any():
        drop_readings_of(table, metal, "a metal body serves as an electrode")
        keep_sensors(table, ~metal)
        table.notes.append(
            f"Electrodes with a negative flag ({metal.sum()}) are metal bodies, such as casings. They are left out and "
            "not modelled, though they disturb the other readings too."
        )
    return rows[:, 6]


def _read_picks(cursor: Cursor, table: RawTable) -> Floats:
    """With Fresnel volumes one list holds all stations; with rays the receivers have a second."""
    line = cursor.line("the number of sources")
    count, switch = cursor.values(line, (2,), "the header")
    if not whole(count):
        raise cursor.fault(line, "expected the number of sources. Correct it.")
    lists = [_numbered(cursor, int(count), 4 + (switch == _FRESNEL), "sources")[:, :3]]
    if switch != _FRESNEL:
        lists.append(_numbered(cursor, cursor.integer("the number of receivers"), 4, "receivers"))
    _, shots, receivers, times, deviations = cursor.table(cursor.integer("the number of picks"), (5,), "picks").T
    stations = np.vstack(lists)
    table.coordinates = dict(zip("xyz", stations.T, strict=True))
    receivers = np.where(receivers < 1, np.nan, receivers + len(stations) - len(lists[-1]))
    table.columns = {"s": np.where(shots > count, np.nan, shots), "g": receivers, "t": times, "err": deviations}
    table.errors_like_times = True
    return deviations


def _numbered(cursor: Cursor, count: int, width: int, what: str) -> Floats:
    """The rows in the order of their numbers, without those."""
    rows = cursor.table(count, (width,), what)
    rows = rows[np.argsort(rows[:, 0])]
    if not np.array_equal(rows[:, 0], np.arange(1, count + 1)):
        raise InputError(f"{cursor.name}: the {what} are not numbered 1 to {count}. Renumber them.")
    return rows[:, 1:]


def _without_remark(line: Line) -> Line:
    """A remark needs no mark: it begins at the first word that is no number."""
    if not line.text.strip("0123456789+-.Ee \t"):
        return line
    values = " ".join(takewhile(lambda word: as_number(word) is not None, words(line)))
    return Line(line.number, values or line.text)
