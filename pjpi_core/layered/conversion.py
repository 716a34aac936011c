"""From the columns of a table to the arrays of a curve. Whatever is assumed on the way is noted."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.layered.columns import BARE_SHOT, names_a_length
from pjpi_core.layered.unnamed import SLOWEST, agree, geometric_factor

_IDEAL_MN = 0.002  # of AB
_LIKELY_ERRORS = (0.002, 0.3)  # of the value
_LENGTHS = ("ab2", "mn2", "ab", "mn", "wenner", "k", "offset", "distance", "geophone", "shot", "wavelength")
_NUMBER = r"([-+]?\d+(?:[.,]\d+)?)"
_SHOT_AT = (
    rf"\b(?:shot|source)(?: ?point)?[ _(]*(?:(?:(?:is|was|at|x|position|pos|location|coordinate|m\))[ _.:=(]*)+"
    rf"|[:=] ?(?=[-+\d.,]+ ?(?:m|ft|feet)\b)){_NUMBER} ?(ft|feet)?"
)
_FIRST_OFFSET = rf"\b(?:shot|source|near|minimum)\W?offset\W*?(?:m\W*?)?{_NUMBER}"


@dataclass
class CurveTable:
    """
    Attributes
    ----------
    values : by role, in SI units if the column names its unit.
    units : by role, the factor to SI, or None for a column that names no unit.
    unused : the titles of the other columns.
    remarks : all text beside the rows and the header, in lower case.
    """

    values: dict[str, Floats]
    units: dict[str, float | None]
    unused: list[str]
    remarks: str
    notes: list[str]

    def settle_units(self) -> None:
        """A length without a unit has that of the others, and a unit in a remark does not pass unseen."""
        bare = [role for role in _LENGTHS if role in self.units and self.units[role] is None]
        stated = {self.units.get(role) for role in _LENGTHS} - {None}
        if bare and stated - {1.0}:
            if len(stated) > 1:
                raise InputError("its lengths have several units, and one has none. Name each, as in 'MN/2 (m)'.")
            self.notes.append("A length without a unit is taken to be in the unit of the others.")
            unit = stated.pop() or 1.0
            self.values |= {role: unit * self.values[role] for role in bare}
        feet = bare and not stated and re.search(r"(\bin|\bunits?\b[^\d\n]*|[(\[]) ?\b(feet|ft)\b", self.remarks)
        ohms = self.units.get("rhoa", 1) is None and re.search(r"(ohms?|ω)\W?(ft|feet|foot|cm)\b", self.remarks)
        speeds = self.units.get("velocity", 1) is None and re.search(r"\b(ft|feet) ?(/|per) ?s", self.remarks)
        if remark := ohms or speeds or feet:
            raise InputError(
                f"a remark says '{remark[0][:40]}', but the columns name no unit. Put each unit in the header, in "
                "brackets after the column's name."
            )

    def carry_down(self, role: str) -> None:
        """Field sheets state some values only in the row where they change."""
        if role in self.values and np.mean(stated := np.isfinite(self.values[role])) <= 0.5:
            self.notes.append(
                f"Empty cells of {role.replace('mn', 'MN').replace('2', '/2')} take the value above them."
            )
            self.values[role] = self.values[role][np.maximum.accumulate(np.arange(len(stated)) * stated)]

    def errors(self, role: str, unit: float | None = None) -> Floats | None:
        """As fractions of that role's values. Those without a unit have its unit, unless only a fraction is likely."""
        values = self.values
        if "share" in values or "fraction" in values or "error" not in values:
            return values.get("share", values.get("fraction"))
        if self.units["error"]:
            return values["error"] / values[role]
        shares, typical = values["error"] * (unit or self.units[role] or 1.0) / values[role], _typical(values["error"])
        low, high = _LIKELY_ERRORS
        if low <= typical <= high and not low <= _typical(shares) <= high:
            self.notes.append(
                f"The errors have no unit, and are read as fractions: {typical:g} is {100 * typical:g} %."
            )
            return values["error"]
        if np.ptp(values["error"]) == 0:
            self.notes.append(f"The errors have no unit, and are read in that of the {role}, not as percent.")
        return shares


def _typical(values: Floats) -> float:
    return float(np.median(known)) if len(known := values[np.isfinite(values) & (values > 0)]) else np.nan


def dispersion(table: CurveTable) -> dict[str, Any]:
    values, role = (
        table.values,
        "slowness" if "slowness" in table.values and "velocity" not in table.values else "velocity",
    )
    velocity = 1 / values[role] if role == "slowness" else values[role]
    if not SLOWEST < (typical := _typical(velocity)) < 8000:
        raise InputError(f"its velocities are near {typical:.3g} m/s. Name the unit, as in 'velocity (km/s)'.")
    if role == "slowness" and 1 <= _typical(values.get("error", values[role])) < 2:
        table.notes.append("The deviations of slowness are read as factors, as Geopsy 3 writes them.")
        errors: Floats | None = np.log(values["error"])
    elif (errors := table.errors(role)) is None and "low" in values and "high" in values:
        table.notes.append("Half the range from the low to the high velocity is taken as the error.")
        unit = 1.0 if table.units["low"] else table.units[role] or 1.0
        errors = unit * np.abs(values["high"] - values["low"]) / 2 / velocity
    if "frequency" not in values and ("period" in values or "wavelength" in values):
        values["frequency"] = 1 / values["period"] if "period" in values else velocity / values["wavelength"]
    arrays = {"abscissa": values["frequency"], "values": velocity, "mode": values["mode"], "valid": values.get("valid")}
    return arrays | {"errors": None if errors is None else errors * velocity}


def refraction(table: CurveTable) -> dict[str, Any]:
    offset, unit = _offsets(table), table.units["time"]
    if unit is None and _typical(np.abs(offset) / table.values["time"]) < SLOWEST:
        table.notes.append("The times are read as milliseconds; in seconds, no ground would be so slow.")
        table.values["time"], unit = table.values["time"] * 1e-3, 1e-3
    if (offset < 0).any() and (offset > 0).any():
        table.notes.append("Both sides of the shot are taken as one curve.")
    times, errors = table.values["time"], table.errors("time", unit)
    return {"abscissa": np.abs(offset), "values": times, "errors": None if errors is None else errors * times}


def _offsets(table: CurveTable) -> Floats:
    """A position is an offset only if nothing speaks of a shot elsewhere."""
    table.carry_down("shot")
    values, advice = table.values, "Give a column 'offset (m)', or the two columns 'shot x (m)' and 'geophone x (m)'."
    if "offset" in values or not {"geophone", "distance"} & set(values):
        return values["offset"]
    along, shot = values.get("geophone", values.get("distance")), values.get("shot")
    assert along is not None
    if shot is None and len(remarked := set(re.findall(_SHOT_AT, table.remarks))) == 1:
        ((number, feet),) = remarked
        unit = 0.3048 if feet else table.units.get("geophone") or 1.0
        shot = np.full(len(along), float(number.replace(",", ".")) * unit)
    if "distance" in values and "geophone" in values:
        return values["distance"]
    if shot is not None:
        if "distance" in values and shot.any():
            raise InputError(f"a distance may count from the shot or along the line. {advice}")
        places = np.unique(shot[np.isfinite(shot)])
        where = f"the shot, at {places[0]:g} m" if len(places) == 1 else f"their shots, {len(places)} taken as one"
        table.notes.append(f"Offsets are the distances of the geophones from {where}.")
        return along - shot
    if "distance" in values:
        return along
    for title in table.unused:
        height = re.search(r"elev|height|depth|alt|\bz", title.lower())
        if not height and (names_a_length(title) or re.fullmatch(rf"{BARE_SHOT}|x.*", title.lower())):
            raise InputError(f"it is not clear whether the column '{title[:30]}' says where the shot is. {advice}")
    times, nearest = values["time"], np.fmin.reduce(np.abs(along)) / (table.units["geophone"] or 1.0)
    if (times[along == 0] > 0.3 * times[along != 0].min(initial=np.inf)).any():
        raise InputError(f"the wave reaches x = 0 late, so the shot lies elsewhere. {advice}")
    for number in re.findall(_FIRST_OFFSET, table.remarks):
        if not np.isclose(abs(float(number.replace(",", "."))), nearest):
            raise InputError(f"a remark gives an offset of {number}, so x does not count from the shot. {advice}")
    table.notes.append("The shot is taken to lie at x = 0.")
    return along


def sounding(table: CurveTable) -> dict[str, Any]:
    values, (ab2, mn2) = table.values, _spacings(table)
    factor, resistance = geometric_factor(ab2, mn2), values.get("resistance")
    ratio = _typical(values["k"] / factor) if "k" in values else 1.0
    if min(abs(np.log(ratio / unit)) for unit in (1, 0.3048)) > 0.15:  # K for a short MN is near enough
        raise InputError(
            "its geometric factors K are not those of a Schlumberger or Wenner array with its spacings. Check the "
            "array, and whether AB and MN are whole or half spacings."
        )
    if "conductivity" in values:
        values.setdefault("rhoa", 1 / values["conductivity"])
    if "voltage" in values and ("current" in values or (resistance is None and "rhoa" not in values)):
        resistance = values["voltage"] / values["current"]
        if (table.units["voltage"] is None) != (table.units["current"] is None):
            raise InputError("only one of voltage and current has a unit. Name both, as in 'I (mA)'.")
    if resistance is not None and ("mn2" in values or "rhoa" not in values):
        derived = geometric_factor(ab2, values["mn2"]) * resistance
        if differing := np.sum(np.abs(values.setdefault("rhoa", derived) / derived - 1) > 0.02):
            table.notes.append(
                f"In {differing} of the rows, rhoa is over 2 % from what voltage and current give; rhoa is used."
            )
    elif table.units.get("rhoa", 1) is None and 0.3048 in map(table.units.get, _LENGTHS):
        table.notes.append("The spacings are in feet, but rhoa has no unit and is read in ohm m.")
    errors = _sounding_errors(table, resistance)
    return {"abscissa": ab2, "mn2": mn2, "values": values["rhoa"], "errors": errors}


def _spacings(table: CurveTable) -> tuple[Floats, Floats]:
    values, wenner = table.values, "wenner" in table.remarks and "schlumberger" not in table.remarks
    symmetric = re.search("wenner|schlumberger", table.remarks)
    if not symmetric and (other := re.search(r"\b(di)?pole\W(di)?pole", table.remarks)):
        raise InputError(f"a {other[0]} array is not modelled over flat layers. Use Schlumberger or Wenner readings.")
    for role in ("mn", "mn2"):
        table.carry_down(role)
    for whole in {"ab", "mn"} & set(values):
        values.setdefault(f"{whole}2", values[whole] / 2)
    if "ab2" not in values and "wenner" in values:
        a = values["wenner"]
        factors = any(re.fullmatch(r"n(\W.*|factor|level)?", title.lower()) for title in table.unused)
        if factors or (symmetric and "wenner" not in table.remarks) or not agree(values.get("mn2", a / 2), a / 2):
            raise InputError("the column a alone suits only a Wenner array, which this is not. Give AB/2 and MN/2.")
        table.notes.append("The column a is read as the spacing of a Wenner array.")
        values |= {"ab2": 1.5 * a, "mn2": 0.5 * a}
    ab2 = values["ab2"]
    if "mn2" not in values and "wenner" in values:
        table.notes.append("The column a is read as MN.")
        values["mn2"] = values["wenner"] / 2
    elif "mn2" not in values and "k" in values:
        table.notes.append("MN/2 follows from AB/2 and the geometric factor K.")
        values["mn2"] = _levelled(np.pi * ab2**2 / (np.hypot(values["k"], np.pi * ab2) + values["k"]))
    elif "mn2" not in values and wenner:
        table.notes.append("A remark names the Wenner array, so MN is a third of AB.")
        values["mn2"] = ab2 / 3
    elif "mn2" not in values:
        for title in filter(names_a_length, table.unused):
            if not re.search(r"elev|height|depth|alt|east|north|\b[xyz]\b", title.lower()):
                raise InputError(f"the column '{title[:30]}' may be MN or MN/2. Name it so, or remove it.")
        table.notes.append("There is no MN/2, so MN is taken as very short.")
    return ab2, values.get("mn2", _IDEAL_MN * ab2)


def _levelled(values: Floats) -> Floats:
    """Neighbours that differ only by rounding get their median."""
    runs = np.split(values, np.flatnonzero(~(np.abs(np.diff(np.log(values))) < 0.02)) + 1)
    return np.concatenate([np.full(len(run), np.median(run)) for run in runs])


def _sounding_errors(table: CurveTable, resistance: Floats | None) -> Floats | None:
    """In ohm m. Without a unit they are relative, unless they rise and fall with rhoa."""
    values, rhoa = table.values, table.values["rhoa"]
    if "resistance error" in values and resistance is not None:
        return values["resistance error"] / resistance * rhoa
    if "error" in values and table.units["error"] is None:
        stated = values["error"][known := (values["error"] > 0) & (rhoa > 0)]
        if known.any() and np.std(np.log(stated / rhoa[known])) < np.std(np.log(stated)) / 2:
            table.notes.append("The errors follow rhoa, so they are read in its unit.")
            return values["error"] * (table.units.get("rhoa") or 1.0)
        values.setdefault("fraction", values["error"])
    if "fraction" in values and _typical(values["fraction"]) > 0.5:
        table.notes.append("The errors are read as percent.")
        values["fraction"] = values["fraction"] / 100
    return None if (shares := table.errors("rhoa")) is None else shares * rhoa
