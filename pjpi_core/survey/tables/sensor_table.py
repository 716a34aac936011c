"""Giving a file's readings the positions from a separate sensor table."""

from collections.abc import Mapping

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints
from pjpi_core.errors import InputError
from pjpi_core.messages import joined
from pjpi_core.survey.remotes import find_remote
from pjpi_core.survey.tables.errors import NeedsSensors
from pjpi_core.survey.tables.options import naming_options, refusal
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
        raise refusal(
            options.name,
            "first-index-differs",
            "its sensor table counts from {first:g}. Remove the option {first_index}.",
            first=min(places),
        )
    roles = [role for role in (*ERT_ROLES, *TRAVELTIME_ROLES) if role in table.columns]
    if 0 not in places and any((table.columns[role] == 0).any() for role in roles if role in "amsg"):
        raise InputError(
            f"{options.name}: uses sensor 0, which its sensor table does not list. Number the sensors alike in both."
        )
    renumber(table, places)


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


def renumber(table: RawTable, places: Mapping[float, int]) -> None:
    """Give the readings' sensors their places, from 1. A 0 without one is at infinity."""
    for role in (*ERT_ROLES, *TRAVELTIME_ROLES):
        if role in table.columns:
            numbers = table.columns[role].tolist()
            table.columns[role] = np.array([places.get(n, np.nan if n else 0) for n in numbers], dtype=float)
    table.first_index = 1


def replace_positions(table: RawTable, options: ReadOptions, *, listed: bool) -> None:
    """Swap a file's own positions for the table's, in the order of the file's list, or else along the line."""
    points, count = _points(options), len(table.coordinates.get("x", ()))
    order = np.arange(len(points.positions)) if points.numbers is None else np.argsort(points.numbers)
    if table.kept is not None and len(order) == len(table.kept):
        order = order[table.kept]
    if not listed and count:
        _replace_unlisted(table, points, order, options.name)
    elif len(order) == count:
        _take(table, points, order)
    else:
        raise _miscounted(count, len(order), options.name)
    table.notes.append("The positions are those of the sensor table, matched to the file's sensors in order.")


def _replace_unlisted(table: RawTable, points: Points, order: Ints, name: str) -> None:
    """Remote electrodes have no place in the order. They keep their position beside the line, which k allows for."""
    own = np.column_stack([table.coordinates.get(axis, 0 * table.coordinates["x"]) for axis in "xyz"])
    given = points.positions if points.positions.shape[1] == 3 else np.insert(points.positions, 1, 0.0, axis=1)
    far = np.zeros(len(own), dtype=bool)
    if "a" in table.columns and (np.abs(own) < 1e9).all():
        used = np.concatenate([table.columns[role] for role in ERT_ROLES if role in table.columns]).astype(int) - 1
        far, remote = find_remote(own, used), find_remote(given, used[:0])
        remote = points.remote if points.remote is not None and points.remote.any() else remote
        if len(order) != len(own) or far.sum() == remote.sum():
            order = order[~remote[order]]
        elif remote.any():  # too near to be told by its position in the file, but no other is used as often
            far = np.isin(np.arange(len(own)), np.argsort(np.bincount(used[used >= 0]))[-remote.sum() :])
            order = order[~remote[order]]
        else:
            far[:] = False
    if far.all() or not len(order):
        raise _miscounted(len(own), len(order), name)
    rows = np.zeros(len(own), dtype=int)
    rows[~far] = order[_matched(own[~far], given[order], name)]
    _take(table, points, rows)
    if far.any():
        old, new = (places[:, 0] + 1j * places[:, 1] for places in (own, given[rows]))
        first, last = np.flatnonzero(~far)[[0, -1]]
        turn = np.exp(1j * (np.angle(new[last] - new[first]) - np.angle(old[last] - old[first])))
        plan = np.where(far, new[first] + (old - old[first]) * turn, new)
        table.coordinates = {"x": plan.real, "y": plan.imag, "z": np.where(far, 0.0, given[rows, 2])}
        table.remote = far


def _matched(own: Floats, given: Floats, name: str) -> Ints:
    """The row of `given` for each of the file's (sensor, x y z), which are sorted by x."""
    x = own[:, 0]
    if not (np.diff(x) > 0).all():
        gaps, nearest = KDTree(given[:, :2]).query(np.nan_to_num(own[:, :2]), k=2)
        if (gaps[:, 0] < gaps[:, 1] / 3).all() and len(set(nearest[:, 0])) == len(own):
            return np.asarray(nearest[:, 0])
        raise InputError(
            f"{name}: its sensors have no single order along x, so the rows of the sensor table cannot be "
            "matched to them. Leave the sensor table out, or give a table of readings with sensor numbers."
        )
    if len(given) == len(x):
        return np.arange(len(x))
    # Sensors that no reading uses leave gaps in a regular line.
    steps = (x - x[0]) / np.diff(x).min() if len(x) > 1 else np.full(1, np.nan)
    if not (np.allclose(steps, steps.round(), atol=0.01) and steps[-1].round() == len(given) - 1):
        raise _miscounted(len(x), len(given), name)
    return np.asarray(steps.round(), dtype=int)


def _miscounted(sensors: int, rows: int, name: str) -> InputError:
    return refusal(
        name,
        "sensor-count",
        "has {count} sensors, but its sensor table has {rows} rows. Give one row per sensor, or give the "
        "table as {topography}.",
        count=sensors,
        rows=rows,
    )


def _points(options: ReadOptions) -> Points:
    if options.sensors is None:
        raise NeedsSensors(
            naming_options(
                "needs-sensors",
                "{name}: numbers its sensors but does not place them. Give a table of their positions as {sensors}. If "
                "the numbers are positions in m, name the columns 'ax bx mx nx' or 'sx gx'.",
                name=options.name,
            )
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
    table.positions, table.dimension, table.depths = None, None, None
    table.notes += [joined("", ["Sensor table: ", note]) for note in points.notes]
