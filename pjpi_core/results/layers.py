"""A layered result as a table and as a figure."""

import csv
import io
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

QUANTITIES = {
    "thickness": ("Thickness", "m"),
    "depth": ("Depth of the base", "m"),
    "vs": ("Vs", "m/s"),
    "vp": ("Vp", "m/s"),
    "resistivity": ("Resistivity", "ohm m"),
    "porosity": ("Porosity", "1"),
    "poisson_ratio": ("Poisson's ratio", "1"),
    "density": ("Density", "kg/m3"),
    "vs30": ("Vs30", "m/s"),
    "shift": ("Factor of the segment", "1"),
}
# By curve: its property, and the name, label and scale of its two axes.
_PANELS = {
    "dispersion": ("vs", ("frequency", "Frequency (Hz)", "log"), ("velocity", "Phase velocity (m/s)", "linear")),
    "refraction": ("vp", ("offset", "Offset (m)", "linear"), ("time", "Time (s)", "linear")),
    "sounding": ("resistivity", ("ab2", "AB/2 (m)", "log"), ("rhoa", "Apparent resistivity (Ω m)", "log")),
}


def is_layered(result: xr.Dataset) -> bool:
    return "layer" in result.dims and "thickness" in result


def _filled(result: xr.Dataset) -> list[str]:
    names = [f"{own}_thickness" for own, *_ in _PANELS.values()] + list(QUANTITIES)
    return [name for name in names if name in result and result[name].dims == ("layer",) and result[name].count()]


def layers_csv(result: xr.Dataset) -> str:
    keys = [name + part for name in _filled(result) for part in ("", "_std", "_low", "_high")]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["layer", *(f"{key} ({result[key].units})".removesuffix(" (1)") for key in keys)])
    for layer, *row in zip(result.layer.values, *(result[key].values for key in keys), strict=True):
        writer.writerow([layer, *("" if np.isnan(value) else f"{value:.6g}" for value in row)])
    return text.getvalue()


def layers_text(result: xr.Dataset) -> str:
    """Each value with its 95 % interval, a line for each layer."""

    def words(values: xr.Dataset, name: str) -> str:
        value, low, high = (f"{float(f'{float(values[name + part]):.3g}'):g}" for part in ("", "_low", "_high"))
        unit = "" if result[name].units == "1" else f" {result[name].units}"
        return f"{name.replace('_', ' ')} {value}{unit}" + (f" ({low} to {high})" if low != high else "")

    shown = [name for name in _filled(result) if name not in ("depth", "density")]
    lines = ["Layers from the top, with 95 % intervals:"]
    for layer in result.layer.values:
        own = result.sel(layer=layer)
        lines.append(f"  {layer}: {', '.join(words(own, name) for name in shown if own[name].notnull())}")
    return "\n".join(lines + ([f"  {words(result, 'vs30')}"] if "vs30" in result else []))


def draw_layers(result: xr.Dataset) -> "Figure":
    """Each curve with its fit, over the profile of its property with the models that fit as well."""
    from matplotlib.figure import Figure

    kinds = [kind for kind in _PANELS if f"{kind}_residual" in result]
    figure = Figure(figsize=(4 * len(kinds), 7.5), layout="constrained")
    depths = {kind: f"{_PANELS[kind][0]}_depth" if "depth" not in result else "depth" for kind in kinds}
    bottom = 1.5 * max(float(result[name].fillna(0).max()) for name in depths.values()) or 10.0
    for kind, (above, below) in zip(kinds, figure.subplots(2, len(kinds), squeeze=False).T, strict=True):
        _draw_curve(above, result, kind)
        name, depth = _PANELS[kind][0], depths[kind]
        others = [result[f"{key}_equivalent"].values for key in (name, depth) if f"{key}_equivalent" in result]
        for number, (values, bases) in enumerate(zip(*others, strict=True)):
            below.plot(*_stairs(values, bases, bottom), color="0.75", lw=0.7, label=None if number else "Fit as well")
        below.plot(*_stairs(result[name].values, result[depth].values, bottom), color="C3", lw=2, label="Best")
        title, unit = QUANTITIES[name]
        below.set(xlabel=f"{title} ({unit.replace('ohm', 'Ω')})", ylabel="Depth (m)", ylim=(bottom, 0))
        below.set_xscale("log" if name == "resistivity" else "linear")
        below.legend()
        _plain_ticks(above)
        _plain_ticks(below)
    return figure


def _draw_curve(axes: "Axes", result: xr.Dataset, kind: str) -> None:
    _, (x_name, x_label, x_scale), (y_name, y_label, y_scale) = _PANELS[kind]
    x, y, error, predicted = (result[f"{kind}_{key}"].values for key in (x_name, y_name, "error", "predicted"))
    axes.errorbar(x, y, error, fmt="o", ms=3, color="0.3", elinewidth=0.7, label="Measured")
    branch = next((result[key].values for key in (f"{kind}_mode", f"{kind}_mn2") if key in result), 0 * x)
    branch = branch if len(np.unique(branch)) <= len(x) / 2 else 0 * x
    for number, each in enumerate(np.unique(branch)):
        order = np.flatnonzero(branch == each)[np.argsort(x[branch == each])]
        axes.plot(x[order], predicted[order], color="C3", zorder=3, label=None if number else "Predicted")
    chi2 = float(np.mean(result[f"{kind}_residual"] ** 2))
    axes.set(xlabel=x_label, ylabel=y_label, xscale=x_scale, yscale=y_scale)
    axes.set_title(f"{kind.capitalize()}, χ² {chi2:.2g}")
    axes.legend()


def _plain_ticks(axes: "Axes") -> None:
    """Matplotlib's own labels run into each other on a short logarithmic axis."""
    from matplotlib.ticker import LogLocator, NullFormatter

    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            decades = np.ptp(np.log10(axis.get_view_interval()))
            subs = (1,) if decades > 2.5 else (1, 2, 5) if decades > 0.8 else (1, 1.5, 2, 3, 5, 7)
            axis.set(major_locator=LogLocator(subs=subs), major_formatter="{x:g}", minor_formatter=NullFormatter())


def _stairs(values: Floats, bases: Floats, bottom: float) -> tuple[Floats, Floats]:
    bases = bases[np.isfinite(bases)]
    return values[: len(bases) + 1].repeat(2), np.array([0, *bases, max([bottom, *bases])]).repeat(2)[1:-1]
