"""Which column of a curve's table is which, by its name and unit."""

import re
import unicodedata
from functools import lru_cache
from itertools import combinations, islice, pairwise
from math import isnan, nan
from typing import NamedTuple

from pjpi_core.errors import InputError
from pjpi_core.messages import Message, key

_SPELLINGS = {
    "ω": "ohm",
    "\u03c1": "rho",
    "\u03c3": "sigma",
    "λ": "lambda",
    "δ": "d",
    "±": "error",
    "_": " ",
    "[µμ]|micro": "u",
    "milli": "m",
    "centi": "c",
    "kilo": "k",
    r"ohms\b": "ohm",
    r"(feet|foot)\b": "ft",
    r"met(er|re)s?\b": "m",
    r"sec(ond)?s?\b(?! *(higher|mode|overtone))": "s",
    r"volts?\b": "v",
    r"amp(ere)?s?\b": "a",
    r"hertz\b": "hz",
    r" (in|per|x) (?=\w)": " ",
}
_BRACKETED = r"\([^)]*\)|\[[^\]]*\]"
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 1e-3, "km": 1e3, "ft": 0.3048, "yd": 0.9144}
_TIMES = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
_SPEEDS = {length + per: _LENGTHS[length] for length in ("m", "cm", "km", "ft") for per in ("s", "ps", "s1")}
_SPEEDS |= {"fps": 0.3048, "mms": 1e3}  # the last is m/ms
_SLOWNESSES = {time + length: _TIMES[time] / _LENGTHS[length] for time in _TIMES for length in ("m", "km", "ft")}
_OHMS = {"ohm": 1.0, "mohm": 1e-3, "kohm": 1e3, "uohm": 1e-6, "va": 1.0, "mvma": 1.0, "mva": 1e-3}
_OHM_METRES = {ohm + length: _OHMS[ohm] * _LENGTHS[length] for ohm in ("ohm", "kohm") for length in ("m", "cm", "ft")}
_CONDUCTIVITIES = {"sm": 1.0, "msm": 1e-3, "uscm": 1e-4, "mscm": 0.1, "dsm": 0.1}
_NONE = {"": 1.0}
_ERROR = "(errors?|err|std|stde?v|stddev|sd|sigma|uncertainty|unc|(standard|std)?deviation|standarderror)"
_SPEED = "((rayleigh(wave)?)?(phase)?(velocity|vel|speed)|vph|vphase|vr|cr|v|c)"
_AT = "(x|pos|position|location|coordinate|xpos|xposition)"
BARE_SHOT = "(shot|source|src) ?(point)?|sp"  # a place, or a number
_APART = "(spacing|distance|separation)?"
_SHARES = {
    "share": (f"({_SPEED}|rhoa?|time)?(relative|rel)?{_ERROR}|cov", dict.fromkeys(("%", "percent", "pct"), 0.01)),
    "fraction": (f"(relative|rel|fractional){_ERROR}|{_ERROR}(relative|rel|fraction)|cov", _NONE | {"fraction": 1.0}),
}
_Roles = dict[str, tuple[str, dict[str, float]]]

# By kind and role: the pattern of the name, and the factor to SI of each unit that may follow it.
_ROLES: dict[str, _Roles] = {
    "dispersion": {
        "frequency": ("frequency|frequencies|freq|f", _NONE | {"hz": 1.0, "khz": 1e3, "1s": 1.0}),
        "period": ("period", _NONE | _TIMES),
        "wavelength": ("wavelength|lambda", _NONE | _LENGTHS),
        "velocity": (f"(mean)?{_SPEED}(mean)?", _NONE | _SPEEDS),
        "slowness": ("(mean)?(phase)?slowness", _NONE | _SLOWNESSES),
        "low": (f"{_SPEED}?(lower|low|min)", _NONE | _SPEEDS),
        "high": (f"{_SPEED}?(upper|up|high|max)", _NONE | _SPEEDS),
        "error": (f"({_SPEED}|slowness)?{_ERROR}(of)?{_SPEED}?|d[vc]", _NONE | _SPEEDS | _SLOWNESSES),
        **_SHARES,
        "mode": ("(rayleigh|wave)?(modes?|modal|overtone|harmonic|branch)(number|num|no|nr|index|id|order)?", _NONE),
        "valid": ("weight|valid", _NONE),
    },
    "refraction": {
        "offset": (".*offset|distance(from|to)(the)?(shot|source)|(shot|source)(geophone|receiver)?distance", _LENGTHS),
        "distance": ("distance|dist", _LENGTHS),
        "geophone": (
            f"{_AT}|chainage|[gr]x|x[gr]|(geophone|receiver|rec|station){_AT}|x(geophone|geo|receiver|rec)",
            _LENGTHS,
        ),
        "shot": (f"sx|xs|(shot|source|src)(point)?{_AT}|x(shot|source|src)", _LENGTHS),
        "time": ("(first)?(arrival|break|pick)(time)?|traveltime|time|tt|t", _TIMES),
        "error": (f"(time|pick|t)?{_ERROR}", _TIMES),
    },
    "sounding": {
        "ab2": (f".*ab2{_APART}|l2|c1c22|halfab", _NONE | _LENGTHS),
        "mn2": (f".*mn2{_APART}|p1p22|halfmn", _NONE | _LENGTHS),
        "ab": (f"(ab|c1c2){_APART}", _NONE | _LENGTHS),
        "mn": (f"(mn|p1p2){_APART}", _NONE | _LENGTHS),
        "wenner": (f"(wenner|electrode)?{_APART}a{_APART}|wennerspacing|ab3", _NONE | _LENGTHS),
        "k": ("k|kfactor|(geometric|geometrical|geometry|geom)(factor|constant)k?", _NONE | _LENGTHS),
        "rhoa": ("(apparent|app)?(resistivity|rho)(apparent|app|a)?|appres|roa|ra|pa", _NONE | _OHM_METRES),
        "resistance": ("resistance|d?[vu]i|r", _NONE | _OHMS),
        "conductivity": ("(apparent|app)?(conductivity|sigma|ec)(apparent|app|a)?", _CONDUCTIVITIES),
        "voltage": ("voltage|potential|vmn|dv|du|v|u", _NONE | {"v": 1.0, "mv": 1e-3, "uv": 1e-6}),
        "current": ("current|iab|i", _NONE | {"a": 1.0, "ma": 1e-3}),
        "error": (f"(rhoa?)?{_ERROR}", _NONE | _OHM_METRES),
        "resistance error": (f"r?{_ERROR}", _OHMS),
        **_SHARES,
    },
}
_ROLES["refraction"] = {role: (name, _NONE | units) for role, (name, units) in _ROLES["refraction"].items()} | _SHARES

# Names that count only where the table has no better one, with units that stand apart from them.
_MEASURED = "(?!.*(err|std|deviation|sigma|calc|model|synth|fit|true|layer|log|ln))"
_VAGUE: dict[str, list[tuple[str, str, dict[str, float]]]] = {
    "dispersion": [
        ("period", "t", {"s": 1.0}),
        ("velocity", f"{_MEASURED}.*", _SPEEDS),
        ("velocity", f"{_MEASURED}.*(velocity|love).*", _NONE),
        ("slowness", f"{_MEASURED}.*", _SLOWNESSES),
    ],
    "refraction": [
        ("geophone", "geophone|receiver|station", _LENGTHS),
        ("shot", BARE_SHOT, _LENGTHS),
    ],
    "sounding": [
        ("rhoa", f"{_MEASURED}.*", _OHM_METRES),
        ("resistance", f"{_MEASURED}(?!.*(rho|resistiv)).*", _OHMS),
        ("conductivity", f"{_MEASURED}.*", _CONDUCTIVITIES),
        ("resistance", f"{_MEASURED}.*resistance.*", _NONE),
        ("rhoa", rf"{_MEASURED}(.*(rho|resistiv).*|(ves|sev|sounding|s)\d*)", _NONE),
    ],
}
_MEASUREMENTS = {"rhoa", "resistance", "conductivity", "voltage"}
_SPACINGS = ("ab2", "mn2", "ab", "mn", "wenner", "k")
_ERRORS = ("error", "resistance error", "share", "fraction")
_TELLING = {
    "dispersion": ({"frequency", "period", "wavelength"}, {"velocity", "slowness"}),
    "sounding": ({"ab2", "ab", "wenner"}, _MEASUREMENTS),
    "refraction": ({"offset", "distance", "geophone"}, {"time"}),
}


class Column(NamedTuple):
    """Its place from 0, and its factor to SI units: None if it names no unit, and NaN if that is not known."""

    place: int
    factor: float | None = None


def _spelled(title: str) -> str:
    text = title[:200].lower()
    for pattern, word in _SPELLINGS.items():
        text = re.sub(pattern, word, text)
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))


def _squashed(text: str) -> str:
    return re.sub(r"[^a-z0-9%]", "", text)


def _partings(text: str, piece: str) -> list[tuple[str, str]]:
    """The ways to part a title into a name and a unit."""
    pieces = [_squashed(each) for each in re.findall(piece, text)]
    inner = [(_squashed(re.sub(_BRACKETED, "", text)), _squashed(each)) for each in re.findall(_BRACKETED, text)]
    return [("".join(pieces[:at]), "".join(pieces[at:])) for at in range(1, len(pieces) + 1)] + inner


@lru_cache(4096)
def _role_of(title: str, kind: str, *, vague: bool = False) -> tuple[str, float | None] | None:
    text = _spelled(title)
    roles = _VAGUE[kind] if vague else [(role, *rule) for role, rule in _ROLES[kind].items()]
    partings = _partings(text, f"{_BRACKETED}|[a-z0-9%]+" if vague else "[a-z0-9%]")
    if vague and re.search(f"{_BRACKETED}|ohm", text):
        partings = [parting for parting in partings if parting[1]]
    for role, pattern, units in roles:
        for name, unit in partings:
            if unit in units and re.fullmatch(pattern, name):
                return role, units[unit] if unit else None
    names = {_squashed(re.split(r"[(\[]|[kmu]?ohm", text)[0])}
    for role, pattern, units in () if vague else roles:
        if "" in units and any(re.fullmatch(pattern, name) for name in names):
            return role, None if units == _NONE else nan
    return None


def named_columns(header: list[str], kind: str) -> dict[str, list[Column]]:
    found: dict[str, list[Column]] = {}
    for vague in (False, True):
        known = {role: own for role, columns in found.items() if (own := list(filter(_has_known_unit, columns)))}
        filled = set(known).union(*(roles for roles in _TELLING[kind] if roles & set(known) - {"voltage"}))
        taken = {column.place for columns in known.values() for column in columns}
        for place, title in enumerate(header):
            if place not in taken and (named := _role_of(title, kind, vague=vague)) and named[0] not in filled:
                found.setdefault(named[0], []).append(Column(place, named[1]))
    sound = {column.place for columns in found.values() for column in columns if _has_known_unit(column)}
    unclear = {role: [column for column in columns if column.place not in sound] for role, columns in found.items()}
    best = {role: list(filter(_has_known_unit, columns)) or unclear[role] for role, columns in found.items()}
    return {role: columns for role, columns in best.items() if columns}


def _has_known_unit(column: Column) -> bool:
    return not isnan(column.factor or 0)


def names_a_length(title: str) -> bool:
    return any(unit in _LENGTHS for _, unit in _partings(_spelled(title), f"{_BRACKETED}|[a-z0-9%]+"))


def kind_named(header: list[str]) -> str | None:
    """The kind of curve that a header shows, if any."""
    electrodes = {"b", "m", "n"} <= {title.lower() for title in header}
    for kind, needs in _TELLING.items():
        found = set(named_columns(header, kind))
        if (all(roles & found for roles in needs) or {"ab2", "ab"} & found) and not electrodes:
            return kind
    return None


def names_an_abscissa(header: list[str]) -> bool:
    return any((needs[0] - {"wenner"}) & set(named_columns(header, kind)) for kind, needs in _TELLING.items())


def regrouped(words: list[str], width: int) -> list[str] | None:
    """The words of a header as that many titles, if one way to join them names more columns than any other."""

    def known(titles: list[str]) -> int:
        return max(len(named_columns(titles, kind)) for kind in _ROLES)

    cuts = islice(combinations(range(1, len(words)), width - 1), 1000) if len(words) < 30 else ()
    ways = [[" ".join(words[a:b]) for a, b in pairwise([0, *each, len(words)])] for each in cuts]
    ways = [titles for titles in ways if all(re.fullmatch(rf"[^(\[]+( ?({_BRACKETED}))*", each) for each in titles)]
    best, *others = sorted(ways, key=known, reverse=True) or [[]]
    return best if kind_named(best) and not (others and known(others[0]) == known(best)) else None


def columns_of(header: list[str], kind: str, column: str | int | None) -> dict[str, Column]:
    """One for each role that the header names. Of several soundings, those of the one in `column`."""
    found = named_columns(header, kind)
    if column is not None:
        found = _of_one_sounding(found, header, column)
    chosen = {}
    for role, columns in found.items():
        if not _has_known_unit(columns[0]):
            # Errors are assumed where they lack, and one measurement is enough.
            others = {other for other in found if _has_known_unit(found[other][0])}
            if role in (*_ERRORS, "low", "high", "k") or (role in {*_MEASUREMENTS, "current"} and "rhoa" in others):
                continue
            raise _unknown_unit(header[columns[0].place], kind, role)
        if len(columns) > 1:
            titles = " and ".join(f"'{header[place][:30]}' ({place + 1})" for place, _ in columns[:4])
            several = kind == "sounding" and role not in _ERRORS
            advice = "Choose the sounding with {column}." if several else "Keep one."
            template = "the columns {titles} hold the same quantity. " + advice
            raise InputError(Message("several-columns", template, titles=titles, column=key("sounding.column")))
        chosen[role] = columns[0]
    if kind == "sounding" and chosen and not _MEASUREMENTS & set(chosen):
        used = {each.place for each in chosen.values()}
        titles = ", ".join(f"'{title[:30]}'" for place, title in enumerate(header[:20]) if place not in used)
        template = (
            "no column is named as the apparent resistivity or the resistance. Name one 'rhoa (ohm m)' or 'R (ohm)'"
        )
        template += ", or choose the apparent resistivity among {titles} with {column}." if titles else "."
        raise InputError(Message("which-column", template, titles=titles, column=key("sounding.column")))
    return chosen


def _unknown_unit(title: str, kind: str, role: str) -> InputError:
    example = {"rhoa": "ohm m, ohm ft or ohm cm; a resistance in ohm must be named as one", "resistance": "ohm or mohm"}
    example |= {"velocity": "m/s, km/s or ft/s", "slowness": "s/m or s/km"}
    units = example.get(role) or ", ".join(filter(None, _ROLES[kind][role][1]))
    return InputError(f"the unit of the column '{title[:40]}' is not known, or does not suit its name. Use {units}.")


def _of_one_sounding(found: dict[str, list[Column]], header: list[str], column: str | int) -> dict[str, list[Column]]:
    """Of several side by side: its values, the nearest spacings and current, and any errors to their right."""
    places, setting = [n for n, title in enumerate(header) if column in (n + 1, title)], key("sounding.column")
    if len(places) != 1:
        template = "{count} columns match {setting} = {column!r}. Give its number from 1."
        raise InputError(Message("which-column", template, count=len(places) or "no", setting=setting, column=column))
    place, title = places[0], header[places[0]]
    role, factor = _role_of(title, "sounding", vague=True) or ("rhoa", nan)
    if (named := _role_of(title, "sounding")) and (isnan(factor or 0) or not isnan(named[1] or 0)):
        role, factor = named
    if role not in _MEASUREMENTS:
        template = "{setting} = {column!r} is '{title}', which is no apparent resistivity, resistance or voltage."
        raise InputError(Message("which-column", template, setting=setting, column=column, title=title[:40]))
    if isnan(factor or 0) and not re.search(r"ohm|[(\[]([^)\]]*/.*|[a-z%°]{1,2}|m?rad|deg)[)\]]", _spelled(title)):
        factor = None  # what stands in its brackets is a label
    chosen = {role: [Column(place, factor)]}
    for other, columns in found.items():
        left = [each for each in columns if each.place < place]
        if other in _SPACINGS and (left or len(columns) == 1):
            chosen[other] = (left or columns)[-1:]
        elif other == "current" and role == "voltage":
            before = found[other][0].place < found.get(role, chosen[role])[0].place
            chosen[other] = [min(columns, key=lambda each: abs(each.place - place + (0.1 if before else -0.1)))]
        elif other in _ERRORS and (beside := [each for each in columns if each.place == place + 1]):
            chosen[other] = beside
    return chosen
