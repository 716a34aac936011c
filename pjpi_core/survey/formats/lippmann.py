"""Readings of the Lippmann 4point light, as GeoTest saves them (.tx0)."""

import re

import numpy as np

from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import CUT_SHORT
from pjpi_core.survey.formats.instrument import STACKING, keep_used
from pjpi_core.survey.tables.cells import BLANKS, Row, split_rows
from pjpi_core.survey.tables.grid import Grid
from pjpi_core.survey.tables.raw import ERT_ROLES, RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line, parse_numbers

FORMAT = "lippmann"
DESCRIPTION = "Lippmann GeoTest (.tx0)"

_ELECTRODE = re.compile(r"\*\s*Electrode\s*\[\s*(\d{1,6})\s*\][^=]*=(.*)", re.IGNORECASE)
_HEADER = re.compile(r"[*#]?\s*(num\s+)?A\s+B\s+M\s+N\s", re.IGNORECASE)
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
    start = next((place for place, line in enumerate(text) if _HEADER.match(line.text)), None)
    if start is None:
        raise InputError(f"{name}: is a Lippmann file without a table 'num A B M N'. Save it from GeoTest again.")
    header = text[start].text.lstrip("*# \t").split()
    rows = split_rows((line for line in text[start + 1 :] if not line.text.startswith(("*", "#"))), BLANKS)
    rows = [row for row in rows if row.cells[0].isdecimal()]
    counts = [int(match[1]) for line in text[:start] if (match := _COUNT.match(line.text))]
    if not rows or (counts and len(rows) < counts[0]):
        raise InputError(
            f"{name}: announces {counts[0] if counts else 'some'} readings, but {len(rows)} follow. {CUT_SHORT}"
        )
    places = {_ROLES[title]: place for place, title in enumerate(header) if title in _ROLES}
    if short := [row for row in rows if len(row.cells) <= max(places.values())]:
        raise InputError(f"{name}, line {short[0].number}: has too few values. {CUT_SHORT}")
    # Dates and times may hold blanks, so the rows' later cells do not line up with the header.
    grid = Grid(header, [Row(row.number, row.cells[: len(header)]) for row in rows], BLANKS, [])
    columns = grid.numbers(places, options.decimal or ("," if "," in "".join(rows[0].cells) else "."), name)
    notes = [STACKING, *grid.left_out(places.values())]
    if len(frequencies := np.unique(columns.pop("frequency", []))) > 1:
        notes.append(f"The readings at all {len(frequencies)} frequencies are used, as repeats of one another.")
    columns |= {role: columns[role] * _MILLI for role in "ui" if role in columns}
    columns |= {role: np.nan_to_num(columns[role]) for role in ERT_ROLES if role in columns}
    table = RawTable(
        format=FORMAT, coordinates={}, columns=columns, certain_units={"u", "i"}, y_on_map=True, notes=notes
    )
    keep_used(table, _electrodes(text[:start], notes, name), name)
    return table


def _electrodes(settings: list[Line], notes: list[str], name: str) -> dict[float, list[float]]:
    positions, remote = {}, False
    for line in settings:
        if line.text.endswith("***"):
            remote = "remote" in line.text.lower()
        elif remote and line.text.strip("* \t"):
            notes.append(f"Line {line.number} places a remote electrode. It is taken to lie at infinity all the same.")
        elif match := _ELECTRODE.match(line.text):
            positions[float(match[1])] = parse_numbers(match[2].replace(",", ".").split()[:3], line, name)
            if len(positions[float(match[1])]) < 3:
                raise InputError(f"{name}, line {line.number}: an electrode needs x, y and z. {CUT_SHORT}")
    return positions
