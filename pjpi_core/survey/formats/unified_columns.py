"""The names and units of the columns in the unified format."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.tables.bulk import sample_of
from pjpi_core.survey.tables.cells import Row
from pjpi_core.survey.tables.headers import LENGTHS, RESISTANCES, SHARES, TIMES, UNITS, role_of, split_unit
from pjpi_core.survey.tables.numbers import Numbers, refuse_split_number
from pjpi_core.survey.tables.points import ROLE_OF
from pjpi_core.survey.tables.raw import ERT_ROLES, TRAVELTIME_ROLES, RawTable
from pjpi_core.survey.tables.text import Line

AXES = ("x", "y", "z", "d")

_AXIS_OF = {"x": "x", "east": "x", "y": "y", "north": "y", "z": "z", "depth": "d", "number": "number"}
_ALIASES = {**dict.fromkeys(("z", "rho"), "r"), "std": "err"}
_VALUES = {"ert": ("r", "rhoa", "u", "i", "k", "err", "valid"), "traveltime": ("t", "err", "valid")}
_READ = {*AXES, "number", "buried", *ERT_ROLES, *TRAVELTIME_ROLES, *_VALUES["ert"], *_VALUES["traveltime"]}
# Files of picks may hold columns of ERT, in which r is no receiver and sp no shot.
_FOREIGN = {("traveltime", "r"), ("traveltime", "sp")}
_NAME = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?")


class Column(NamedTuple):
    """`key` is a name of `RawTable`, or "" for a column that is not read."""

    key: str
    unit: str
    title: str


def position_names(comments: list[Line]) -> list[Column] | None:
    """Those of the last comment that names coordinates."""

    def axis(word: str) -> str:
        return "buried" if word == "buried" else _AXIS_OF.get(ROLE_OF.get(word, ""), "")

    for titles in _titles(comments):
        names = _named(titles, axis)
        keys = [name.key for name in names if name.key != "number"]
        # "Electrode positions" is a remark, and so is "position of each".
        if keys[:1] == ["x"] and (titles[0].lower()[0] == "x" or set(keys[1:2]) & set(AXES)):
            return names
        if "x" in keys[:3] and keys[0] in AXES:
            return names
    return None


def data_names(comments: list[Line]) -> list[Column] | None:
    """Those of the last comment that names the sensors of a reading."""
    for titles in _titles(comments):
        ert, picks = (_named(titles, partial(_data_key, kind=kind)) for kind in _VALUES)
        of_ert, of_picks = ({name.key for name in names} for names in (ert, picks))
        if set(TRAVELTIME_ROLES) <= of_picks and picks[0].key and not {"a", "m"} <= of_ert:
            return picks
        if {"a", "m"} <= of_ert and (ert[0].key or picks[0].key or titles[0].lower() in ("ip", "iperr")):
            if "t" in of_picks and not of_ert & {"b", "n", "r", "rhoa", "u"}:  # older files of picks
                renamed = {"a": "s", "m": "g"}
                return [
                    own._replace(key=renamed.get(other.key, own.key)) for own, other in zip(picks, ert, strict=True)
                ]
            return ert
    return None


def _titles(comments: list[Line]) -> Iterator[list[str]]:
    for comment in reversed(comments):
        if titles := _NAME.findall(re.sub('[,;|"]', " ", comment.text).strip().lstrip("#").partition("#")[0]):
            yield titles


def _named(titles: list[str], key_of: Callable[[str], str]) -> list[Column]:
    names = []
    for title in titles:
        before, slash, after = title.partition("/")
        # After a slash, anything is the unit, so that an unknown one is refused.
        word, unit = split_unit(f"{before}({after})" if slash and title.lower() not in ("u/i", "v/i") else title)
        names.append(Column(key_of(word), unit, title))
    return names


def _data_key(word: str, kind: str) -> str:
    roles = ERT_ROLES if kind == "ert" else TRAVELTIME_ROLES
    key = _ALIASES.get(word) if kind == "ert" and word in _ALIASES else role_of(word, kind)
    return key if key and key in (*roles, *_VALUES[kind]) and (kind, word) not in _FOREIGN else ""


def read_columns(
    rows: Sequence[Row], names: list[Column], numbers: Numbers, table: RawTable, name: str
) -> dict[str, Floats]:
    """The known columns in SI units. Words past the rows' width are a remark, unless they name a column."""
    width, where = len(rows[0].cells), f"{name}, line {rows[0].number}"
    titles = " ".join(column.title for column in names)
    if len(names) > width and names[width].key and names[width].title.lower().partition("/")[0] in _READ - {"number"}:
        raise InputError(
            f"{where}: has {width} values, too few for the columns '{titles}'. "
            "Correct the names, or get the whole file if it is cut short."
        )
    if len(names) < width:
        for place, column in enumerate(names):
            if column.key not in (*ERT_ROLES, *TRAVELTIME_ROLES, "number"):
                refuse_split_number(sample_of(rows), place, name)
        table.notes.append(f"Values after the columns '{titles}' have no name and are not used.")
    if unused := [column.title for column in names[:width] if not column.key]:
        table.notes.append(f"Columns that are not used: {', '.join(unused)[:300]}.")
    read = {place: column for place, column in enumerate(names[:width]) if column.key}
    picks, columns = any(column.key == "s" for column in names), {}
    for (key, unit, title), values in zip(read.values(), numbers.array(rows, list(read)).T, strict=True):
        units = LENGTHS if key in AXES else UNITS.get(key, {})
        if key == "err":
            units, key = (TIMES if picks else SHARES | RESISTANCES), "err_ohm" if unit in RESISTANCES else key
        if key in columns:
            raise InputError(f"{where}: two columns both mean '{key}'. Rename or remove one.")
        if unit and unit not in units:
            advice = f"Convert the column to one of: {', '.join(units)}." if units else "Remove it."
            raise InputError(f"{where}: the unit in '{title.lower()}' is not known. {advice}")
        if unit:
            table.certain_units.add(key)
        columns[key] = values * units.get(unit, 1.0)
    return columns
