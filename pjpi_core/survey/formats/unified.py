"""The unified data format of pyGIMLi and BERT, for ERT and traveltimes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.data import Survey
from pjpi_core.survey.formats.unified_columns import AXES, Column, data_names, position_names, read_columns
from pjpi_core.survey.formats.unified_surface import lay_on_surface
from pjpi_core.survey.geometry import buried
from pjpi_core.survey.tables.bulk import FEWEST_LINES, LongRows, is_regular, sample_of
from pjpi_core.survey.tables.cells import (
    BLANKS,
    Row,
    check_ending,
    declares_separator,
    find_separator,
    is_number,
    split,
)
from pjpi_core.survey.tables.limits import check_count
from pjpi_core.survey.tables.numbers import Numbers, refuse_split_number
from pjpi_core.survey.tables.raw import ERT_ROLES, RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line

FORMAT = "unified"
DESCRIPTION = "pyGIMLi's unified format (.dat, .ohm, .sgt)"

EXACT_HEADER = "# pjpi survey, format version {}: sensors count from 1; units are m, ohm and s"
"""The first line of our own files, which leave nothing to be guessed. In version 2, y is the elevation."""
HORIZONTAL_REMARK = "# x is horizontal distance"
MAP_REMARK = "# easting and northing of x = 0 and of x = 1 m:"
POSITION_REMARK = "# on the map:"

_LONGEST_TITLE = 20  # lines
_LEVELLING = 0.05  # m that a sensor may lie above the listed surface


@dataclass
class _Row:
    """A line that holds values, with the comment lines just above it."""

    line: Line
    words: list[str]
    comments: list[Line] = field(default_factory=list)

    @property
    def count(self) -> int | None:
        word = self.words[0]
        return int(word) if len(self.words) == 1 and word.isdecimal() and len(word) < 16 else None


class _Block(NamedTuple):
    """The rows below a count, and the comment lines above the first of them."""

    rows: Sequence[Row]
    comments: list[Line]


def recognises(text: list[Line]) -> bool:
    """Whether the file begins with a sensor count and a row of coordinates."""
    rows = list(islice(_untitled(text), 2))
    if len(rows) < 2 or rows[0].count is None:
        return False
    # Res2DInv files can have a number as their title, but then comes a lone number, too.
    return position_names(rows[1].comments) is not None or len(rows[1].words) in (2, 3)


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The sensors and data columns, in SI units where the file names its units."""
    name = options.name
    table = RawTable(format=FORMAT, coordinates={}, columns={})
    rows = _untitled(text)
    sensors, rows = _block(rows, text, "sensors", name)
    readings, rows = _block(rows, text, "readings", name)
    numbers = Numbers([*sensors.rows, *sample_of(readings.rows)], options.decimal, name)
    first = text[0].text.replace('"', "").lower()
    version = next((number for number in (1, 2) if first.startswith(EXACT_HEADER.format(number).lower())), None)
    table.exact = version is not None
    table.coordinates = _coordinates(sensors, numbers, table, name)
    if version == 2 and set(table.coordinates) == {"x", "y"}:
        table.coordinates["z"] = table.coordinates.pop("y")
    table.columns = read_columns(readings.rows, _data_names(readings, table, name), numbers, table, name)
    check_ending(text, readings.rows, table.doubts, name)
    if topography := _topography(list(rows), name):
        for place in range(2 if len(topography.rows[0].cells) > 2 and not table.exact else 0):
            refuse_split_number(topography.rows, place, name, if_likely=True)
        _lay_on(topography, numbers, table)
    if table.exact:
        table.first_index = 1
        table.certain_units.update(table.columns)
        table.dimension = 3 if "y" in table.coordinates else None
        _read_remarks(text[1:3], table)
        table.positions = _map_positions(text[: sensors.rows[-1].number], len(sensors.rows))
    return table


def read_plain(kind: type[Survey], text: list[Line], name: str) -> Survey:
    """A survey whose columns no reader knows. Sensors count from 1, all is in its own units, and nothing is guessed."""
    sensors, rows = _block(_untitled(text), text, "sensors", name)
    readings, rows = _block(rows, text, "readings", name)
    ground, numbers = _topography(list(rows), name), Numbers([], ".", name)

    def table(block: _Block, *allowed: str) -> Floats:
        named = " ".join(block.comments[-1].text.lower().replace("#", " ").split()) if block.comments else ""
        if named not in allowed or len(named.split()) != len(block.rows[0].cells):
            lines = " or ".join(f"'# {each}'" for each in allowed)
            raise InputError(f"{name}, line {block.rows[0].number}: name the columns above this line, as {lines}.")
        values = numbers.array(block.rows, list(range(len(named.split()))))
        if len(faulty := np.flatnonzero(~np.isfinite(values).all(axis=1))):
            raise InputError(f"{name}, line {block.rows[int(faulty[0])].number}: has a value that is no number.")
        return values

    points, data = table(sensors, "x z", "x y z"), table(readings, kind.columns, f"{kind.columns} err")
    ends, (values, *errors) = data[:, : len(kind.roles)], data[:, len(kind.roles) :].T
    known = np.isin(ends, np.arange(len(kind.roles) != len(ERT_ROLES), len(points) + 1)).all(axis=1)
    if not known.all():
        line = readings.rows[int(known.argmin())].number
        raise InputError(f"{name}, line {line}: names a sensor that is not among those from 1 to {len(points)}.")
    _read_remarks(text[1:3], remarks := RawTable(format=FORMAT, coordinates={}, columns={}))
    return kind(
        sensors=points,
        indices=ends.astype(int) - 1,
        values=values,
        errors=errors[0] if errors else None,
        ground=None if ground is None else table(ground, "x z" if points.shape[1] == 2 else "x y z"),
        line=remarks.line,
        horizontal=remarks.horizontal,
        positions=_map_positions(text[: sensors.rows[-1].number], len(points)),
        format=FORMAT,
    )


def _read_remarks(lines: list[Line], table: RawTable) -> None:
    for line in lines:
        table.horizontal |= line.text == HORIZONTAL_REMARK
        words = line.text.removeprefix(MAP_REMARK).split()
        if line.text.startswith(MAP_REMARK) and len(words) == 4 and all(map(is_number, words)):
            table.line = np.array([float(word) for word in words]).reshape(2, 2)


def _map_positions(lines: list[Line], count: int) -> Floats | None:
    places = [line.text.partition(POSITION_REMARK)[2].split() for line in lines if POSITION_REMARK in line.text]
    if len(places) != count or not all(len(place) == 3 and all(map(is_number, place)) for place in places):
        return None
    positions = np.array([[float(word.replace(",", ".")) for word in place] for place in places])
    return positions if np.isfinite(positions).all() else None


def _untitled(text: list[Line]) -> Iterator[_Row]:
    """The rows from the sensor count on. A title may stand above it if the coordinates have names."""
    head = list(islice(_rows(text), _LONGEST_TITLE))
    for start, (count, first) in enumerate(pairwise(head)):
        if count.count is not None and position_names(first.comments):
            return islice(_rows(text), start, None)
        if all(map(is_number, count.words)):
            break
    return _rows(text)


def _words(values: str, separator: str) -> list[str]:
    """A row's values. Spreadsheets pad short rows with separators, and leave gaps where values are missing."""
    if separator == BLANKS:
        return split(values, separator)
    cells = split(values.rstrip(f" {separator}"), separator)
    while cells and not cells[-1]:
        cells.pop()
    if separator == "\t":  # tabs also serve to align, alone or among spaces
        return [word for cell in cells for word in cell.split()]
    return cells[0].split() if len(cells) == 1 else cells[next((i for i, cell in enumerate(cells) if cell), 0) :]


def _rows(text: list[Line], start: int = 0) -> Iterator[_Row]:
    comments: list[Line] = []
    separator = find_separator(text)
    for line in islice(text, start or declares_separator(text[0]), None):
        values, mark, _ = line.text.partition("#")
        if words := _words(values.replace('"', "") if mark and values.count('"') % 2 else values, separator):
            yield _Row(line, words, comments)
            comments = []
        elif mark:
            comments.append(line)


def _block(rows: Iterator[_Row], text: list[Line], what: str, name: str) -> tuple[_Block, Iterator[_Row]]:
    """A count and as many rows, all of one width; and the rows after them."""
    head = next(rows, None)
    if head is None:
        raise InputError(f"{name}: ends before the number of {what}. It is cut short; get the whole file.")
    if head.count is None:
        raise InputError(
            f"{name}, line {head.line.number}: expected the number of {what}, but found "
            f"'{head.line.text.strip()[:40]}'. Check that the number of sensors matches their rows."
        )
    if head.count == 0:
        raise InputError(f"{name}, line {head.line.number}: the file has no {what}.")
    check_count(head.count, what, name)
    block = list(islice(rows, 1))
    if block and head.count > FEWEST_LINES and block[0].words == block[0].line.text.split():
        start = block[0].line.number - 1
        lines = text[start : start + head.count]
        if len(lines) == head.count and is_regular(lines, BLANKS, lines[0].text):
            return _Block(LongRows([], lines, [], BLANKS), block[0].comments), _rows(text, start + head.count)
    block += islice(rows, head.count - 1)
    advice = "The file is cut short or the count is wrong; get the whole file, or correct it."
    for index, row in enumerate(block):
        if len(row.words) != len(block[0].words):
            raise InputError(
                f"{name}, line {row.line.number}: row {index + 1} of the {head.count} {what} announced on "
                f"line {head.line.number} has {len(row.words)} values, not {len(block[0].words)}. {advice}"
            )
    if len(block) < head.count:
        raise InputError(
            f"{name}, line {head.line.number}: announces {head.count} {what}, but {len(block)} follow. {advice}"
        )
    return _as_block(block), rows


def _as_block(rows: list[_Row]) -> _Block:
    return _Block([Row(row.line.number, row.words) for row in rows], rows[0].comments)


def _coordinates(block: _Block, numbers: Numbers, table: RawTable, name: str) -> dict[str, Floats]:
    names, width = position_names(block.comments), len(block.rows[0].cells)
    if names is None:
        for place in range(width - 1 if width > 2 else 0):
            refuse_split_number(block.rows, place, name, if_likely=True)
        names = [Column(axis, "", axis) for axis in ("xz" if width == 2 else "xyz")]
        table.notes.append(f"The coordinates have no names; they are read as '{' '.join(n.key for n in names)}'.")
    axes = read_columns(block.rows, names, numbers, table, name)
    # A column of unknown name would leave a slope flat.
    if not any(np.any(axes.get(axis, 0)) for axis in "yzd"):
        for place in range(width):
            key, _, title = names[place] if place < len(names) else ("", "", f"number {place + 1}")
            cells = {row.cells[place] for row in block.rows}
            if key not in (*AXES, "number", "buried") and len(cells) > 1 and all(map(is_number, cells)):
                raise InputError(
                    f"{name}, line {block.rows[0].number}: the sensors' column '{title[:40]}' may be a coordinate. "
                    "Name it z for elevations or d for depths, or remove it."
                )
    if "number" in axes and (np.diff(axes.pop("number")) != 1).any():
        raise InputError(f"{name}: the sensors are not listed in the order of their numbers. Sort them.")
    if "buried" in axes:
        table.buried = axes.pop("buried") != 0
    return axes


def _data_names(block: _Block, table: RawTable, name: str) -> list[Column]:
    if (names := data_names(block.comments)) is not None:
        return names
    width = len(block.rows[0].cells)
    if width not in (5, 6) or any(len(re.sub('[#,;|"]', " ", line.text).split()) == width for line in block.comments):
        raise InputError(
            f"{name}, line {block.rows[0].number}: the data columns have no known names. Put a line such "
            "as '# a b m n r err' or '# s g t err' above the first reading."
        )
    refuse_split_number(sample_of(block.rows), 4, name)
    keys = [*ERT_ROLES, "rhoa", "err"][:width]
    table.notes.append(f"The data columns have no names; they are read as '{' '.join(keys)}'.")
    return [Column(key, "", key) for key in keys]


def _topography(rest: list[_Row], name: str) -> _Block | None:
    """Only a list of topography points may follow the data."""
    if not rest:
        return None
    count = rest[0].count
    if count is None:
        raise InputError(
            f"{name}, line {rest[0].line.number}: more rows follow than the number of readings announces. "
            "Correct that number."
        )
    if count != len(rest) - 1:
        raise InputError(
            f"{name}, line {rest[0].line.number}: announces {count} topography points, but "
            f"{len(rest) - 1} rows follow. Get the whole file, or correct the count."
        )
    return _as_block(rest[1:]) if count else None


def _lay_on(topography: _Block, numbers: Numbers, table: RawTable) -> None:
    """Give level sensors their heights from the list, or buried ones their surface."""
    rows, x = topography.rows, table.coordinates["x"]
    listed = numbers.array(rows, list(range(max(len(row.cells) for row in rows))))
    if lay_on_surface(listed, table):
        return
    surface, sensors = _as_section(list(listed.T)), _as_section([table.coordinates.get(a, 0 * x) for a in "xyz"])
    if sensors is not None and surface is not None and len(np.unique(surface[:, 0])) == len(rows) > 1:
        surface = surface[np.argsort(surface[:, 0])]
        heights = np.interp(x, *surface.T)
        if table.exact or (buried(sensors).any() and (sensors[:, 1] <= heights + _LEVELLING).all()):
            table.ground = surface
            table.notes += [] if table.exact else ["The topography points give the ground surface."]
            return
        if not any(values.any() for axis, values in table.coordinates.items() if axis != "x"):
            table.coordinates = {"x": x, "z": heights}
            table.note(
                "heights-from-list",
                "The heights come from the {count} topography points. If x was measured along the ground, set "
                "{distance} to 'tape'.",
                count=len(rows),
            )
            return
    table.note(
        "unused-topography",
        "The {count} topography points are not used; to use them, give them as {topography}.",
        count=len(rows),
    )


def _as_section(columns: list[Floats]) -> Floats | None:
    """x and the one other column that is not zero, if there is no second."""
    filled = [column for column in columns[1:] if column.any()]
    if len(columns) < 2 or len(filled) > 1 or not np.isfinite(columns).all():
        return None
    return np.column_stack([columns[0], (filled or columns)[-1]])
