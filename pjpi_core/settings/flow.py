"""The aquifer, what drives water and tracer through it, and how the tracer shows in the resistivity."""

from collections.abc import Callable, Iterator
from typing import Any

import param

from pjpi_core.errors import suggestion
from pjpi_core.messages import Message, key
from pjpi_core.settings.limits import outline_fault
from pjpi_core.settings.parameters import Interval, Limited, Points, Times, is_number, is_pair, number, positive
from pjpi_core.settings.section import Section

SECONDS = {"days": 86_400.0, "hours": 3600.0, "minutes": 60.0, "seconds": 1.0}
_PLACES, _HEADS, _LENGTHS = (-1e8, 1e8), (-1e5, 1e5), (1e-6, 1e5)  # m
_CONDUCTIVITIES, _FORMATION_FACTORS = (1e-14, 10), (1, 1e6)
_Rule = tuple[Callable[[Any], bool], str]


def _path(least: int) -> _Rule:
    def is_path(value: Any) -> bool:
        return isinstance(value, list) and least <= len(value) <= 5000 and all(map(is_pair, value))

    return is_path, f"{least} to 5,000 [x, z] points"


def _between(lower: float, upper: float, unit: str = "") -> _Rule:
    return lambda value: is_number(value) and lower <= value <= upper, f"from {lower:g} to {upper:g} {unit}".strip()


_RULES: dict[str, _Rule] = {
    "area": _path(3),
    "line": _path(2),
    "x": _between(*_PLACES, "m"),
    "z": (lambda value: is_number(value) or is_pair(value), "a number, or the two ends of a screen"),
    "head": _between(*_HEADS, "m"),
    "rate": _between(-1e9, 1e9),
    "conductivity": _between(*_CONDUCTIVITIES, "m/s"),
    "concentration": _between(0, 1e9, "kg/m³"),
    "start": (is_number, "a number"),
    "end": (is_number, "a number"),
}


class Entries(Limited):
    """A list of tables, which have the keys `needed` and perhaps those that are `optional`."""

    __slots__ = ["needed", "optional"]

    def __init__(
        self, default: Any = param.Undefined, *, needed: tuple[str, ...], optional: tuple[str, ...] = (), **params: Any
    ) -> None:
        self.needed, self.optional = needed, optional
        super().__init__(default, **{"most": 200} | params)

    @property
    def expected(self) -> str:
        return f"up to {self.most} tables with {', '.join(self.needed)}, and perhaps {', '.join(self.optional)}"

    def _validate(self, val: Any) -> None:
        super()._validate(val)
        if not (isinstance(val, list) and all(isinstance(each, dict) for each in val)):
            raise ValueError(f"must be a list of {self.expected}")
        for count, entry in enumerate(val, start=1):
            for name, fault in self._faults(entry):
                setting = key(f"flow.{self.name}.{count}.{name}")
                raise ValueError(
                    Message("flow.entry", "cannot be used: {setting} {fault}", setting=setting, fault=fault)
                )
        areas = "area" in self.needed
        if fault := outline_fault((entry.get("area", entry.get("line", ())) for entry in val), closed=areas):
            raise ValueError(fault)

    def _faults(self, entry: dict[str, Any]) -> Iterator[tuple[str, str]]:
        known = (*self.needed, *self.optional)
        for name, value in entry.items():
            if name not in known:
                yield str(name)[:40], f"is not known. {suggestion(str(name), known)}".removesuffix(".")
            elif not _RULES[name][0](value):
                yield name, f"must be {_RULES[name][1]}"
        yield from ((name, "is missing") for name in self.needed if name not in entry)
        if "end" in entry and not entry.get("start", -float("inf")) < entry["end"]:
            yield "end", "must lie after the start"


class Flow(Section):
    """Saturated flow in the plane of the section. Rates are per metre across it."""

    x = Interval(None, bounds=_PLACES, label="From x, to x (m)", doc="The model's sides. Automatic: the imaged area.")
    z = Interval(
        None,
        bounds=_PLACES,
        label="From z, to z (m)",
        doc="The heights of its base and top, which the ground surface cuts off. Automatic: the imaged area.",
    )
    left_head = number(None, "Left head (m)", "Fixed on that side. Without one, no water crosses it.", _HEADS)
    right_head = number(None, "Right head (m)", "Fixed on that side. Without one, no water crosses it.", _HEADS)
    recharge = number(None, "Recharge (m/s)", "Clean water that enters at the top. 100 mm a year is 3.2e-9.", (0, 1e-3))
    effective_porosity = positive(None, "Effective porosity", "The share of the ground that water moves in.", most=1)
    dispersivity = positive(
        None, "Dispersivity (m)", "Along the flow. Automatic: a hundredth of the model's length.", most=_LENGTHS[1]
    )
    dispersivity_range = Interval(
        None,
        bounds=(0, _LENGTHS[1]),
        inclusive_bounds=(False, True),
        label="Dispersivity range (m)",
        doc="With one, the dispersivity is solved for within it.",
    )
    transverse_ratio = number(0.1, "Transverse ratio", "The dispersivity across the flow over that along it.", (0, 1))
    conductivity = number(None, "Start K (m/s)", "Automatic: the uniform value that fits best.", _CONDUCTIVITIES)
    conductivity_bounds = Interval(
        (1e-7, 1e-1), bounds=_CONDUCTIVITIES, label="Bounds of K (m/s)", doc="Of the hydraulic conductivity."
    )
    by_cell = param.Boolean(True, label="K by cell", doc="Or else, all ground outside the zones has one K.")
    zones = Entries(
        [], needed=("area",), optional=("conductivity",), label="Zones", doc="K is held, in m/s, or else one is found."
    )
    sources = Entries(
        [], needed=("x", "z", "rate"), optional=("start", "end"), label="Sources", doc="Tracer in kg/s, without water."
    )
    wells = Entries(
        [],
        needed=("x", "z", "rate"),
        optional=("start", "end"),
        label="Wells",
        doc="Water in m³/s; pumping is negative.",
    )
    boundaries = Entries(
        [],
        needed=("line", "head"),
        optional=("concentration", "start", "end"),
        label="Boundaries",
        doc="Lines with a fixed head in m, whose water may bring tracer in kg/m³.",
    )
    heads = Points(
        [], widths=(5,), most=5000, label="Measured heads", doc="x (m), z (m), time, head and its error (m)."
    )
    concentrations = Points(
        [],
        widths=(5,),
        most=5000,
        label="Measured concentrations",
        doc="x (m), z (m), time, concentration and its error (kg/m³).",
    )
    monitors = Points([], widths=(2,), most=200, label="Monitors", doc="x and z (m) of breakthrough curves.")
    forecast = Times(
        [], most=400, label="Forecast times", doc="After the last survey. Automatic: up to half as long again."
    )
    time_unit = param.Selector(objects=list(SECONDS), label="Unit of all times", doc="Rates stay per second.")
    cell_size = number(
        None, "Flow cell size (m)", "Automatic: a quarter of the electrode spacing, if that is quick.", _LENGTHS
    )
    block_size = number(
        None, "Size of the K cells (m)", "Automatic: the electrode spacing, or more in a large model.", _LENGTHS
    )
    time_steps = param.Integer(
        None, bounds=(10, 5000), label="Time steps", doc="Between the first and last survey. Automatic: 80 to 240."
    )


class Tracer(Section):
    """Bulk conductivity = that of the first survey + slope * concentration / formation factor."""

    slope = positive(
        None, "Slope (S/m per kg/m³)", "Of the water's conductivity; about 0.18 for table salt at 25 °C.", most=1e6
    )
    formation_factor = number(None, "Formation factor", "Bulk resistivity over that of the water.", _FORMATION_FACTORS)
    formation_factor_range = Interval(
        None, bounds=_FORMATION_FACTORS, label="Formation factor range", doc="With one, it is solved for within it."
    )


def flow_message(code: str, template: str, /, **values: Any) -> Message:
    """The template may name any key of [flow] and [tracer], as in "Lower {cell_size}."."""
    keys = {name: key(f"{kind.__name__.lower()}.{name}") for kind in (Flow, Tracer) for name in kind.param}
    return Message(f"flow.{code}", template, **keys | values)
