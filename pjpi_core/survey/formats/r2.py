"""The protocol files of R2, R3t and ResIPy, whose electrodes stand in a file of their own."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import (
    Cursor,
    lone_number,
    numbers,
    open_end_notes,
    uncounted_notes,
    untitled,
    whole,
    words,
)
from pjpi_core.survey.tables.options import naming_options
from pjpi_core.survey.tables.raw import NeedsSensors, RawTable, ReadOptions
from pjpi_core.survey.tables.sensor_table import place_labelled, place_numbered
from pjpi_core.survey.tables.text import Line

FORMAT = "r2"
DESCRIPTION = "R2 and R3t (protocol.dat with elec.csv)"

_WIDTHS, _WIDTHS_3D = (6, 7, 8, 9), (10, 11, 12, 13)
_JUDGED_ROWS = 200


def recognises(text: list[Line]) -> bool:
    """Whether rows hold a running number, four electrodes and a resistance, perhaps below a count."""
    lines = untitled(text, _JUDGED_ROWS)
    counted = bool(lines) and whole(lone_number(lines[0]))
    rows = [numbers(line) or [] for line in lines[counted:]]
    if not rows or len(rows[0]) not in _WIDTHS + _WIDTHS_3D:
        return False
    leading = 5 if len(rows[0]) in _WIDTHS else 9
    rows = [row for row in rows if len(row) == len(rows[0])]
    if counted:
        return all(map(whole, rows[0][:leading]))
    return (
        len(rows[0]) not in (8, 9, 12, 13)  # without a count, other formats are likelier
        and all(whole(value) for row in rows for value in row[:leading])
        and all(row[0] < following[0] for row, following in pairwise(rows))
        and all(len(set(row[1:leading])) >= 3 for row in rows)
    )


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The readings, whose electrodes come in the order M N A B, placed by the electrode file."""
    lines = untitled(text)
    cursor = Cursor(lines, options.name)
    counted = bool(lines) and lone_number(lines[0]) is not None
    count = cursor.integer("the number of readings") if counted else len(lines)
    measured = 9 if cursor.rest and len(words(cursor.rest[0])) in _WIDTHS_3D else 5
    sets = [cursor.table(count, _WIDTHS + _WIDTHS_3D, "readings", measured=measured)]
    while counted and (line := cursor.peek()) is not None and lone_number(line):
        sets.append(cursor.table(cursor.integer("the number of readings"), (sets[0].shape[1],), "readings"))
    cursor.require_end()
    notes = open_end_notes(text) if counted else uncounted_notes(text)
    rows = _chosen_set(sets, options, notes)
    strings = dict(zip("mnab", rows[:, 1:9:2].T, strict=True)) if rows.shape[1] in _WIDTHS_3D else {}
    if strings:
        rows = np.delete(rows, [1, 3, 5, 7], axis=1)
    columns = dict(zip(("m", "n", "a", "b", "r"), rows[:, 1:6].T, strict=True)) | _errors(rows[:, 5:], notes)
    table = RawTable(format=FORMAT, coordinates={}, columns=columns, first_index=1, certain_units={"err"}, notes=notes)
    if options.sensors is None:
        beside = _electrode_file(options)
        notes.append(f"The electrodes are read from {beside.name}, beside the protocol.")
        options = replace(options, sensors=beside)
    if strings:
        place_labelled(table, strings, options)
    else:
        place_numbered(table, options)
    return table


def _electrode_file(options: ReadOptions) -> Path:
    """The one *elec*.csv beside the protocol. That of bh-protocol.dat is bh-elec.csv, if there are several."""
    found: list[Path] = []
    if (path := options.path) is not None:
        found = sorted(file for file in path.parent.glob("*.[cC][sS][vV]") if "elec" in file.name.lower())
        found = [file for file in found if file != path]
        prefix = _prefix(path, "protocol")
        found = [file for file in found if _prefix(file, "elec") == prefix] or found
    if len(found) != 1:
        choice = f" Several lie beside it: {', '.join(file.name for file in found[:5])}." if found else ""
        raise NeedsSensors(
            naming_options(
                "needs-sensors",
                "{name}: is an R2 protocol, which holds no positions.{choice} Give its electrode file (x, y, z) as "
                "{sensors}.",
                name=options.name,
                choice=choice,
            )
        )
    return found[0]


def _prefix(path: Path, word: str) -> str:
    return path.stem.lower().partition(word)[0].strip("-_. ")


def _chosen_set(sets: list[Floats], options: ReadOptions, notes: list[str]) -> Floats:
    if options.data_set is not None:
        if options.data_set > len(sets):
            raise InputError(f"{options.name}: has no data set {options.data_set}; it holds {len(sets)}.")
        return sets[options.data_set - 1]
    if len(sets) > 1:
        sizes = " and ".join(dict.fromkeys(str(len(rows)) for rows in sets))
        notes.append(
            naming_options(
                "several-sets",
                "The file holds {count} sets of {sizes} readings, which are read as one survey. If they are time "
                "steps, choose one with the option {data_set}, or save each to a file of its own.",
                count=len(sets),
                sizes=sizes,
            )
        )
    return np.vstack(sets)


def _errors(values: Floats, notes: list[str]) -> dict[str, Floats]:
    """Of (reading, resistance and what follows). That is an error in ohm, a phase or a reference resistance."""
    width = values.shape[1]
    if width == 1:
        return {}
    if width > 2:
        what = "phases and their errors are" if width == 4 else "seventh column, a reference resistance or a phase, is"
        notes.append(f"The {what} not used.")
    relative = values[:, min(width - 1, 2)] / np.abs(values[:, 0])
    if np.mean((relative < 0) | (relative > 0.5)) < 0.25:
        return {"err": relative}
    place = "seventh" if width == 2 else "eighth"
    notes.append(f"The {place} column is not used: it is negative or too large for an error in ohm.")
    return {}
