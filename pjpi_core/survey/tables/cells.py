"""From lines to cells, whichever separator they use."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from pjpi_core.errors import InputError
from pjpi_core.survey.tables.text import Line

BLANKS = " "
"""The separator that stands for any run of spaces and tabs."""
SUMMARY_WORDS = (
    "(?:grand |sub)?totals?|sum|mean|average|avg|median|min|minimum|max|maximum|std|stdev|count"
    "|summe|gesamt|mittel|mittelwert|somme|moyenne|suma|media|promedio|totale"
)
"""How the rows begin that spreadsheets get below their values, as a pattern."""

_DECLARED = re.compile(r'"?sep=(.)"?[\s;,]*', re.IGNORECASE)
_NUMERIC = re.compile(
    r"[+-]?(?:[.,]?\d[\d.,']{0,40}(?<!,)(?:[ed][+-]?\d{1,4})?|[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?) ?%?", re.IGNORECASE
)
_WORD = re.compile(r'"[^"]*"|\S+')
GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:[, ]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:[. ]\d{3})+(?:,\d*)?"),
}
_SAMPLE = 200  # lines that tell the separator
_TALLEST_CELL = 20  # lines
_LONGEST_LINE = 100_000


class Row(NamedTuple):
    """The cells of one line, trimmed and without their quotes."""

    number: int
    cells: list[str]


def is_number(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def declares_separator(line: Line) -> bool:
    return line.number == 1 and _DECLARED.fullmatch(line.text) is not None


def find_separator(text: Sequence[Line]) -> str:
    """The separator that a `sep=` line declares, or else the one that yields the most numbers."""
    if text and (declared := _DECLARED.fullmatch(text[0].text)) and declared[1] in "\t;|, :":
        return declared[1]
    sample = [line.text[:2000] for line in text[:: len(text) // _SAMPLE + 1] if not line.text.startswith("#")]
    counts = {separator: _count_numbers(sample, separator) for separator in ("\t", ";", "|", BLANKS, ",")}
    if even := [separator for separator in "\t;|," if _parts_evenly(sample, separator)]:
        return even[0]
    best = max(counts.values())
    # Numbers within labels and dates favour blanks, so a deliberate separator wins when it comes close.
    deliberate = [separator for separator in "\t;|" if counts[separator] > 0.75 * best]
    return deliberate[0] if deliberate else max((BLANKS, ","), key=lambda separator: counts[separator])


def _count_numbers(sample: list[str], separator: str) -> int:
    """Each part of '1 201.25' counts, as it would between blanks, unless blanks part numbers in other cells."""
    cells = [cell for line in sample if len(row := split(line, separator)) > 1 for cell in row]
    spaced = [cell for cell in cells if len(parts := cell.split()) > 1 and all(map(is_number, parts))]
    # Without points, '0,5 201,3' is two numbers with decimal commas.
    grouped = all(map(is_number, spaced)) and (separator != "," or any("." in cell for cell in cells))
    return sum(map(is_number, cells)) + sum(cell.count(" ") if grouped else -is_number(cell) for cell in spaced)


def _parts_evenly(sample: list[str], separator: str) -> bool:
    """Whether it gives a header and all rows as many cells, so that numbers within their remarks do not count."""
    rows = [split(line, separator) for line in sample if line.strip()]
    counts = [sum(map(is_number, row)) for row in rows]
    named = len(rows) > 1 and counts[0] == 0 and all(rows[0])
    return named and len({len(row) for row in rows}) == 1 and min(counts[1:]) > 1


def split(line: str, separator: str) -> list[str]:
    if len(line) > _LONGEST_LINE:
        return [line]
    if separator == BLANKS:
        return [word.strip('"').strip() for word in _WORD.findall(line)] if '"' in line else line.split()
    cells = line.split(separator)
    if '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def split_rows(text: Iterable[Line], separator: str) -> list[Row]:
    """The lines that hold anything, as cells."""
    lines = (line for line in _joined(list(text), separator) if not declares_separator(line))
    return [row for line in lines if any((row := Row(line.number, split(line.text, separator))).cells)]


def _joined(text: list[Line], separator: str) -> Iterator[Line]:
    """The lines, with a quoted cell that spans a few of them put back on one."""
    place = 0
    while place < len(text):
        line, end = text[place], place
        if line.text.count('"') % 2 and (separator + line.text.rpartition('"')[0]).endswith(separator):
            following = range(place + 1, min(place + _TALLEST_CELL, len(text)))
            closing = next((other for other in following if '"' in text[other].text), None)
            if closing is not None and (text[closing].text.partition('"')[2] + separator).startswith(separator):
                end = closing
                line = Line(line.number, " ".join(part.text for part in text[place : end + 1]))
        yield line
        place = end + 1


def check_ending(text: Sequence[Line], rows: Sequence[Row], notes: list[str], name: str) -> None:
    """A file that stops in its last reading, without a line end, may be cut inside a number."""
    last = rows[-1].cells[-1]
    if text[-1].number != rows[-1].number or not text[-1].text.endswith(last):
        return
    if not is_number(last):
        if len(rows) == 1 or is_number(rows[-2].cells[-1]):
            notes.append("The last line lacks its last value and its line end. The file may be cut short.")
        return
    decimals = [len(re.split("[.,]", row.cells[-1] + ".")[1]) for row in rows[-21:]]
    if len(decimals) > 10 and len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]:
        raise InputError(
            f"{name}, line {rows[-1].number}: the file stops at '{last}', which has fewer digits than the values "
            "above it. Get the whole file, or end the line with a line break if it is complete."
        )
    if len(decimals) <= 10 or len(set(decimals)) > 1 or decimals[0] == 0:
        notes.append(f"The last line has no line end. If the file was cut short, its last value ({last}) is wrong.")
