"""Giving a file's readings the positions from a separate sensor table."""

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.errors import InputError
from pjpi_core.survey.tables.errors import NeedsSensors
from pjpi_core.survey.tables.points import Points, read_numbered_points
from pjpi_core.survey.tables.raw import ERT_ROLES, TRAVELTIME_ROLES, RawTable, ReadOptions


def place_numbered(table: RawTable, options: ReadOptions) -> None:
    """Fill the coordinates of a table that has sensor numbers alone."""
    points = _points(options)
    _take(table, points, np.arange(len(points.positions)))
    if points.numbers is None:
        return
    places = {number: place for place, number in enumerate(points.numbers.tolist(), 1)}
    if len(places) < len(points.numbers):
        raise InputError(f"{options.name}: its sensor table has a sensor number twice. Give each sensor one row.")
    if options.first_index is not None and options.first_index != min(places):
        raise InputError(
            f"{options.name}: its sensor table counts from {min(places):g}. Remove the option first_index."
        )
    roles = [role for role in (*ERT_ROLES, *TRAVELTIME_ROLES) if role in table.columns]
    if 0 not in places and any((table.columns[role] == 0).any() for role in roles if role in "amsg"):
        raise InputError(
            f"{options.name}: uses sensor 0, which its sensor table does not list. Number the sensors alike in both."
        )
    for role in roles:
        table.columns[role] = np.array([places.get(number, np.nan if number else 0) for number in table.columns[role]])
    table.first_index = 1


def place_labelled(table: RawTable, strings: dict[str, Floats], options: ReadOptions) -> None:
    """As `place_numbered`, for electrodes that are numbered within the `strings` that each role gives."""
    points = _points(options)
    if points.labels is None:
        if len(np.unique(list(strings.values()))) > 1:
            raise InputError(
                f"{options.name}: names each electrode by a string and a number, but its sensor table does not. Give "
                "that a column 'label' with both, such as '2 14', or the columns 'string' and 'number'."
            )
        return place_numbered(table, options)
    places = {tuple(label): place for place, label in enumerate(points.labels.tolist(), 1)}
    if len(places) < len(points.labels):
        raise InputError(f"{options.name}: its sensor table has a label twice. Give each sensor one row.")
    _take(table, points, np.arange(len(points.positions)))
    for role, string in strings.items():
        labels = zip(string.tolist(), table.columns[role].tolist(), strict=True)
        table.columns[role] = np.array([places.get(label, np.nan if label[1] else 0) for label in labels])
    table.first_index = 1


def replace_positions(table: RawTable, options: ReadOptions, *, listed: bool) -> None:
    """Swap a file's own positions for the table's, in the order of the file's list, or else along the line."""
    points = _points(options)
    order = np.arange(len(points.positions)) if points.numbers is None else np.argsort(points.numbers)
    x = table.coordinates.get("x", np.empty(0))
    if not listed and not (np.diff(x) > 0).all():
        raise InputError(
            f"{options.name}: its sensors have no single order along x, so the rows of the sensor table cannot be "
            "matched to them. Leave the sensor table out, or give a table of readings with sensor numbers."
        )
    if len(order) != len(x):
        # Sensors that no reading uses leave gaps in a regular line.
        steps = (x - x[0]) / np.diff(x).min() if not listed and len(x) > 1 else np.full(1, np.nan)
        if not (np.allclose(steps, steps.round(), atol=0.01) and steps[-1].round() == len(order) - 1):
            raise InputError(
                f"{options.name}: has {len(x)} sensors, but its sensor table has {len(order)} rows. "
                "Give one row per sensor, or give the table as topography."
            )
        order = order[steps.round().astype(int)]
    _take(table, points, order)
    table.notes.append("The positions are those of the sensor table, matched to the file's sensors in order.")


def _points(options: ReadOptions) -> Points:
    if options.sensors is None:
        raise NeedsSensors(
            f"{options.name}: numbers its sensors but does not place them. Give a table of their positions as "
            "sensors. If the numbers are positions in m, name the columns 'ax bx mx nx' or 'sx gx'."
        )
    name = f"the sensor table of {options.name}" if isinstance(options.sensors, bytes) else None
    return read_numbered_points(options.sensors, name)


def _take(table: RawTable, points: Points, order: Ints) -> None:
    """What the file itself said of its sensors no longer holds."""
    positions = points.positions[order]
    axes = "xyz" if positions.shape[1] == 3 else "xy" if points.named == ("x", "y") else "xz"
    table.coordinates = dict(zip(axes, positions.T, strict=True))
    table.buried, table.remote = (None if flags is None else flags[order] for flags in (points.buried, points.remote))
    table.ground, table.line, table.horizontal, table.y_on_map = None, None, False, positions.shape[1] == 3
    table.positions, table.dimension = None, None
    table.notes += [f"Sensor table: {note}" for note in points.notes]
