"""A table as people save it: perhaps a title, perhaps a header, then rows."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.tables.bulk import FEWEST_LINES, LongRows, is_regular, sample_of
from pjpi_core.survey.tables.cells import BLANKS, SUMMARY_WORDS, Row, find_separator, is_number, split_rows
from pjpi_core.survey.tables.limits import check_count
from pjpi_core.survey.tables.numbers import Numbers, chosen, is_gap, refuse_split_number
from pjpi_core.survey.tables.text import Line

_LONGEST_TITLE = 50  # lines
_HEAD, _FOOT = 1000, 50  # lines of a long table that are read cell by cell
_SUMMARY = re.compile(rf"(?:{SUMMARY_WORDS})\b[^\d]{{0,20}}", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#N/A|#NV|#[A-Z/0]+[!?]", re.IGNORECASE)
_BRACKETED = re.compile(r"\(.*\)|\[.*\]")


@dataclass
class Grid:
    """The column names, which are empty where the table has none, and the rows below them."""

    header: list[str]
    rows: Sequence[Row]
    separator: str
    above: list[Row]
    commented: int = 0  # rows of values that are marked as comments
    summaries: list[Row] = field(default_factory=list)
    has_options: bool = True

    @cached_property
    def sample(self) -> Sequence[Row]:
        """The rows that tell what the table is like."""
        return sample_of(self.rows)

    def left_out(self, used: Collection[int]) -> list[str]:
        """Notes on the rows that are not read, and on the filled columns other than the `used` ones."""
        notes = [f"Rows that are marked as comments ({self.commented}) are not read."] * bool(self.commented)
        for row in [] if any(self.header) else self.above[-1:]:
            numbers = list(filter(is_number, row.cells))
            if numbers not in ([], [str(len(self.rows))]) and not _is_comment(row):
                notes.append(f"Line {row.number} ('{' '.join(row.cells)[:40]}') is taken for a title, and is left out.")
        for row in self.summaries[:5]:
            notes.append(f"Line {row.number} ('{next(filter(None, row.cells))[:30]}') is a summary, and is left out.")
        if len(self.summaries) > 5:
            notes.append(f"So are {len(self.summaries) - 5} more summary rows.")
        cells = (cell for row in self.sample[:_HEAD] for cell in chosen(row, list(used)).cells)
        if grouped := next((cell for cell in cells if " " in cell.rstrip(" %") and is_number(cell)), None):
            notes.append(f"Blanks within numbers, as in '{grouped}', are read as thousands marks.")
        if unused := [place for place in range(len(self.header)) if place not in used and self.is_filled(place)]:
            titles = ", ".join(self.header[place] or str(place + 1) for place in unused)
            notes.append(f"Columns that are not used: {titles[:300]}{'...' * (len(titles) > 300)}.")
        return notes

    def is_filled(self, column: int) -> bool:
        return any(column < len(row.cells) and row.cells[column] for row in chain(self.sample, self.rows))

    def check(self, what: str, name: str) -> None:
        """Refuse too many rows, and any whose cells cannot be matched to the columns."""
        check_count(len(self.rows), what, name)
        check_count(len(self.header), "columns", name)
        width = len(self.header)
        # Some programs leave out empty cells at the end of a row; the last row alone must not be short.
        shortest = min([width, *(len(row.cells) for row in self.sample[:-1])])
        if self.separator == BLANKS:
            for column in range(len(self.rows[0].cells) - 1):
                if len(self.rows[0].cells) > width:
                    refuse_split_number(self.sample[:1], column, name)
                elif not any(self.header) and (width > 2 or "," in self.rows[0].cells[0]):
                    refuse_split_number(self.sample, column, name, if_likely=True)
        for row in self.sample:
            short = len(row.cells) < (width if self.separator == BLANKS or len(self.rows) == 1 else shortest)
            if short or any(row.cells[width:]):
                raise InputError(
                    f"{name}, line {row.number}: has {len(row.cells)} cells, but the table has {width} columns. "
                    "Correct or remove the line, or get the whole file if it is cut short."
                )

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def numbers(self, columns: dict[str, int], decimal: str | None, name: str) -> dict[str, Floats]:
        """The chosen columns, counted from 0, as numbers. Percent signs in the column `err` are left out."""
        places = list(columns.values())
        numbers = Numbers([chosen(row, places) for row in self.sample], decimal, name, settable=self.has_options)
        values = numbers.array(self.rows, places, columns.get("err"))
        return dict(zip(columns, np.ascontiguousarray(values.T), strict=True))


def find_grid(text: Sequence[Line], is_header: Callable[[list[str]], bool] | None = None) -> Grid | None:
    """The table below a header that `is_header` accepts, or else from the first row of numbers; None without one."""
    separator = find_separator(text)
    if len(text) > FEWEST_LINES:
        middle = [line for line in text[_HEAD:-_FOOT] if line.text]
        head = _grid(text[:_HEAD], separator, is_header)
        if head and middle and _continues(head, text, middle):
            ends = _grid([*text[:_HEAD], *text[-_FOOT:]], separator, is_header) or head
            first, last = ([row for row in ends.rows if (row.number <= _HEAD) == early] for early in (True, False))
            return replace(ends, rows=LongRows(first, middle, last, separator))
    return _grid(text, separator, is_header)


def _continues(head: Grid, text: Sequence[Line], lines: list[Line]) -> bool:
    """Whether the lines are all rows like the last one of the head."""
    headings = {text[row.number - 1].text for row in head.above}
    like = text[head.rows[-1].number - 1].text
    return headings.isdisjoint(line.text for line in lines) and is_regular(lines, head.separator, like)


def _grid(text: Sequence[Line], separator: str, is_header: Callable[[list[str]], bool] | None) -> Grid | None:
    rows = split_rows(text, separator)
    start = _start(rows, separator, is_header)
    if start is None:
        return None
    above, body = rows[:start], [row for row in rows[start:] if not _is_comment(row)]
    commented = sum(_is_comment(row) and sum(map(is_number, row.cells)) >= len(body[0].cells) - 1 for row in rows)
    summaries = _summaries(body)
    body = [row for row in body if row.number not in summaries] if summaries else body
    width = max(_filled_width(row.cells) for row in body[:50])
    if separator == BLANKS:
        width = len(body[0].cells)
    if listed := _listed_names(above, width, text):
        return Grid(listed, body, separator, [], commented, list(summaries.values()))
    # The header is the nearest line above that is wide enough; remarks and rules may lie between.
    named = [row for row in above[-5:] if sum(map(_is_name, row.cells)) >= max(2, width / 2)]
    if not named:
        while above and len(above[-1].cells) == width and _has_gaps(above[-1], len(body)):
            body.insert(0, above.pop())
        return Grid([""] * width, body, separator, above, commented, list(summaries.values()))
    header = column_names(named[-1].cells, separator)
    if separator == BLANKS and len(header) > width:  # aligned names may hold single spaces
        line = next(line.text for line in text if line.number == named[-1].number)
        aligned = re.split(r"\s{2,}|\t", line.strip("# \t"))
        header = aligned if len(aligned) == width else header
    if len(named) > 1 and all(_is_unit(cell) for cell in named[-1].cells):
        units, header = named[-1].cells, column_names(named[-2].cells, separator)
        if len(units) == len(header) or separator != BLANKS:
            units = [unit.strip("()[]-") for unit in units] + [""] * len(header)
            header = [
                f"{title} ({unit})" if unit and not _BRACKETED.search(title) else title
                for title, unit in zip(header, units, strict=False)
            ]
        else:
            header = [""] * width
    # A first reading with too many gaps to look like one is still a reading.
    between = [row for row in above if row.number > named[-1].number and not _is_comment(row)]
    body = [row for row in between if any(map(is_number, row.cells))] + body
    # Files that were joined repeat their header.
    body = [row for row in body if row.cells != named[-1].cells]
    header = header[: _filled_width(header)]
    return Grid(header, body, separator, above, commented, list(summaries.values())) if body else None


def _has_gaps(row: Row, count: int) -> bool:
    """Whether a row above the first whole one is a row of values too, and not their `count`."""
    numbers = list(filter(is_number, row.cells))
    return numbers not in ([], [str(count)]) and all(is_number(cell) or is_gap(cell) for cell in row.cells)


def _listed_names(above: list[Row], width: int, text: Sequence[Line]) -> list[str]:
    """GeoEAS and GSLIB files have a title, the number of columns, and then a line with the name of each."""
    if not width < len(above) <= width + 2 or above[-width - 1].cells[0] != str(width):
        return []
    lines = {line.number: line.text for line in text[: above[-1].number]}
    return [lines[row.number].strip(' \t,;"') for row in above[-width:]]


def _summaries(body: list[Row]) -> dict[int, Row]:
    """By line, the rows that begin with a word such as 'Total', or that close a table and have a word for a number."""
    found = {row.number: row for row in body if _SUMMARY.fullmatch(next(filter(None, row.cells)))}
    if len(found) > len(body) / 2:  # then it is a label
        return {}
    rest = [row for row in body if row.number not in found]
    closing = len(rest) > 3 and rest[-1].cells[0].isalpha() and len(rest[-1].cells[0]) > 3
    if closing and all(is_number(row.cells[0]) for row in rest[-50:-1]):
        found[rest[-1].number] = rest[-1]
    return found


def _start(rows: list[Row], separator: str, is_header: Callable[[list[str]], bool] | None) -> int | None:
    """The first row of values. A known header shows it even below a title with numbers, or among much text."""
    for index, row in enumerate(rows[:_LONGEST_TITLE] if is_header else []):
        if all(map(is_number, filter(None, row.cells))):
            break
        if is_header and is_header(column_names(row.cells, separator)):
            below = (place for place in range(index + 1, len(rows)) if any(map(is_number, rows[place].cells)))
            return next((place for place in below if not _is_comment(rows[place])), None)
    return next((index for index, row in enumerate(rows) if _holds_numbers(row)), None)


def _holds_numbers(row: Row) -> bool:
    count = sum(map(is_number, row.cells))
    return count >= 2 and count >= 0.4 * sum(map(bool, row.cells)) and not _is_comment(row) and not _is_title(row)


def _is_title(row: Row) -> bool:
    """Words with a few numbers among them, such as 'Line 3 of 2024'."""
    return sum(map(is_number, row.cells)) < 3 and sum(map(_is_name, row.cells)) > 1


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "//", "%")) and not _SPREADSHEET_ERROR.fullmatch(row.cells[0])


def _is_name(cell: str) -> bool:
    return not is_number(cell) and any(map(str.isalpha, cell))


def _is_unit(cell: str) -> bool:
    units = ("", "-", "m", "cm", "ft", "s", "ms", "%", "v", "mv", "ma", "a", "hz", "m/s", "km/s", "s/m", "s/km")
    return bool(_BRACKETED.fullmatch(cell)) or cell.lower() in units or cell.lower().startswith(("ohm", "ω"))


def _filled_width(cells: list[str]) -> int:
    return max((index for index, cell in enumerate(cells, 1) if cell), default=0)


def column_names(cells: list[str], separator: str) -> list[str]:
    cells = [cells[0].lstrip("#/% "), *cells[1:]]
    if separator != BLANKS:
        return cells
    names: list[str] = []
    for cell in filter(None, cells):
        if names and _BRACKETED.fullmatch(cell):
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names
