"""Sections, as images: polygons take many seconds to draw without a graphics card."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr
from bokeh.models import BasicTickFormatter
from matplotlib.colors import to_rgb

from pjpi_app.hv.arguments import checked_model, chosen_colours, finite_numbers, label_of, snapshot
from pjpi_app.hv.style import INK, colour_scale, dimension, section_axes, styled
from pjpi_app.plots.region_slices import region_lines
from pjpi_app.plots.space import space_of
from pjpi_app.state.slices import Slices
from pjpi_core.arrays import Floats, Ints
from pjpi_core.errors import InputError
from pjpi_core.results import mesh_of, slice_of
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.colours import FLOW_COLOURS, STANDARD_COLOURS, UNTRUSTED_GREY, Colours
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.extent import MAP_COORDINATES, Extent, frame_of, sensors_of
from pjpi_core.settings import Regions, toml
from pjpi_core.settings.tables import from_table

_LARGEST_FRAME = (640, 400)  # Pixels; the image has as many.
_LEAST_HEIGHT_FOR_BAR = 150
_ROW_OF_SLICES = (720, 320)  # Likewise, for three slices together.
_SIGNED = ("_update", "_shift_", "cross_gradient", "law_state")


def section(
    model: xr.Dataset,
    variable: str,
    *,
    time_step: int | None = None,
    iteration: int | None = None,
    colours: Colours | None = None,
    blank_unresolved: bool = True,
    frame: Sequence[float] | xr.Dataset | None = None,
    label: str | None = None,
) -> hv.Overlay | hv.Layout:
    """A tomogram at true aspect, with its sensors and drawn regions. It is grey where the rock law gives no value.

    Parameters
    ----------
    model : xarray.Dataset
        A result or a true model; or a slice of a 3D one, as `pjpi_core.results.slice_of` returns it.
    variable : str
        Any variable with one value per cell, such as "saturation", "resistivity" (ohm m) or "velocity" (m/s).
    time_step, iteration : int, optional
        Counted from 0. By default, the last.
    colours : Colours, optional
        By default the standard ones, whose limits are shared by sections of one quantity in a layout.
    blank_unresolved : bool, default True
        Whether cells that the data do not resolve are left blank.
    frame : sequence of float or xarray.Dataset, optional
        (left, right, bottom, top) in m, or a result whose frame to take. By default, what the survey sees.
        A whole 3D model takes only a 3D result, and is then cut where that one is.
    label : str, optional
        The title. By default, the scheme.

    Returns
    -------
    holoviews.Overlay or holoviews.Layout
        On the axes `x` and `z` in m, or those of the slice. Its first layer is the image of the values. A whole 3D
        model gives a layout of three: a plan, an x-z and a y-z slice.

    Examples
    --------
    >>> import pjpi_app
    >>> import pjpi_core
    >>> truth = pjpi_core.examples.true_model("hillside")
    >>> image = pjpi_app.hv.section(truth, "velocity", frame=(0, 120, 220, 260)).get(0)
    >>> float(image[60, 230])  # the bedrock
    3800.0
    """
    shown = snapshot(checked_model(model), time_step, iteration, variable)
    title, values = (
        label_of(model, label, time_step, iteration),
        cell_values(shown, variable, blank_unresolved=blank_unresolved)[0],
    )
    quantity = dimension(variable, shown)
    if variable.startswith("saturation_from_"):  # Under this label it shares its limits with other saturations.
        quantity = quantity.clone(label="Saturation")
        title += f", from {variable.removeprefix('saturation_from_')}" if label is None else ""
    standard, centred = standard_colours(variable, values)
    chosen = chosen_colours(colours, standard)
    quantity, paint = colour_scale(quantity, chosen, [values], shared=colours is None, centred=centred and not colours)
    draw = partial(_tomogram, variable=variable, quantity=quantity, blank_unresolved=blank_unresolved)
    if not is_volume(shown):
        box = _frame(shown if frame is None else frame)
        scale = min(_LARGEST_FRAME[0] / box.width, _LARGEST_FRAME[1] / box.height)
        return draw(shown, box, scale, title, paint)

    if frame is not None and not (isinstance(frame, xr.Dataset) and is_volume(checked_model(frame))):
        raise InputError("The frame of a 3D model is a 3D result. For a closer look, draw a slice_of it with a frame.")
    planes = space_of(shown if frame is None else frame).planes(Slices())
    widths, heights = np.array([(plane.frame.width, plane.frame.height) for plane in planes]).T
    scale = min(_ROW_OF_SLICES[0] / widths.sum(), _ROW_OF_SLICES[1] / heights.max())
    plots, regions = [], from_table(Regions, "regions", _regions(shown))
    for plane in planes:
        own = paint | {"colorbar": plane is planes[-1]}
        cut, borders = slice_of(shown, **plane.keywords), region_lines(regions, plane).values()
        plot = draw(cut, plane.frame, scale, f"{title}, {plane.title}" if plane is planes[0] else plane.title, own)
        lines = [line for each in borders for line in each]
        plots.append(plot * _path(lines, "Regions", "dashed", cut, plane.frame) if lines else plot)
    return hv.Layout(plots)


def _tomogram(
    shown: xr.Dataset,
    box: Extent,
    scale: float,
    title: str,
    paint: dict[str, Any],
    *,
    variable: str,
    quantity: Any,
    blank_unresolved: bool,
) -> hv.Overlay:
    """`scale` is in pixels per metre."""
    values, grey = cell_values(shown, variable, blank_unresolved=blank_unresolved)
    width, height = (max(round(scale * side), 2) for side in (box.width, box.height))
    cells = _cells_at_pixels(shown, box, width, height)
    place = {"kdims": section_axes(box, shown), "bounds": (box.left, box.bottom, box.right, box.top)}
    # HoloViews works out the other side from the ranges, so the aspect also holds for axes that a layout has joined.
    size: dict[str, Any] = {"frame_width": width} if width > height else {"frame_height": height}
    if height < _LEAST_HEIGHT_FOR_BAR:
        paint = paint | {"colorbar_position": "bottom", "colorbar_opts": {"height": 12}}
        size["toolbar"] = "above"
    image = hv.Image(np.append(values, np.nan).astype(np.float32)[cells], vdims=[quantity], **place)
    if on_map := np.abs(box).max() >= MAP_COORDINATES:
        size |= {f"{axis}formatter": BasicTickFormatter(use_scientific=False) for axis in "xy"}
    size["xticks"] = 2 if on_map else 4
    layers = [styled(image, title=title, data_aspect=1, tools=["hover"], **size, **paint)]
    if grey.any():  # As RGB, so that a user's options for images leave it alone.
        rgba = np.append(grey, False)[cells, None] * np.round(255 * np.array([*to_rgb(UNTRUSTED_GREY), 1]))
        layers.append(styled(hv.RGB(rgba.astype(np.uint8), **place)))
    return hv.Overlay([*layers, *_outlines(shown, box), *_sensors(shown, variable, box)])


def standard_colours(variable: str, values: Floats) -> tuple[Colours, bool]:
    """The colours of any variable, and whether their limits are centred on 0."""
    if standard := (STANDARD_COLOURS | FLOW_COLOURS).get(variable.partition("_from_")[0]):
        return standard, False
    if variable == "trusted" or variable.endswith("_resolved"):
        return Colours("cividis", 0, 1), False
    if variable in ("porosity", "ice_share") or variable.endswith("_fraction"):
        return STANDARD_COLOURS["saturation"], False
    if variable.endswith(("_coverage", "_resolution", "_std")):  # Rounding can leave these just below 0.
        return Colours("cividis", log=variable.endswith("_coverage") or variable == "resistivity_std"), False
    if any(part in variable for part in _SIGNED) or (values < 0).any():
        return Colours("RdYlBu_r"), True  # Pale yellow at 0, since white means unresolved.
    return Colours("cividis"), False


def _frame(given: Any) -> Extent:
    if isinstance(given, xr.Dataset):
        if is_volume(given):
            raise InputError("A section or slice cannot take the frame of a whole 3D model. Give a slice_of that.")
        return frame_of(checked_model(given))
    advice = "Give frame as (left, right, bottom, top) in m, with left below right and bottom below top; or a result."
    box = Extent(*finite_numbers(given, (4,), advice).tolist())
    if box.width <= 0 or box.height <= 0:
        raise InputError(advice)
    return box


def _cells_at_pixels(model: xr.Dataset, box: Extent, width: int, height: int) -> Ints:
    """The top row comes first; -1 is outside the mesh."""
    x = box.left + (np.arange(width) + 0.5) * box.width / width
    z = box.top - (np.arange(height) + 0.5) * box.height / height
    cells = mesh_of(model).locate(np.stack(np.meshgrid(x, z), axis=-1).reshape(-1, 2))
    if (cells < 0).all():
        raise InputError("The frame lies outside the model. Give it as (left, right, bottom, top) in m, with z up.")
    return cells.reshape(height, width)


def _regions(model: xr.Dataset) -> dict[str, Any]:
    return dict(toml.parse(model.attrs.get("case", "")).get("regions", {}))


def _outlines(model: xr.Dataset, box: Extent) -> list[Any]:
    regions = _regions(model)
    areas = [[*points, points[0]] for key in ("untrusted", "trusted") for points in regions.get(key, []) if points]
    kinds = (
        (areas, "Regions", "dashed"),
        ([line for line in regions.get("interfaces", []) if line], "Interfaces", "solid"),
    )
    return [_path(lines, group, dash, model, box) for lines, group, dash in kinds if lines]


def _path(lines: list[Any], group: str, dash: str, model: xr.Dataset, box: Extent) -> Any:
    path = hv.Path([np.array(line, dtype=float) for line in lines], section_axes(box, model), group=group)
    return styled(path, color=INK, line_dash=dash, apply_ranges=False)


def _sensors(model: xr.Dataset, variable: str, box: Extent) -> list[Any]:
    """Of the methods that the variable comes from."""
    marks = (
        ("electrode", "circle", ("velocity", "traveltime")),
        ("station", "inverted_triangle", ("resistivity", "ert")),
    )
    return [
        styled(
            hv.Points(points, section_axes(box, model), group=f"{kind.capitalize()}s"),
            marker=marker,
            size=4,
            fill_color="white",
            line_color=INK,
            line_width=0.6,
            apply_ranges=False,
        )
        for kind, marker, others in marks
        if len(points := sensors_of(model, (kind,))) and not set(others) & set(variable.split("_"))
    ]
