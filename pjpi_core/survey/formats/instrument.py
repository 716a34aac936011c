"""What the exports of resistivity meters share: a known header, then readings with their positions."""

from collections.abc import Mapping

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.errors import InputError
from pjpi_core.survey.formats.general import merge_sensors
from pjpi_core.survey.tables.cells import check_ending
from pjpi_core.survey.tables.grid import Grid
from pjpi_core.survey.tables.headers import UNITS, split_unit
from pjpi_core.survey.tables.raw import ERT_ROLES, RawTable, ReadOptions
from pjpi_core.survey.tables.sensor_table import renumber
from pjpi_core.survey.tables.text import Line

STACKING = "The instrument's stacking deviations are not used as errors, since they understate them."


def read_export(
    text: list[Line], grid: Grid, names: Mapping[str, tuple[str, str]], format: str, options: ReadOptions
) -> RawTable:
    """The readings of a grid. `names` gives a column's bare name its role, and its unit if it states none."""
    name = options.name
    if not grid.rows:
        raise InputError(f"{name}: has a header but no readings. Export it again.")
    grid.check("readings", name)
    columns: dict[str, int] = {}
    scales: dict[str, float] = {}
    for column, title in enumerate(grid.header):
        word, unit = split_unit(title)
        if word in names:
            role, usual = names[word]
            if role in columns or (unit or usual) not in UNITS[role]:
                raise InputError(f"{name}: the column '{title[:60]}' occurs twice or has an unknown unit. Correct it.")
            columns[role], scales[role] = column, UNITS[role][unit or usual]
    if missing := [role for role in ERT_ROLES if f"{role}x" not in columns]:
        raise InputError(f"{name}: has no position for electrode {missing[0].upper()}. Export all four positions.")
    columns = {role: column for role, column in columns.items() if role[1:] not in ("y", "z") or grid.is_filled(column)}
    values = {role: column * scales[role] for role, column in grid.numbers(columns, options.decimal, name).items()}
    table = RawTable(format=format, coordinates={}, columns=values, certain_units=set(values), y_on_map=True)
    if len(grid.header) - 1 in columns.values():
        check_ending(text, grid.rows, table.doubts, name)
    merge_sensors(table, list(ERT_ROLES), grid, name)
    table.notes += [STACKING, *grid.left_out(columns.values())]
    return table


def number_by_label(table: RawTable, labels: Floats, name: str) -> None:
    """Turn the readings' labels, of which 0 is at infinity, into places in the list of electrodes."""
    if len(np.unique(labels)) < len(labels):
        raise InputError(f"{name}: lists an electrode twice. Give each one line.")
    renumber(table, dict(zip(labels.tolist(), range(1, len(labels) + 1), strict=True)))


def drop_readings_of(table: RawTable, electrodes: Mask, reason: str) -> None:
    uses = np.isin([table.columns[role] for role in ERT_ROLES], np.flatnonzero(electrodes) + 1)
    table.faults[reason] = np.logical_or.reduce(uses)


def keep_used(table: RawTable, name: str) -> None:
    """A meter lists all the electrodes that are installed."""
    used = np.isin(np.arange(1, len(table.coordinates["x"]) + 1), [table.columns[role] for role in ERT_ROLES])
    if not used.any():
        raise InputError(f"{name}: lists none of the electrodes that its readings use. Save it again, with positions.")
    if not used.all():
        table.notes.append(f"{np.sum(~used)} listed electrodes have no readings, and are left out.")
        keep_sensors(table, used)


def keep_sensors(table: RawTable, kept: Mask) -> None:
    renumber(table, {place + 1: number for number, place in enumerate(np.flatnonzero(kept).tolist(), 1)})
    table.select_sensors(kept)
    table.kept = kept
