"""First-arrival picks of Refrapy's older picker (.rp). Its .sgt files are in the unified format."""

import numpy as np

from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import CUT_SHORT, Cursor, numbers, untitled, whole, words
from pjpi_core.survey.formats.seisimager import NO_ELEVATIONS, flat_picks
from pjpi_core.survey.tables.raw import RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line, parse_numbers

FORMAT = "refrapy"
DESCRIPTION = "Refrapy picks (.rp)"


def recognises(text: list[Line]) -> bool:
    """Whether 'shots geophones' and 'first spacing' are followed by picks, and those by '/ shot x'."""
    lines = untitled(text, 2000)
    rows = [numbers(line) or [] for line in lines[:3]]
    return [len(row) for row in rows] == [2, 2, 3] and all(map(whole, rows[0])) and any(map(_closes_shot, lines))


def _closes_shot(line: Line) -> bool:
    return line.text.lstrip(' \t"').startswith("/")


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The picks of every shot, whose position follows them, on flat ground."""
    cursor = Cursor(untitled(text), options.name)
    shots, _ = cursor.values(cursor.line("the header"), (2,), "the header")
    cursor.line("the geophones' spacing")
    rows: list[list[float]] = []
    picks: list[list[float]] = []
    found = 0
    for line in cursor.rest:
        if not _closes_shot(line):
            picks.append(cursor.values(line, (3,), "picks"))
            continue
        position = parse_numbers(words(Line(line.number, line.text.replace("/", " ", 1))), line, options.name)
        if len(position) != 1:
            raise cursor.fault(line, f"expected '/' and the position of the shot. {CUT_SHORT}")
        rows += [[*position, *pick] for pick in picks]
        picks, found = [], found + 1
    if picks or found != shots or not rows:
        raise InputError(f"{options.name}: announces {shots:g} shots, but {found} whole ones follow. {CUT_SHORT}")
    cursor.require_positions(np.array(rows)[:, :2].ravel(), text[0])
    return flat_picks(np.array(rows), FORMAT, [NO_ELEVATIONS])
