"""What the names and units of a table's columns mean."""

import re
from itertools import product

from pjpi_core.survey.tables.raw import ERT_ROLES, TRAVELTIME_ROLES

LENGTHS = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres", "masl"), 1.0),
    **dict.fromkeys(("ft", "feet"), 0.3048),
    "cm": 0.01,
    "mm": 0.001,
    "km": 1000.0,
}
TIMES = {
    **dict.fromkeys(("s", "sec", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nanoseconds"), 1e-9),
}
RESISTANCES = {"ohm": 1.0, "kohm": 1e3, "v/a": 1.0}
RESISTIVITIES = {"ohmm": 1.0, "kohmm": 1e3, "ohmcm": 0.01, "ohmft": 0.3048}
SHARES = {"%": 0.01, "percent": 0.01, "pct": 0.01, "fraction": 1.0}
UNITS: dict[str, dict[str, float]] = {
    "r": RESISTANCES,
    "rhoa": RESISTIVITIES,
    "u": {"v": 1.0, "mv": 1e-3, "uv": 1e-6},
    "i": {"a": 1.0, "ma": 1e-3, "ua": 1e-6},
    "t": TIMES,
    "k": LENGTHS,
    **{role + axis: LENGTHS for role, axis in product((*ERT_ROLES, *TRAVELTIME_ROLES), "xyz")},
}
_ANY_UNIT = {unit for units in (*UNITS.values(), SHARES) for unit in units}

_SENSORS = {
    "a": ("current electrode A", "a c1 ca"),
    "b": ("current electrode B", "b c2 cb"),
    "m": ("potential electrode M", "m p1 pm"),
    "n": ("potential electrode N", "n p2 pn"),
    "s": ("the shot", "s shot source src sou sht shotpoint sp tx"),
    "g": ("the geophone", "g geophone receiver rec rcv recv geo r"),
}
_VALUES = {
    "r": ("Resistance (ohm)", "r resistance transferresistance resist u/i v/i widerstand"),
    "rhoa": (
        "Apparent resistivity (ohm m)",
        "rhoa ra rho rhoapp apprho appres resapp appresistivity apparentresistivity resistivity app",
    ),
    "u": ("Voltage (V)", "u v vp vmn umn du dv voltage potential spannung"),
    "i": ("Current (A)", "i in iab current strom"),
    "k": ("Geometric factor (m)", "k geometricfactor geomfactor kfactor coefk"),
    "t": (
        "Traveltime",
        "t time tt traveltime pick picktime firstbreak fb firstarrival arrival arrivaltime tobs laufzeit",
    ),
    "err": (
        "Error",
        "err error relerr relerror relativeerror uncertainty terr timeerror pickerror fehler std sd stdev stddev sigma",
    ),
    "valid": ("Validity (0 drops the reading)", "valid"),
}
_AXES = {
    "x": "x pos position location loc distance east easting",
    "y": "y north northing",
    "z": "z elev elevation height alt altitude rl höhe hoehe depth tiefe",
}

ROLES = {
    **{role: f"Number of {title}" for role, (title, _) in _SENSORS.items()},
    **{role + axis: f"{axis} of {title} (m)" for role, (title, _) in _SENSORS.items() for axis in "xyz"},
    **{role: title for role, (title, _) in _VALUES.items()},
}
"""Every role that a column can have, with its description."""


def _synonyms(sensors: tuple[str, ...], values: str) -> dict[str, str]:
    names = {word: role for role in values.split() for word in _VALUES[role][1].split()}
    for role in sensors:
        for word in _SENSORS[role][1].split():
            for extra in ("", "id", "no", "nr", "num", "number", "index", "idx", "electrode", "elec", "el"):
                names[word + extra] = names[extra + word] = role
            for axis, spellings in _AXES.items():
                for spelling in spellings.split():
                    names[word + spelling] = names[spelling + word] = role + axis
    return names


_SYNONYMS = {
    "ert": _synonyms(ERT_ROLES, "r rhoa u i k err valid"),
    "traveltime": _synonyms(TRAVELTIME_ROLES, "t err valid"),
}


def split_unit(title: str) -> tuple[str, str]:
    """A column's name and unit, both in lower case and without punctuation."""
    title = title[:200].lower().replace("ω", "ohm").replace("µ", "u").replace("\u03c1", "rho").replace("ohms", "ohm")
    title = re.sub(r"[(\[]([xyz])[)\]]", r"\1", title).strip()
    if match := re.fullmatch(r"(.+?)[(\[](.*)[)\]]", title):
        unit = _bare(match[2])
        return _bare(match[1]), "" if unit in ("1", "no", "nr", "index") else unit
    for mark in re.finditer(r" in |[/_ ]|(?=%)", title):
        name, unit = _bare(title[: mark.start()]), _bare(title[mark.end() :])
        # In rho_a, x_m and electrode_a, the last letter is no unit.
        is_name = any(name + unit in names for names in _SYNONYMS.values()) and mark[0] != "/"
        if name and unit in _ANY_UNIT and not is_name:
            return name, unit
    return _bare(title), ""


def _bare(words: str) -> str:
    return re.sub(r"[^\w%/]|_", "", words)


def role_of(title: str, kind: str) -> str | None:
    """The role that a column's name gives it in a table of this kind, if any."""
    name, unit = split_unit(title)
    role = _SYNONYMS[kind].get(name)
    if role in _SENSORS and unit:
        return f"{role}x" if unit in LENGTHS else None
    if kind == "ert" and (role == "r" or name in ("rho", "res")):
        return "rhoa" if unit in RESISTIVITIES else "r" if unit in RESISTANCES else role
    if kind == "ert" and name in ("std", "sd", "stdev", "stddev", "sigma") and not unit:
        return None  # could be in ohm, in percent or a fraction
    return role
