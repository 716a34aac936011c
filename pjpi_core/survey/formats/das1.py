"""Readings of the MPT DAS-1, and other files in the format of ERTLab (.Data)."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import CUT_SHORT
from pjpi_core.survey.formats.instrument import STACKING, drop_readings_of, keep_used, number_by_label
from pjpi_core.survey.tables.raw import ERT_ROLES, RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line, as_number, parse_numbers

FORMAT = "das1"
DESCRIPTION = "MPT DAS-1 and ERTLab (.Data)"

_SETTING = re.compile(r"\s*#(\w+)\s*=?\s*([-+]?[\d.,]+)")
_CABLE_AND_NUMBER = re.compile(r"\d+,\d+")
_PER_CABLE = 100_000
_YES, _IN_BOREHOLE, _APPARENT = 1, 1, 2  # ERTLab's codes; the type of a remote electrode is negative


class _Block(NamedTuple):
    """The rows of electrodes or of readings, and which column, counted from 1, holds what."""

    rows: list[tuple[Line, list[str]]]
    places: dict[str, int]
    legend: str
    name: str

    def column(self, key: str) -> Floats:
        """Zeros, if the file has no such column."""
        if (place := self.places.get(key, 0)) < 1:
            return np.zeros(len(self.rows))
        if short := [line for line, cells in self.rows if len(cells) < place]:
            raise InputError(f"{self.name}, line {short[0].number}: has too few values. {CUT_SHORT}")
        return np.array([parse_numbers([cells[place - 1]], line, self.name)[0] for line, cells in self.rows])

    def measured(self, key: str) -> Floats:
        """NaN where the instrument has written a message, or nothing."""
        place = self.places[key]
        found = ([as_number(cell) for cell in cells[:place]] for _, cells in self.rows)
        return np.array([row[-1] if len(row) == place > 0 and None not in row else np.nan for row in found])

    def labels(self, cable: str, number: str) -> Floats:
        numbers = self.column(number)
        return np.where(numbers == 0, 0, numbers + _PER_CABLE * self.column(cable))


def recognises(text: list[Line]) -> bool:
    """Whether a list of electrodes is opened in ERTLab's way."""
    return any(_tag(line) == "#elec_start" for line in text[:2000])


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The readings and the electrodes that they use."""
    name, matches = options.name, (_SETTING.match(line.text) for line in text)
    settings = {m[1].lower(): value for m in matches if m and (value := as_number(m[2].replace(",", "."))) is not None}
    if not (cables := settings.get("elec_no_cable") != -1):
        settings = {key: value for key, value in settings.items() if not key.endswith("cable_col")}
    of_readings = [f"{role}_{part}" for role in ERT_ROLES for part in ("cable", "elec")[not cables :]]
    electrodes = _block(text, "elec", [*["cable"] * cables, "id", "x", "y", "z"], settings, name)
    readings = _block(text, "data", ["id", *of_readings], settings, name)
    apparent = "appres" in readings.legend and cables  # the DAS-1 then writes it before the resistance
    readings.places.update({"rhoa": 10, "res": 2 + len(of_readings) + apparent} | readings.places)

    columns = {role: readings.labels(f"{role}_cable", f"{role}_elec") for role in ERT_ROLES}
    columns |= {"rhoa": readings.measured("rhoa")} if apparent else {}
    values = columns["rhoa" if settings.get("data_appres") == _APPARENT else "r"] = readings.measured("res")
    if np.isnan(values).all():
        raise InputError(f"{name}: is a DAS-1 file without readings, such as a schedule. Give the measured .Data file.")
    table = RawTable(format=FORMAT, coordinates={}, columns=columns, y_on_map=True)
    table.faults = {"marked invalid": np.isnan(values), "marked as skipped": readings.column("skip") == _YES}
    table.notes += [STACKING, "Any IP values are not used."]
    if readings.legend.count("hz") > 1:
        table.notes.append("Of the several frequencies, only the first is used.")
    number_by_label(table, electrodes.labels("cable", "id"), name)
    _place(table, electrodes, settings.get("sxcale") or 1.0)
    drop_readings_of(table, electrodes.column("skip") == _YES, "electrode marked as skipped")
    keep_used(table, name)
    return table


def _place(table: RawTable, electrodes: _Block, scale: float) -> None:
    table.coordinates = {axis: scale * electrodes.column(axis) for axis in "xyz"}
    if scale != 1:
        table.notes.append(f"The positions are multiplied by {scale:g}, as #SXcale says.")
    # The DAS-1 writes the terrain before the number of the pin, but does not announce that column.
    unannounced = "terrn-z" in electrodes.legend and electrodes.places.get("elev", 0) < 1
    if unannounced and all(len(cells) > 6 for _, cells in electrodes.rows):
        electrodes.places["elev"] = 6
    z, terrain, kinds = table.coordinates["z"], scale * electrodes.column("elev"), electrodes.column("type")
    in_hole = kinds == _IN_BOREHOLE
    table.remote = kinds < 0
    if not terrain.any():
        table.buried = in_hole if in_hole.any() else None
    elif not z.any() and not in_hole.any():
        table.coordinates["z"] = terrain
        table.notes.append("All z are 0, so the electrodes get the heights of the terrain.")
    elif (depths := np.where(in_hole | (kinds == 0), terrain - z, 0.0)).min() >= 0:
        table.depths = depths
    else:
        table.notes.append("The heights of the terrain are not used, since some electrodes lie above them.")


def _tag(line: Line) -> str:
    return line.text.partition("!")[0].strip(' \t=;,"').lower()


def _block(text: list[Line], what: str, usual: list[str], settings: Mapping[str, float], name: str) -> _Block:
    """All that stands between the tags. `usual` is the order of the columns that the file does not state."""
    lines, inside, closed = [], False, False
    for line in text:
        if (tag := _tag(line)) in (f"#{what}_start", f"#{what}_end"):
            inside, closed = tag.endswith("start"), inside and tag.endswith("end")
        elif inside:
            lines.append(line)
    if not closed:
        raise InputError(f"{name}: lacks #{what}_start or #{what}_end. If the run was broken off, add the line.")
    places = {key: place for place, key in enumerate(usual, 1)}
    for setting, value in settings.items():
        if stated := re.fullmatch(rf"{what}_(\w+)_col", setting):
            places[stated[1]] = int(min(value, 1e6))
    cables = {place for key, place in places.items() if key.endswith("cable")}
    rows = [(line, _cells(line, cables)) for line in lines if _tag(line)[:1] not in ("", "#")]
    return _Block(rows, places, " ".join(line.text.partition("!")[2] for line in lines[:20]).lower(), name)


def _cells(line: Line, cables: set[int]) -> list[str]:
    """A comma after a cable parts it from the electrode. Elsewhere it marks decimals, unless points do."""
    text = re.sub('[;"]', " ", line.text.partition("!")[0])
    if "." in text or len(text.split()) == 1:
        return text.replace(",", " ").split()
    cells: list[str] = []
    for word in text.split():
        paired = len(cells) + 1 in cables and _CABLE_AND_NUMBER.fullmatch(word)
        cells += word.split(",") if paired else [word.replace(",", ".")]
    return cells
