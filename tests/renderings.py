"""The pixels of one section in a notebook and in a figure."""

from functools import cache

import holoviews as hv
import numpy as np
from bokeh import models
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from small_site import small_case

import pjpi_app
from pjpi_core.results.figure import draw_figure

LOOKS = [("saturation", {}), ("resistivity", {"contours": True}), ("velocity", {"blank_unresolved": False})]


@cache
def with_fade_and_rays():
    """Its picture fades over most of the frame."""
    case = small_case()
    case.solver.max_iterations = 2
    result = case.invert("pjpi")
    x = result.node_x.values[result.cell_nodes].mean(axis=1)
    for name in ("saturation", "resistivity", "velocity"):
        result[f"{name}_visibility"].values[:] = np.clip(1.3 - x / 9, 0, 1)
        result[f"{name}_resolved"].values[:] = result[f"{name}_visibility"].values >= 0.5
    return result


def in_notebook(result, variable, **look):
    """(pixel, 2) places, and their (pixel, 3) colours from 0 to 255, as Bokeh is told to paint them over white."""
    section = pjpi_app.hv.section(result, variable, **look)
    painted = np.full((*section.get(0).data.shape, 3), 255.0)
    for renderer in hv.render(section).renderers:
        if isinstance(renderer.glyph, models.Image | models.ImageRGBA):
            (image,) = renderer.data_source.data["image"]
            if isinstance(renderer.glyph, models.ImageRGBA):
                layer = np.ascontiguousarray(image).view(np.uint8).reshape(*image.shape, 4)
            else:
                mapper = renderer.glyph.color_mapper
                norm = (LogNorm if isinstance(mapper, models.LogColorMapper) else Normalize)(mapper.low, mapper.high)
                layer = ListedColormap(mapper.palette)(norm(np.ma.masked_invalid(image)), bytes=True)
            painted += (layer[..., :3] - painted) * layer[..., 3:] / 255
    x, z = np.meshgrid(*(section.get(0).dimension_values(axis, expanded=False) for axis in "xz"))
    return np.column_stack([x.ravel(), z.ravel()]), painted.reshape(-1, 3)


def in_figure(result, variable, places, **look):
    figure = draw_figure({"": result}, quantities=[variable], **look)
    figure.set_dpi(300)
    (canvas := FigureCanvasAgg(figure)).draw()
    across, up = figure.axes[0].transData.transform(places).astype(int).T
    return np.asarray(canvas.buffer_rgba())[::-1][up, across, :3].astype(float)


def share_alike(first, second):
    """Within one of the 32 steps in which a figure fades. Sensors, outlines and the edges of cells are the rest."""
    return (np.abs(first - second).max(axis=1) <= 8).mean()
