"""Sections, as images: polygons take many seconds to draw without a graphics card."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr
from bokeh.models import BasicTickFormatter
from matplotlib.colors import to_rgb

from pjpi_app.hv.arguments import checked_model, finite_numbers, label_of, snapshot
from pjpi_app.hv.style import bar_of, colour_scale, dimension, elements, styled
from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.errors import InputError
from pjpi_core.results.colours import UNTRUSTED_GREY, Colours
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.extent import MAP_COORDINATES, Extent, frame_of
from pjpi_core.results.scene.scales import ColourBar, scale_for, scaled_values
from pjpi_core.results.scene.section import CONTOURS, Look, Section, Tomogram, section_of
from pjpi_core.results.scene.space import Slices, space_of

_LARGEST_FRAME = (640, 400)  # Pixels; the image has as many.
_LEAST_HEIGHT_FOR_BAR = 150
_ROW_OF_SLICES = (720, 320)  # Likewise, for three slices together.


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
    contours: bool = False,
    rays: bool = False,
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
        Whether the picture fades to white at the depth of investigation.
    frame : sequence of float or xarray.Dataset, optional
        (left, right, bottom, top) in m, or a result whose frame to take. By default, what the survey sees.
        A whole 3D model takes only a 3D result, and is then cut where that one is.
    label : str, optional
        The title. By default, the scheme.
    contours : bool, default False
        Whether to draw smooth contours in place of the cells.
    rays : bool, default False
        Whether to draw the rays of an appraised run over its velocity.

    Returns
    -------
    holoviews.Overlay or holoviews.Layout
        On the axes `x` and `z` in m, or those of the slice. Its first layer is the image of the resolved values. A
        whole 3D model gives a layout of three: a plan, an x-z and a y-z slice.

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
    title, quantity = label_of(model, label, time_step, iteration), dimension(variable, shown)
    if variable.startswith("saturation_from_"):  # Under this label it shares its limits with other saturations.
        quantity = quantity.clone(label="Saturation")
        title += f", from {variable.removeprefix('saturation_from_')}" if label is None else ""
    scale = scale_for(variable, shown[variable])
    bar = bar_of(scale, colours, [scaled_values(shown, variable)])
    quantity, paint = colour_scale(quantity, bar, shared=colours is None)
    look, boxes, room = Look(blank_unresolved, contours, rays), _where(shown, frame), _LARGEST_FRAME
    sections = [section_of(shown, variable, look, title, box) for box in boxes]
    if is_volume(shown):
        titles, room = [f"{title}, {boxes[0].title}", *(plane.title for plane in boxes[1:])], _ROW_OF_SLICES
        sections = [each._replace(title=words) for each, words in zip(sections, titles, strict=True)]
    pixels = min(room[0] / sum(s.frame.width for s in sections), room[1] / max(s.frame.height for s in sections))
    plots = [_rendered(s, bar, quantity, pixels, paint | {"colorbar": s is sections[-1]}) for s in sections]
    return hv.Layout(plots) if is_volume(shown) else plots[0]


def _where(model: xr.Dataset, given: Any) -> list[Any]:
    """The planes that cut a 3D model, or the one frame of a section."""
    if is_volume(model):
        if given is not None and not (isinstance(given, xr.Dataset) and is_volume(checked_model(given))):
            raise InputError("The frame of a 3D model is a 3D result. For a closer look, give a slice_of it a frame.")
        return space_of(model if given is None else given).planes(Slices())
    if given is None or isinstance(given, xr.Dataset):
        if given is not None and is_volume(given):
            raise InputError("A section or slice cannot take the frame of a whole 3D model. Give a slice_of that.")
        return [frame_of(model if given is None else checked_model(given))]
    advice = "Give frame as (left, right, bottom, top) in m, with left below right and bottom below top; or a result."
    box = Extent(*finite_numbers(given, (4,), advice).tolist())
    if box.width <= 0 or box.height <= 0:
        raise InputError(advice)
    return [box]


def _rendered(section: Section, bar: ColourBar, quantity: Any, per_metre: float, paint: dict[str, Any]) -> hv.Overlay:
    box, tomogram = section.frame, section.tomogram
    width, height = (max(round(per_metre * side), 2) for side in (box.width, box.height))
    x = box.left + (np.arange(width) + 0.5) * box.width / width
    z = box.top - (np.arange(height) + 0.5) * box.height / height
    points = np.stack(np.meshgrid(x, z), axis=-1)
    if tomogram is None or ((cells := tomogram.mesh.locate(points.reshape(-1, 2)).reshape(height, width)) < 0).all():
        raise InputError("The frame lies outside the model. Give it as (left, right, bottom, top) in m, with z up.")
    values, opacity = _at_pixels(tomogram, bar, points, cells)

    axes = [hv.Dimension(n, unit="m", range=ends) for n, ends in zip(section.axes, (box[:2], box[2:]), strict=True)]
    place = {"kdims": axes, "bounds": (box.left, box.bottom, box.right, box.top)}
    # HoloViews works out the other side from the ranges, so the aspect also holds for axes that a layout has joined.
    size: dict[str, Any] = {"frame_width": width} if width > height else {"frame_height": height}
    if height < _LEAST_HEIGHT_FOR_BAR:
        paint = paint | {
            "colorbar_position": "bottom",
            "colorbar_opts": paint["colorbar_opts"] | {"width": "auto", "height": 12},
        }
        size["toolbar"] = "above"
    if on_map := np.abs(box).max() >= MAP_COORDINATES:
        size |= {f"{axis}formatter": BasicTickFormatter(use_scientific=False) for axis in "xy"}
    size["xticks"] = 2 if on_map else 4

    def image(where: Mask, group: str) -> Any:
        return hv.Image(np.where(where, values, np.nan).astype(np.float32), vdims=[quantity], group=group, **place)

    known, grey = np.isfinite(values), np.isposinf(values)
    resolved = known & tomogram.resolved[cells]
    layers = [styled(image(resolved, "Image"), title=section.title, data_aspect=1, tools=["hover"], **size, **paint)]
    if (known & ~resolved).any():  # Apart, so that the first layer holds only what the data resolve.
        layers.append(styled(image(known & ~resolved, "Fading"), **paint | {"colorbar": False}))
    if (veil := np.where(grey, 1, known * (1 - opacity))).any():  # As RGB, which options for images leave alone.
        tint = 1 - (grey * opacity)[..., None] * (1 - np.array(to_rgb(UNTRUSTED_GREY)))
        layers.append(styled(hv.RGB(np.round(255 * np.dstack([tint, veil])).astype(np.uint8), **place)))
    return hv.Overlay([*layers, *(layer for series in section.marks for layer in elements(series, axes))])


def _at_pixels(tomogram: Tomogram, bar: ColourBar, points: Floats, cells: Ints) -> tuple[Floats, Floats]:
    """The value and the opacity at each point, given its cell; that is -1 outside the mesh."""
    mesh, values = tomogram.mesh, np.where(cells < 0, np.nan, tomogram.values[cells])
    planes = np.linalg.pinv(np.dstack([mesh.nodes[mesh.cells] - points[0, 0], np.ones(mesh.cells.shape)]))
    weights = np.einsum("...i,...ij", np.dstack([points - points[0, 0], np.ones(cells.shape)]), planes[cells])
    if tomogram.corners is not None:
        band = CONTOURS * (weights * bar.fraction_of(tomogram.corners)[cells]).sum(axis=-1)
        smooth = np.isfinite(values) & np.isfinite(band)
        values[smooth] = bar.bands(CONTOURS)[band[smooth].clip(0, CONTOURS - 1).astype(int)]
    opacity = np.ones(len(mesh.nodes)) if tomogram.opacity is None else tomogram.opacity
    return values, (weights * opacity[mesh.cells[cells]]).sum(axis=-1).clip(0, 1).round(3)
