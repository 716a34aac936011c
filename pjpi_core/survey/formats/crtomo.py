"""The measurements of CRTomo and CRMod (volt.dat, .crt), whose electrodes are nodes of a grid."""

import re
from pathlib import Path, PurePath

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import Cursor, filled, numbers, open_end_notes, untitled, whole, words
from pjpi_core.survey.tables.options import naming_options, refusal
from pjpi_core.survey.tables.raw import ERT_ROLES, NeedsSensors, RawTable, ReadOptions
from pjpi_core.survey.tables.sensor_table import place_numbered
from pjpi_core.survey.tables.text import Line, as_number, load_lines

FORMAT = "crtomo"
DESCRIPTION = "CRTomo (volt.dat, .crt)"

_PAIR = 10_000  # two electrodes are written as A * 10000 + B
_TRUE = re.compile(r"\.?t", re.IGNORECASE)  # as Fortran reads it
_OWN_NAME = re.compile(r"volt|\.crt$", re.IGNORECASE)
_QUARTER_TURN = 500 * np.pi  # mrad
_JUDGED_ROWS = 200


def recognises(text: list[Line]) -> bool:
    """Whether a count is followed by rows that begin with two pairs of electrodes, or with four and a resistance."""
    lines = untitled(text, _JUDGED_ROWS)
    rows = [numbers(line) or [] for line in lines[1 : 1 + _count(lines[0])]] if lines else []
    if rows and 2 <= len(rows[0]) <= 6 and all(map(_is_pair, rows[0][:2])):
        return all(len(row) > 1 and all(map(whole, row[:2])) for row in rows[:3])
    rows = [row for row in rows if 5 <= len(row) == len(rows[0]) <= 8]
    # In the files of R2 and E4D, the fifth value is a whole number too.
    return all(map(_are_electrodes, rows)) and 2 * sum(row[4] % 1 != 0 for row in rows) > len(rows)


def _count(line: Line) -> int:
    count, *others = words(line)
    return int(value) if whole(value := as_number(count) or 0) and len(others) < 2 else 0


def _is_pair(value: float) -> bool:
    return whole(value) and _PAIR <= value < 5001 * _PAIR and value % _PAIR <= min(5000, value // _PAIR + 1000)


def _are_electrodes(row: list[float]) -> bool:
    return all(whole(value) and value < _PAIR for value in row[:4]) and len(set(row[:4])) > 2


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The resistances, with their own errors if the first line switches those on."""
    cursor = Cursor(untitled(text), options.name)
    first = cursor.line("the number of readings")
    if not (count := _count(first)):
        raise cursor.fault(first, "expected the number of readings, and perhaps T for their errors. Correct it.")
    with_errors, folder = any(map(_TRUE.match, words(first)[1:])), _grid_folder(options)
    paired = not cursor.rest or (numbers(cursor.rest[0]) or [_PAIR])[0] >= _PAIR
    if not (paired or with_errors or folder or options.format or _OWN_NAME.search(PurePath(options.name).name)):
        raise refusal(
            options.name,
            "bare-rows",
            "its rows may hold A B M N and a resistance, as CRTomo writes them, or other values. Set the "
            "option {format} to 'crtomo', or replace the first line by a header such as 'a b m n rhoa'.",
        )
    lead = 2 if paired else 4
    widths = [lead + more for more in ((2, 4) if with_errors else (0, 1, 2, 3))]
    electrodes, values = np.hsplit(cursor.table(count, widths, "readings", measured=lead), [lead])
    if values.size == 0:
        raise InputError(f"{options.name}: is a CRTomo config.dat, which holds no measured values. Give volt.dat.")
    if paired:
        electrodes = np.column_stack([part for pairs in electrodes.T for part in np.divmod(pairs, _PAIR)])
    columns, notes = {**dict(zip(ERT_ROLES, electrodes.T, strict=True)), "r": values[:, 0]}, open_end_notes(text)
    with_phases = values.shape[1] > 1 + with_errors
    if with_errors:
        line = cursor.line("the factor of the errors")
        if not (factor := cursor.values(line, (1, 2), "factors")[0]) > 0:
            raise cursor.fault(line, "the factor of the errors must be above 0. Write 1 to use them as they are.")
        columns["err_ohm"] = values[:, 1 + with_phases] / factor  # as in CRTomo's source; its manual has the square
    if with_phases:
        notes.append("The phases, and whatever follows them but the error of the resistance, are not used.")
        if (turned := (values[:, 0] > 0) & (np.abs(values[:, 1]) > _QUARTER_TURN)).any():
            columns["r"] = np.where(turned, -1, 1) * values[:, 0]
            notes.append(f"Magnitudes with a phase beyond 90° ({turned.sum()}) are read as negative resistances.")
    notes += cursor.unread_notes("CRTomo")
    table = RawTable(format=FORMAT, coordinates={}, columns=columns, first_index=1, certain_units={"err"}, notes=notes)
    if options.sensors is not None:
        place_numbered(table, options)
    elif folder is None:
        raise NeedsSensors(
            naming_options(
                "needs-sensors",
                "{name}: is a CRTomo file, which holds no positions. Put elem.dat and elec.dat beside it or in "
                "../grid, or give a table of the electrodes' x and z, such as inv.elecpositions, as {sensors}.",
                name=options.name,
            )
        )
    else:
        table.coordinates = dict(zip("xz", _electrodes(folder).T, strict=True))
        notes.append(f"The electrodes are read from elem.dat and elec.dat in the folder '{folder.name}'.")
    return table


def _grid_folder(options: ReadOptions) -> Path | None:
    own = None if options.path is None else options.path.resolve().parent
    folders = () if own is None else (own, own.parent / "grid")
    return next((at for at in folders if (at / "elem.dat").is_file() and (at / "elec.dat").is_file()), None)


def _electrodes(folder: Path) -> Floats:
    grid, listing = (
        Cursor(list(filled(load_lines(path, str(path)))), str(path))
        for path in (folder / "elem.dat", folder / "elec.dat")
    )
    line = grid.line("the numbers of nodes and of element types")
    count, types, _ = grid.values(line, (3,), "the header")
    if not (whole(count) and whole(types)):
        raise grid.fault(line, "expected the numbers of nodes and of element types. Use the file as it was written.")
    grid.table(int(types), (3,), "element types")
    nodes = grid.table(int(count), (3,), "nodes")
    wanted = listing.table(listing.integer("the number of electrodes"), (1,), "electrodes")[:, 0]
    rows = wanted
    for _ in range(2):  # A node's first column points to the row of its position, since grids are renumbered.
        if not np.isin(rows, np.arange(1, len(nodes) + 1)).all():
            raise InputError(f"{listing.name}: names a node that elem.dat lacks. Give both files of one grid.")
        chosen = nodes[rows.astype(int) - 1]
        rows = chosen[:, 0]
    return chosen[:, 1:]
