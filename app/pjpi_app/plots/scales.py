"""Colour scales, which any number of tomograms can share."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from bokeh.models import ColorBar, FixedTicker, LinearColorMapper, LogColorMapper
from bokeh.palettes import Cividis256, Plasma256, RdYlBu11, Viridis256, YlGnBu9, interp_palette
from matplotlib.ticker import LogLocator, MaxNLocator
from xarray import DataArray

from pjpi_app.theme import FONT, MUTED
from pjpi_core.arrays import Floats

TAIL_PERCENT = 1.0
"""This share of cells at each end may lie beyond the scale, so that a few outliers cannot flatten it."""
SLACK = 0.05  # of the range
DIVERGING = interp_palette(RdYlBu11, 255)  # Pale yellow at zero, since white means unresolved.
UNITS = {"1": "", "1/m2": "1/m²", "ohm m": "Ω m"}
SYMBOLS = {"saturation": "S", "resistivity": "ρ", "velocity": "v"}
SHORT_TITLES = {
    "ert_update": "ERT update ΔS",
    "traveltime_update": "TT update ΔS",
    "ert_coverage": "ERT cover",
    "traveltime_coverage": "TT cover",
    "cross_gradient": "Cross-gradient",
    "trusted": "Trusted",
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


class ColourScale:
    """A palette, its limits and its units."""

    def __init__(
        self, title: str, units: str, palette: Sequence[str], *, log: bool = False, centred: bool = False
    ) -> None:
        self.title, self.units, self.log, self.centred = title, units, log, centred
        kind = LogColorMapper if log else LinearColorMapper
        self.mapper = kind(palette=list(palette), low=1, high=10, nan_color="rgba(0, 0, 0, 0)")
        self.ticks: list[float] = []
        self.followers: set[Colours] = set()

    @property
    def label(self) -> str:
        return f"{self.title} ({self.units})" if self.units else self.title

    def fit(self, columns: Iterable[Floats]) -> None:
        """Cover the bulk of every column. NaN is ignored."""
        usable = [c[np.isfinite(c) & (c > 0 if self.log else True)] for c in columns]
        limits = [np.percentile(c, [TAIL_PERCENT, 100 - TAIL_PERCENT]) for c in usable if c.size]
        if not limits:
            return
        low, high = float(np.min(limits)), float(np.max(limits))
        if self.centred:
            low, high = -max(-low, high), max(-low, high)
        if high - low <= 1e-3 * abs(high):  # A uniform start model.
            margin = 0.1 * abs(high) or 0.1
            low, high = low - margin, high + margin
        # New limits repaint and lay out every tomogram that shares them, so limits that nearly fit stay.
        new, old = (np.log(pair) if self.log else np.array(pair) for pair in ((low, high), self._limits))
        if not self.ticks or np.abs(new - old).max() > SLACK * (new[1] - new[0]):
            self.set_limits(low, high)

    @property
    def _limits(self) -> tuple[float, float]:
        return self.mapper.low, self.mapper.high

    def set_limits(self, low: float, high: float) -> None:
        self.mapper.update(low=low, high=high)
        self.ticks = ticks_between(low, high, log=self.log)
        for colours in self.followers:
            colours.follow(self)

    def tick_label(self, tick: float) -> str:
        return f"{tick:g}"

    def colour_bar(self, orientation: str) -> ColorBar:
        return Colours(self).bar(orientation)


class CategoryScale(ColourScale):
    """One named colour for each whole number from `first` on, whichever of them occur."""

    def __init__(self, title: str, colours: Mapping[str, str], first: int = 0) -> None:
        super().__init__(title, "", list(colours.values()))
        self._names = dict(enumerate(colours, start=first))
        self.mapper.update(low=first - 0.5, high=first + len(colours) - 0.5)
        self.ticks = list(self._names)

    def fit(self, columns: Iterable[Floats]) -> None:
        """The limits never change."""

    def tick_label(self, tick: float) -> str:
        return self._names[round(tick)]


class Colours:
    """One plot's mapper and colour bars, which can change from one scale to another.

    A plot on screen keeps the mapper and the kind of bar that it was first drawn with. So the mapper here is
    always linear; it takes the logarithms of a logarithmic quantity, and the bars are labelled to suit.
    """

    def __init__(self, scale: ColourScale) -> None:
        self.scale = scale
        self.mapper = LinearColorMapper(palette=scale.mapper.palette, nan_color=scale.mapper.nan_color)
        self._ticker = FixedTicker(ticks=[])
        self._bars: list[ColorBar] = []
        self.follow(scale)

    def bar(self, orientation: str) -> ColorBar:
        self._bars.append(
            ColorBar(
                color_mapper=self.mapper,
                ticker=self._ticker,
                orientation=orientation,
                padding=6,
                major_label_text_font=FONT,
                major_label_text_color=MUTED,
                **{"height" if orientation == "horizontal" else "width": 10},
            )
        )
        self.follow(self.scale)
        return self._bars[-1]

    def shades(self, values: Floats) -> Floats:
        """What the mapper takes for these values."""
        return np.log10(np.where(values > 0, values, np.nan)) if self.scale.log else values

    def follow(self, scale: ColourScale) -> None:
        if scale is not self.scale:
            self.scale.followers.discard(self)
        self.scale = scale
        scale.followers.add(self)
        low, high, *places = self.shades(np.array([scale.mapper.low, scale.mapper.high, *scale.ticks])).tolist()
        self.mapper.update(palette=scale.mapper.palette, low=low, high=high)
        self._ticker.ticks = places
        for bar in self._bars:
            bar.major_label_overrides = {
                at: scale.tick_label(tick) for at, tick in zip(places, scale.ticks, strict=True)
            }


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


def standard_scales() -> dict[str, ColourScale]:
    """A new scale for each quantity. They avoid white and grey, which mean unresolved and untrusted."""
    return {
        "saturation": ColourScale("Saturation", "fraction", Viridis256),
        "resistivity": ColourScale("Resistivity ρ", "Ω m", Plasma256, log=True),
        "velocity": ColourScale("Velocity v", "m/s", interp_palette(YlGnBu9[-3::-1], 256)),
    }


def family_of(variable: str) -> str:
    """Variables of one family share a scale."""
    if variable.startswith("saturation_from_"):
        return "saturation"
    if "_shift_" in variable:
        return "shift"
    if variable in ("saturation_law_std", "saturation_total_std"):
        return "saturation_std"
    return "update" if variable.endswith("_update") else variable


def scale_for(variable: str, sample: DataArray | None = None) -> ColourScale:
    """A new scale for any per-cell variable. `sample` gives the name and units of an unusual one."""
    family = family_of(variable)
    if standard := standard_scales().get(family):
        return standard
    if variable == "porosity" or variable.endswith("_fraction"):
        return ColourScale(variable.replace("_", " ").capitalize(), "of the volume", Viridis256)
    if family == "update":
        return ColourScale("Update ΔS", "", DIVERGING, centred=True)
    if family == "shift":
        return ColourScale("Shift ΔS", "", DIVERGING, centred=True)
    if family == "saturation_std":
        return ColourScale(SHORT_TITLES[family], "", Cividis256)
    if variable == "law_state":
        return CategoryScale(SHORT_TITLES[variable], LAW_STATES, first=-1)
    if variable == "trusted" or variable.endswith("_resolved"):
        return CategoryScale(SHORT_TITLES.get(variable, variable), NO_YES)
    attrs = {} if sample is None else sample.attrs
    title, units = SHORT_TITLES.get(variable, attrs.get("long_name", variable)), attrs.get("units", "")
    signed = variable == "cross_gradient" or (sample is not None and bool((sample.values < 0).any()))
    signed = signed and not variable.endswith("_resolution")  # Rounding can leave it just below zero.
    log = variable.endswith("_coverage") or variable == "resistivity_std"
    palette = DIVERGING if signed else Cividis256
    return ColourScale(title, UNITS.get(units, units), palette, log=log, centred=signed)


def difference_scale(scale: ColourScale) -> ColourScale:
    """For differences of a quantity; those of a logarithmic one are log10 of the ratio."""
    return ColourScale(scale.title, "log₁₀" if scale.log else scale.units, DIVERGING, centred=True)
