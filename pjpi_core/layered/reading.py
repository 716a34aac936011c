"""Curves from the tables that people have."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.layered.columns import Column, chosen_sounding, kind_named, named_columns, one_of_each
from pjpi_core.layered.curves import CURVES, Curve
from pjpi_core.results.layers import CURVE_LAYOUTS
from pjpi_core.survey.tables.grid import Grid, find_grid
from pjpi_core.survey.tables.text import Line, load_lines

_MOST_READINGS = 5000
_SLOWEST = 15.0  # m/s
_IDEAL_MN = 0.002  # of AB
HEADERS = {
    "dispersion": "frequency_hz, velocity_m_s, error_m_s",
    "refraction": "offset_m, time_s, error_s",
    "sounding": "ab2_m, mn2_m, rhoa_ohm_m, error",
}


def kind_of(source: str | Path | bytes, name: str) -> str | None:
    """The kind of curve in a file, if its header or its numbers leave little doubt."""
    text = load_lines(source, name)
    if (grid := _grid(text)) is None or len(grid.rows) > _MOST_READINGS:
        return None
    if kind := kind_named(grid.header):
        return kind
    if (any(grid.header) and not _modes(text)) or not 2 <= len(grid.rows[0].cells) <= 5:
        return None
    first, second = grid.numbers({"first": 0, "second": 1}, None, name).values()
    if len(first) < 5 or not (first > 0).all() or not (second > 0).all():
        return None
    if (second < 1 / _SLOWEST).all() and (_modes(text) or (first != first.round(2)).any()):
        return "dispersion"
    few_mn = len(np.unique(second)) <= len(first) / 3 < len(np.unique(first)) / 2
    if len(grid.header) in (3, 4) and few_mn and (second < first).all() and first.max() > 10 * first.min():
        return "sounding"
    # Frequencies are sampled in even ratios, and tape distances are round.
    ratios = np.diff(np.log(first))
    return "dispersion" if np.allclose(ratios, ratios[0], rtol=1e-3) and (first != first.round(2)).any() else None


def read_curve(
    source: str | Path | bytes,
    kind: str,
    *,
    name: str | None = None,
    column: str | int | None = None,
    decimal: str | None = None,
) -> Curve:
    name = name or (f"the {kind} table" if isinstance(source, bytes) else str(source))
    text = load_lines(source, name)
    if (grid := _grid(text)) is None:
        raise InputError(f"{name}: holds no rows of numbers. Give one reading per row, as '{HEADERS[kind]}'.")
    if len(grid.rows) > _MOST_READINGS:
        raise InputError(f"{name}: has {len(grid.rows):,} rows; a curve has at most {_MOST_READINGS:,}. Thin it out.")
    if (named := kind_named(grid.header)) not in (None, kind):
        raise InputError(f"{name}: holds a {named} curve, and not a {kind} curve. Are the files swapped?")
    if _modes(text) and named is None:  # what looks like a header is a remark
        grid.header = [""] * len(grid.rows[0].cells)
    grid.check("readings", name)
    notes: list[str] = []
    roles = _roles(grid, kind, column, decimal, notes, name)
    values = grid.numbers({role: place for role, (place, _) in roles.items()}, decimal, name)
    for role, (_, factor) in roles.items():
        values[role] = values[role] * (factor or 1.0)
    with np.errstate(all="ignore"):
        try:
            if kind == "dispersion":
                arrays = _dispersion(values, roles, _mode_of_rows(text, grid, name), notes, name)
            else:
                arrays = (_refraction if kind == "refraction" else _sounding)(values, roles, notes, name)
        except KeyError as error:
            raise InputError(
                f"{name}: no column is named as the {error.args[0]}. Give it a header such as '{HEADERS[kind]}'."
            ) from None
        if "share" in values or "fraction" in values:
            arrays["errors"] = arrays["values"] * values.get("share", values.get("fraction"))
    notes += grid.left_out([place for place, _ in roles.values()])
    geopsy = "slowness" in roles and not any(grid.header)
    return usable_curve(kind, arrays, notes, name, "geopsy" if geopsy else "table")


def usable_curve(kind: str, arrays: dict[str, Any], notes: list[str], name: str, format: str) -> Curve:
    """Without the rows that cannot be used, which are counted."""
    faults = {
        f"{axis.name} is missing, or not above 0": ~((arrays[key] > 0) & np.isfinite(arrays[key]))
        for key, axis in (("abscissa", CURVE_LAYOUTS[kind].x), ("values", CURVE_LAYOUTS[kind].y))
    }
    if "mn2" in arrays:
        faults["MN/2 is not between 0 and AB/2"] = ~((arrays["mn2"] > 0) & (arrays["mn2"] < arrays["abscissa"]))
    kept, dropped = np.ones(len(arrays["values"]), dtype=bool), {}
    for reason, faulty in faults.items():
        if count := np.count_nonzero(faulty & kept):
            dropped[reason] = int(count)
        kept &= ~faulty
    if len(np.unique(arrays["abscissa"][kept])) < 3:
        reasons = "".join(f"; {reason}: {count}" for reason, count in dropped.items())
        raise InputError(f"{name}: a curve needs three different readings, and it has {kept.sum()}{reasons}.")
    arrays = {key: each[kept] for key, each in arrays.items() if each is not None}
    errors = arrays.pop("errors", 0 * arrays["values"])
    stated = np.where(np.isfinite(errors) & (errors > 0), errors, np.nan)
    return CURVES[kind](**arrays, file_errors=stated, format=format, dropped=dropped, notes=tuple(notes))


def _grid(text: list[Line]) -> Grid | None:
    return find_grid(text, lambda header: kind_named(header) is not None)


def _roles(
    grid: Grid, kind: str, column: str | int | None, decimal: str | None, notes: list[str], name: str
) -> dict[str, Column]:
    if any(grid.header):
        found = named_columns(grid.header, kind)
        if column is not None:
            chosen = chosen_sounding(found, grid.header, column, name)
            notes.append(f"The sounding is column {chosen['rhoa'][0] + 1}, '{grid.header[chosen['rhoa'][0]][:30]}'.")
            return chosen
        if kind == "sounding" and "ab2" in found and not {"rhoa", "resistance", "voltage"} & set(found):
            known = [place for columns in found.values() for place, _ in columns]
            others = ", ".join(f"'{title[:30]}'" for place, title in enumerate(grid.header[:20]) if place not in known)
            raise InputError(f"{name}: say which column holds the sounding (key column): {others or 'none is left'}.")
        return one_of_each(found, grid.header, name)
    if column is not None:
        raise InputError(f"{name}: the key column needs a header that names AB/2.")
    second, width = grid.numbers({"second": 1}, decimal, name)["second"], len(grid.header)
    order = {
        "dispersion": ["frequency", "slowness" if np.nanmedian(second) < 1 / _SLOWEST else "velocity", "error"],
        "refraction": ["offset", "time", "error"],
        "sounding": ["ab2", "rhoa"] if width == 2 else ["ab2", "mn2", "rhoa", "fraction"],
    }[kind][:width]
    notes.append(f"The columns have no names, and are read as {', '.join(order).replace('fraction', 'error')}.")
    return {role: (place, None) for place, role in enumerate(order)}


def _modes(text: list[Line]) -> dict[int, int]:
    """By line, the mode that a remark of Geopsy begins there."""
    found = ((line.number, re.fullmatch(r"#\s*Mode (\d{1,2})\s*", line.text)) for line in text)
    return {number: int(match[1]) for number, match in found if match}


def _mode_of_rows(text: list[Line], grid: Grid, name: str) -> Floats:
    for line in text:
        if re.match(r"#\s*[1-9]\d* Love", line.text):
            raise InputError(f"{name}, line {line.number}: Love waves are not modelled. Keep the Rayleigh curves only.")
    modes = {0: 0} | _modes(text)
    return np.array(list(modes.values()))[np.searchsorted(list(modes), [row.number for row in grid.rows]) - 1]


def _dispersion(
    values: dict[str, Floats], roles: dict[str, Column], modes: Floats, notes: list[str], name: str
) -> dict[str, Any]:
    slow = "velocity" not in values and "slowness" in values
    measured = values["slowness" if slow else "velocity"]
    velocity, errors = 1 / measured if slow else measured, values.get("error")
    if not _SLOWEST < np.nanmedian(velocity) < 8000:
        raise InputError(
            f"{name}: its velocities are near {np.nanmedian(velocity):.3g} m/s. Name the unit, as in 'velocity (km/s)'."
        )
    if errors is not None and slow and np.nanmedian(errors) >= 1:
        notes.append("The deviations of slowness are read as factors, as Geopsy 3 writes them.")
        errors = np.log(errors) * velocity
    elif errors is not None:
        unit = 1.0 if roles["error"][1] else roles["slowness" if slow else "velocity"][1] or 1.0
        errors = errors * unit / measured * velocity
    elif "low" in values and "high" in values:
        notes.append("Half the range from the low to the high velocity is taken as the error.")
        errors = np.abs(values["high"] - values["low"]) / 2
    if "frequency" not in values and ("period" in values or "wavelength" in values):
        values["frequency"] = 1 / values["period"] if "period" in values else velocity / values["wavelength"]
    modes = values.get("mode", modes)
    if not np.isin(modes, np.arange(20)).all():
        raise InputError(f"{name}: a mode must be a whole number from 0, for the fundamental, to 19. Correct it.")
    return {"abscissa": values["frequency"], "values": velocity, "errors": errors, "mode": modes.astype(int)}


def _refraction(values: dict[str, Floats], roles: dict[str, Column], notes: list[str], name: str) -> dict[str, Any]:
    offset, times, unit = np.abs(values["offset"]), values["time"], roles["time"][1]
    if unit is None and np.nanmedian(offset / times) < _SLOWEST:
        notes.append("The times are read as milliseconds; in seconds, no ground would be so slow.")
        times, unit = times * 1e-3, 1e-3
    if (values["offset"] < 0).any():
        notes.append("Both sides of the shot are taken as one curve.")
    errors = values["error"] * (1.0 if roles["error"][1] else unit or 1.0) if "error" in values else None
    return {"abscissa": offset, "values": times, "errors": errors}


def _sounding(values: dict[str, Floats], roles: dict[str, Column], notes: list[str], name: str) -> dict[str, Any]:
    for whole in ("ab", "mn"):
        if whole in values:
            values.setdefault(f"{whole}2", values[whole] / 2)
    if "ab2" not in values and "wenner" in values:
        notes.append("The column a is read as the spacing of a Wenner array.")
        values |= {"ab2": 1.5 * values["wenner"], "mn2": 0.5 * values["wenner"]}
    ab2, resistance = values["ab2"], values.get("resistance")
    if "voltage" in values and "current" in values:
        if (roles["voltage"][1] is None) != (roles["current"][1] is None):
            raise InputError(f"{name}: only one of voltage and current has a unit. Name both, as in 'I (mA)'.")
        resistance = values["voltage"] / values["current"]
    if resistance is not None and ("mn2" in values or "rhoa" not in values):
        derived = np.pi * (ab2**2 - values["mn2"] ** 2) / (2 * values["mn2"]) * resistance
        if differing := np.sum(np.abs(values.setdefault("rhoa", derived) / derived - 1) > 0.02):
            notes.append(
                f"In {differing} of the rows, rhoa is over 2 % from what voltage and current give; rhoa is used."
            )
    if "mn2" not in values:
        notes.append("There is no MN/2, so MN is taken as very short.")
    if "fraction" in values and np.nanmedian(values["fraction"]) > 0.5:
        notes.append("The errors are read as percent.")
        values["fraction"] = values["fraction"] / 100
    mn2 = values.get("mn2", _IDEAL_MN * ab2)
    return {"abscissa": ab2, "mn2": mn2, "values": values["rhoa"], "errors": values.get("error")}
