"""AGI SuperSting files (.stg)."""

import re
from itertools import islice

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import CUT_SHORT, Cursor, filled, open_end_notes
from pjpi_core.survey.formats.merge import merge_positions
from pjpi_core.survey.geometry import surface_voltage
from pjpi_core.survey.tables.raw import ERT_ROLES, RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line, parse_numbers

FORMAT = "agi"
DESCRIPTION = "AGI SuperSting (.stg)"

_FOOT = 0.3048
_UNITS = {"m": 1.0, "meter": 1.0, "meters": 1.0, "metre": 1.0, "ft": _FOOT, "feet": _FOOT, "foot": _FOOT}
_RECORDS = re.compile(r"records:\s*(\d{1,12})", re.IGNORECASE)
_UNIT = re.compile(r"unit:\s*(\w+)", re.IGNORECASE)
_FIELDS = 21
_HEADER_LINES = 6  # three, and room for a title


def recognises(text: list[Line]) -> bool:
    """Whether the header names the maker, or counts the records and names the unit."""
    head = " ".join(line.text for line in islice(filled(text), _HEADER_LINES))
    return "advanced geosciences" in head.lower() or bool(_RECORDS.search(head) and _UNIT.search(head))


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The readings with their positions in m."""
    lines = list(filled(text))
    head = "\n".join(line.text for line in lines[:_HEADER_LINES])
    records, unit = _RECORDS.search(head), _UNIT.search(head)
    if records is None or unit is None or unit[1].lower() not in _UNITS:
        raise InputError(
            f"{options.name}: a SuperSting header needs 'Records:' with their number, and 'Unit: meter' or "
            "'Unit: feet'. Get the whole file, or correct the header."
        )
    scale = _UNITS[unit[1].lower()]
    cursor = Cursor(lines[head.count("\n", 0, max(records.end(), unit.end())) + 1 :], options.name)
    lines = cursor.take(int(records[1]), "records")
    rows = np.array([_record(cursor, line) for line in lines])
    cursor.require_end()
    positions = rows[:, 2:].reshape(-1, 4, 3) * scale
    sensors, electrodes = merge_positions(positions)
    r, rhoa = rows[:, :2].T
    notes = [] if "=" in lines[-1].text else open_end_notes(text)
    notes.append("The repeat errors are not used, since they understate the error of a reading.")
    if "ip:" in lines[0].text.lower():
        notes.append("The IP values are not used.")
    if scale != 1:
        notes.append("Positions are converted from feet to metres.")
        rhoa = rhoa * (scale if _in_ohm_feet(positions, r, rhoa) else 1)
    return RawTable(
        format=FORMAT,
        coordinates=dict(zip("xyz", sensors.T, strict=True)),
        columns={**dict(zip(ERT_ROLES, electrodes.T, strict=True)), "r": r, "rhoa": rhoa},
        first_index=1,
        y_on_map=True,
        notes=notes,
    )


def _record(cursor: Cursor, line: Line) -> list[float]:
    """Resistance, apparent resistivity, and x y z of A, B, M and N."""
    separator = next((mark for mark in ";\t" if line.text.count(mark) >= _FIELDS - 1), ",")
    fields = line.text.replace('"', "").split(separator)
    if len(fields) < _FIELDS:
        raise cursor.fault(line, f"has {len(fields)} fields, but a record has at least {_FIELDS}. {CUT_SHORT}")
    wanted = [fields[4], fields[7], *fields[9:_FIELDS]]
    values = parse_numbers([field.strip().replace(",", ".") for field in wanted], line, cursor.name)
    cursor.require_positions(values[2:], line)
    return values


def _in_ohm_feet(positions: Floats, r: Floats, rhoa: Floats) -> bool:
    """The header does not say whether the unit of length holds for the resistivities too."""
    return bool(np.mean(np.abs(rhoa / r * surface_voltage(positions)) > _FOOT**-0.5) > 0.5)
