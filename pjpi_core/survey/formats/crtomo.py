"""The measurements of CRTomo and CRMod (volt.dat, .crt), whose electrodes are nodes of a grid."""

from pathlib import Path

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import Cursor, filled, numbers, open_end_notes, untitled, whole, words
from pjpi_core.survey.tables.raw import ERT_ROLES, NeedsSensors, RawTable, ReadOptions
from pjpi_core.survey.tables.sensor_table import place_numbered
from pjpi_core.survey.tables.text import Line, load_lines

FORMAT = "crtomo"
DESCRIPTION = "CRTomo (volt.dat, .crt)"

_PAIR = 10_000  # two electrodes are written as A * 10000 + B


def recognises(text: list[Line]) -> bool:
    """Whether a count is followed by rows that begin with two pairs of electrodes."""
    lines = untitled(text, 4)
    rows = [numbers(line) or [] for line in lines[1:]]
    if not rows or _count(lines[0]) is None:
        return False
    return all(2 <= len(row) <= 6 and all(map(_is_pair, row[:2])) for row in rows[: _count(lines[0])] or [[]])


def _count(line: Line) -> int | None:
    count, *switch = words(line)
    return int(count) if count.isdecimal() and len(count) < 16 and switch in ([], ["T"], ["F"]) else None


def _is_pair(value: float) -> bool:
    return whole(value) and _PAIR <= value < 5001 * _PAIR and value % _PAIR <= min(5000, value // _PAIR + 1000)


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The resistances, with their own errors if the first line switches those on."""
    cursor = Cursor(untitled(text), options.name)
    first = cursor.line("the number of readings")
    if (count := _count(first)) is None:
        raise cursor.fault(first, "expected the number of readings, and perhaps T for their errors. Correct it.")
    with_errors = words(first)[1:] == ["T"]
    rows = cursor.table(count, (4, 6) if with_errors else (2, 3, 4, 5), "readings")
    if rows.shape[1] == 2:
        raise InputError(f"{options.name}: is a CRTomo config.dat, which holds no measured values. Give volt.dat.")
    electrodes = np.column_stack([part for pairs in rows[:, :2].T for part in np.divmod(pairs, _PAIR)])
    columns, notes = {**dict(zip(ERT_ROLES, electrodes.T, strict=True)), "r": rows[:, 2]}, open_end_notes(text)
    with_phases = rows.shape[1] > 3 + with_errors
    if with_errors:
        root = cursor.values(cursor.line("the factor of the errors"), (1, 2), "factors")[0]
        columns["err_ohm"] = rows[:, 3 + with_phases] / root**2
    cursor.require_end()
    if with_phases:
        notes.append("The phases, and whatever follows them but the error of the resistance, are not used.")
    table = RawTable(format=FORMAT, coordinates={}, columns=columns, first_index=1, certain_units={"err"}, notes=notes)
    if options.sensors is not None:
        place_numbered(table, options)
    else:
        folder = _grid_folder(options)
        table.coordinates = dict(zip("xz", _electrodes(folder).T, strict=True))
        notes.append(f"The electrodes are read from elem.dat and elec.dat in the folder '{folder.name}'.")
    return table


def _grid_folder(options: ReadOptions) -> Path:
    own = None if options.path is None else options.path.resolve().parent
    for folder in () if own is None else (own, own.parent / "grid"):
        if all((folder / name).is_file() for name in ("elem.dat", "elec.dat")):
            return folder
    raise NeedsSensors(
        f"{options.name}: is a CRTomo file, which holds no positions. Put elem.dat and elec.dat beside it or in "
        "../grid, or give a table of the electrodes' x and z, such as inv.elecpositions, as sensors."
    )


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
