"""Which column of a curve's table is which, by its name and unit."""

import re

from pjpi_core.errors import InputError

_METRES = {"": 1.0, "m": 1.0, "ft": 0.3048}
_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "ms": 1e-3, "msec": 1e-3}
_SPEEDS = {"": 1.0, "ms": 1.0, "mps": 1.0, "kms": 1e3, "fts": 0.3048}
_SLOWNESSES = {"": 1.0, "sm": 1.0, "skm": 1e-3, "msm": 1e-3}
_OHM_METRES = {"": 1.0, "ohmm": 1.0}
_ERROR = "error|err|std|stdev|stddev|sd|sigma|uncertainty"
_SPEED = "phasevelocity|velocity|vel|vph|vr|v|c"
_SHARE = (f"({_ERROR})(%|percent|pct)", {"": 0.01})

# By kind and role: the pattern of the name, and the factor to SI of each unit that may follow it.
_ROLES: dict[str, dict[str, tuple[str, dict[str, float]]]] = {
    "dispersion": {
        "frequency": ("frequency|freq|f", {"": 1.0, "hz": 1.0}),
        "period": ("period", _SECONDS),
        "wavelength": ("wavelength|lambda", _METRES),
        "velocity": (f"(mean)?({_SPEED})(mean)?", _SPEEDS),
        "slowness": ("slowness", _SLOWNESSES),
        "low": (f"({_SPEED})?(lower|low|min)", _SPEEDS),
        "high": (f"({_SPEED})?(upper|up|high|max)", _SPEEDS),
        "error": (f"({_SPEED}|slowness)?({_ERROR})", _SPEEDS | _SLOWNESSES),
        "share": _SHARE,
        "mode": ("mode", {"": 1.0}),
    },
    "refraction": {
        "offset": ("offset|distance|x", _METRES),
        "time": ("traveltime|firstarrival|firstbreak|time|tt|t", _SECONDS),
        "error": (_ERROR, _SECONDS),
        "share": _SHARE,
    },
    "sounding": {
        "ab2": ("ab2|l2", _METRES),
        "mn2": ("mn2", _METRES),
        "ab": ("ab", _METRES),
        "mn": ("mn", _METRES),
        "wenner": ("wennera|a", _METRES),
        "rhoa": ("apparentresistivity|appresistivity|resistivity|appres|rhoapp|rhoa|rho|roa|ra", _OHM_METRES),
        "resistance": ("resistance|vi|ui|r", {"": 1.0, "ohm": 1.0}),
        "voltage": ("voltage|vmn|dv|v|u", {"": 1.0, "v": 1.0, "mv": 1e-3}),
        "current": ("current|iab|i", {"": 1.0, "a": 1.0, "ma": 1e-3}),
        "error": (_ERROR, {"ohmm": 1.0}),
        "share": _SHARE,
        "fraction": (f"(relative|rel)?({_ERROR})", {"": 1.0, "fraction": 1.0}),
    },
}
_TELLING = {
    "dispersion": ({"frequency", "period", "wavelength"}, {"velocity", "slowness"}),
    "sounding": ({"ab2", "ab"},),
    "refraction": ({"offset"}, {"time"}),
}

Column = tuple[int, float | None]
"""Its place from 0, and its factor to SI units if it names one."""


def named_columns(header: list[str], kind: str) -> dict[str, list[Column]]:
    found: dict[str, list[Column]] = {}
    for place, title in enumerate(header):
        word = title[:200].lower().replace("ω", "ohm").replace("\u03c1", "rho").replace("λ", "lambda")
        word = re.sub(r"[^a-z0-9%]", "", word)
        for role, (pattern, units) in _ROLES[kind].items():
            unit = next((unit for unit in units if re.fullmatch(f"({pattern}){unit}", word)), None)
            if unit is not None:
                found.setdefault(role, []).append((place, units[unit] if unit or role == "share" else None))
                break
    return found


def kind_named(header: list[str]) -> str | None:
    """The kind of curve that a header shows, if any."""
    for kind, needs in _TELLING.items():
        if all(roles & set(named_columns(header, kind)) for roles in needs):
            return kind
    return None


def one_of_each(found: dict[str, list[Column]], header: list[str], name: str) -> dict[str, Column]:
    for role, columns in found.items():
        if len(columns) > 1:
            titles = " and ".join(f"'{header[place][:30]}' ({place + 1})" for place, _ in columns[:4])
            advice = (
                "Say which column holds the sounding (key column)." if role in ("rhoa", "ab2", "mn2") else "Keep one."
            )
            raise InputError(f"{name}: the columns {titles} hold the same quantity. {advice}")
    return {role: columns[0] for role, columns in found.items()}


def chosen_sounding(
    found: dict[str, list[Column]], header: list[str], column: str | int, name: str
) -> dict[str, Column]:
    """Of several side by side: its values, and the nearest spacings to their left."""
    places = [place for place, title in enumerate(header) if column in (place + 1, title)]
    if len(places) != 1:
        raise InputError(f"{name}: {len(places) or 'no'} columns match column = {column!r}. Give its number from 1.")
    chosen: dict[str, Column] = {"rhoa": (places[0], None)}
    for role in ("ab2", "mn2", "ab", "mn", "wenner"):
        if left := [each for each in found.get(role, []) if each[0] < places[0]]:
            chosen[role] = left[-1]
    for role in ("error", "share", "fraction"):
        if beside := [each for each in found.get(role, []) if each[0] == places[0] + 1]:
            chosen[role] = beside[0]
    return chosen
