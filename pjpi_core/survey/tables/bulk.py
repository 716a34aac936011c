"""Long runs of regular lines, which are read in one go and split into cells only on demand."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import overload

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.survey.tables.cells import BLANKS, SUMMARY_WORDS, Row, split
from pjpi_core.survey.tables.text import Line

FEWEST_LINES = 3000
"""Below this, the cell-by-cell reader is quick enough."""

_SAMPLE = 1000
# What the cell-by-cell reader leaves out: comments, empty rows and summaries.
_IRREGULAR = re.compile(rf'\n[ "]*+(?![-+\d])(?:#|//|%|[\t;,| "]*+(?:\n|(?:{SUMMARY_WORDS})\b))', re.IGNORECASE)


def is_regular(lines: Sequence[Line], separator: str, like: str) -> bool:
    """Whether every line is a row with as many cells as the line `like`."""
    texts = [line.text for line in lines]
    if separator == BLANKS:
        widths, width = set(map(len, map(str.split, texts))), len(like.split())
    else:
        widths, width = {text.count(separator) for text in texts}, like.count(separator)
    quotes = {text.count('"') for text in texts}
    return widths == {width} and quotes == {like.count('"')} and not _IRREGULAR.search("\n".join(["", *texts, "0"]))


class LongRows(Sequence[Row]):
    """Regular `lines` between rows that are split already."""

    def __init__(self, first: list[Row], lines: Sequence[Line], last: list[Row], separator: str) -> None:
        self.first, self.last, self._lines, self._separator = first, last, lines, separator

    def __len__(self) -> int:
        return len(self.first) + len(self._lines) + len(self.last)

    @overload
    def __getitem__(self, place: int) -> Row: ...
    @overload
    def __getitem__(self, place: slice) -> list[Row]: ...
    def __getitem__(self, place: int | slice) -> Row | list[Row]:
        if isinstance(place, slice):
            return [self[index] for index in range(len(self))[place]]
        index = range(len(self))[place] - len(self.first)
        if index < 0 or index >= len(self._lines):
            return self.first[index] if index < 0 else self.last[index - len(self._lines)]
        return Row(self._lines[index].number, split(self._lines[index].text, self._separator))

    def between(self, columns: list[int], mark: str) -> Floats | None:
        """The numbers in those columns of the regular lines, or None unless all are plain, with that decimal mark."""
        texts = [line.text for line in self._lines]
        if mark == ",":
            if self._separator == ",":
                return None
            texts = "\n".join(texts).replace(".", "?").replace(",", ".").split("\n")
        delimiter = None if self._separator == BLANKS else self._separator
        with suppress(ValueError, TypeError):
            return np.loadtxt(texts, delimiter=delimiter, usecols=columns, comments=None, quotechar='"', ndmin=2)
        return None


def sample_of(rows: Sequence[Row]) -> Sequence[Row]:
    """All rows, or of very many the irregular ones and an even choice of the others, in order."""
    if not isinstance(rows, LongRows):
        return rows
    return [*rows.first, *rows[len(rows.first) : len(rows) - len(rows.last) : len(rows) // _SAMPLE + 1], *rows.last]
