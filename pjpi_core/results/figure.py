"""Tomograms for print: true aspect, one colour scale per quantity."""

from collections.abc import Mapping
from textwrap import fill

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError, suggestion
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.colours import FLOW_COLOURS, STANDARD_COLOURS, Colours
from pjpi_core.results.extent import MAP_COORDINATES, Extent, frame_of, sensors_of
from pjpi_core.results.figure_section import Look, draw_section
from pjpi_core.results.monitoring import steps_of

FONT_SIZE = 8
LABELS = {
    "hydraulic_conductivity": "Hydraulic conductivity $K$ (m/s)",
    "concentration": "Concentration (kg/m³)",
    "saturation": "Saturation $S$",
    "resistivity": "Resistivity ρ (Ω m)",
    "velocity": "Velocity $v$ (m/s)",
}
READ_FROM = {"resistivity": "ρ", "velocity": "v"}
PANELS = {
    **{f"{phase}_fraction": f"{phase.capitalize()} fraction" for phase in ("ice", "water")},
    "porosity": "Porosity φ",
    **LABELS,
    **{f"saturation_from_{name}": f"$S$ from {symbol}" for name, symbol in READ_FROM.items()},
}


def draw_figure(
    results: Mapping[str, xr.Dataset],
    *,
    colours: Mapping[str, Colours] | None = None,
    blank_unresolved: bool = True,
    contours: bool = False,
    rays: bool = False,
) -> Figure:
    """Results or true models side by side, under their names. Unresolved ground fades, and untrusted ground is grey."""
    colours = with_standard(colours or {})
    steps = [step for name, result in results.items() for step in time_steps(name, result)]
    results = dict(steps) if len(steps) == 1 else dict(column for step in steps for column in _columns(*step))
    runs = [result for result in results.values() if "scheme" in result.attrs]
    names = [name for name in PANELS if any(shows(each, name, alone=len(steps) == 1) for each in results.values())]
    if runs and all("alpha_porosity" in run for run in runs):  # a true model beside them has full pores too
        names = [name for name in names if name != "saturation"]
    if not names:
        raise InputError("There is nothing to draw: no result holds saturation, resistivity or velocity.")
    frame = _common_frame(list(results.values()))
    aspect = frame.height / frame.width
    # Tall sections stand beside each other, and flat ones lie above each other.
    runs_across = (aspect > 0.6) == (len(results) > 1)
    rows, columns = (len(names), len(results)) if runs_across else (len(results), len(names))
    width = min(6.0 if columns == 1 else 3.6, 3.2 / aspect)
    size = (columns * (width + 0.25) + 1.3, rows * (width * aspect + 0.4) + (0.5 if runs_across else 1.1))
    figure = Figure(figsize=size, layout="compressed")
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    for name, line in zip(names, grid if runs_across else grid.T, strict=True):
        having = [result for result in results.values() if name in result]
        chosen = colours.get(name.partition("_from_")[0], STANDARD_COLOURS["saturation"])
        scale = scale_of(chosen, [cell_values(each, name, blank_unresolved=blank_unresolved)[0] for each in having])
        for axes, (title, result) in zip(line, results.items(), strict=True):
            if name in result:
                draw_section(axes, result, name, scale, Look(blank_unresolved, contours, rays))
            else:
                axes.text(0.5, 0.5, "–", transform=axes.transAxes, ha="center", fontsize=FONT_SIZE, color="0.4")
            if name == names[0] or not runs_across:
                heading = ", ".join(filter(None, [title, result.attrs.get("slice")]))
                axes.set_title(fill(heading, max(12, int(14 * width))), fontsize=FONT_SIZE + 1, parse_math=False)
            label_axes(axes, result, frame)
            axes.label_outer()
        colour_bar(figure, list(line), PANELS[name], scale, beside=runs_across)
    return figure


def label_axes(axes: Axes, section: xr.Dataset, frame: Extent) -> None:
    across, up = (f"${name}$" if len(name) == 1 else name.title() for name in section.attrs.get("axes", "x z").split())
    axes.set(xlim=(frame.left, frame.right), ylim=(frame.bottom, frame.top), aspect="equal")
    axes.set_xlabel(f"{across} (m)", fontsize=FONT_SIZE)
    axes.set_ylabel(f"{up} (m)", fontsize=FONT_SIZE)
    axes.tick_params(labelsize=FONT_SIZE)
    if max(map(abs, frame)) >= MAP_COORDINATES:  # Map coordinates are written out, and so there is room for few.
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.locator_params(axis="x", nbins=2)


def shows(result: xr.Dataset, name: str, *, alone: bool) -> bool:
    """What was solved for; and of one run without a saturation, what the law reads from each property."""
    if name.startswith("saturation_from_"):
        return alone and name in result and "saturation" not in result
    if name == "porosity":
        return "alpha_porosity" in result
    return name in result and not (name == "saturation" and ("alpha_porosity" in result or "ice_fraction" in result))


def with_standard(colours: Mapping[str, Colours]) -> dict[str, Colours]:
    for name, chosen in colours.items():
        if name not in LABELS:
            raise InputError(f"colours: a figure has no quantity '{name}'. {suggestion(str(name), LABELS)}")
        if not isinstance(chosen, Colours):
            raise InputError(f"colours: give {name} as Colours, such as Colours('viridis', low=0, high=1).")
    return {**STANDARD_COLOURS, **FLOW_COLOURS, **colours}


def _common_frame(models: list[xr.Dataset]) -> Extent:
    """A true model's mesh reaches far past the sensors, so beside results it takes their frame."""
    surveyed = [model for model in models if len(sensors_of(model))] or models
    return Extent.around(np.vstack([frame_of(model).corners for model in surveyed]), margin=0)


def time_steps(title: str, result: xr.Dataset) -> list[tuple[str, xr.Dataset]]:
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
        same = {f"saturation_{kind}": f"{name}_{kind}" for kind in ("resolved", "visibility")}
        same["saturation"] = f"saturation_from_{name}"
        column = result.drop_vars([other for other in read if other != name]).assign(
            {new: result[old] for new, old in same.items() if old in result}
        )
        columns.append((f"{title}{', ' if title else ''}S from {READ_FROM[name]}", column))
    return columns


def scale_of(colours: Colours, columns: list[Floats]) -> ScalarMappable:
    norm = LogNorm if colours.log else Normalize
    return ScalarMappable(norm(*colours.limits(columns)), ListedColormap(colours.palette()))


def colour_bar(figure: Figure, panels: list[Axes], label: str, scale: ScalarMappable, *, beside: bool) -> None:
    bar = figure.colorbar(scale, ax=panels, location="right" if beside else "bottom", pad=0.02, extend="both")
    bar.set_label(label, fontsize=FONT_SIZE)
    bar.ax.tick_params(labelsize=FONT_SIZE)
    axis = bar.ax.yaxis if beside else bar.ax.xaxis
    if isinstance(scale.norm, LogNorm):
        low, high = scale.get_clim()
        by_decade = LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,))
        axis.set_major_locator(MaxNLocator(5) if high < 4 * low else by_decade)
        axis.set_minor_formatter(NullFormatter())
    axis.set_major_formatter(FuncFormatter(lambda value, position: f"{value:g}"))
