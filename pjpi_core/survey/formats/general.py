"""Tables with one reading per row, whose sensors are given by number or by position."""

import numpy as np

from pjpi_core.errors import InputError
from pjpi_core.survey.formats.merge import merge_positions
from pjpi_core.survey.tables.cells import Row, check_ending, is_number
from pjpi_core.survey.tables.columns import SENSOR_ROLES, assign_roles, named_sensors, unclear
from pjpi_core.survey.tables.grid import Grid, find_grid
from pjpi_core.survey.tables.headers import RESISTANCES, RESISTIVITIES, SHARES, TIMES, UNITS, split_unit
from pjpi_core.survey.tables.numbers import chosen, point_in_doubt
from pjpi_core.survey.tables.raw import RawTable, ReadOptions
from pjpi_core.survey.tables.sensor_table import place_numbered, replace_positions
from pjpi_core.survey.tables.text import Line

FORMAT = "table"
DESCRIPTION = "a CSV, text or xlsx table with one reading per row"

HEAD = 1000
"""The lines in which a header is looked for."""

_INFINITY = 9_999_999  # how instruments write the position of a remote electrode


def recognises(text: list[Line]) -> bool:
    """Whether a header names the sensors of a reading."""
    grid = _head(text)
    if grid is None or any(map(_is_count, grid.above)):
        return False
    return _names_sensors(grid.header)


def _names_sensors(header: list[str]) -> bool:
    return any(named_sensors(header, kind) >= 2 for kind in SENSOR_ROLES)


def looks_tabular(text: list[Line]) -> bool:
    """Whether rows of one width follow each other, named or not."""
    grid = _head(text)
    if grid is None or len(grid.header) < 3:
        return False
    return len({len(row.cells) for row in grid.rows[:-1]}) <= 1 and not any(map(_is_count, grid.above))


def _head(text: list[Line]) -> Grid | None:
    return find_grid(text[:HEAD], _names_sensors)


def _is_count(row: Row) -> bool:
    return len(row.cells) == 1 and is_number(row.cells[0])


def read(text: list[Line], options: ReadOptions) -> RawTable:
    """The readings in SI units, and their sensors."""
    grid = find_grid(text, _names_sensors)
    if grid is None:
        raise InputError(f"{options.name}: holds no rows of numbers. Give one reading per row.")
    grid.check("readings", options.name)
    kind, roles = assign_roles(grid, options)
    roles = {role: column for role, column in roles.items() if role[1:] not in ("y", "z") or grid.is_filled(column)}
    table = RawTable(format=FORMAT, coordinates={}, columns=grid.numbers(roles, options.decimal, options.name))
    check_ending(text, grid.rows, table.doubts, options.name)
    _convert_units(table, grid, roles, kind, options)
    table.notes += grid.left_out(roles.values())
    if "rhoa" in roles and options.decimal is None and (cell := point_in_doubt(grid.sample, roles["rhoa"])):
        table.note(
            "point-as-decimal",
            "The point in '{cell}' is read as decimal. If it marks thousands, set {decimal} to ','.",
            cell=cell,
        )

    numbered = [role for role in SENSOR_ROLES[kind] if role in roles]
    placed = [role for role in SENSOR_ROLES[kind] if f"{role}x" in roles]
    if placed and set(placed) >= set(numbered) and not (options.sensors is not None and placed == numbered):
        merge_sensors(table, placed, grid, options.name)
        if options.sensors is not None:
            replace_positions(table, options, listed=False)
    elif set(placed) <= set(numbered):
        _place_with_poles(table, options)
    else:
        raise unclear(grid, roles, "some sensors are given by number and others by position", options.name)
    return table


def _place_with_poles(table: RawTable, options: ReadOptions) -> None:
    """Place numbered sensors. An empty B or N is at infinity, so a 0 beside it is a real electrode."""
    empty = {role: ~np.isfinite(table.columns[role]) for role in "bn" if role in table.columns}
    place_numbered(table, options)
    if not any(mask.any() for mask in empty.values()):
        return
    if table.first_index is None:
        table.first_index = options.first_index
    if table.first_index is None:
        table.first_index = int(all((table.columns[role] != 0).all() for role in "abmn" if role in table.columns))
        table.note(
            "first-index", "The sensors are counted from {first} (option {first_index}).", first=table.first_index
        )
    for role, mask in empty.items():
        table.columns[role][mask] = table.first_index - 1


def merge_sensors(table: RawTable, roles: list[str], grid: Grid, name: str) -> None:
    """Turn the columns of positions, such as `ax` and `az`, into a list of sensors and their numbers."""
    axes = [axis for axis in "xyz" if any(role + axis in table.columns for role in roles)]
    for key in (role + axis for role in roles for axis in axes):
        if key not in table.columns:
            raise InputError(f"{name}: gives {key[1]} for some sensors, but has no column '{key}'. Add it.")
    positions = np.stack([np.column_stack([table.columns.pop(role + axis) for axis in axes]) for role in roles], axis=1)
    x = positions[..., 0]
    remote = (np.isinf(x) | (np.abs(x) == _INFINITY)) & np.isin(roles, SENSOR_ROLES["ert"])
    remote |= np.isnan(x) & np.isin(roles, ("b", "n"))
    if (bad := (~np.isfinite(positions).all(axis=2) & ~remote).any(axis=1)).any():
        raise InputError(f"{name}, line {grid.rows[bad.argmax()].number}: a position is missing. Fill it in.")
    positions[remote] = np.nan
    sensors, numbers = merge_positions(positions)
    table.coordinates = dict(zip(axes, sensors.T, strict=True))
    table.columns.update(zip(roles, numbers.T, strict=True))
    table.first_index = 1


def _convert_units(table: RawTable, grid: Grid, roles: dict[str, int], kind: str, options: ReadOptions) -> None:
    for role, column in roles.items():
        word, unit = split_unit(grid.header[column])
        if role.endswith("z") and ("depth" in word or "tiefe" in word) and options.vertical != "depth":
            table.columns[role] = 0.0 - table.columns[role]
            table.notes.append(f"The column '{grid.header[column][:60]}' is read as positive downwards.")
        known = UNITS.get(role, {})
        if role == "err":
            known = TIMES if kind == "traveltime" else SHARES | RESISTANCES | RESISTIVITIES
            if any(chosen(row, [column]).cells[0].endswith("%") for row in grid.sample):
                unit = "%"
            if not unit and not options.error_unit and kind == "ert":
                table.note(
                    "errors-relative", "The errors have no unit, so they are taken as relative (option {error_unit})."
                )
        if not unit or not known:
            continue
        if unit not in known:
            raise InputError(
                f"{options.name}: the unit of the column '{grid.header[column][:60]}' is not known. "
                f"Name one of: {', '.join(known)}."
            )
        table.columns[role] = table.columns[role] * known[unit]
        table.certain_units.add(role)
        if role == "err" and unit in RESISTANCES:
            table.columns["err_ohm"] = table.columns.pop("err")
        elif role == "err" and unit in RESISTIVITIES:
            table.columns["err_ohmm"] = table.columns.pop("err")
    if "err_ohmm" in table.columns:
        if "rhoa" not in table.columns:
            raise InputError(f"{options.name}: has errors in ohm m, but no apparent resistivities. Give them in %.")
        table.columns["err"] = table.columns.pop("err_ohmm") / np.abs(table.columns["rhoa"])
    if {"u", "i"} <= set(roles) - table.certain_units and not {"r", "rhoa"} & set(roles):
        table.notes.append("Voltage and current have no units; they are read as V and A, or mV and mA.")
    elif len({"u", "i"} & table.certain_units) == 1 and not {"r", "rhoa"} & set(roles):
        raise InputError(f"{options.name}: only one of voltage and current has a unit. Name both, as in 'I (mA)'.")
