"""Tomograms for print: true aspect, one colour scale per quantity."""

from collections.abc import Mapping
from textwrap import fill
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from pjpi_core import casefile
from pjpi_core.arrays import Floats
from pjpi_core.case import Case
from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.monitoring import steps_of

GREY = "#b9bec2"
TAIL_PERCENT = 1.0
FONT_SIZE = 8


class Quantity(NamedTuple):
    label: str
    colours: ListedColormap
    log: bool = False


QUANTITIES = {
    "saturation": Quantity("Saturation $S$", ListedColormap(colormaps["viridis"](np.linspace(0, 1, 256)))),
    "resistivity": Quantity("Resistivity ρ (Ω m)", ListedColormap(colormaps["plasma"](np.linspace(0, 1, 256))), True),
    "velocity": Quantity("Velocity $v$ (m/s)", ListedColormap(colormaps["YlGnBu"](np.linspace(1, 0.25, 256)))),
}
READ_FROM = {"resistivity": "ρ", "velocity": "v"}


def draw_figure(results: Mapping[str, xr.Dataset]) -> Figure:
    """Results or true models side by side, under their names. Unresolved cells are blank, untrusted ones grey."""
    steps = [step for name, result in results.items() for step in _time_steps(name, result)]
    results = {title: section for name, step in steps for title, section in _columns(name, step)}
    names = [name for name in QUANTITIES if any(name in result for result in results.values())]
    nodes = np.vstack([mesh_of(result).nodes for result in results.values()])
    low, high = nodes.min(axis=0), nodes.max(axis=0)
    aspect = float((high - low)[1] / (high - low)[0])
    # Tall sections stand beside each other, and flat ones lie above each other.
    runs_across = (aspect > 0.6) == (len(results) > 1)
    rows, columns = (len(names), len(results)) if runs_across else (len(results), len(names))
    width = min(6.0 if columns == 1 else 3.6, 3.2 / aspect)
    size = (columns * (width + 0.25) + 1.3, rows * (width * aspect + 0.4) + (0.5 if runs_across else 1.1))
    figure = Figure(figsize=size, layout="compressed")
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    for name, line in zip(names, grid if runs_across else grid.T, strict=True):
        scale = _scale(name, [_shown(result, name) for result in results.values() if name in result])
        for axes, (title, result) in zip(line, results.items(), strict=True):
            _draw_section(axes, result, name, scale)
            if name == names[0] or not runs_across:
                axes.set_title(fill(title, max(12, int(14 * width))), fontsize=FONT_SIZE + 1, parse_math=False)
            axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
            axes.set_xlabel("$x$ (m)", fontsize=FONT_SIZE)
            axes.set_ylabel("$z$ (m)", fontsize=FONT_SIZE)
            axes.tick_params(labelsize=FONT_SIZE)
            axes.label_outer()
        _colour_bar(figure, list(line), QUANTITIES[name], scale, beside=runs_across)
    return figure


def _time_steps(title: str, result: xr.Dataset) -> list[tuple[str, xr.Dataset]]:
    if "time" not in result.dims:
        return [(title, result)]
    times = result["time"].values
    return [
        (f"{title}{', ' if title else ''}time {time:.12g}", step)
        for time, step in zip(times, steps_of(result), strict=True)
    ]


def _columns(title: str, result: xr.Dataset) -> list[tuple[str, xr.Dataset]]:
    """A run that did not invert for saturation has one saturation from each property, and so a column for each."""
    read = [name for name in READ_FROM if f"saturation_from_{name}" in result]
    if "saturation" in result or not read:
        return [(title, result)]
    columns = []
    for name in read:
        column = result.drop_vars([other for other in read if other != name]).assign(
            saturation=result[f"saturation_from_{name}"], saturation_resolved=result.get(f"{name}_resolved", True)
        )
        columns.append((f"{title}{', ' if title else ''}S from {READ_FROM[name]}", column))
    return columns


def _shown(result: xr.Dataset, name: str) -> Floats:
    resolved = result[f"{name}_resolved"].values if f"{name}_resolved" in result else True
    return np.where(resolved, result[name].values, np.nan)


def _scale(name: str, columns: list[Floats]) -> ScalarMappable:
    quantity = QUANTITIES[name]
    usable = [c[np.isfinite(c) & (c > 0 if quantity.log else True)] for c in columns]
    limits = [np.percentile(c, [TAIL_PERCENT, 100 - TAIL_PERCENT]) for c in usable if c.size]
    low, high = (float(np.min(limits)), float(np.max(limits))) if limits else (0.1, 1.0)
    margin = (0.1 * abs(high) or 0.1) if np.isclose(low, high) else 0.0
    return ScalarMappable((LogNorm if quantity.log else Normalize)(low - margin, high + margin), quantity.colours)


def _colour_bar(figure: Figure, panels: list[Axes], quantity: Quantity, scale: ScalarMappable, *, beside: bool) -> None:
    bar = figure.colorbar(scale, ax=panels, location="right" if beside else "bottom", pad=0.02, extend="both")
    bar.set_label(quantity.label, fontsize=FONT_SIZE)
    bar.ax.tick_params(labelsize=FONT_SIZE)
    axis = bar.ax.yaxis if beside else bar.ax.xaxis
    if quantity.log:
        low, high = scale.get_clim()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        axis.set_minor_formatter(NullFormatter())
    axis.set_major_formatter(FuncFormatter(lambda value, position: f"{value:g}"))


def _draw_section(axes: Axes, result: xr.Dataset, name: str, scale: ScalarMappable) -> None:
    if name not in result:
        axes.text(0.5, 0.5, "–", transform=axes.transAxes, ha="center", fontsize=FONT_SIZE, color="0.4")
        return
    mesh, values = mesh_of(result), _shown(result, name)
    triangles, shown = mesh.nodes[mesh.cells], np.isfinite(values)
    for cells, colours in ((np.isnan(result[name].values), GREY), (shown, scale.to_rgba(values[shown]))):
        # Edges in the face's colour close the seams that PDF viewers leave between triangles.
        axes.add_collection(PolyCollection(list(triangles[cells]), facecolors=colours, edgecolors=colours, lw=0.2))
    case = Case()
    tables = casefile.parse(result.attrs.get("case", ""))
    case.apply({title: tables.get(title, {}) for title in ("regions", "points")})
    for x, z, *_ in getattr(case.points, name):
        axes.plot(x, z, "d", ms=4, mfc="white", mec="black", mew=0.5)
    for outline in case.regions.untrusted:
        axes.plot(*np.transpose([*outline, *outline[:1]]), color="black", lw=0.6, ls="--")
    for sensor, marker, unused_by in (("electrode", "o", "velocity"), ("station", "v", "resistivity")):
        if f"{sensor}_x" in result and name != unused_by:
            axes.plot(result[f"{sensor}_x"], result[f"{sensor}_z"], marker, ms=2, mfc="white", mec="black", mew=0.4)
