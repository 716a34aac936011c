"""The axes, colours and options that all plots share."""

from collections.abc import Iterable
from itertools import count
from typing import Any

import holoviews as hv
import xarray as xr
from bokeh import models
from matplotlib.ticker import LogLocator

from pjpi_core.arrays import Floats
from pjpi_core.results.colours import Colours
from pjpi_core.results.extent import Extent
from pjpi_core.results.variables import VARIABLES

INK = "#1d2b33"
CURVE_FRAME = {"frame_width": 380, "frame_height": 280, "show_grid": True}
_UNITS = {"1": None, "1/m2": "1/m²", "ohm m": "Ω m"}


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
    return hv.Dimension(variable, label=label, unit=_UNITS.get(units, units))


def section_axes(frame: Extent, model: xr.Dataset) -> list[Any]:
    """x and z, or those that a slice names."""
    across, up = model.attrs.get("axes", "x z").split()
    return [
        hv.Dimension(across, unit="m", range=(frame.left, frame.right)),
        hv.Dimension(up, unit="m", range=(frame.bottom, frame.top)),
    ]


def colour_scale(
    quantity: Any, colours: Colours, columns: Iterable[Floats], *, shared: bool, centred: bool = False
) -> tuple[Any, dict[str, Any]]:
    """The dimension to colour by, and its options. `shared` limits widen to suit the same quantity in a layout."""
    limits = colours.limits(columns, centred=centred)
    palette = ["#{:02x}{:02x}{:02x}".format(*colour) for colour in (255 * colours.palette()).round().astype(int)]
    options = {"cmap": palette, "logz": colours.log, "colorbar": True, "colorbar_opts": {"width": 12}}
    options["clabel"] = quantity.pprint_label
    return (quantity.clone(range=limits), options) if shared else (quantity, options | {"clim": limits})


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
            low, high = bar.color_mapper.low, bar.color_mapper.high
            if 0 < 5 * low < high < 1000 * low:  # Bokeh's own ticks are odd numbers here.
                bar.ticker = models.FixedTicker(ticks=list(LogLocator(subs=(1, 2, 5)).tick_values(low, high)))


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
