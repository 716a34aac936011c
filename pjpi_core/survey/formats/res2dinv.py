"""Res2DInv files: index arrays, the general array and cross-borehole surveys."""

from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import (
    Cursor,
    filled,
    lone_number,
    numbers,
    open_end_notes,
    uncounted_notes,
    untitled,
    whole,
    words,
)
from pjpi_core.survey.formats.merge import merge_positions
from pjpi_core.survey.formats.res2dinv_extras import Remotes, error_column, read_remotes
from pjpi_core.survey.formats.res2dinv_rows import INDEX_ARRAYS, general_rows, index_rows, leading_values
from pjpi_core.survey.formats.res2dinv_topography import ALONG_GROUND, Topography, lay_on, read_topography
from pjpi_core.survey.geometry import geometric_factors
from pjpi_core.survey.remotes import to_infinity
from pjpi_core.survey.tables.raw import ERT_ROLES, RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line

FORMAT = "res2dinv"
DESCRIPTION = "Res2DInv (.dat)"

_EQUATORIAL, _GENERAL, _BOREHOLE_RHOA, _BOREHOLE_R = 8, 11, 12, 13
_BOREHOLES = (_BOREHOLE_RHOA, _BOREHOLE_R)
_CODES = (*INDEX_ARRAYS, _GENERAL, *_BOREHOLES)
_GATED_IP = 11
_JUDGED_ROWS = 20
_TITLE_LINES = (1, 0, 2, 3)  # the usual case first; a title may be blank, or have more above it


@dataclass
class _Header:
    code: int = _GENERAL
    spacing: float = 1.0
    resistances: bool = False
    count: int = 0
    x_flag: int = 1
    gates: int = 0  # of IP
    error_type: int | None = None
    remotes: Remotes | None = None

    def extra(self, row: Line | None, positions: int) -> int:
        """How many numbers follow the value in a row: IP, the error, and perhaps the errors of IP."""
        if self.error_type is None:
            return self.gates
        fewest = self.gates + 1
        return fewest if row and len(words(row)) == positions + 1 + fewest else fewest + self.gates


def recognises(text: list[Line]) -> bool:
    """Whether a unit spacing and an array code follow the title, or general-array rows stand alone."""
    return bool(_title_lengths(text)) or _headerless(text)


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The electrodes and readings, with the topography applied and x horizontal."""
    lines = list(filled(text))
    if _headerless(text):
        return _bare_rows(untitled(text), text, options)
    # A title that is a number looks like the spacing, so the layout that reads to its end decides.
    faults = []
    for length in _title_lengths(text) or [1]:
        try:
            return _with_header(Cursor(lines[length:], options.name), text, options)
        except InputError as fault:
            faults.append(fault)
    raise faults[0]


def _title_lengths(text: list[Line]) -> list[int]:
    lines = list(islice(filled(text), max(_TITLE_LINES) + 3))
    values = [lone_number(line) for line in lines]
    return [
        start
        for start in _TITLE_LINES
        if len(lines) >= start + 3
        and (values[start] or 0) > 0
        and whole(values[start + 1])
        and (whole(values[start + 2]) or numbers(lines[start + 2]) is None)
    ]


def _headerless(text: list[Line]) -> bool:
    """Whether rows hold a count and as many positions. One height for each x tells them from other tables."""
    rows = [numbers(line) or [] for line in takewhile(_is_row, untitled(text, _JUDGED_ROWS))]
    heights: dict[float, float] = {}
    for row in rows[:-1] or rows:  # the last one may be cut
        if row[0] not in (2, 3, 4) or len(row) - 2 * row[0] not in (2, 3):
            return False
        end = 1 + 2 * int(row[0])
        if any(heights.setdefault(x, z) != z for x, z in zip(row[1:end:2], row[2:end:2], strict=True)):
            return False
    return bool(rows)


def _is_row(line: Line) -> bool:
    return len(numbers(line) or []) > 2


def _bare_rows(lines: list[Line], text: list[Line], options: ReadOptions) -> RawTable:
    """Whatever follows the last reading is a topography list, or closing zeros."""
    count = max(place for place, line in enumerate(lines, 1) if _is_row(line) and len(words(line)) > 3)
    count += count == len(lines) - 1 and lone_number(lines[-1]) != 0  # the last row, cut short
    cursor, header = Cursor(lines, options.name), _Header(count=count, x_flag=0, gates=len(words(lines[0])) % 2)
    positions, values = general_rows(cursor, header.count, header.gates)
    notes = ["The file has no header. Its rows are read as apparent resistivities."]
    notes += ["The last column, perhaps of IP, is not used."] * header.gates
    topography = read_topography(cursor, notes) if cursor.rest else None
    table = _table(header, positions, values, lines[:count], notes + uncounted_notes(text), options)
    if topography is None:
        table.notes.append("x is taken as horizontal distance.")
    return _placed(table, header, topography, options)


def _with_header(cursor: Cursor, text: list[Line], options: ReadOptions) -> RawTable:
    notes: list[str] = []
    header = _header(cursor, notes)
    lines, first = cursor.rest[: header.count], cursor.peek()
    if header.code in INDEX_ARRAYS:
        positions, values = index_rows(
            cursor,
            header.count,
            header.extra(first, leading_values(header.code)),
            code=header.code,
            midpoints=header.x_flag == 1,
            spacing=header.spacing,
            notes=notes,
        )
    else:
        electrodes = (numbers(first) or [0])[0] if first else 0
        extra = header.extra(first, 1 + 2 * int(electrodes if electrodes in (2, 3, 4) else 0))
        positions, values = general_rows(cursor, header.count, extra)
    if cursor.peek() is None and open_end_notes(text):
        raise cursor.fault(lines[-1], "the file stops here, perhaps inside a number. If it is whole, add a line '0'.")
    topography = read_topography(cursor, notes)
    return _placed(_table(header, positions, values, lines, notes, options), header, topography, options)


def _placed(table: RawTable, header: _Header, topography: Topography | None, options: ReadOptions) -> RawTable:
    if topography is not None and (np.ptp(table.coordinates["z"]) > 0 or header.code in _BOREHOLES):
        table.notes.append("The topography list is not used, since the readings give the heights of their electrodes.")
        topography = None
    elif topography is not None:
        # The instrument knew no heights when it turned resistances into apparent resistivities.
        table.columns["k"] = _factors(table)
    # Index arrays have no flag for this, and in the general array 0 leaves it open.
    flagged = header.code == _GENERAL and header.x_flag != 0
    lay_on(table, topography, header.x_flag == ALONG_GROUND if flagged else None, options.name)
    return table


def _header(cursor: Cursor, notes: list[str]) -> _Header:
    line = cursor.line("the unit electrode spacing")
    spacing = lone_number(line) or 0.0
    if not 1e-6 < spacing < 1e9:
        raise cursor.fault(line, "expected the unit electrode spacing in m, below the title. Correct it.")
    if cursor.rest and lone_number(cursor.rest[0]) == _EQUATORIAL:
        raise cursor.fault(
            cursor.rest[0],
            "array code 8 is the equatorial dipole-dipole array of Res2DInv. Its electrodes are not on one line, and "
            "it is not read. Give the readings as a table, with x and y of each electrode.",
        )
    header = _Header(spacing=spacing, code=cursor.integer("a Res2DInv array code that pjpi reads", _CODES))
    header.resistances = header.code == _BOREHOLE_R
    header.remotes = read_remotes(cursor)
    if header.code == _GENERAL:
        cursor.integer("the sub-array code")
        header.remotes = read_remotes(cursor) or header.remotes
    if header.code == _GENERAL or cursor.at("type of"):
        if cursor.rest and lone_number(cursor.rest[0]) is None:
            cursor.line("the type of measurement")
        header.resistances = cursor.integer("the type of measurement", (0, 1)) == 1
        header.remotes = read_remotes(cursor) or header.remotes
    header.count = cursor.integer("the number of readings")
    header.x_flag = cursor.integer("the x flag", (0, 1) if header.code in INDEX_ARRAYS else (0, 1, 2))
    if cursor.integer("the IP flag", (0, 1, _GATED_IP)):
        header.gates = _ip_gates(cursor)
        notes.append("The IP values are not used.")
    if cursor.at("error"):
        while lone_number(line := cursor.line("the type of error estimate")) is None:
            if numbers(line) is not None:
                break
        if not whole(kind := lone_number(line)):
            raise cursor.fault(line, "expected the type of the errors, which is 0 for the unit of the data. Add it.")
        header.error_type = int(kind or 0)
    if header.code in _BOREHOLES:
        while "measured data" not in cursor.line("the line 'Measured Data'").text.lower():
            pass  # the readings repeat the positions that these lists give
    return header


def _ip_gates(cursor: Cursor) -> int:
    """From name, unit and time window. The unit may be blank, so the window, a row of numbers, ends them."""
    for _ in range(3):
        if (window := numbers(cursor.line("the three lines that describe the IP values"))) is not None:
            # With several gates it holds their number, a delay and their widths.
            return int(window[0]) if whole(window[0]) and 1 < window[0] <= len(window) - 2 else 1
    return 1


def _table(
    header: _Header, positions: Floats, values: Floats, lines: list[Line], notes: list[str], options: ReadOptions
) -> RawTable:
    sensors, electrodes = merge_positions(positions)
    x, z = sensors.T
    if header.code in _BOREHOLES and z.max() > 0:
        notes.append("In a cross-borehole file z is read as depth, positive downwards.")
        z = 0.0 - z
    columns = dict(zip(ERT_ROLES, electrodes.T, strict=True))
    columns["r" if header.resistances else "rhoa"] = values[:, 0]
    columns["valid"] = np.array([float("!" not in line.text) for line in lines])
    table = RawTable(format=FORMAT, coordinates={"x": x, "z": z}, columns=columns, first_index=1, notes=notes)
    if header.error_type == 0:
        columns["err"] = error_column(values, header.gates, options, notes) / np.abs(values[:, 0])
        table.certain_units.add("err")
    elif header.error_type is not None:
        # They are judged as errors in the unit of the data would be.
        as_shares = np.column_stack([np.ones(len(values)), values[:, 1:]])
        columns["err"] = error_column(as_shares, header.gates, options, notes)
        if not options.error_unit:
            assumed = "Errors of type {kind} are taken as relative (option {error_unit})."
            table.note("errors-relative", assumed, kind=header.error_type)
    if header.remotes is not None:
        _allow_for_remotes(table, positions, header.remotes)
    if header.resistances and header.code not in _BOREHOLES:
        _mend_signs(table)
    return table


def _allow_for_remotes(table: RawTable, positions: Floats, remotes: Remotes) -> None:
    table.notes.append("The remote electrodes are taken to lie at infinity.")
    if "rhoa" in table.columns and remotes.exact:
        return
    places, remote = np.insert(positions, 1, 0.0, axis=2), np.isnan(positions[..., 0])
    for role, place in zip((1, 3), remotes.places, strict=True):
        places[remote[:, role], role, :2] = place[:2]
    places[..., 2] = np.where(remote, places[:, :1, 2], places[..., 2])
    key = "r" if "r" in table.columns else "rhoa"
    table.columns[key] = table.columns[key] * to_infinity(places, remote, _factors(table), table.notes)


def _factors(table: RawTable) -> Floats:
    sensors = np.column_stack([table.coordinates["x"], table.coordinates["z"]])
    indices = np.column_stack([table.columns[role] for role in ERT_ROLES]).astype(int) - 1
    with np.errstate(all="ignore"):
        return geometric_factors(sensors, indices)


def _mend_signs(table: RawTable) -> None:
    """Prosys exchanges A and B to make k positive, but keeps the sign of the voltage."""
    columns = table.columns
    signs = np.sign(_factors(table)) * np.sign(columns["r"])
    if np.sum(signs < 0) <= 9 * np.sum(signs > 0):
        return
    table.notes.append(
        "Nearly all resistances have the opposite sign of their geometric factor, as in Prosys exports, "
        "so the direction of the current is reversed."
    )
    a, b = columns["a"], columns["b"]
    columns.update(a=np.where(b > 0, b, a), b=np.where(b > 0, a, b), r=np.where(b > 0, 1, -1) * columns["r"])
