"""Colour scales, which any number of tomograms can share."""

from collections.abc import Iterable, Sequence

import numpy as np
from bokeh.models import ColorBar, CustomJSTickFormatter, FixedTicker, LinearColorMapper, LogColorMapper
from bokeh.palettes import Plasma256, Viridis256, YlGnBu9, interp_palette
from matplotlib.ticker import LogLocator, MaxNLocator

from pjpi_app.theme import FONT, MUTED
from pjpi_core.arrays import Floats

TAIL_PERCENT = 1.0
"""This share of cells at each end may lie beyond the scale, so that a few outliers cannot flatten it."""


class ColourScale:
    """A palette, its limits and its units."""

    def __init__(self, title: str, units: str, palette: Sequence[str], *, log: bool = False) -> None:
        self.title, self.units, self.log = title, units, log
        kind = LogColorMapper if log else LinearColorMapper
        self.mapper = kind(palette=list(palette), low=1, high=10, nan_color="rgba(0, 0, 0, 0)")
        self._ticker = FixedTicker(ticks=[])

    def fit(self, columns: Iterable[Floats]) -> None:
        """Cover the bulk of every column. NaN is ignored."""
        usable = [c[np.isfinite(c) & (c > 0 if self.log else True)] for c in columns]
        limits = [np.percentile(c, [TAIL_PERCENT, 100 - TAIL_PERCENT]) for c in usable if c.size]
        if not limits:
            return
        low, high = float(np.min(limits)), float(np.max(limits))
        if high - low <= 1e-3 * abs(high):  # A uniform start model.
            margin = 0.1 * abs(high) or 0.1
            low, high = low - margin, high + margin
        self.set_limits(low, high)

    def set_limits(self, low: float, high: float) -> None:
        self.mapper.update(low=low, high=high)
        self._ticker.ticks = ticks_between(low, high, log=self.log)

    def colour_bar(self, orientation: str) -> ColorBar:
        return ColorBar(
            color_mapper=self.mapper,
            ticker=self._ticker,
            formatter=CustomJSTickFormatter(code="return String(Number(tick.toPrecision(6)))"),
            orientation=orientation,
            padding=6,
            major_label_text_font=FONT,
            major_label_text_color=MUTED,
            **{"height" if orientation == "horizontal" else "width": 10},
        )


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
