"""Which column of a general table plays which role."""

from pjpi_core.errors import suggestion
from pjpi_core.survey.tables.errors import UnclearColumns
from pjpi_core.survey.tables.grid import Grid
from pjpi_core.survey.tables.headers import ROLES, role_of
from pjpi_core.survey.tables.options import naming_options, refusal
from pjpi_core.survey.tables.raw import ERT_ROLES, TRAVELTIME_ROLES, ReadOptions

SENSOR_ROLES = {"ert": ERT_ROLES, "traveltime": TRAVELTIME_ROLES}
_PREVIEW_ROWS = 8


def named_roles(header: list[str], kind: str) -> dict[str, list[int]]:
    """The columns, counted from 0, whose names give them each role."""
    found: dict[str, list[int]] = {}
    for column, title in enumerate(header):
        if role := role_of(title, kind):
            found.setdefault(role, []).append(column)
    return found


def named_sensors(header: list[str], kind: str) -> int:
    """How many of a reading's sensors have a column."""
    found = named_roles(header, kind)
    return sum(role in found or f"{role}x" in found for role in SENSOR_ROLES[kind])


def assign_roles(grid: Grid, options: ReadOptions) -> tuple[str, dict[str, int]]:
    """The kind of survey, and the column (from 0) of each role.

    The option `columns` stands alone if it names all that a survey needs, and else adds to the header.
    """
    given = {
        role.lower(): _column(grid, role, column, options.name) for role, column in (options.columns or {}).items()
    }
    if len(set(given.values())) < len(given):
        raise unclear(
            grid, given, naming_options("two-roles", "the option {columns} gives one column two roles"), options.name
        )
    kinds = [kind for kind, roles in SENSOR_ROLES.items() if any(role.rstrip("xyz") in roles for role in given)]
    if len(kinds) > 1:
        raise unclear(
            grid,
            given,
            naming_options("mixed-roles", "the option {columns} mixes electrodes with shots or geophones"),
            options.name,
        )
    kind = kinds[0] if kinds else max(SENSOR_ROLES, key=lambda kind: named_sensors(grid.header, kind))
    if not _lacking(given, kind):
        return kind, given
    found = {
        role: free
        for role, columns in named_roles(grid.header, kind).items()
        if role not in given and (free := [column for column in columns if column not in given.values()])
    }
    roles = {role: columns[0] for role, columns in found.items() if len(columns) == 1} | given
    for role, columns in found.items():
        if len(columns) > 1:
            titles = " and ".join(f"'{grid.header[column][:40]}'" for column in columns[:3])
            raise unclear(grid, roles, f"the columns {titles} could each be '{role}'", options.name)
    if lacking := _lacking(roles, kind):
        cause = f"no column is named as {lacking}" if any(grid.header) else "the columns have no names"
        raise unclear(grid, roles, cause, options.name)
    poles = [role for role in SENSOR_ROLES[kind] if role not in roles and f"{role}x" not in roles]
    if poles and len(roles) < len(grid.header):
        cause = f"electrode {poles[0].upper()} may be at infinity, or in a column with an unknown name"
        raise unclear(grid, roles, cause, options.name)
    return kind, roles


def unclear(grid: Grid, roles: dict[str, int], cause: str, name: str) -> UnclearColumns:
    return UnclearColumns(
        naming_options(
            "unclear-columns",
            "{name}: {cause}. Give the table a header such as 'a b m n r' or 'sx gx t', or set the option {columns}.",
            name=name,
            cause=cause,
        ),
        header=[title or f"column {number}" for number, title in enumerate(grid.header, 1)],
        preview=[row.cells[: len(grid.header)] for row in grid.rows[:_PREVIEW_ROWS]],
        guess={role: column + 1 for role, column in roles.items()},
        roles=ROLES,
    )


def _column(grid: Grid, role: str, column: str | int, name: str) -> int:
    if role.lower() not in ROLES:
        raise refusal(
            name,
            "unknown-role",
            "'{role}' in the option {columns} is not a role. {advice}",
            role=role,
            advice=suggestion(role, ROLES),
        )
    if isinstance(column, int):
        matches = [column - 1] if 1 <= column <= len(grid.header) else []
    else:
        matches = [place for place, title in enumerate(grid.header) if title.casefold() == column.strip().casefold()]
    if len(matches) != 1:
        raise unclear(grid, {}, f"{len(matches) or 'no'} columns match {role} = {column!r}", name)
    return matches[0]


def _lacking(roles: dict[str, int], kind: str) -> str | None:
    """What a survey needs besides these roles, in words."""
    for role in ("a", "m") if kind == "ert" else TRAVELTIME_ROLES:
        if role not in roles and f"{role}x" not in roles:
            return ROLES[role].removeprefix("Number of ")
    if kind == "traveltime":
        return None if "t" in roles else "the traveltime"
    measured = "r" in roles or "rhoa" in roles or {"u", "i"} <= set(roles)
    return None if measured else "the resistance, the apparent resistivity, or voltage and current"
