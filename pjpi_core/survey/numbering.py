"""From a file's sensor numbers to indices that count from 0."""

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.errors import InputError
from pjpi_core.survey.geometry import REMOTE
from pjpi_core.survey.tables.raw import ERT_ROLES, TRAVELTIME_ROLES, RawTable

UNKNOWN = -2
"""The index of a sensor that the file does not list."""


def electrode_indices(table: RawTable, count: int, name: str) -> Ints:
    """(reading, A B M N)"""
    _require(table, ("a", "m"), name)
    listed = [role for role in ERT_ROLES if role in table.columns]
    numbers = np.column_stack([table.columns[role] for role in listed])
    first = _first_index(table, numbers, count, listed)
    indices = np.full((len(numbers), 4), REMOTE)
    indices[:, [ERT_ROLES.index(role) for role in listed]] = _indices(numbers, first, count, REMOTE)
    if (indices == REMOTE).any():
        table.notes.append(f"Electrodes that are left out or numbered {first - 1} lie at infinity.")
    return indices


def station_indices(table: RawTable, count: int, name: str) -> Ints:
    """(pick, shot and geophone)"""
    _require(table, (*TRAVELTIME_ROLES, "t"), name)
    numbers = np.column_stack([table.columns[role] for role in TRAVELTIME_ROLES])
    first = _first_index(table, numbers[table.columns["t"] > 0], count, list(TRAVELTIME_ROLES))
    return _indices(numbers, first, count, 0)


def _require(table: RawTable, keys: tuple[str, ...], name: str) -> None:
    for key in keys:
        if key not in table.columns:
            raise InputError(f"{name}: has no column '{key}'. Add it, or correct the column names.")


def _first_index(table: RawTable, numbers: Floats, count: int, roles: list[str]) -> int:
    """Whether sensors count from 0 or 1. In ERT, a 0 may instead be an electrode at infinity."""
    if table.first_index is not None:
        return table.first_index
    zero = numbers == 0
    if not zero.any() or (numbers == count).any():
        return 1
    if "a" in roles:
        # A remote electrode is B or N, and serves far more readings than the end of a line does.
        leading = zero[:, [roles.index("a"), roles.index("m")]].any()
        uses = np.unique(numbers[numbers > 0], return_counts=True)[1]
        outstanding = zero.sum() > uses.max(initial=0) or zero.any(axis=1).all()
        if (zero.sum(axis=1) > 1).any() or not (leading or ((numbers == count - 1).any() and not outstanding)):
            return 1
    table.note(
        "first-index",
        "The sensors are counted from 0: number 0 occurs, and number {count} does not (option {first_index}).",
        count=count,
    )
    return 0


def _indices(numbers: Floats, first: int, count: int, lowest: int) -> Ints:
    indices = numbers - first
    known = (indices >= lowest) & (indices < count) & (indices == np.round(indices))
    return np.where(known, indices, UNKNOWN).astype(int)
