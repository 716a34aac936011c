"""A walk through the lines of a file whose layout is fixed: counts, flags and rows of numbers."""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.tables.cells import Row
from pjpi_core.survey.tables.limits import check_count
from pjpi_core.survey.tables.numbers import refuse_split_number
from pjpi_core.survey.tables.text import Line, as_number, parse_numbers

CUT_SHORT = "The file is cut short or a count is wrong; get the whole file, or correct it."

_DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")
_LIMITED_AS = {**dict.fromkeys(("electrodes", "sources", "receivers"), "sensors"), "topography points": "points"}
_REMARK = re.compile(r"#|//|!")


def words(line: Line) -> list[str]:
    """The values of a line, whether blanks, commas or semicolons part them, without its remark."""
    text = _REMARK.split(line.text, maxsplit=1)[0].replace('"', " ")
    before = text.partition(";")[0]
    if len(before.split()) > 1:  # blanks part the values, so a semicolon opens a remark
        text = before
    parts = text.replace(";", " ").split()
    if len(parts) > 1 and all(_DECIMAL_COMMA.fullmatch(part) for part in parts):
        return [part.replace(",", ".") for part in parts]
    return " ".join(parts).replace(",", " ").split()


def numbers(line: Line) -> list[float] | None:
    """The values of a line, or None unless all of them are numbers."""
    parts = words(line)
    values = [value for word in parts if (value := as_number(word)) is not None]
    return values if 0 < len(values) == len(parts) else None


def lone_number(line: Line) -> float | None:
    """The finite number that stands alone on a line, but for a remark in words."""
    bare = line.text.strip(' \t;"')
    parts = [bare.replace(",", ".")] if _DECIMAL_COMMA.fullmatch(bare) else words(line)
    values = [numbers(Line(line.number, part)) for part in parts[:2]]
    if not values or values[0] is None or any(values[1:]):
        return None
    return values[0][0] if np.isfinite(values[0][0]) else None


def whole(value: float | None) -> bool:
    """Whether a value can be a count, a flag or a sensor's number."""
    return value is not None and value >= 0 and float(value).is_integer()


def filled(text: Iterable[Line]) -> Iterator[Line]:
    """The lines that hold more than a remark."""
    return (line for line in text if words(line))


def untitled(text: Iterable[Line], count: int | None = None) -> list[Line]:
    """The first `count` filled lines, less a title above them."""
    lines = list(islice(filled(text), None if count is None else count + 1))
    if lines and words(lines[0])[0][0].isalpha() and len(lines) > 1:
        # Names of columns belong to a general table, whose order may be any.
        following = words(lines[1])
        if len(words(lines[0])) != len(following) or len(following) == 1:
            lines = lines[1:]
    return lines[:count]


def open_end_notes(text: list[Line]) -> list[str]:
    """A warning where the file stops inside or right after a number."""
    if not text[-1].text[-1:].strip():
        return []
    return [f"Line {text[-1].number} has no line end. Check that its last number is not cut short."]


def uncounted_notes(text: list[Line]) -> list[str]:
    """A warning for files that do not say how long they are."""
    return ["The file has no count of its rows, so missing ones would not show.", *open_end_notes(text)]


class Cursor:
    """Hands out lines in order. Every fault becomes an InputError that names its line."""

    def __init__(self, lines: list[Line], name: str) -> None:
        self.name = name
        self._lines = lines
        self._next = 0

    @property
    def rest(self) -> list[Line]:
        return self._lines[self._next :]

    def peek(self) -> Line | None:
        return self._lines[self._next] if self._next < len(self._lines) else None

    def at(self, phrase: str) -> bool:
        """Whether the next line holds a phrase, in any letter case."""
        line = self.peek()
        return line is not None and phrase in line.text.lower()

    def fault(self, line: Line, message: str) -> InputError:
        return InputError(message).within(f"{self.name}, line {line.number}")

    def line(self, what: str) -> Line:
        line = self.peek()
        if line is None:
            raise InputError(f"{self.name}: ends before {what}. It is cut short; get the whole file.")
        self._next += 1
        return line

    def integer(self, what: str, allowed: Collection[int] | None = None) -> int:
        line = self.line(what)
        value = lone_number(line)
        if value is None or not whole(value) or (allowed is not None and value not in allowed):
            choices = "" if allowed is None else f" ({', '.join(map(str, allowed))})"
            found = line.text.strip()[:40]
            raise self.fault(line, f"expected {what}{choices}, but found '{found}'. Correct it or the count above.")
        return int(value)

    def take(self, count: int, what: str) -> list[Line]:
        if count == 0:
            raise InputError(f"{self.name}: has no {what}.")
        check_count(count, _LIMITED_AS.get(what, "readings"), self.name)
        lines = self._lines[self._next : self._next + count]
        if len(lines) < count:
            raise InputError(f"{self.name}: announces {count} {what}, but {len(lines)} lines follow. {CUT_SHORT}")
        self._next += count
        return lines

    def values(self, line: Line, widths: Collection[int], what: str) -> list[float]:
        parts = words(line)
        if len(parts) not in widths:
            expected = " or ".join(map(str, widths))
            raise self.fault(line, f"has {len(parts)} values, but rows of {what} have {expected}. {CUT_SHORT}")
        return parse_numbers(parts, line, self.name)

    def table(self, count: int, widths: Collection[int], what: str, measured: int | None = None) -> Floats:
        """The next rows as (row, column). All have the width of the first, which is one of `widths`.

        A blank within the column `measured` would pass for a further column.
        """
        lines = self.take(count, what)
        width = len(self.values(lines[0], widths, what))
        if measured is not None:
            refuse_split_number([Row(line.number, words(line)) for line in lines[:1000]], measured, self.name)
        return np.array([self.values(line, (width,), what) for line in lines])

    def require_positions(self, positions: Iterable[float], line: Line) -> None:
        """A position of NaN would pass for an electrode at infinity."""
        if not all(abs(value) < 1e9 for value in positions):
            raise self.fault(line, "a position is not a usable number. Give it in m.")

    def unread_notes(self, program: str) -> list[str]:
        """For formats whose own program stops after the announced rows."""
        lines = [line for line in self.rest if any(numbers(line) or [True])]
        return [
            f"Line {line.number} and what follows ({len(lines)} in all) lie beyond the announced readings, so they are "
            f"not read, as in {program}. To use such readings, raise the count."
            for line in lines[:1]
        ]

    def require_end(self) -> None:
        """Only zeros may follow the last reading."""
        for line in self.rest:
            values = numbers(line)
            if values is None or any(values):
                raise self.fault(line, "more rows follow than the file announces. Correct the count.")
