"""Curves from the tables that people have."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.layered import conversion, waves
from pjpi_core.layered.columns import BARE_SHOT, Column, columns_of, kind_named, names_an_abscissa, regrouped
from pjpi_core.layered.curves import CURVES, FEWEST_READINGS, Curve
from pjpi_core.layered.settings import MOST_READINGS
from pjpi_core.layered.unnamed import MOST_COLUMNS, SLOWEST, roles_by_order
from pjpi_core.messages import Message, key
from pjpi_core.results.layers import CURVE_LAYOUTS
from pjpi_core.survey.tables.cells import BLANKS, is_number
from pjpi_core.survey.tables.grid import Grid, find_grid
from pjpi_core.survey.tables.text import Line, load_lines

_MOST_MODES = 20
_TITLES = {"ab2": "AB/2", "mn2": "MN/2", "ab": "AB", "mn": "MN", "wenner": "a", "k": "K", "": "(not used)"}
HEADERS = {
    "dispersion": "frequency_hz, velocity_m_s, error_m_s",
    "refraction": "offset_m, time_s, error_s",
    "sounding": "ab2_m, mn2_m, rhoa_ohm_m, error",
}


def kind_of(source: str | Path | bytes, name: str) -> str | None:
    """The kind of curve in a file, if its header or its numbers leave little doubt."""
    text = load_lines(source, name)
    if (grid := _grid(text)) is None or len(grid.rows) > MOST_READINGS:
        return None
    if kind := kind_named(grid.header):
        return kind
    if any(grid.header) or not 2 <= len(grid.rows[0].cells) <= 7:
        return None
    first, second = grid.numbers({"first": 0, "second": 1}, None, name).values()
    if len(first) < 5 or not (first > 0).all() or not (second > 0).all():
        return None
    of_modes = any(waves.modes_in(line.text) for line in _remarks(text, grid))
    if (second < 1 / SLOWEST).all() and (of_modes or (first != first.round(2)).any()):
        return "dispersion"
    few_mn = len(np.unique(second)) <= len(first) / 3 < len(np.unique(first)) / 2
    if len(grid.header) > 2 and few_mn and (second < first).all() and first.max() > 10 * first.min():
        return "sounding"
    # Frequencies are sampled in even ratios, and tape distances are round.
    ratios = np.diff(np.log(first))
    return "dispersion" if np.allclose(ratios, ratios[0], rtol=1e-3) and (first != first.round(2)).any() else None


def read_curve(
    source: str | Path | bytes,
    kind: str,
    *,
    name: str | None = None,
    column: str | int | None = None,
    decimal: str | None = None,
    first_mode: int | None = None,
) -> Curve:
    name = name or (f"the {kind} table" if isinstance(source, bytes) else str(source))
    text = load_lines(source, name)
    if (grid := _grid(text)) is None or len(grid.header) < 2:
        raise InputError(f"{name}: holds no rows of numbers. Give one reading per row, as '{HEADERS[kind]}'.")
    if len(grid.rows) > MOST_READINGS:
        raise InputError(f"{name}: has {len(grid.rows):,} rows; a curve has at most {MOST_READINGS:,}. Thin it out.")
    if (named := kind_named(grid.header)) not in (None, kind):
        raise InputError(f"{name}: holds a {named} curve, and not a {kind} curve. Are the files swapped?")
    grid.check("readings", name)
    remarks, notes = _remarks(text, grid), list[str]()
    with np.errstate(all="ignore"):
        roles = _roles(grid, kind, column, decimal, notes, name)
        used = [place for place, _ in roles.values()]
        with _in_file(name):
            if kind == "dispersion":
                remarks = _about_waves(remarks, grid, used, text)
        # Grid.numbers lets percent signs through in the column "err".
        places = {"err" if role == "share" else role: place for role, (place, _) in roles.items()}
        numbers = grid.numbers(places, decimal, name).values()
        table = conversion.CurveTable(
            {role: values * (roles[role].factor or 1.0) for role, values in zip(roles, numbers, strict=True)},
            {role: factor for role, (_, factor) in roles.items()},
            [title for place, title in enumerate(grid.header) if place not in used and grid.is_filled(place)],
            "\n".join(line.text.lower() for line in _remarks(text, grid)),
            notes,
        )
        with _in_file(name):
            if kind == "dispersion":
                table.values["mode"] = _modes(table, grid, remarks, first_mode)
            arrays = _converted(table, kind, named=any(grid.header))
    geopsy = "slowness" in roles and (not any(grid.header) or "valid" in roles)
    return usable_curve(kind, arrays, notes + grid.left_out(used), name, "geopsy" if geopsy else "table")


def usable_curve(kind: str, arrays: dict[str, Any], notes: list[str], name: str, format: str) -> Curve:
    """Without the rows that cannot be used, which are counted."""
    faults = {
        f"{axis.name} is missing, or not above 0": ~((arrays[part] > 0) & np.isfinite(arrays[part]))
        for part, axis in (("abscissa", CURVE_LAYOUTS[kind].x), ("values", CURVE_LAYOUTS[kind].y))
    }
    if "mn2" in arrays:
        faults = {"MN/2 is missing": np.isnan(arrays["mn2"]) & np.isfinite(arrays["abscissa"])} | faults
        faults["MN/2 is not between 0 and AB/2"] = ~((arrays["mn2"] > 0) & (arrays["mn2"] < arrays["abscissa"]))
    if (valid := arrays.pop("valid", None)) is not None:
        faults["the file marks it as not valid, or gives it no weight"] = valid == 0
    kept, dropped = np.ones(len(arrays["values"]), dtype=bool), {}
    for reason, faulty in faults.items():
        if count := np.count_nonzero(faulty & kept):
            dropped[reason] = int(count)
        kept &= ~faulty
    if len(np.unique(arrays["abscissa"][kept])) < FEWEST_READINGS:
        reasons = "".join(f"; {reason}: {count}" for reason, count in dropped.items())
        raise InputError(f"{name}: a curve needs three different readings, and it has {kept.sum()}{reasons}.")
    arrays = {part: each[kept] for part, each in arrays.items() if each is not None}
    errors = arrays.pop("errors", 0 * arrays["values"])
    stated = np.where(np.isfinite(errors) & (errors > 0), errors, np.nan)
    return CURVES[kind](**arrays, file_errors=stated, format=format, dropped=dropped, notes=tuple(notes))


@contextmanager
def _in_file(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(name) from None


def _grid(text: list[Line]) -> Grid | None:
    grid = find_grid(text, lambda header: kind_named(header) is not None)
    if grid is None or not any(grid.header):
        return grid
    width, line = len(grid.rows[0].cells), _header_line(text, grid)
    if line and grid.separator == BLANKS and len(grid.header) != width:
        # Blanks part the numbers, but also stand within names, which other marks may part.
        words = re.findall(r"\([^)]*\)|\[[^\]]*\]|[^\s|,;#(\[]+", line.text)
        grid.header = regrouped(words, width) or grid.header
    if line and not names_an_abscissa(grid.header):
        commented = line.text.lstrip('" ').startswith(("#", "%", "//")) and len(grid.header) != width
        if commented or waves.modes_in(line.text):  # what looks like a header is a remark
            grid.header = [""] * width
    return grid


def _header_line(text: list[Line], grid: Grid) -> Line | None:
    """The last above the rows that holds the first word of each title."""
    words = {word for title in grid.header for word in re.findall(r"\w+", title)[:1]}
    rows = [row for row in grid.above if words and words <= set(re.findall(r"\w+", " ".join(row.cells)))]
    return text[rows[-1].number - 1] if rows else None


def _remarks(text: list[Line], grid: Grid) -> list[Line]:
    """The lines that are neither a row nor the header."""
    rows, header = {row.number for row in grid.rows}, _header_line(text, grid)
    return [
        line for line in text if line.number not in rows and line.text.strip() and line.text != (header and header.text)
    ]


def _roles(
    grid: Grid, kind: str, column: str | int | None, decimal: str | None, notes: list[str], name: str
) -> dict[str, Column]:
    if any(grid.header):
        with _in_file(name):
            roles = columns_of(grid.header, kind, column)
        if column is not None:
            role, (place, unit) = next(iter(roles.items()))
            assumed = " It names no unit, and is read as apparent resistivity in ohm m." * (role == "rhoa" and not unit)
            notes.append(f"The sounding is column {place + 1}, '{grid.header[place][:30]}'.{assumed}")
        if "error" in roles and any(cell.endswith("%") for cell in grid.cells(roles["error"].place)):
            roles["share"] = Column(roles.pop("error").place, 0.01)
        for place, title in enumerate(grid.header if kind == "refraction" else ()):
            if re.fullmatch(BARE_SHOT, title.lower()) and re.search(r"-|[.,]0*[1-9]", " ".join(grid.cells(place))):
                roles.setdefault("shot", Column(place))  # no shot has such a number
        return roles
    if column is not None:
        template = "{name}: {column} needs a header that names AB/2."
        raise InputError(Message("which-column", template, name=name, column=key("sounding.column")))
    numeric = takewhile(lambda place: any(map(is_number, grid.cells(place))), range(2, len(grid.header)))
    columns = grid.numbers({str(place): place for place in [0, 1, *numeric][:MOST_COLUMNS]}, decimal, name)
    if not (order := roles_by_order(list(columns.values()), kind)):
        raise _needs_header(kind, "their numbers do not show what they are").within(name)
    notes.append(f"The columns have no names, and are read as {', '.join(_TITLES.get(role, role) for role in order)}.")
    return {role: Column(place) for place, role in enumerate(order) if role}


def _needs_header(kind: str, cause: str) -> InputError:
    return InputError(f"the columns have no names, and {cause}. Give them a header such as '{HEADERS[kind]}'.")


def _converted(table: conversion.CurveTable, kind: str, *, named: bool) -> dict[str, Any]:
    table.settle_units()
    if not named and "mn2" not in table.values and "ab2" in table.values and "wenner" in table.remarks:
        raise _needs_header(kind, "the first may be AB/2 or Wenner's a")
    try:
        arrays: dict[str, Any] = getattr(conversion, kind)(table)
    except KeyError as error:
        role = _TITLES.get(error.args[0], error.args[0])
        raise InputError(f"no column is named as the {role}. Give it a header such as '{HEADERS[kind]}'.") from None
    if not named and arrays["errors"] is not None and np.mean(arrays["errors"] > 0.3 * arrays["values"]) > 0.5:
        raise _needs_header(kind, "the last would be errors of over 30 %")
    return arrays


def _about_waves(remarks: list[Line], grid: Grid, used: list[int], text: list[Line]) -> list[Line]:
    """The remarks, with the titles of the columns in use. None of them, and no row, may be of another wave."""
    if header := _header_line(text, grid):
        remarks = sorted([*remarks, Line(header.number, ", ".join(grid.header[place] for place in sorted(used)))])
    waves.refuse_other_waves(remarks)
    for place in set(range(len(grid.header))) - set(used):
        short = re.search("wave|type|polari", grid.header[place].lower())
        cells = ((row.number, cell) for row, cell in zip(grid.rows, grid.cells(place), strict=True))
        waves.refuse_other_waves(Line(number, "Love" if short and cell == "L" else cell) for number, cell in cells)
    return remarks


def _modes(table: conversion.CurveTable, grid: Grid, remarks: list[Line], given: int | None) -> Floats:
    first = int(any(waves.counts_from_one(line.text) for line in remarks)) if given is None else given
    if first and given is None:
        table.notes.append("A remark says that mode 1 is the fundamental, so the modes are counted from there.")
    table.carry_down("mode")
    if (modes := table.values.get("mode")) is None:
        modes = np.array(waves.modes_of([row.number for row in grid.rows], remarks, first), dtype=float)
        if (modes > first).any():
            table.notes.append(f"By the remarks, {np.sum(modes > first)} of the rows belong to higher modes.")
    for row in np.flatnonzero(~np.isin(modes - first, np.arange(_MOST_MODES))).tolist():
        raise InputError(
            f"line {grid.rows[row].number}: a mode must be a whole number from {first}, for the fundamental, to "
            f"{first + _MOST_MODES - 1}. Correct it."
        )
    return (modes - first).astype(int)
