"""The axes, colours and options that all plots share."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr
from bokeh import models
from matplotlib.colors import to_hex

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.properties import typeset
from pjpi_core.results.colours import INK, Colours
from pjpi_core.results.scene.plot import Axis, Series
from pjpi_core.results.scene.scales import RESIDUAL, ColourBar, Scale, Scales, ticks_between
from pjpi_core.results.variables import VARIABLES

CURVE_FRAME = {"frame_width": 380, "frame_height": 280, "show_grid": True}
_DASHES = {"line": "solid", "dashed": "dashed", "dotted": "dotted"}
_MARKERS = {"dot": "circle", "cross": "x", "diamond": "diamond", "triangle": "inverted_triangle"}


def styled(element: Any, **options: Any) -> Any:
    """Options go on elements, because an overlay loses its own when it is overlaid again."""
    if "title" in options:  # HoloViews takes a title as a format string.
        options["title"] = options["title"].replace("{", "{{").replace("}", "}}")
    hooks = [_finish, *options.pop("hooks", [])]
    return element.opts(backend="bokeh", hooks=hooks, active_tools=["pan"], **options)  # The wheel scrolls the page.


def keyed(element: Any, **options: Any) -> Any:
    """A curve or scatter with a legend entry of its own."""
    return styled(element, hooks=[_own_legend_entry, *options.pop("hooks", [])], **CURVE_FRAME | options)


def dimension(variable: str, model: xr.Dataset | None = None) -> Any:
    """Of a result's variable. One that the user added goes by its name, since it may inherit another's long name."""
    attributes = {} if model is None else model[variable].attrs
    units, label = VARIABLES.get(variable, (attributes.get("units", "1"), variable))
    if "_shift_" in variable:
        label = attributes.get("long_name", variable)
    return hv.Dimension(variable, label=label, unit=typeset(units) or None)


def axis_of(axis: Axis) -> Any:
    """Named after its label: "Receiver x (m)" is `receiver_x`, and "Station in left hole" `left_hole`."""
    label, _, unit = axis.label.removesuffix(")").partition(" (")
    name = "_".join(label.lower().replace("midpoint", "pseudo").split()[-2:])
    return hv.Dimension(name, label=label, unit=unit or None, range=tuple(sorted(axis.limits or ())) or (None, None))


def bar_of(scale: Scale, colours: Any, columns: Iterable[Floats]) -> ColourBar:
    """In the user's `colours`, unless they are None."""
    if colours is not None and not isinstance(colours, Colours):
        raise InputError("Give colours as pjpi_core.results.Colours, such as Colours('viridis', low=0, high=1).")
    if colours:
        scale = replace(scale, colours=colours, centred=scale is RESIDUAL and not colours.log, categories={})
    scales = Scales({})
    return scales.bar(scales.cover(scale, *columns).key)


def colour_scale(quantity: Any, bar: ColourBar, *, shared: bool) -> tuple[Any, dict[str, Any]]:
    """The dimension to colour by, and its options. `shared` limits widen to suit the same quantity in a layout."""
    limits, look = (bar.low, bar.high), dict[str, Any](width=12)
    if bar.names:
        look |= {"ticker": models.FixedTicker(ticks=list(bar.names)), "major_label_overrides": bar.names}
    options = {"cmap": list(map(to_hex, bar.palette)), "logz": bar.log, "colorbar": True, "colorbar_opts": look}
    options["clabel"] = quantity.pprint_label
    return (quantity.clone(range=limits), options) if shared else (quantity, options | {"clim": limits})


def elements(series: Series, axes: list[Any]) -> Iterator[Any]:
    """The layers that draw a series over an image. Their group is its name, such as "Electrodes"."""
    points, group = np.column_stack([series.x, series.y]), series.name.capitalize()
    look: dict[str, Any] = {"alpha": series.opacity, "apply_ranges": False}
    if series.notes:
        labels = hv.Labels((*points.T, series.notes), axes, "text")
        yield styled(labels, text_color=INK, text_font_size="9pt", text_align="left", hooks=[on_white])
    elif series.mark in _DASHES:
        lines = [line[~np.isnan(line[:, 0])] for line in np.split(points, np.flatnonzero(np.isnan(points[:, 0])))]
        if series.rim:
            yield styled(hv.Path(lines, axes, group="Rims"), color=series.rim, line_width=series.size + 1.6, **look)
        look |= {"color": series.colour, "line_width": series.size, "line_dash": _DASHES[series.mark]}
        yield styled(hv.Path(lines, axes, group=group), **look)
    else:
        look |= {"fill_color": series.colour, "line_color": series.rim or series.colour, "line_width": 0.6}
        yield styled(hv.Points(points, axes, group=group), marker=_MARKERS[series.mark], size=series.size, **look)


def on_white(plot: Any, element: Any) -> None:
    plot.handles["glyph"].update(background_fill_color="white", background_fill_alpha=0.85, padding=(2, 1))


def _finish(plot: Any, element: Any) -> None:
    figure = plot.state
    figure.output_backend = "canvas"  # WebGL crawls without a graphics card.
    if figure.sizing_mode == "fixed" and None in (figure.width, figure.height):
        figure.sizing_mode = None  # The frame sets the size, which Bokeh would warn of.
    # Room for a title and ticks. A layout aligns frames, and cuts off what that pushes out at the other side.
    figure.update(min_border_top=32, min_border_left=68)
    figure.axis.axis_label_text_font_style = "normal"
    for axis in figure.axis:
        if isinstance(axis, models.LogAxis):
            axis.formatter = _plain_numbers()
    for bar in (handle for handle in plot.handles.values() if isinstance(handle, models.ColorBar)):
        bar.title_text_font_style = "normal"
        if isinstance(bar.color_mapper, models.LogColorMapper):
            bar.formatter = _plain_numbers()
            # Bokeh's own ticks are odd numbers here.
            bar.ticker = models.FixedTicker(ticks=ticks_between(bar.color_mapper.low, bar.color_mapper.high, log=True))


def _plain_numbers() -> Any:
    return models.CustomJSTickFormatter(code="return String(Number(tick.toPrecision(4)))")


def _own_legend_entry(plot: Any, element: Any) -> None:
    """Bokeh merges entries of one name, which would hide that two runs of one scheme are two."""
    renderer = plot.handles.get("glyph_renderer")
    for legend in plot.state.legend:
        legend.background_fill_alpha = 0.6  # It may lie over a curve.
        for item in [item for item in legend.items if renderer in item.renderers[1:]]:
            item.renderers.remove(renderer)
            taken = {other.label.value for other in legend.items}
            name = next(name for n in count(2) if (name := f"{element.label} ({n})") not in taken)
            legend.items.append(models.LegendItem(label={"value": name}, renderers=[renderer]))
