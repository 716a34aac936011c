"""Readings of the MPT DAS-1, and other files in the format of ERTLab (.Data)."""

import re

import numpy as np

from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import CUT_SHORT
from pjpi_core.survey.formats.instrument import STACKING, keep_used
from pjpi_core.survey.tables.cells import is_number
from pjpi_core.survey.tables.raw import ERT_ROLES, RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line, parse_numbers

FORMAT = "das1"
DESCRIPTION = "MPT DAS-1 and ERTLab (.Data)"

_SETTING = re.compile(r"#(\w+)\s*=?\s*([-+]?[\d.,]+)")
_CABLE_AND_NUMBER = re.compile(r"(?<!\S)(\d+),(\d+)(?!\S)")
_PER_CABLE = 100_000
# The instrument's own columns, counted from 1, for files that do not state theirs.
_USUAL = {
    **{f"elec_{key}_col": place for place, key in enumerate(("cable", "id", "x", "y", "z"), 1)},
    **{f"data_{role}_cable_col": 2 + 2 * place for place, role in enumerate(ERT_ROLES)},
    **{f"data_{role}_elec_col": 3 + 2 * place for place, role in enumerate(ERT_ROLES)},
}


def recognises(text: list[Line]) -> bool:
    """Whether a list of electrodes is opened in ERTLab's way."""
    return any(line.text.lower().startswith("#elec_start") for line in text[:2000])


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The readings and the electrodes that they use. A reading with a message in place of its value has failed."""
    name, matches = options.name, (_SETTING.match(line.text) for line in text)
    stated = {m[1].lower(): float(m[2].replace(",", ".")) for m in matches if m and is_number(m[2])}
    settings = _USUAL | stated
    legend = " ".join(line.text for line in _block(text, "data", name) if line.text.startswith("!")).lower()
    apparent = 10 if "appres" in legend else 0
    value = int(settings.get("data_res_col", 11 if apparent else 10))

    def number(cells: list[str], key: str, line: Line) -> float:
        place = int(settings[key])
        if place > len(cells):
            raise InputError(f"{name}, line {line.number}: has too few values. {CUT_SHORT}")
        return parse_numbers([cells[place - 1]], line, name)[0] if place > 0 else 0.0

    def electrode(cells: list[str], cable: str, own: str, line: Line) -> float:
        return (found := number(cells, own, line)) and found + _PER_CABLE * number(cells, cable, line)

    scale = stated.get("sxcale") or 1.0
    positions = {
        electrode(cells, "elec_cable_col", "elec_id_col", line): [
            scale * number(cells, f"elec_{axis}_col", line) for axis in "xyz"
        ]
        for line, cells in _rows(text, "elec", name)
    }
    rows = _rows(text, "data", name)
    if not rows:
        raise InputError(f"{name}: is a DAS-1 file without readings, such as a schedule. Give the measured .Data file.")
    columns = {
        role: np.array([electrode(c, f"data_{role}_cable_col", f"data_{role}_elec_col", line) for line, c in rows])
        for role in ERT_ROLES
    }
    measured = "rhoa" if settings.get("data_appres") == 2 else "r"
    for key, place in ({"rhoa": apparent, measured: value} if apparent else {measured: value}).items():
        sound = [len(cells) >= place and all(map(is_number, cells[:place])) for _, cells in rows]
        columns[key] = np.array([float(c[place - 1]) if ok else np.nan for ok, (_, c) in zip(sound, rows, strict=True)])
    columns["valid"] = np.isfinite(columns[measured]).astype(float)
    notes = [STACKING, "The terrain heights, and any IP values, are not used."]
    if scale != 1:
        notes.append(f"The positions are multiplied by {scale:g}, as #SXcale says.")
    table = RawTable(format=FORMAT, coordinates={}, columns=columns, y_on_map=True, notes=notes)
    keep_used(table, positions, name)
    return table


def _block(text: list[Line], what: str, name: str) -> list[Line]:
    marks = [line.text.strip().lower() for line in text]
    if f"#{what}_start" not in marks or f"#{what}_end" not in marks:
        raise InputError(f"{name}: lacks #{what}_start or #{what}_end. If the run was broken off, add the line.")
    return text[marks.index(f"#{what}_start") + 1 : marks.index(f"#{what}_end")]


def _rows(text: list[Line], what: str, name: str) -> list[tuple[Line, list[str]]]:
    """A comma parts cable and electrode, which have no sign, and otherwise marks decimals."""
    lines = [line for line in _block(text, what, name) if line.text.strip()[:1] not in ("", "!", "#")]
    return [(line, _CABLE_AND_NUMBER.sub(r"\1 \2", line.text).replace(",", ".").split()) for line in lines]
