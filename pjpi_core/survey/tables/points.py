"""Tables of points: topography, or the positions of numbered sensors."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.errors import InputError
from pjpi_core.survey.tables.cells import is_number
from pjpi_core.survey.tables.grid import Grid, find_grid
from pjpi_core.survey.tables.headers import LENGTHS, split_unit
from pjpi_core.survey.tables.text import load_lines

_NAMES = {
    "x": "x xm distance dist position pos chainage xpos xcoord profile offset",
    "y": "y ym ypos ycoord",
    "z": "z zm h elevation elev ele height level altitude alt topo topography ellipsoidalheight zpos zcoord höhe hoehe "
    "rl masl asl amsl cota quota",
    "depth": "d depth tiefe",
    "east": "e east easting utme utmx rechtswert",
    "north": "north northing utmn utmy hochwert",
    "longitude": "lon long longitude",
    "latitude": "lat latitude",
    "number": "id no nr number index label electrode electrodes elec sensor geophone station point",
}
ROLE_OF = {word: role for role, words in _NAMES.items() for word in words.split()}
_FLAGS = dict.fromkeys(("1", "1.0", "true", "yes"), True) | dict.fromkeys(("0", "0.0", "false", "no", ""), False)
_EQUATOR_RADIUS, _ECCENTRICITY_SQUARED = 6378137.0, 6.69437999014e-3  # WGS 84
_ADVICE = "Name the columns in a header: 'x z', 'x y z' or 'easting northing elevation'."


class Points(NamedTuple):
    """Positions as `read_points` gives them; their numbers and flags, if the table has any; and what it leaves out."""

    positions: Floats
    numbers: Floats | None
    buried: Mask | None
    remote: Mask | None
    notes: list[str]
    named: tuple[str, ...] = ()  # the roles of the coordinates, where a header gives them
    labels: Floats | None = None  # (point, 2), where R3t names each electrode by its string and its number in it


def read_points(source: str | Path | bytes, name: str | None = None) -> Floats:
    """Read a topography or sensor table from text or xlsx, with or without a header.

    Returns
    -------
    (point, 2) x and z, or (point, 3) x, y and z, in m and in the table's order. Longitude and latitude
    become metres east and north of the first point.
    """
    return read_numbered_points(source, name).positions


def read_numbered_points(source: str | Path | bytes, name: str | None = None) -> Points:
    name = name or ("table of points" if isinstance(source, bytes) else str(source))
    grid = find_grid(load_lines(source, name))
    if grid is None:
        raise InputError(f"{name}: holds no rows of coordinates. Give one point per row, as 'x z' or 'x y z'.")
    grid.has_options = False
    grid.check("points", name)
    if (
        grid.above
        and len(count := grid.above[0].cells) == 1
        and count[0].isdecimal()
        and count[0] != str(len(grid.rows))
    ):
        raise InputError(f"{name}: announces {count[0]} points, but {len(grid.rows)} follow. Correct the count.")
    notes: list[str] = []
    flags = {flag: _column_of(grid, flag) for flag in ("buried", "remote")}
    if any(grid.header):
        grid = _without_unnumbered_end(grid)
        values, used = _named(grid, notes, name)
    else:
        values, used = _unnamed(grid, name), list(range(len(grid.header)))
        if len(used) == 4 and "number" not in values:
            flags["buried"] = 3
            notes.append("The fourth column is read as the flag of buried sensors.")
    numbers = values.pop("number", None)
    positions = np.column_stack(list(values.values()))
    if (bad := ~(np.abs(positions) < 1e9).all(axis=1)).any():
        fault = "missing" if np.isnan(positions[bad.argmax()]).any() else "too large"
        raise InputError(f"{name}, line {grid.rows[bad.argmax()].number}: a coordinate is {fault}. Correct it.")
    if "longitude" in values:
        positions[:, :2] = _metres(positions[:, 0], positions[:, 1], name)
        notes.append(
            "Longitude and latitude become metres east and north of the first point, "
            f"{values['longitude'][0]:.8f}° E, {values['latitude'][0]:.8f}° N. Exports count from there too."
        )
    buried, remote = (None if column is None else _flags(grid, column, name) for column in flags.values())
    label, labels = _string_labels(grid)
    notes += grid.left_out([*used, *label, *(column for column in flags.values() if column is not None)])
    return Points(positions, numbers, buried, remote, notes, tuple(values) if any(grid.header) else (), labels)


def names_coordinates(path: str | Path) -> bool:
    """Whether a header says that this is a table of points, however faulty its rows are."""
    grid = find_grid(load_lines(path, str(path)))
    roles = {ROLE_OF.get(_split(title)[0]) for title in (grid.header if grid else ())}
    return bool(roles & {"x", "east", "longitude"} and roles & {"z", "depth"})


def _string_labels(grid: Grid) -> tuple[list[int], Floats | None]:
    columns = [column for word in ("label", "string", "number") if (column := _column_of(grid, word)) is not None]
    for chosen in (columns[:1], columns[-2:]):
        labels = [" ".join(row.cells[column] for column in chosen).split() for row in grid.rows]
        if all(len(label) == 2 and all(map(str.isdecimal, label)) for label in labels):
            return chosen, np.array(labels, dtype=float)
    return [], None


def _column_of(grid: Grid, word: str) -> int | None:
    return next((column for column, title in enumerate(grid.header) if split_unit(title)[0] == word), None)


def _flags(grid: Grid, column: int, name: str) -> Mask:
    for row, cell in zip(grid.rows, grid.cells(column), strict=True):
        if cell.lower() not in _FLAGS:
            raise InputError(f"{name}, line {row.number}: '{cell[:40]}' is no flag. Write 1 or 0, or true or false.")
    return np.array([_FLAGS[cell.lower()] for cell in grid.cells(column)])


def _without_unnumbered_end(grid: Grid) -> Grid:
    """A last row that alone has no number is a summary without a label."""
    if ROLE_OF.get(split_unit(grid.header[0])[0]) != "number" or len(grid.rows) < 4 or grid.rows[-1].cells[0]:
        return grid
    if not all(grid.cells(0)[:-1]):
        return grid
    return replace(grid, rows=grid.rows[:-1], summaries=[*grid.summaries, grid.rows[-1]])


def _named(grid: Grid, notes: list[str], name: str) -> tuple[dict[str, Floats], list[int]]:
    """The values by role, and the columns that they come from."""
    titles = [_split(title) for title in grid.header]
    found: dict[str, list[int]] = {}
    for column, (word, _) in enumerate(titles):
        role = ("north" if "east" in found else "number") if word == "n" else ROLE_OF.get(word)
        if role and grid.is_filled(column):
            found.setdefault(role, []).append(column)
    height = next((role for role in ("z", "depth") if role in found), None)
    layouts = [
        ("x", "y", height),
        ("east", "north", height),
        ("x", height),
        ("longitude", "latitude", height),
        ("x", "y"),
        ("east", "north"),
        ("x",),
    ]
    if {"z", "depth"} <= set(found):
        raise InputError(f"{name}: has both heights and depths. Give the elevation of each point in one column.")
    roles = next(([str(role) for role in layout] for layout in layouts if set(layout) <= set(found)), None)
    lone = roles == ["x"] and sum(map(grid.is_filled, range(len(titles)))) > 1 + ("number" in found)
    if roles is None or lone or any(len(found[role]) > 1 for role in roles):
        raise InputError(f"{name}: the columns '{', '.join(grid.header)[:200]}' are not clear. {_ADVICE}")
    values = grid.numbers({role: found[role][0] for role in roles}, None, name)
    for role in set(roles) - {"longitude", "latitude"}:
        unit = titles[found[role][0]][1] or "m"
        if unit not in LENGTHS:
            raise InputError(f"{name}: the unit of '{grid.header[found[role][0]]}' is not known. Convert it to m.")
        values[role] = 0.0 + values[role] * LENGTHS[unit] * (-1 if role == "depth" else 1)
    for column in found.get("number", [])[:1]:
        if all(cell.isdecimal() for cell in grid.cells(column)):
            values |= grid.numbers({"number": column}, None, name)
    used = [found[role][0] for role in values]
    if height is None:
        _refuse_unknown_height(grid, name)
    # An empty column is an absent one, but y beside an empty z is still no height.
    if roles == ["x"] or (len(roles) == 2 and height is None and ("east" in roles or _has_empty_height(grid))):
        values["z"] = np.zeros(len(grid.rows))
        notes.append("It has no heights, so all points lie at z = 0.")
    return values, used


def _split(title: str) -> tuple[str, str]:
    """Among readings, the m of 'elev_m' is an electrode. Here it is the unit."""
    word, unit = split_unit(title)
    return (word[:-1], "m") if title.strip().lower().endswith(("_m", " m")) and not unit else (word, unit)


def _refuse_unknown_height(grid: Grid, name: str) -> None:
    for column, title in enumerate(grid.header):
        if _split(title)[0] in (*ROLE_OF, "n", "buried", "remote") or not all(map(is_number, grid.cells(column))):
            continue
        values = grid.numbers({title: column}, None, name)[title]
        counts = values[0] in (0, 1) and (np.diff(values) == 1).all()
        if not counts and not np.isin(values, (0, 1)).all():
            raise InputError(
                f"{name}: no column is named as the height, and '{title[:40]}' may hold it. If so, name that column "
                "'z'. If y is the height, name y so."
            )


def _has_empty_height(grid: Grid) -> bool:
    return any(ROLE_OF.get(split_unit(title)[0]) == "z" for title in grid.header)


def _unnamed(grid: Grid, name: str) -> dict[str, Floats]:
    width = len(grid.header)
    columns = list(grid.numbers({str(column): column for column in range(width)}, None, name).values())
    counts = columns[0][0] in (0, 1) and np.array_equal(columns[0], columns[0][0] + np.arange(len(grid.rows)))
    flags = width == 4 and np.isin(columns[3], (0, 1)).all()
    level = width > 2 and (columns[1] == columns[1][0]).all()
    if width == 2 or (width == 3 and (level or not counts)) or (flags and (level or not counts)):
        return dict(zip("xz" if width == 2 else "xyz", columns, strict=False))
    if width == 4 and counts and not (flags and columns[3].any()):
        return dict(zip(("number", "x", "y", "z"), columns, strict=True))
    raise InputError(f"{name}: it is not clear which of the {width} columns are coordinates. {_ADVICE}")


def _metres(longitude: Floats, latitude: Floats, name: str) -> Floats:
    """East and north of the first point, on the plane that touches the ellipsoid in the points' middle."""
    if np.abs(latitude).max() > 90 or np.abs(longitude).max() > 360:
        raise InputError(f"{name}: longitude and latitude must be in decimal degrees. Convert them.")
    middle = np.radians(latitude.mean())
    squeeze = 1 - _ECCENTRICITY_SQUARED * np.sin(middle) ** 2
    east = np.radians((longitude - longitude[0] + 180) % 360 - 180) * np.cos(middle) / squeeze**0.5
    north = np.radians(latitude - latitude[0]) * (1 - _ECCENTRICITY_SQUARED) / squeeze**1.5
    return _EQUATOR_RADIUS * np.column_stack([east, north])
