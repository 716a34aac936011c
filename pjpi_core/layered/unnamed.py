"""What the columns of a table without a header are, by their order and by how they follow from each other."""

from itertools import permutations

import numpy as np

from pjpi_core.arrays import Floats

SLOWEST = 15.0  # m/s
MOST_COLUMNS = 10
_ROUNDED = 0.03


def geometric_factor(ab2: Floats, mn2: Floats) -> Floats:
    return np.pi * (ab2**2 - mn2**2) / (2 * mn2)


def agree(first: Floats, second: Floats) -> bool:
    """In most rows, within what rounding leaves."""
    return bool(np.mean(np.abs(first / second - 1) < _ROUNDED) > 0.7)


def roles_by_order(columns: list[Floats], kind: str) -> list[str]:
    """A role for each of the first columns, or "" for one that is not used. Empty if they are not clear."""
    first, second, *rest = columns
    if rest and np.array_equal(first, np.arange(1, len(first) + 1)) and len(first) > 5:
        even, rising = np.ptp(np.diff(second)) < 1e-9, (np.diff(second) >= 0).all()
        if (kind == "refraction" and even) or (kind == "sounding" and rising and len(set(second)) > len(second) / 2):
            roles = roles_by_order(columns[1:], kind)  # the rows are numbered
            return roles and ["", *roles]
    if kind == "dispersion":
        third = "mode" if rest and np.isin(rest[0], np.arange(20)).all() and rest[0].min() == 0 else "error"
        slow = np.sum(second < 1 / SLOWEST) > np.sum(second > 1 / SLOWEST)
        return ["frequency", "slowness" if slow else "velocity", third][: len(columns)]
    if kind == "refraction":
        shot = rest and len(np.unique(first)) <= len(first) / 5 < len(np.unique(second)) / 2
        return (["shot", "geophone", "time", "error"] if shot else ["offset", "time", "error"])[: len(columns)]
    return _of_sounding(first, second, rest) if rest else ["ab2", "rhoa"]


def _of_sounding(first: Floats, second: Floats, rest: list[Floats]) -> list[str]:
    if agree(second, 2 * np.pi * first):
        spacings, factor = ["wenner", "k"], second
    else:
        swapped = np.mean(first < second) > 0.5 and len(np.unique(first)) <= len(first) / 2
        outer, inner = (second, first) if swapped else (first, second)
        # A column of K, or of resistances beside rhoa, shows whether the spacings are halves.
        ways = {("ab2", "mn2"): (1, 1), ("ab2", "mn"): (1, 2), ("ab", "mn"): (2, 2)}
        factors = {names: geometric_factor(outer / by[0], inner / by[1]) for names, by in ways.items()}
        names = next((names for names, each in factors.items() if any(_following(each, rest))), ("ab2", "mn2"))
        spacings, factor = list(names[:: -1 if swapped else 1]), factors[names]
    roles = _following(factor, rest)
    if "rhoa" not in roles:
        if not 0 < roles.count("") <= 2:
            return []
        remaining = iter(["rhoa", "error"])
        roles = [role or next(remaining) for role in roles]
    return spacings + roles


def _following(factor: Floats, columns: list[Floats]) -> list[str]:
    """Which column is the geometric factor, and which is that times a resistance, or times voltage over current."""
    roles = ["k" if agree(column, factor) else "" for column in columns]
    free = [place for place, role in enumerate(roles) if not role]
    for product, *parts in (*permutations(free, 2), *permutations(free, 3)):
        resistance = columns[parts[0]] / (columns[parts[1]] if parts[1:] else 1)
        # V over I and rhoa could change places, but rhoa is written last.
        if product > max(parts) and any(agree(columns[product], unit * factor * resistance) for unit in (1, 1e-3, 1e3)):
            roles[product] = "rhoa"
            break
    return roles
