"""Colour scales, which any number of tiles share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.ticker import LogLocator, MaxNLocator
from xarray import DataArray

from pjpi_app.widgets import Blob
from pjpi_core.arrays import Floats
from pjpi_core.results.colours import FLOW_COLOURS, RESIDUAL_COLOURS, STANDARD_COLOURS, Colours

DIVERGING = Colours("RdYlBu_r")  # Pale yellow at zero, since white means unresolved.
SEQUENTIAL = Colours("cividis")
UNITS = {"1": "", "1/m2": "1/m²", "ohm m": "Ω m", "kg/m3": "kg/m³"}
SYMBOLS = {"saturation": "S", "resistivity": "ρ", "velocity": "v"}
SHORT_TITLES = {
    "ert_update": "ERT update ΔS",
    "traveltime_update": "TT update ΔS",
    "ert_coverage": "ERT cover",
    "traveltime_coverage": "TT cover",
    "cross_gradient": "Cross-gradient",
    "trusted": "Trusted",
    "head": "Head",
    "hydraulic_conductivity_factor": "K is known within a factor",
    "hydraulic_conductivity_resolution": "Resolution of K",
    "hydraulic_conductivity_resolved": "K resolved",
    "law_evidence": "Evidence (σ)",
    "law_state": "The law",
    "saturation_std": "Std. deviation of S",
    "resistivity_std": "Std. deviation of ρ",
    "velocity_std": "Std. deviation of v",
    "saturation_law_std": "Spread from law",
    "saturation_total_std": "Combined spread",
    **{f"{quantity}_resolution": f"Resolution of {symbol}" for quantity, symbol in SYMBOLS.items()},
    **{f"{quantity}_resolved": f"{symbol} resolved" for quantity, symbol in SYMBOLS.items()},
}
LAW_STATES = {"fails": "#d55e00", "cannot tell": "#f0e4a8", "holds": "#0072b2"}  # From -1 to 1.
NO_YES = {"no": "#f0e4a8", "yes": "#0072b2"}


@dataclass(frozen=True)
class Scale:
    """
    Attributes
    ----------
    key : names the scale on a board and among the colours that the user chose.
    colours : those that it has unless the user chose others.
    centred : whether automatic limits lie as far below zero as above.
    categories : for whole numbers that stand for something, each one's name and colour.
    """

    key: str
    title: str
    units: str
    colours: Colours
    centred: bool = False
    categories: Mapping[int, tuple[str, str]] = field(default_factory=dict, hash=False)

    @property
    def label(self) -> str:
        return f"{self.title} ({self.units})" if self.units else self.title


STANDARD = {
    key: Scale(key, title, units, (STANDARD_COLOURS | FLOW_COLOURS)[key])
    for key, title, units in (
        ("saturation", "Saturation S", ""),
        ("resistivity", "Resistivity ρ", "Ω m"),
        ("velocity", "Velocity v", "m/s"),
        ("hydraulic_conductivity", "Hydraulic conductivity K", "m/s"),
        ("concentration", "Concentration", "kg/m³"),
    )
}
RESIDUAL = Scale("residual", "Residual", "σ", RESIDUAL_COLOURS, centred=True)


class Scales:
    """The scales of one picture, with limits that cover what they are given, unless the user chose limits."""

    def __init__(self, chosen: Mapping[str, Colours]) -> None:
        self._chosen = chosen
        self._covered: dict[str, tuple[Scale, list[Floats]]] = {}

    def cover(self, scale: Scale, *columns: Floats) -> Scale:
        self._covered.setdefault(scale.key, (scale, []))[1].extend(columns)
        return scale

    def __iter__(self) -> Any:
        return (scale for scale, _ in self._covered.values())

    def fitted(self, key: str) -> Colours:
        """With both limits."""
        scale, columns = self._covered[key]
        colours = self._chosen.get(key, scale.colours)
        low, high = colours.limits(columns, centred=scale.centred)
        return replace(colours, low=low, high=high)

    def for_board(self) -> dict[str, dict[str, Any]]:
        described = {}
        for scale in self:
            if scale.categories:
                names = {value: name for value, (name, _) in scale.categories.items()}
                palette = _palette(to_rgb(colour) for _, colour in scale.categories.values())
                ends = {"low": min(names) - 0.5, "high": max(names) + 0.5, "log": False}
                look = {"palette": palette, "ticks": list(names.items()), "names": names, **ends}
            else:
                colours = self.fitted(scale.key)
                assert colours.low is not None and colours.high is not None
                ticks = [(tick, _tick_text(tick)) for tick in ticks_between(colours.low, colours.high, log=colours.log)]
                ends = {"low": colours.low, "high": colours.high, "log": colours.log}
                look = {"palette": _named_palette(colours.colour_map), "ticks": ticks, **ends}
            described[scale.key] = {"label": scale.label, "units": scale.units, **look}
        return described


def _tick_text(tick: float) -> str:
    return np.format_float_scientific(tick, trim="-", exp_digits=1) if 0 < abs(tick) < 0.01 else f"{tick:g}"


def _palette(colours: Iterable[Any]) -> Blob:
    return Blob(np.round(255 * np.array(list(colours))), "u1", lasting=True)


@lru_cache(maxsize=32)
def _named_palette(colour_map: str) -> Blob:
    return _palette(Colours(colour_map).palette())


def ticks_between(low: float, high: float, *, log: bool) -> list[float]:
    """At most five round values, which fit under the narrowest tomogram."""
    if log and high > 5 * low:
        for multiples in ((1, 2, 5), (1, 3), (1,)):
            ticks = [t for t in LogLocator(subs=multiples, numticks=99).tick_values(low, high) if low <= t <= high]
            if len(ticks) <= 5:
                break
        ticks = ticks[:: -(-len(ticks) // 5)]
    else:
        ticks = [t for t in MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high) if low <= t <= high]
    return [float(f"{tick:.6g}") for tick in ticks]


def family_of(variable: str) -> str:
    """Variables of one family share a scale."""
    if variable.startswith("saturation_from_"):
        return "saturation"
    if "_shift_" in variable:
        return "shift"
    if variable in ("saturation_law_std", "saturation_total_std"):
        return "saturation_std"
    return "update" if variable.endswith("_update") else variable


def scale_for(variable: str, sample: DataArray | None = None) -> Scale:
    """The scale of any per-cell variable. `sample` gives the name and units of an unusual one."""
    family = family_of(variable)
    if family in STANDARD:
        return STANDARD[family]
    if variable == "porosity" or variable.endswith("_fraction"):
        return Scale(family, variable.replace("_", " ").capitalize(), "of the volume", STANDARD_COLOURS["saturation"])
    if family in ("update", "shift"):
        return Scale(family, f"{family.capitalize()} ΔS", "", DIVERGING, centred=True)
    if family == "saturation_std":
        return Scale(family, SHORT_TITLES[family], "", SEQUENTIAL)
    if variable == "law_state":
        return Scale(family, SHORT_TITLES[family], "", SEQUENTIAL, categories=dict(enumerate(LAW_STATES.items(), -1)))
    if variable == "trusted" or variable.endswith("_resolved"):
        title = SHORT_TITLES.get(variable, variable)
        return Scale(family, title, "", SEQUENTIAL, categories=dict(enumerate(NO_YES.items())))
    attrs = {} if sample is None else sample.attrs
    title, units = SHORT_TITLES.get(variable, attrs.get("long_name", variable)), attrs.get("units", "")
    signed = variable == "cross_gradient" or (sample is not None and bool((sample.values < 0).any()))
    signed = signed and not variable.endswith(("_resolution", "head"))  # Neither departs from a zero.
    log = variable.endswith("_coverage") or variable == "resistivity_std"
    colours = DIVERGING if signed else replace(SEQUENTIAL, log=log)
    return Scale(family, title, UNITS.get(units, units), colours, centred=signed)


def difference_scale(scale: Scale) -> Scale:
    """For differences of a quantity; those of a logarithmic one are log10 of the ratio."""
    units = "log₁₀ ratio" if scale.colours.log else scale.units
    return Scale(f"{scale.key} difference", f"Δ {scale.title}", units, DIVERGING, centred=True)
