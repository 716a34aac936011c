"""From cells to numbers, whichever decimal and thousands marks they use."""

import re
from collections.abc import Sequence

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.tables.bulk import LongRows
from pjpi_core.survey.tables.cells import GROUPED, Row, is_number
from pjpi_core.survey.tables.options import refusal
from pjpi_core.survey.tables.text import as_number

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "*", "#div/0!", "#value!", "#num!"}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WHOLE = re.compile(r"[+-]?[1-9]\d{0,2}")
_SPLIT = re.compile(r"(?:[-+]?\d+,(?=\d+ \d+$))?([+-]?[1-9]\d{0,2}) (\d{3}(?:[.,]\d*)?)")
_SET_DECIMAL = "Correct it, or set the option {decimal} to ',' or '.'."
_REWRITE = "Write plain numbers such as 1250.0 or 1.25, with a decimal point and no mark for thousands."
_NEARER_A_THOUSAND = 1000**0.5


class Numbers:
    """Reads cells with the one decimal mark that they show, or that `decimal` states, where the user can set it."""

    def __init__(self, rows: Sequence[Row], decimal: str | None, name: str, *, settable: bool = True) -> None:
        self._name, self._advice = name, _SET_DECIMAL if settable else _REWRITE
        self._mark, self._grouped = decimal or ".", decimal is not None
        if decimal is None:
            self._refuse_thousands(rows)
        if decimal is None and any("," in cell for row in rows for cell in row.cells):
            self._tell_mark(rows)

    def _refuse_thousands(self, rows: Sequence[Row]) -> None:
        """Among whole numbers such as 880, a 1.361 or 1,361 is more likely above a thousand than near 1."""
        for width in {len(row.cells) for row in rows}:
            alike = [row for row in rows if len(row.cells) == width]
            for cells in zip(*(row.cells for row in alike), strict=True):
                marked = [cell for cell in cells if "." in cell or "," in cell]
                if not marked or not all(map(_EITHER.fullmatch, marked)):
                    continue
                whole = [abs(int(cell)) for cell in cells if _WHOLE.fullmatch(cell)]
                small = np.median([abs(float(cell.replace(",", "."))) for cell in marked])
                if whole and np.median(whole) > _NEARER_A_THOUSAND * small:
                    raise self._fault(
                        alike[cells.index(marked[0])].number,
                        f"in '{marked[0]}', among whole numbers such as {whole[0]}, the '{marked[0][-4]}' may mark "
                        "decimals or thousands",
                    )

    def _tell_mark(self, rows: Sequence[Row]) -> None:
        votes = {".": 0, ",": 0}
        unclear = None
        for row in rows:
            for cell in row.cells:
                if _EITHER.fullmatch(cell):
                    unclear = unclear or ((row.number, cell) if "," in cell else None)
                elif is_number(cell) and (marks := re.findall("[.,]", cell)):
                    self._grouped |= len(marks) > 1
                    if marks.count(marks[-1]) == 1:
                        votes[marks[-1]] += 1
        if unclear and not any(votes.values()):
            raise self._fault(unclear[0], f"the comma in '{unclear[1]}' may mark decimals or thousands")
        self._mark = max(votes, key=lambda mark: votes[mark])

    def parse(self, cell: str, line: int) -> float:
        """A cell's number; NaN if it is empty or marked as missing."""
        word, other = cell, "," if self._mark == "." else "."
        if other not in word and (number := as_number(word.replace(",", "."))) is not None:
            return number
        if word.lower() in _MISSING:
            return np.nan
        if GROUPED[self._mark].fullmatch(word) and (self._grouped or other not in word):
            return float(word.replace(other, "").replace(" ", "").replace(",", "."))
        raise self._fault(line, f"'{cell[:40]}' is not a number with '{self._mark}' as the decimal mark")

    def _fault(self, line: int, fault: str) -> InputError:
        return refusal(f"{self._name}, line {line}", "decimal-mark", "{fault}. " + self._advice, fault=fault)

    def array(self, rows: Sequence[Row], columns: list[int], percent: int | None = None) -> Floats:
        """(row, column) of the chosen columns. The one numbered `percent` may hold percent signs."""
        if isinstance(rows, LongRows) and (between := rows.between(columns, self._mark)) is not None:
            return np.vstack(
                [self.array(rows.first, columns, percent), between, self.array(rows.last, columns, percent)]
            )
        values = [
            self.parse(cell.removesuffix("%").strip() if column == percent else cell, row.number)
            for row in rows
            for column, cell in zip(columns, chosen(row, columns).cells, strict=True)
        ]
        return np.array(values, dtype=float).reshape(len(rows), len(columns))


def is_gap(cell: str) -> bool:
    """Whether a cell stands where a number is missing."""
    return cell.lower() in _MISSING or cell.lower().lstrip("+-") in ("inf", "infinity")


def chosen(row: Row, columns: list[int]) -> Row:
    return Row(row.number, [row.cells[column] if column < len(row.cells) else "" for column in columns])


def point_in_doubt(rows: Sequence[Row], column: int) -> str | None:
    """A cell of the column, if every point in the table stands where one for thousands would."""
    pointed = [cell for row in rows for cell in row.cells if "." in cell]
    first = chosen(rows[0], [column]).cells[0]
    return first if "." in first and all(map(_EITHER.fullmatch, pointed)) else None


def refuse_split_number(rows: Sequence[Row], column: int, name: str, *, if_likely: bool = False) -> None:
    """Where blanks part the columns, one that marks thousands in every row would pass for a further column.

    That is likely if the thousands hardly vary, as in heights, or if the rest has leading zeros.
    """
    pairs = []
    for row in rows:
        if not (pair := _SPLIT.fullmatch(" ".join(row.cells[column : column + 2]))):
            return
        pairs.append(pair)
    likely = np.ptp([int(pair[1]) for pair in pairs]) <= 1 or any(pair[2][0] == "0" for pair in pairs)
    if likely or not if_likely:
        raise InputError(
            f"{name}, line {rows[0].number}: '{pairs[0][0]}' may be one number or two. Remove the blanks within "
            "numbers; or, if they are two, give the first a decimal place."
        )
