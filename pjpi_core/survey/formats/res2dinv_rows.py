"""The readings of Res2DInv files: rows of index arrays and of the general array."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.survey.formats.cursor import CUT_SHORT, Cursor, words
from pjpi_core.survey.tables.text import Line, parse_numbers

INDEX_ARRAYS = (1, 2, 3, 4, 5, 6, 7)

_POLE_DIPOLE = 6
_WITH_FACTOR = (3, _POLE_DIPOLE, 7)
_ROLES_BY_COUNT = {4.0: [0, 1, 2, 3], 3.0: [0, 2, 3], 2.0: [0, 2]}
_ROUNDING = 0.05  # of the unit spacing: what rounded factors and midpoints may be off by


def general_rows(cursor: Cursor, count: int, extra: int) -> tuple[Floats, Floats]:
    """Positions as (reading, A B M N, x z), NaN at infinity, and (reading, 1 + extra) values."""
    lines = cursor.take(count, "readings")
    positions = np.full((count, 4, 2), np.nan)
    values = np.zeros((count, 1 + extra))
    for index, line in enumerate(lines):
        roles = _ROLES_BY_COUNT.get(parse_numbers(words(line)[:1], line, cursor.name)[0])
        if roles is None:
            raise cursor.fault(line, f"a reading begins with its number of electrodes, 2, 3 or 4. {CUT_SHORT}")
        end = 1 + 2 * len(roles)
        row = _row(cursor, line, end, extra)
        cursor.require_positions(row[1:end], line)
        positions[index, roles] = np.reshape(row[1:end], (-1, 2))
        values[index] = row[end:]
    return positions, values


def leading_values(code: int) -> int:
    """How many numbers place a reading of an index array."""
    return 3 if code in _WITH_FACTOR else 2


def index_rows(
    cursor: Cursor, count: int, extra: int, *, code: int, midpoints: bool, spacing: float, notes: list[str]
) -> tuple[Floats, Floats]:
    """As `general_rows`, for the arrays whose rows give x, the spacing a and perhaps a factor n."""
    lines = cursor.take(count, "readings")
    end = leading_values(code)
    rows = np.array([_row(cursor, line, end, extra) for line in lines])
    x, a = rows[:, 0], rows[:, 1]
    n = rows[:, 2] if code in _WITH_FACTOR else np.ones(count)
    for line, row, factor in zip(lines, rows, n, strict=True):
        cursor.require_positions(row[:end], line)
        if row[1] <= 0 or factor == 0 or (factor < 0 and code != _POLE_DIPOLE):
            raise cursor.fault(line, "the spacing a and the factor n must be positive. Correct them.")
    offsets = _offsets(code, n) * a[:, None]
    if midpoints and code == _POLE_DIPOLE:
        along = _pole_dipole_from_midpoints(x, offsets, notes)
    else:
        along = x[:, None] + offsets - (np.nanmax(offsets, axis=1, keepdims=True) / 2 if midpoints else 0)
    along = _on_grid(along, spacing, notes)
    return np.stack([along, np.zeros_like(along)], axis=-1), rows[:, end:]


def _row(cursor: Cursor, line: Line, end: int, extra: int) -> list[float]:
    """A failed reading, marked '!', may stop after its value."""
    widths = range(end + 1, end + extra + 2) if "!" in line.text else (end + 1 + extra,)
    row = cursor.values(line, widths, "this array")
    return row + [0.0] * (end + 1 + extra - len(row))


def _offsets(code: int, n: Floats) -> Floats:
    """The distances of A, B, M and N from the leftmost electrode, in units of a."""
    far, ahead = np.nan, n > 0
    layouts: dict[int, tuple[float | Floats, ...]] = {
        1: (0, 3, 1, 2),
        2: (0, far, 1, far),
        3: (1, 0, n + 1, n + 2),
        4: (1, 0, 2, 3),
        5: (0, 2, 1, 3),
        6: (np.where(ahead, 0, 1 - n), far, np.where(ahead, n, 1), np.where(ahead, n + 1, 0)),
        7: (0, 2 * n + 1, n, n + 1),
    }
    return np.column_stack([offset + np.zeros_like(n) for offset in layouts[code]])


def _pole_dipole_from_midpoints(x: Floats, offsets: Floats, notes: list[str]) -> Floats:
    """Programs differ on this array's midpoint; the right one needs the fewest electrodes."""
    a, _, m, n = offsets.T
    centres = {"A and N": (a + n) / 2, "A and M": (a + m) / 2, "A and the centre of M N": (2 * a + m + n) / 4}
    layouts = {name: offsets + (x - centre)[:, None] for name, centre in centres.items()}
    best = min(layouts, key=lambda name: len(np.unique(layouts[name].round(2))))
    notes.append(f"The x of each pole-dipole reading is taken to lie halfway between {best}.")
    return layouts[best]


def _on_grid(along: Floats, spacing: float, notes: list[str]) -> Floats:
    """Undo the rounding of factors such as 1.33, which would split one electrode into several."""
    first = np.nanmin(along)
    steps = np.round((along - first) / spacing) * spacing
    regular: Floats = steps + np.nanmedian(along - steps)
    moved = np.nanmax(np.abs(regular - along))
    if not 1e-4 < moved < _ROUNDING * spacing:
        return along
    notes.append(f"Electrodes are moved by up to {moved:.2g} m onto multiples of the unit spacing.")
    return regular
