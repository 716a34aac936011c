"""The ABEM multi-purpose format of the Terrameter SAS 1000 and 4000 (.AMP)."""

import re
from collections.abc import Iterator

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.formats.cursor import CUT_SHORT, Cursor
from pjpi_core.survey.formats.instrument import STACKING
from pjpi_core.survey.formats.merge import merge_positions
from pjpi_core.survey.geometry import surface_voltage
from pjpi_core.survey.tables.cells import BLANKS, Row, split_rows
from pjpi_core.survey.tables.grid import Grid
from pjpi_core.survey.tables.options import naming_options
from pjpi_core.survey.tables.raw import ERT_ROLES, RawTable, ReadOptions
from pjpi_core.survey.tables.text import Line

FORMAT = "amp"
DESCRIPTION = "ABEM SAS 1000 and 4000 (.AMP)"

_COUNTS = re.compile(r"rows header/data/topography:\s*(\d{1,9})\s+(\d{1,9})\s+(\d{1,9})", re.IGNORECASE)
_LEGEND = re.compile(r"\s*no\.\s+time\s", re.IGNORECASE)
_VALUES = {"i(ma)": "i", "voltage": "u", "app.r": "rhoa", "res.": "r"}
_INFINITE = 1e37
_AGREEMENT = 0.02  # of the apparent resistivities with those that the positions give


def recognises(text: list[Line]) -> bool:
    """Whether the header counts its own rows, those of the data and those of the topography."""
    return any(_COUNTS.match(line.text) for line in text[:12])


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The readings, placed in the way that agrees with their apparent resistivities."""
    name, counts = options.name, next(filter(None, (_COUNTS.match(line.text) for line in text[:12])), None)
    start = next((place for place, line in enumerate(text[:200]) if _LEGEND.match(line.text)), None)
    if counts is None or start is None:
        raise InputError(f"{name}: an AMP header needs its numbers of rows, and a legend 'No. Time ...'. {CUT_SHORT}")
    header = {key.strip().lower(): value.strip() for key, _, value in (ln.text.partition(":") for ln in text[:start])}
    cursor = Cursor([line for line in text[start + 1 :] if line.text.strip()], name)
    legend, rows = text[start].text.split(), split_rows(cursor.take(int(counts[2]), "readings"), BLANKS)
    places = _places(legend, name)
    if short := [row for row in rows if len(row.cells) <= max(places.values())]:
        raise InputError(f"{name}, line {short[0].number}: has too few values. {CUT_SHORT}")
    grid = Grid(legend, [Row(row.number, row.cells[: len(legend)]) for row in rows], BLANKS, [])
    values, notes = grid.numbers(places, options.decimal, name), [STACKING, *grid.left_out(places.values())]
    columns = {role: values[role] * (1e-3 if role == "i" else 1) for role in _VALUES.values() if role in values}
    positions = _positions(values, columns, header, notes, name)
    sensors, electrodes = merge_positions(positions)
    if int(counts[3]):
        sensors[:, 2] += _heights(sensors, cursor.table(int(counts[3]), (2, 3), "topography points"), notes)
    if rest := cursor.rest:
        raise cursor.fault(rest[0], "more rows follow than the header announces. Correct its numbers of rows.")
    marine = next((value for key, value in header.items() if key.startswith("marine")), "")
    if marine.strip("- \t"):
        notes.append(
            naming_options(
                "unused-water",
                "The water ({water}) is not used. Set {water_level} and {water_resistivity}.",
                water=" ".join(marine.split()),
            )
        )
    return RawTable(
        format=FORMAT,
        coordinates=dict(zip("xyz", sensors.T, strict=True)),
        columns=columns | dict(zip(ERT_ROLES, electrodes.T, strict=True)),
        first_index=1,
        certain_units={"u", "i"},
        y_on_map=True,
        notes=notes,
    )


def _places(legend: list[str], name: str) -> dict[str, int]:
    """The columns by role. Twelve positions are taken in order, since some legends name N(x) twice."""
    titles = [title.lower() for title in legend]
    places = {
        role: place
        for start, role in _VALUES.items()
        for place in [next((place for place, title in enumerate(titles) if title.startswith(start)), None)]
        if place is not None
    }
    first = titles[2 : min(places.values(), default=0)]
    axes = [title[2:3] for title in first[: len(first) // 4]]
    if first == ["tx", "rx", "dx"]:
        roles = first
    elif len(first) in (4, 8, 12) and first[0] == "a(x)" and "".join(axes) in ("x", "xy", "xz", "xyz"):
        roles = [role + axis for role in ERT_ROLES for axis in axes]
    else:
        raise InputError(f"{name}: is an AMP file without resistivity readings that have positions, such as one of SP.")
    return places | {role: place for place, role in enumerate(roles, 2)}


def _positions(
    values: dict[str, Floats], columns: dict[str, Floats], header: dict[str, str], notes: list[str], name: str
) -> Floats:
    """(reading, A B M N, x y z) in m, NaN at infinity."""
    try:
        spacing = float(header.get("smallest electrode spacing", "1").replace(",", "."))
    except ValueError:
        spacing = np.nan
    choices = list(_by_index(values, spacing) if "tx" in values else _by_position(values, spacing))
    if {"u", "i", "rhoa"} <= set(columns):
        factors = np.abs(columns["rhoa"] * columns["i"] / columns["u"])
        misfits = (np.abs(1 / np.abs(surface_voltage(positions)) / factors - 1) for positions, _ in choices)
        choices = [each for each, misfit in zip(choices, misfits, strict=True) if np.mean(misfit < _AGREEMENT) > 0.5]
    elif "tx" in values:
        choices = []
    elif spacing != 1:
        notes.append("The positions are read as metres. The file has no apparent resistivities to check that by.")
    if not choices:
        raise InputError(
            f"{name}: is an AMP file whose positions pjpi cannot match to its apparent resistivities. "
            "Convert the record again with the co-ordinate type XYZ, or to the Res2DInv format."
        )
    if "tx" in values:  # The values do not tell the middle of an array from its end, but the true line is shorter.
        choices.sort(key=lambda choice: np.ptp(choice[0][..., 0]))
    positions, note = choices[0]
    notes += [note] if note else []
    return positions


def _by_position(values: dict[str, Floats], spacing: float) -> Iterator[tuple[Floats, str]]:
    zero = np.zeros(len(values["ax"]))
    positions = np.stack([np.column_stack([values.get(r + axis, zero) for axis in "xyz"]) for r in ERT_ROLES], axis=1)
    positions[~(np.abs(positions) < _INFINITE).all(axis=2)] = np.nan
    yield positions, ""
    yield positions * spacing, f"The positions count spacings of {spacing:g} m, as the apparent resistivities show."


def _by_index(values: dict[str, Floats], spacing: float) -> Iterator[tuple[Floats, str]]:
    tx, rx, dx = (np.nan_to_num(values[key]) for key in ("tx", "rx", "dx"))
    layouts = {
        "dipoles of length Dx, the first at Tx and the second Rx further": [tx + dx, tx, tx + rx, tx + rx + dx],
        "a Wenner array of spacing Dx that starts at Tx": [tx, tx + 3 * dx, tx + dx, tx + 2 * dx],
        "a Wenner array of spacing Dx around Tx": [tx - 1.5 * dx, tx + 1.5 * dx, tx - 0.5 * dx, tx + 0.5 * dx],
    }
    for words, along in layouts.items():
        positions = np.pad(spacing * np.column_stack(along)[..., None], ((0, 0), (0, 0), (0, 2)))
        yield positions, f"The indices are read as {words}. Check the line's ends against your field notes."


def _heights(sensors: Floats, points: Floats, notes: list[str]) -> Floats:
    """What the topography adds to each sensor's z."""
    if points.shape[1] < 3 or sensors[:, 2].any() or np.ptp(points[:, 1]) > 0 or not np.isfinite(points).all():
        notes.append(
            naming_options(
                "unused-topography",
                "The {count} topography points are not used; to use them, give them as {topography}.",
                count=len(points),
            )
        )
        return np.zeros(len(sensors))
    x, _, z = points[np.argsort(points[:, 0])].T
    notes.append(
        naming_options(
            "heights-from-list",
            "The heights come from the topography rows. If x runs along the ground, set {distance} to 'tape'.",
        )
    )
    return np.interp(sensors[:, 0], x, z)
