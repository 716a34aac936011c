"""Refusing ranges and scatter that no rock could have."""

from collections.abc import Collection
from itertools import combinations, product

from pjpi_core.errors import InputError, suggestion
from pjpi_core.messages import Message, Name, joined, key, section
from pjpi_core.rock.base import RockLaw
from pjpi_core.rock.constants import Constant, constants_of, numeric_keys, solvable_keys, with_values
from pjpi_core.settings import Calibration
from pjpi_core.settings.tables import keys_of


def check_calibration(law: RockLaw, wanted: Calibration) -> None:
    named = [(law, wanted.ranges), *zip(law.zone_laws(), (zone.get("ranges", {}) for zone in law.zones), strict=True)]
    for zone, (own, ranges) in enumerate(named):
        for name, (lower, _) in ranges.items():
            _check_name(own, name, _title(name, zone))
            if lower <= 0:
                words = "{range} starts at {lower:g}. Give a lower end above 0."
                raise InputError(Message("range-from-zero", words, range=_title(name, zone), lower=lower))
    constants = constants_of(law, wanted.ranges)
    # What a law forbids is a value, or one constant passing another.
    for chosen in (*combinations(constants, 1), *combinations(constants, 2)):
        for ends in product(*(constant.bounds for constant in chosen)):
            _check_ends(law, chosen, ends)
    if value := wanted.porosity_scatter:
        scatter = key("calibration.porosity_scatter")
        if "porosity" not in solvable_keys(law):
            words = (
                "{scatter} is given, but the model '{model}' solves for the porosity of every cell anyway. Remove it."
            )
            raise InputError(Message("solved-anyway", words, scatter=scatter, model=law.model))
        if value > (least := min(own.porosity for own, _ in named)) / 2:
            words = (
                "{scatter} = {value:g} is more than half the porosity of {least:g}. "
                "Give it as a fraction, such as 0.02."
            )
            raise InputError(Message("wide-scatter", words, scatter=scatter, value=value, least=least))


def check_apart(held: Collection[str], solved: Collection[str]) -> None:
    for name in sorted(set(held) & set(solved)):
        words = "{name} has a range in both {doubt} and {calibration}. Keep it in one of them."
        sections = {title: section(title) for title in ("doubt", "calibration")}
        raise InputError(Message("two-ranges", words, name=name.replace("_", " "), **sections))


def _title(name: str, zone: int) -> Message | Name:
    if not zone:
        return key(f"calibration.ranges.{name}")
    return Message("", "{zones}, zone {zone}, ranges.{name}", zones=key("rock.zones"), zone=zone, name=name)


def _check_name(law: RockLaw, name: str, title: Message | Name) -> None:
    if name in solvable_keys(law):
        return
    if name in numeric_keys(law):
        code, words = "solved-anyway", ": the model '{model}' solves for the {name} of every cell anyway. Remove it."
    elif name in keys_of(law) and getattr(law, name) is None:
        code, words = "no-value", " needs a value to start from. Give {constant}."
    else:
        code, words = "no-constant", " names no constant of the model '{model}'. {hint}"
    values = {"model": law.model, "name": name, "hint": suggestion(name, solvable_keys(law))}
    raise InputError(Message(code, "{range}" + words, range=title, constant=key(f"rock.{name}"), **values))


def check_within(law: RockLaw, constant: Constant) -> None:
    """A law's default, or the value that a zone inherits, is nobody's choice. It is moved into the range."""
    (lower, upper), name, zone = constant.bounds, constant.key, constant.zone
    chosen = name in law.zones[zone - 1] if zone else constant.start != type(law).param[name].default
    if chosen and not lower <= constant.start <= upper:
        words = "{constant} = {value:g} lies outside {range}, {lower:g} to {upper:g}. Change one of them."
        names = {"constant": key(f"rock.{name}"), "range": _title(name, zone)}
        raise InputError(Message("outside-range", words, value=constant.start, lower=lower, upper=upper, **names))


def _check_ends(law: RockLaw, constants: tuple[Constant, ...], ends: tuple[float, ...]) -> None:
    try:
        with_values(law, constants, ends).check()
    except InputError as error:
        ranges = joined(" with ", (joined(" = ", [_title(c.key, c.zone), str(list(c.bounds))]) for c in constants))
        raise InputError(Message("wide-range", "{ranges} reaches too far: {why}", ranges=ranges, why=error)) from error
