"""The aquifer, what drives water and tracer through it, and how the tracer shows in the resistivity."""

from collections.abc import Callable
from typing import Any

import param

from pjpi_core.errors import suggestion
from pjpi_core.settings.parameters import Interval, Points, Times, is_number, number, positive
from pjpi_core.settings.section import Section

SECONDS = {"days": 86_400.0, "hours": 3600.0, "minutes": 60.0, "seconds": 1.0}
_ABOVE_ZERO = {"bounds": (0, None), "inclusive_bounds": (False, True)}
_MOST_ENTRIES = 200


def _is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2 and all(map(is_number, value))


def _is_path(least: int) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and least <= len(value) <= 5000 and all(map(_is_pair, value))


_NUMBER = is_number, "a number"
_VALUES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "area": (_is_path(3), "three or more [x, z] points"),
    "line": (_is_path(2), "two or more [x, z] points"),
    "z": (lambda value: is_number(value) or _is_pair(value), "a number, or the two ends of a screen"),
    "conductivity": (lambda value: is_number(value) and 1e-14 <= value <= 10, "from 1e-14 to 10 m/s"),
    "concentration": (lambda value: is_number(value) and value >= 0, "a number of 0 or more"),
}


class Entries(param.List):
    """A list of tables, which have the keys `needed` and perhaps those that are `optional`."""

    __slots__ = ["needed", "optional"]

    def __init__(
        self, default: Any = param.Undefined, *, needed: tuple[str, ...], optional: tuple[str, ...] = (), **params: Any
    ) -> None:
        self.needed, self.optional = needed, optional
        super().__init__(default, **params)

    def _validate(self, val: Any) -> None:
        if not (isinstance(val, list) and len(val) <= _MOST_ENTRIES and all(isinstance(each, dict) for each in val)):
            raise ValueError(f"must be a list of up to {_MOST_ENTRIES} tables with {', '.join(self.needed)}")
        known = (*self.needed, *self.optional)
        for count, entry in enumerate(val, start=1):
            for key in (key for key in self.needed if key not in entry):
                raise ValueError(f"has no '{key}' in entry {count}")
            for key, value in entry.items():
                if key not in known:
                    raise ValueError(f"has the unknown key '{key}' in entry {count}. {suggestion(key, known)[:-1]}")
                if not (rule := _VALUES.get(key, _NUMBER))[0](value):
                    raise ValueError(f"must have {rule[1]} as '{key}' of entry {count}")
            if "end" in entry and not entry.get("start", -float("inf")) < entry["end"]:
                raise ValueError(f"must have the start of entry {count} before its end")


class Flow(Section):
    """Saturated flow in the plane of the section. Rates are per metre across it."""

    x = Interval(None, label="From x, to x (m)", doc="Automatic: the imaged area.")
    z = Interval(None, label="From z, to z (m)", doc="The ground surface cuts it off. Automatic: the imaged area.")
    left_head = param.Number(
        None, allow_None=True, label="Left head (m)", doc="Without one, no water crosses that side."
    )
    right_head = param.Number(None, allow_None=True, label="Right head (m)", doc="Likewise.")
    recharge = number(None, "Recharge (m/s)", "Clean water that enters at the top. 100 mm a year is 3.2e-9.", (0, 1e-3))
    effective_porosity = positive(None, "Effective porosity", "The share of the ground that water moves in.", most=1)
    dispersivity = positive(None, "Dispersivity (m)", "Along the flow. Automatic: a hundredth of the model's length.")
    dispersivity_range = Interval(None, label="Dispersivity range (m)", doc="Solved for within it.", **_ABOVE_ZERO)
    transverse_ratio = number(0.1, "Transverse ratio", "The dispersivity across the flow over that along it.", (0, 1))
    conductivity = positive(None, "Start K (m/s)", "Automatic: the uniform value that fits best.")
    conductivity_bounds = Interval((1e-7, 1e-1), label="Bounds of K (m/s)", bounds=(1e-14, 10))
    by_cell = param.Boolean(True, label="K by cell", doc="Or else, all ground outside the zones has one K.")
    zones = Entries([], needed=("area",), optional=("conductivity",), doc="K is held, or else one value is found.")
    sources = Entries([], needed=("x", "z", "rate"), optional=("start", "end"), doc="Tracer in kg/s, without water.")
    wells = Entries([], needed=("x", "z", "rate"), optional=("start", "end"), doc="m³/s; pumping is negative.")
    boundaries = Entries([], needed=("line", "head"), optional=("concentration", "start", "end"), doc="Fixed heads.")
    heads = Points([], widths=(5,), label="Measured heads", doc="x (m), z (m), time, head and its error (m).")
    concentrations = Points(
        [], widths=(5,), label="Measured concentrations", doc="x (m), z (m), time, concentration and its error (kg/m³)."
    )
    monitors = Points([], widths=(2,), label="Monitors", doc="x and z (m) of breakthrough curves.")
    forecast = Times([], label="Forecast times", doc="After the last survey. Automatic: up to half as long again.")
    time_unit = param.Selector(objects=list(SECONDS), label="Unit of all times")
    cell_size = positive(None, "Flow cell size (m)", "Automatic: a quarter of the electrode spacing, if that is quick.")
    block_size = positive(
        None, "Size of the K cells (m)", "Automatic: the electrode spacing, or more in a large model."
    )
    time_steps = param.Integer(None, bounds=(10, 5000), label="Time steps", doc="Between the first and last survey.")


class Tracer(Section):
    """Bulk conductivity = that of the first survey + slope * concentration / formation factor."""

    slope = positive(None, "Slope (S/m per kg/m³)", "Of the water's conductivity; about 0.18 for table salt at 25 °C.")
    formation_factor = number(None, "Formation factor", "Bulk resistivity over that of the water.", (1, None))
    formation_factor_range = Interval(None, label="Its range", doc="Solved for within it.", bounds=(1, None))
