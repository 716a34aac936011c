"""Adding properties, methods and schemes while the program runs."""

import re
from collections.abc import Collection
from typing import Any

import param

from pjpi_core.errors import InputError, suggestion
from pjpi_core.inputs import SECTIONS, Inputs
from pjpi_core.methods import METHODS, sensed_by
from pjpi_core.methods.base import Method
from pjpi_core.properties import OF_ROCK_LAWS, PROPERTIES, Property
from pjpi_core.settings import Weights
from pjpi_core.settings.inversion import add_method_keys
from pjpi_core.settings.property_keys import add_property_keys
from pjpi_core.settings.schemes import ALL_SCHEMES, BOTH, SCHEMES, Scheme

Item = Property | Method | Scheme

_ADDED: dict[tuple[type, str], Item] = {}


def register(*items: Item) -> None:
    """Properties are taken first, then methods, then schemes. One that was registered before is replaced."""
    if strange := [item for item in items if not isinstance(item, Item)]:
        raise InputError(f"register takes a Property, a Scheme or an instance of a Method, and not {strange[0]!r}.")
    adders: dict[type, Any] = {Property: _add_property, Method: _add_method, Scheme: _add_scheme}
    for kind, add in adders.items():
        for item in (item for item in items if isinstance(item, kind)):
            add(item)
            _ADDED[kind, item.name] = item


class Registered:
    """Unpickling it in another process registers there all that is registered here."""

    def __reduce__(self) -> tuple[Any, ...]:
        return register, tuple(_ADDED.values())


class _Section(param.ClassSelector):
    """A case from before its method was registered gets the section when it is first asked for."""

    def __get__(self, case: Any, kind: Any = None) -> Any:
        held = super().__get__(case, kind)
        return held if held is not None or case is None else vars(case).setdefault(f"_{self.name}", self.class_())


def _add_property(own: Property) -> None:
    from pjpi_core.results.variables import is_described  # It brings xarray, which a case does not need.

    suffixes = [method.weight_suffix for method in METHODS.values()]
    _check_name(Property, own.name, "[a-z][a-z0-9_]*", is_described(own.name) or own.name in ("name", *suffixes))
    PROPERTIES[own.name] = own
    add_property_keys(own)


def _add_method(method: Method) -> None:
    from pjpi_core.results.colours import RUN_COLOURS

    name, suffix = method.name, method.weight_suffix
    keys = {f"alpha_{suffix}", f"{suffix}_weight"} & set(Weights.param)
    taken = hasattr(Inputs, name) or name in (*sensed_by(METHODS), *method.properties) or bool(keys)
    _check_name(Method, name, "[a-z][a-z0-9]*", taken or any(name in each.methods for each in ALL_SCHEMES.values()))
    if isinstance(method.properties, str) or not 0 < len(method.properties) == len(set(method.properties)):
        raise InputError(f"The method '{name}' must list its properties in a tuple, each once.")
    if len(method.survey.roles) not in (1, 2, 4) or method.survey.sensor_noun not in ("station", "electrode"):
        raise InputError(f"A reading of the method '{name}' must have 1, 2 or 4 roles, on stations or electrodes.")
    _check_known(f"The method '{name}' senses", method.properties, PROPERTIES)
    METHODS[name], SECTIONS[name] = method, method.settings
    method.colour = method.colour or RUN_COLOURS[list(METHODS).index(name) % len(RUN_COLOURS)]
    add_method_keys(suffix, method.title, {other: PROPERTIES[other].words for other in method.properties[1:]})
    for owner in param.descendents(Inputs):
        owner.param.add_parameter(name, _Section(class_=method.settings, constant=True))


def _add_scheme(scheme: Scheme) -> None:
    _check_name(Scheme, scheme.name, "[a-z][a-z0-9-]*", scheme.name in ALL_SCHEMES)
    _check_known(f"The scheme '{scheme.name}' uses", scheme.methods or ("",), METHODS)
    sensed = set(sensed_by(scheme.methods))
    for unmet, need in (
        (scheme.flow, "cannot have a flow model"),
        (scheme.law == "detected" and scheme.methods != BOTH, "can detect only with ERT and traveltimes alone"),
        (scheme.relation and not sensed >= set(OF_ROCK_LAWS), "needs resistivity and velocity for its relation"),
        (scheme.law != "nowhere" and not sensed & set(OF_ROCK_LAWS), "needs resistivity or velocity for its law"),
        ((scheme.cross_gradients or scheme.shared_edges) and len(sensed) < 2, "needs two properties to couple"),
    ):
        if unmet:
            raise InputError(f"The scheme '{scheme.name}' {need}.")
    SCHEMES[scheme.name] = scheme
    names = dict.fromkeys([scheme.name, *Inputs.preferred_schemes] if set(scheme.methods) - set(BOTH) else ())
    by_data = sorted(names, key=lambda name: (not SCHEMES[name].flow, -len(SCHEMES[name].methods)))
    Inputs.preferred_schemes = tuple(by_data) or Inputs.preferred_schemes


def _check_name(kind: type, name: str, pattern: str, taken: bool) -> None:
    noun = kind.__name__.lower()
    if not re.fullmatch(pattern, name):
        marks = {"_": ", digits and _", "-": ", digits and -"}.get(pattern[-3], " and digits")
        raise InputError(f"The name of a {noun} has only small letters{marks}, unlike '{name}'.")
    if taken and (kind, name) not in _ADDED:
        raise InputError(f"The name '{name}' is in use in cases or results. Give the {noun} another.")


def _check_known(who: str, names: Collection[str], known: Collection[str]) -> None:
    for name in (name for name in names if name not in known):
        raise InputError(f"{who} '{name}', which is not registered. {suggestion(name, known)}")
