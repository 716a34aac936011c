"""What follows the value in a row of a Res2DInv file, and its remote electrodes."""

from typing import NamedTuple

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.survey.formats.cursor import Cursor, lone_number, numbers
from pjpi_core.survey.tables.options import naming_options, refusal
from pjpi_core.survey.tables.raw import ReadOptions

_LARGEST_TYPICAL_ERROR = 0.2
_CLEARLY_CLOSER = 0.4  # in correlation with the values


class Remotes(NamedTuple):
    """x, y and z of B and N in m, NaN where not listed; and whether the apparent resistivities allow for them."""

    places: Floats
    exact: bool


def read_remotes(cursor: Cursor) -> Remotes | None:
    if not cursor.at("remote"):
        return None
    places, exact, heading = np.full((2, 3), np.nan), True, ""
    while cursor.rest and lone_number(cursor.rest[0]) is None and not cursor.at("type of"):
        line = cursor.line("the remote electrodes")
        if (values := numbers(line)) is None:
            heading = line.text.lower()
            exact &= "approx" not in heading
        elif len(values) == 3:
            places[int("p2" in heading)] = values
    return Remotes(places, exact)


def error_column(values: Floats, gates: int, options: ReadOptions, notes: list[str]) -> Floats:
    """The errors among (reading, value and what follows). Programs differ on whether they precede the IP values."""
    if gates == 0:
        return values[:, 1]
    candidates = {"before_ip": values[:, 1], "after_ip": values[:, 1 + gates]}
    # Without errors of IP, a row is as pyGIMLi has it.
    by_width = "after_ip" if values.shape[1] == gates + 2 else None
    order = options.error_column or _likelier(np.abs(values[:, 0]), candidates) or by_width
    if order is None:
        raise refusal(
            options.name,
            "unclear-error-column",
            "the errors may stand before the IP values, as most exporters write them, or after them. They "
            "would be {before:.1%} or {after:.1%}. Set the option {error_column} to 'before_ip' or 'after_ip'.",
            before=_share(candidates["before_ip"], values[:, 0]),
            after=_share(candidates["after_ip"], values[:, 0]),
        )
    notes.append(
        naming_options(
            "error-column",
            "The errors are taken to stand {place} the IP values (option {error_column}).",
            place=order.removesuffix("_ip"),
        )
    )
    return candidates[order]


def _likelier(sizes: Floats, candidates: dict[str, Floats]) -> str | None:
    """An error is never negative, is a small part of its value, and grows with it."""
    if np.array_equal(candidates["before_ip"], candidates["after_ip"]):
        return "before_ip"
    fitting = [
        order
        for order, column in candidates.items()
        if (column >= 0).all() and 0 < _share(column, sizes) < _LARGEST_TYPICAL_ERROR
    ]
    if len(fitting) < 2:
        return fitting[0] if fitting else None
    usable = (sizes > 0) & (np.min(list(candidates.values()), axis=0) > 0)
    if usable.sum() < 20:
        return None
    before, after = (
        np.nan_to_num(np.corrcoef(np.log(sizes[usable]), np.log(column[usable]))[0, 1])
        for column in candidates.values()
    )
    if max(before, after) < 0.9 or abs(before - after) < _CLEARLY_CLOSER:
        return None
    return "before_ip" if before > after else "after_ip"


def _share(errors: Floats, values: Floats) -> float:
    return float(np.median(np.abs(errors / np.where(values == 0, np.inf, values))))
