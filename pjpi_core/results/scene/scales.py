"""Colour scales, which any number of pictures share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.ticker import LogLocator, MaxNLocator
from xarray import DataArray, Dataset

from pjpi_core.arrays import Floats
from pjpi_core.methods import METHODS
from pjpi_core.properties import PROPERTIES, quantities, typeset
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.colours import DIVERGING, FLOW_COLOURS, RESIDUAL_COLOURS, STANDARD_COLOURS, Colours, colours_of
from pjpi_core.results.scene.fields import variable_for
from pjpi_core.survey.data import Survey, capital

SEQUENTIAL = Colours("cividis")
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
    "saturation_law_std": "Spread from law",
    "saturation_total_std": "Combined spread",
}
_BY_SYMBOL = {"std": "Std. deviation of {}", "resolution": "Resolution of {}", "resolved": "{} resolved"}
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


_STANDARD = {
    key: Scale(key, title, units, (STANDARD_COLOURS | FLOW_COLOURS)[key])
    for key, title, units in (
        ("saturation", "Saturation S", ""),
        ("hydraulic_conductivity", "Hydraulic conductivity K", "m/s"),
        ("concentration", "Concentration", "kg/m³"),
    )
}
RESIDUAL = Scale("residual", "Residual", "σ", RESIDUAL_COLOURS, centred=True)
TIME_CONSTRAINT = Scale("time_constraint", "Time constraint", "share", Colours("cividis", 0, 1))


class ColourBar(NamedTuple):
    """A scale as it is drawn. `palette` is red, green and blue from 0 to 1; `names` are those of categories."""

    label: str
    units: str
    low: float
    high: float
    log: bool
    palette: Floats
    ticks: dict[float, str]
    names: dict[float, str]

    def fraction_of(self, values: Floats) -> Floats:
        """0 at the low end and 1 at the high one."""
        if not self.log:
            return (values - self.low) / (self.high - self.low)
        return np.asarray(np.log(np.maximum(values / self.low, 1e-300)) / np.log(self.high / self.low))

    def colours_of(self, values: Floats) -> Floats:
        count = len(self.palette)
        return np.asarray(self.palette[(count * self.fraction_of(values)).clip(0, count - 1).astype(int)])

    def bands(self, count: int) -> Floats:
        """The value in the middle of each of `count` equal bands."""
        return np.asarray((np.geomspace if self.log else np.linspace)(self.low, self.high, 2 * count + 1)[1::2])


class Scales:
    """The scales of one picture, with limits that cover what they are given, unless the user chose limits."""

    def __init__(self, chosen: Mapping[str, Colours]) -> None:
        self._chosen = chosen
        self._covered: dict[str, tuple[Scale, list[Floats]]] = {}

    def cover(self, scale: Scale, *columns: Floats) -> Scale:
        self._covered.setdefault(scale.key, (scale, []))[1].extend(columns)
        return scale

    def cover_variable(self, row: str, models: Iterable[Dataset]) -> Scale:
        """All time steps of all models share its scale, so that they compare by eye."""
        having = [(model, name) for model in models if (name := variable_for(model, row))]
        steps = (step for model, name in having for step in np.atleast_2d(scaled_values(model, name)))
        return self.cover(scale_for(row, next((model[name] for model, name in having), None)), *steps)

    def __iter__(self) -> Any:
        return (scale for scale, _ in self._covered.values())

    def fitted(self, key: str) -> Colours:
        """With both limits."""
        scale, columns = self._covered[key]
        colours = self._chosen.get(key, scale.colours)
        low, high = colours.limits(columns, centred=scale.centred)
        return replace(colours, low=low, high=high)

    def bar(self, key: str) -> ColourBar:
        scale = self._covered[key][0]
        if names := {float(value): name for value, (name, _) in scale.categories.items()}:
            palette = np.array([to_rgb(colour) for _, colour in scale.categories.values()])
            return ColourBar(scale.label, scale.units, min(names) - 0.5, max(names) + 0.5, False, palette, names, names)
        colours = self.fitted(key)
        low, high, log = colours.low, colours.high, colours.log
        assert low is not None and high is not None
        ticks = {tick: _tick_text(tick) for tick in ticks_between(low, high, log=log)}
        return ColourBar(scale.label, scale.units, low, high, log, _palette(colours.colour_map), ticks, {})


def scaled_values(model: Dataset, variable: str) -> Floats:
    """Those that colour limits are fitted to: the resolved ones, if there are any."""
    values = cell_values(model, variable)[0]
    return values if np.isfinite(values).any() else cell_values(model, variable, blank_unresolved=False)[0]


def _tick_text(tick: float) -> str:
    return np.format_float_scientific(tick, trim="-", exp_digits=1) if 0 < abs(tick) < 0.01 else f"{tick:g}"


@lru_cache(maxsize=32)
def _palette(colour_map: str) -> Floats:
    return Colours(colour_map).palette()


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


def standard_scales() -> dict[str, Scale]:
    """By quantity."""
    return _STANDARD | {
        name: Scale(name, f"{own.label} {own.symbol}", typeset(own.unit), colours_of(own), own.signed)
        for name, own in PROPERTIES.items()
    }


def observed_values(survey: Survey) -> tuple[Scale, Floats]:
    """What shows its readings: the apparent values of its method's own property, or else the values themselves."""
    method = METHODS[survey.kind]
    with np.errstate(divide="ignore", invalid="ignore"):
        apparent = method.apparent(survey)
    if apparent is None:
        signed = bool(survey.values.min(initial=0) < 0 < survey.values.max(initial=0))
        colours = DIVERGING if signed else SEQUENTIAL
        return Scale(
            method.names.values, capital(survey.quantity), typeset(survey.unit), colours, signed
        ), survey.values
    own = PROPERTIES[method.properties[0]]
    return replace(standard_scales()[own.name], key=f"apparent {own.words}", title=f"Apparent {own.words}"), apparent


def symbol_of(quantity: str) -> str:
    return "S" if quantity == "saturation" else PROPERTIES[quantity].symbol


def short_title(variable: str, otherwise: str = "") -> str:
    quantity, _, kind = variable.rpartition("_")
    if quantity in quantities() and kind in _BY_SYMBOL:
        return _BY_SYMBOL[kind].format(symbol_of(quantity))
    return SHORT_TITLES.get(variable, otherwise or variable)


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
    if variable.endswith("_difference"):
        plain = scale_for(variable.removesuffix("_difference"), sample)
        units = "log₁₀ ratio" if plain.colours.log else plain.units
        return Scale(f"{plain.key} difference", f"Δ {plain.title}", units, DIVERGING, centred=True)
    if (family := family_of(variable)) in (standard := standard_scales()):
        return standard[family]
    if variable == TIME_CONSTRAINT.key:
        return TIME_CONSTRAINT
    if variable in ("porosity", "ice_share") or variable.endswith("_fraction"):
        return Scale(family, variable.replace("_", " ").capitalize(), "of the volume", STANDARD_COLOURS["saturation"])
    if family in ("update", "shift"):
        return Scale(family, f"{family.capitalize()} ΔS", "", DIVERGING, centred=True)
    if family == "saturation_std":
        return Scale(family, short_title(family), "", SEQUENTIAL)
    if variable == "law_state":
        return Scale(family, short_title(family), "", SEQUENTIAL, categories=dict(enumerate(LAW_STATES.items(), -1)))
    if variable == "trusted" or variable.endswith("_resolved"):
        title = short_title(variable)
        return Scale(family, title, "", SEQUENTIAL, categories=dict(enumerate(NO_YES.items())))
    attrs = {} if sample is None else sample.attrs
    title, units = short_title(variable, attrs.get("long_name", variable)), attrs.get("units", "")
    signed = variable == "cross_gradient" or (sample is not None and bool((sample.values < 0).any()))
    signed = signed and not variable.endswith(("_resolution", "_coverage", "_std", "head"))  # None departs from 0.
    of = standard.get(variable.removesuffix("_std"))
    log = variable.endswith("_coverage") or (of is not None and of.key in PROPERTIES and of.colours.log)
    colours = DIVERGING if signed else replace(SEQUENTIAL, log=log)
    return Scale(family, title, typeset(units), colours, centred=signed)


def title_of(model: Dataset, variable: str) -> str:
    """It says more than the label of the scale, which others share."""
    label, family = scale_for(variable, model[variable]).label, family_of(variable)
    if variable.endswith("_difference"):
        source = model[variable].attrs.get("of", "")
        return f"Δ {title_of(model, source)}" if family_of(source) == "saturation" else label
    if family in ("update", "saturation_std", "shift"):
        return short_title(variable, model[variable].attrs.get("long_name", label))
    if family != "saturation":
        return label
    fluid = model.attrs.get("fluid", "").replace("CO2", "CO₂")
    source = f"from {symbol_of(read)}" if (read := variable.partition("_from_")[2]) else "S"
    title = f"{fluid} saturation {source}".strip()
    return title[0].upper() + title[1:]
