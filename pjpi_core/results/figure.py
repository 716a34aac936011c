"""Which panels a figure for print has, and where they stand."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from textwrap import fill

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from pjpi_core.errors import InputError, suggestion
from pjpi_core.properties import PROPERTIES
from pjpi_core.results.colours import INK, RUN_COLOURS, Colours
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.figure_parts import FONT_SIZE, draw_bar, draw_plot, draw_section
from pjpi_core.results.layers import CURVE_LAYOUTS, depth_to_show, is_layered, kinds_in
from pjpi_core.results.monitoring import steps_of
from pjpi_core.results.scene.fields import FLOW_ROWS, READ_SATURATIONS
from pjpi_core.results.scene.layers import Drawn, curve_plot, profile_plot
from pjpi_core.results.scene.scales import ColourBar, Scales, scale_for, standard_scales, symbol_of, title_of
from pjpi_core.results.scene.section import Look, Section, section_of
from pjpi_core.results.scene.space import Slices, Space, frame_around
from pjpi_core.results.series import step_labels

Models = Mapping[str, xr.Dataset]
Line = tuple[ColourBar, list[Section]]
"""Panels that share a colour bar."""

_QUANTITIES = ("ice_fraction", "water_fraction", "porosity", *FLOW_ROWS, "saturation")
_ROW_OF_SLICES = 7.5  # inches


def draw_figure(
    results: Models,
    *,
    colours: Mapping[str, Colours] | None = None,
    on_screen: Scales | None = None,
    quantities: Sequence[str] = (),
    slices: Slices | None = None,
    **look: bool,
) -> Figure:
    """Results or true models under their names: sections side by side, slices in rows, layers over one another.

    `quantities` are variables per cell; by default, what was solved for. The scales `on_screen` take
    the place of `colours`, and keep their limits. `look` is as for `Look`.
    """
    if len({(is_layered(model), is_volume(model)) for model in results.values()}) > 1:
        raise InputError(
            "Sections, 3D results and flat layers cannot share a figure. Export them apart, or take a slice of the "
            "3D result with slice_of."
        )
    if any(map(is_layered, results.values())):
        return _of_layers(results)
    models = dict(step for each in results.items() for step in _time_steps(*each))
    alone, frame = len(models) == 1, frame_around(list(models.values()))
    if not alone and (not quantities or "saturation" in quantities):
        models = dict(column for each in models.items() for column in _by_property(*each))
    names = [name for name in quantities or _solved_for(models, alone=alone) if any(name in m for m in models.values())]
    if not names:
        raise InputError("There is nothing to draw: no result holds saturation, resistivity or velocity.")
    scales, lines = on_screen or Scales(colours or {}), list[Line]()
    keys, fitted = {name: scale_for(name).key for name in names}, [scale.key for scale in scales]
    _check_colours(colours or {}, [*standard_scales(), *keys.values()])
    for name in (name for name in names if keys[name] not in fitted):
        scales.cover_variable(name, models.values())
    for name, key in keys.items():
        bar, having = scales.bar(key), {title: model for title, model in models.items() if name in model}
        if len(labels := {title_of(model, name) for model in having.values()}) == 1:
            bar = bar._replace(label=labels.pop())
        if isinstance(frame, Space):
            for title, model in having.items():
                planes = frame.planes(slices or Slices())
                lines.append((bar, [section_of(model, name, Look(**look), _and(title, p.title), p) for p in planes]))
        else:
            titled = ((_and(title, model.attrs.get("slice", "")), model) for title, model in models.items())
            lines.append((bar, [section_of(model, name, Look(**look), title, frame) for title, model in titled]))
    return _of_slices(lines) if isinstance(frame, Space) else _of_sections(lines)


def save_figure(figure: Figure, path: Path, suffix: str) -> None:
    maker = {"Software" if suffix == ".png" else "Creator": "pjpi"}
    figure.savefig(path, format=suffix[1:], dpi=300, bbox_inches="tight", metadata=maker)


def _of_sections(lines: Sequence[Line]) -> Figure:
    """Tall sections stand beside each other, and flat ones lie above each other."""
    count, frame = len(lines[0][1]), lines[0][1][0].frame
    aspect = frame.height / frame.width
    across = (aspect > 0.6) == (count > 1)
    rows, columns = (len(lines), count) if across else (count, len(lines))
    width = min(6.0 if columns == 1 else 3.6, 3.2 / aspect)
    size = (columns * (width + 0.25) + 1.3, rows * (width * aspect + 0.4) + (0.5 if across else 1.1))
    figure = Figure(figsize=size, layout="compressed")
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    for number, ((bar, sections), panels) in enumerate(zip(lines, grid if across else grid.T, strict=True)):
        for axes, section in zip(panels, sections, strict=True):
            draw_section(axes, section, bar)
            if number == 0 or not across:
                axes.set_title(fill(section.title, max(12, int(14 * width))), fontsize=FONT_SIZE + 1, parse_math=False)
            axes.label_outer()
        draw_bar(panels, bar, beside=across)
    return figure


def _of_slices(lines: Sequence[Line]) -> Figure:
    """All at one scale."""
    widths, heights = np.array([(section.frame.width, section.frame.height) for section in lines[0][1]]).T
    inches = min(_ROW_OF_SLICES / widths.sum(), 3.5 / heights.max())
    size = (inches * widths.sum() + 0.6 * len(widths) + 1, len(lines) * (inches * heights.max() + 0.7))
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.subplots(len(lines), len(widths), squeeze=False, width_ratios=widths)
    for (bar, sections), panels in zip(lines, grid, strict=True):
        for axes, section, width in zip(panels, sections, widths, strict=True):
            draw_section(axes, section, bar)
            heading = fill(section.title, max(12, int(14 * inches * width)))
            axes.set_title(heading, fontsize=FONT_SIZE + 1, parse_math=False)
        draw_bar(panels, bar, beside=True)
    return figure


def _of_layers(models: Models) -> Figure:
    """Each curve with its fits, over the profiles of its property. One run alone shows the models that fit as well.

    A model may state its colour, in the attribute `colour`.
    """
    runs, palette = [model for model in models.values() if kinds_in(model)], cycle(RUN_COLOURS)
    drawn = [
        Drawn(title or "Best", model, model.attrs.get("colour", next(palette)), len(runs) == 1)
        if kinds_in(model)
        else Drawn(title, model, INK)
        for title, model in models.items()
    ]
    kinds = [kind for kind in CURVE_LAYOUTS if not runs or any(kind in kinds_in(run) for run in runs)]
    figure, bottom = Figure(figsize=(4 * len(kinds), 7.5), layout="constrained"), depth_to_show(list(models.values()))
    entries: dict[str, Artist] = {}
    for kind, (above, below) in zip(kinds, figure.subplots(2, len(kinds), squeeze=False).T, strict=True):
        draw_plot(above, curve_plot(kind, runs, drawn)._replace(title=CURVE_LAYOUTS[kind].title))
        draw_plot(below, profile_plot(kind, drawn, bottom))
        entries |= {words: line for line, words in zip(*below.get_legend_handles_labels(), strict=True)}
        if above.get_legend_handles_labels()[0]:
            above.legend(fontsize="small", handlelength=1)
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=len(kinds) + 1, frameon=False)
    return figure


def _solved_for(models: Models, *, alone: bool) -> list[str]:
    """Of one run without a saturation, also what the law reads from each property."""

    def shows(model: xr.Dataset, name: str) -> bool:
        if name in READ_SATURATIONS:
            return alone and "saturation" not in model
        if name == "saturation":
            return "alpha_porosity" not in model and "ice_fraction" not in model
        return name != "porosity" or "alpha_porosity" in model

    runs = [model for model in models.values() if "scheme" in model.attrs] or list(models.values())
    names = (*_QUANTITIES, *PROPERTIES, *READ_SATURATIONS)
    return [name for name in names if any(name in run and shows(run, name) for run in runs)]


def _check_colours(colours: Mapping[str, Colours], known: list[str]) -> None:
    for name, chosen in colours.items():
        if name not in known:
            raise InputError(f"colours: a figure has no quantity '{name}'. {suggestion(str(name), known)}")
        if not isinstance(chosen, Colours):
            raise InputError(f"colours: give {name} as Colours, such as Colours('viridis', low=0, high=1).")


def _time_steps(title: str, result: xr.Dataset) -> list[tuple[str, xr.Dataset]]:
    if "time" not in result.dims:
        return [(title, result)]
    return [(_and(title, label.when), step) for label, step in zip(step_labels(result), steps_of(result), strict=True)]


def _by_property(title: str, result: xr.Dataset) -> list[tuple[str, xr.Dataset]]:
    """A run that did not invert for saturation has one saturation from each property, and so a column for each."""
    read = [name for name in PROPERTIES if f"saturation_from_{name}" in result]
    if "saturation" in result or not read:
        return [(title, result)]
    columns = []
    for name in read:
        same = {f"saturation_{kind}": f"{name}_{kind}" for kind in ("resolved", "visibility")}
        same["saturation"] = f"saturation_from_{name}"
        column = result.drop_vars([other for other in read if other != name]).assign(
            {new: result[old] for new, old in same.items() if old in result}
        )
        columns.append((_and(title, f"S from {symbol_of(name)}"), column))
    return columns


def _and(*words: str) -> str:
    return ", ".join(filter(None, words))
