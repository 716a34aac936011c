"""Readings of the Lippmann 4point light, as GeoTest saves them (.tx0)."""

import re

import numpy as np

from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import CUT_SHORT
from pjpi_core.survey.formats.instrument import STACKING, keep_used, number_by_label
from pjpi_core.survey.tables.cells import BLANKS, Row, is_number, split_rows
from pjpi_core.survey.tables.grid import Grid
from pjpi_core.survey.tables.raw import ERT_ROLES, RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line, parse_numbers

FORMAT = "lippmann"
DESCRIPTION = "Lippmann GeoTest (.tx0)"

_ELECTRODE = re.compile(r"\*\s*Electrode\s*\[\s*(\d{1,6})\s*\][^=]*=(.*)", re.IGNORECASE)
_HEADER = re.compile(r"[*#]?\s*((?:\S+\s+)?A\s+B\s+M\s+N\s.*)")
_SECTION = re.compile(r"\*\s*\w.*\*{4}\s*")
_COUNT = re.compile(r"\*\s*Count\s*=\s*(\d{1,12})", re.IGNORECASE)
_ROLES = {"A": "a", "B": "b", "M": "m", "N": "n", "I": "i", "U": "u", "rho": "rhoa", "f": "frequency"}
_MILLI = 1e-3


def recognises(text: list[Line]) -> bool:
    """Whether the starred settings name the program or list electrodes."""
    starred = [line.text for line in text[:400] if line.text.startswith("*")]
    return any("geotest" in line.lower() or _ELECTRODE.match(line) for line in starred)


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The single readings, with resistances from voltage and current."""
    name = options.name
    start, header = _header(text, name)
    places = {_ROLES[title]: place for place, title in enumerate(header) if title in _ROLES}
    table = RawTable(format=FORMAT, coordinates={}, columns={}, certain_units={"u", "i"}, y_on_map=True)
    rows = _rows(text[start + 1 :], header, places, table, name)
    grid = Grid(header, rows, BLANKS, [])
    commas = any("," in cell for row in rows[:100] for cell in row.cells)
    columns = table.columns = grid.numbers(places, options.decimal or ("," if commas else "."), name)
    table.notes = [STACKING, *grid.left_out(places.values()), *table.notes]
    frequencies = columns.pop("frequency", np.empty(0))
    if (count := len(np.unique(frequencies[frequencies > 0]))) > 1:
        table.notes.append(f"The readings at all {count} frequencies are used, as repeats of one another.")
    columns |= {role: columns[role] * _MILLI for role in "ui" if role in columns}
    columns |= {role: np.nan_to_num(columns[role]) for role in ERT_ROLES}  # a dash is a remote electrode
    counts = [int(match[1]) for line in text[:start] if (match := _COUNT.match(line.text))]
    if counts and len(rows) < counts[0]:
        table.doubts.append(
            f"The file counts {counts[0]} measurements, but has {len(rows)} rows. GeoTest also counts those that it "
            "repeated; check that the file is not cut short."
        )
    _place(table, text[:start], name)
    keep_used(table, name)
    return table


def _header(text: list[Line], name: str) -> tuple[int, list[str]]:
    for place, line in enumerate(text):
        if match := _HEADER.match(line.text[:2000]):
            return place, match[1].split()
    raise InputError(f"{name}: is a Lippmann file without a table 'num A B M N'. Save it from GeoTest again.")


def _rows(lines: list[Line], header: list[str], places: dict[str, int], table: RawTable, name: str) -> list[Row]:
    """Down to the next section. A failed reading has dashes or a message after its electrodes, and gets no values."""
    end = next((place for place, line in enumerate(lines) if _SECTION.fullmatch(line.text[:2000])), len(lines))
    rows = split_rows((line for line in lines[:end] if not line.text.startswith(("*", "#"))), BLANKS)
    rows = [row for row in rows if row.cells[0].isdecimal()]
    if not rows:
        raise InputError(f"{name}: is a Lippmann file without readings. Save it from GeoTest after measuring.")
    if any(_HEADER.match(line.text[:2000]) for line in lines[end:]):
        table.notes.append(f"Line {lines[end].number} opens a second table of readings, which is not used.")
    placed, width = places["n"] + 1, max(places.values()) + 1
    for row in rows:
        stops_early = row.number == lines[-1].number and len(row.cells) < max(width, len(rows[0].cells))
        if len(row.cells) < placed or stops_early:
            raise InputError(f"{name}, line {row.number}: has too few values. {CUT_SHORT}")
    values = [place for role, place in places.items() if role in ("i", "u")] or [width - 1]
    failed = [len(row.cells) < width or not all(is_number(row.cells[place]) for place in values) for row in rows]
    table.faults["marked invalid"] = np.array(failed)
    # Dates and times may hold blanks, so the rows' later cells do not line up with the header.
    return [Row(row.number, row.cells[: placed if bad else len(header)]) for row, bad in zip(rows, failed, strict=True)]


def _place(table: RawTable, settings: list[Line], name: str) -> None:
    electrodes, remotes, in_remotes = [], [], False
    for line in settings:
        if _SECTION.fullmatch(line.text[:2000]):
            in_remotes = "remote" in line.text.lower()
        elif in_remotes and "=" in line.text:
            remotes.append(line)
        elif match := _ELECTRODE.match(line.text):
            electrodes.append(parse_numbers([match[1], *match[2].replace(",", ".").split()], line, name))
            if len(electrodes[-1]) != 4:
                raise InputError(f"{name}, line {line.number}: an electrode needs x, y and z, and no more. Correct it.")
    if remotes:
        table.notes.append(
            f"Line {remotes[0].number} places a remote electrode. It is taken to lie at infinity all the same."
        )
    labels, *axes = np.reshape(electrodes, (-1, 4)).T
    table.coordinates = dict(zip("xyz", axes, strict=True))
    number_by_label(table, labels, name)
