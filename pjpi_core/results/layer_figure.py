"""Flat layers as a figure for print."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from pjpi_core.results.layers import CURVE_LAYOUTS, QUANTITIES, as_lines, depth_to_show, kinds_in, label, stairs


def draw_layers(models: Mapping[str, xr.Dataset]) -> Figure:
    """Each curve with its fits, over the profiles of its property. One run alone shows the models that fit as well."""
    runs = {title: model for title, model in models.items() if kinds_in(model)}
    kinds = [kind for kind in CURVE_LAYOUTS if not runs or any(kind in kinds_in(run) for run in runs.values())]
    figure, bottom = Figure(figsize=(4 * len(kinds), 7.5), layout="constrained"), depth_to_show(list(models.values()))
    for kind, (above, below) in zip(kinds, figure.subplots(2, len(kinds), squeeze=False).T, strict=True):
        layout, name = CURVE_LAYOUTS[kind], CURVE_LAYOUTS[kind].property
        for number, (title, run) in enumerate(runs.items()):
            colour, words = f"C{(3, 0, 2, 1, 4, 5, 6, 9)[number % 8]}", _literal(title or "Best")
            if kind in kinds_in(run):
                _draw_curve(above, run, kind, colour)
            if len(runs) == 1 and len((others := stairs(run, name, bottom, "_equivalent"))[0]):
                below.plot(*others, color="0.75", lw=0.7, label="Fit as well")
            below.plot(*stairs(run, name, bottom), color=colour, lw=2, label=words)
        for title in (title for title in models if title not in runs):
            below.plot(*stairs(models[title], name, bottom), "k--", lw=1, label=_literal(title))
        above.set(xlabel=label(*layout.x[1:3]), ylabel=label(*layout.y[1:3]), title=layout.title)
        above.set(xscale="log" if layout.x.log else "linear", yscale="log" if layout.y.log else "linear")
        below.set(xlabel=label(*QUANTITIES[name]), ylabel="Depth (m)", ylim=(bottom, 0), xscale=above.get_yscale())
        _plain_ticks(above)
        _plain_ticks(below)
        if above.get_legend_handles_labels()[0]:
            above.legend(fontsize="small", handlelength=1)
    figure.legend(*below.get_legend_handles_labels(), loc="outside lower center", ncols=len(kinds) + 1, frameon=False)
    return figure


def _literal(title: str) -> str:
    """A legend would take $ for mathematics, and leave out a name that begins with an underscore."""
    return " " * title.startswith("_") + title.replace("$", r"\$")


def _draw_curve(axes: Axes, run: xr.Dataset, kind: str, colour: str) -> None:
    layout = CURVE_LAYOUTS[kind]
    keys = (layout.x.name, layout.y.name, "error", "predicted", "residual")
    x, y, error, predicted, residual = (run[f"{kind}_{key}"].values for key in keys)
    axes.errorbar(x, y, error, fmt="o", ms=3, color="0.3", elinewidth=0.7)
    if np.isfinite(chi2 := np.mean(residual**2)):
        axes.plot(*as_lines(run, kind, predicted), color=colour, zorder=3, label=f"χ² {chi2:.2g}")


def _plain_ticks(axes: Axes) -> None:
    """Matplotlib's own labels run into each other on a short logarithmic axis."""
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            decades = np.ptp(np.log10(axis.get_view_interval()))
            subs = (1,) if decades > 2.5 else (1, 2, 5) if decades > 0.8 else (1, 1.5, 2, 3, 5, 7)
            axis.set(major_locator=LogLocator(subs=subs), major_formatter="{x:g}", minor_formatter=NullFormatter())
