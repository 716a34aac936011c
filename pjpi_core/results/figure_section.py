"""One tomogram of a figure: cells or contours, the fade at the depth of investigation, rays, outlines and sensors."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.tri import Triangulation

from pjpi_core.arrays import Floats
from pjpi_core.inputs import Inputs
from pjpi_core.mesh import Mesh
from pjpi_core.results.cell_values import corner_values, fading_values, parts_of
from pjpi_core.results.colours import UNTRUSTED_GREY
from pjpi_core.results.dataset import mesh_of
from pjpi_core.settings import toml

_CONTOURS, _FADE_STEPS = 20, 32
_RAYS = "#ff6e1e"  # shows on both ends of the velocity's colours


class Look(NamedTuple):
    blank_unresolved: bool = True
    contours: bool = False
    rays: bool = False


def draw_section(axes: Axes, result: xr.Dataset, name: str, scale: ScalarMappable, look: Look) -> None:
    mesh = mesh_of(result)
    values, grey, opacity = fading_values(result, name, blank_unresolved=look.blank_unresolved)
    values = values.clip(*scale.get_clim())  # a logarithmic scale would leave a saturation of 0 blank
    shown = np.isfinite(values)
    for cells, colours in ((grey, UNTRUSTED_GREY), (shown, scale.to_rgba(values[shown]))):
        # Edges in the face's colour close the seams that PDF viewers leave between triangles.
        triangles = list(mesh.nodes[mesh.cells[cells]])
        axes.add_collection(PolyCollection(triangles, facecolors=colours, edgecolors=colours, lw=0.2))
    if look.contours:
        _draw_contours(axes, result, mesh, values, scale)
    if opacity is not None and opacity.min() < 1:
        _draw_fade(axes, mesh, opacity)
    if look.rays and name == "velocity" and "ray_x" in result:
        axes.plot(result["ray_x"], result["ray_z"], color=_RAYS, lw=0.2, alpha=0.6)
    _draw_marks(axes, result, name)


def _draw_contours(axes: Axes, result: xr.Dataset, mesh: Mesh, values: Floats, scale: ScalarMappable) -> None:
    at_corners, parts = corner_values(result, values, log=isinstance(scale.norm, LogNorm)), parts_of(result)
    levels, known = np.linspace(0, 1, _CONTOURS + 1), np.isfinite(values)
    colours = scale.cmap((levels[1:] + levels[:-1]) / 2)
    for part in np.unique(parts[known]):
        cells, at_nodes = known & (parts == part), np.zeros(len(mesh.nodes))
        at_nodes[mesh.cells[cells]] = np.clip(scale.norm(at_corners[cells]), 1e-6, 1 - 1e-6)
        axes.tricontourf(_triangulation(mesh, mesh.cells[cells]), at_nodes, levels=levels, colors=colours)


def _draw_fade(axes: Axes, mesh: Mesh, opacity: Floats) -> None:
    """White bands over the cells, which stay smooth however large those are."""
    whole = _triangulation(mesh, mesh.cells)
    # Bands that lie on each other leave no seams. Each lets through what brings the one above it down a step.
    for step in range(_FADE_STEPS):
        if opacity.min() < (level := (step + 0.5) / _FADE_STEPS):
            axes.tricontourf(whole, opacity, levels=[-1, level], colors=[(1, 1, 1, 1 / (step + 1))])
    # The cells' edges reach a hair past the rim of the mesh, and so past the bands.
    rim = mesh.edges[mesh.edge_cells[:, 1] < 0]
    covers = 1 - opacity[rim].mean(axis=1)
    axes.add_collection(PolyCollection(list(mesh.nodes[rim]), edgecolors=[(1, 1, 1, a) for a in covers], lw=0.6))
    if opacity.min() < 0.5 < opacity.max():
        axes.tricontour(whole, opacity, levels=[0.5], colors="0.25", linewidths=0.5, linestyles=":")


def _triangulation(mesh: Mesh, cells: np.ndarray) -> Triangulation:
    return Triangulation(mesh.nodes[:, 0], mesh.nodes[:, 1], cells)


def _draw_marks(axes: Axes, result: xr.Dataset, name: str) -> None:
    case = Inputs()
    tables = toml.parse(result.attrs.get("case", ""))
    case.apply({title: tables.get(title, {}) for title in ("regions", "points")})
    for x, z, *_ in getattr(case.points, name, []):
        axes.plot(x, z, "d", ms=4, mfc="white", mec="black", mew=0.5)
    for post, hole in zip(result.attrs.get("posts", ()), result.attrs.get("post_holes", ()), strict=True):
        axes.axvline(post, color="black", lw=0.4, ls=":")
        if hole:
            box = {"boxstyle": "circle,pad=0.15", "fc": "white", "lw": 0.4}
            axes.text(post, 0.99, str(hole), transform=axes.get_xaxis_transform(), ha="center", va="top", bbox=box)
    for outline in case.regions.untrusted:
        axes.plot(*np.transpose([*outline, *outline[:1]]), color="black", lw=0.6, ls="--")
    for sensor, marker, unused_by in (("electrode", "o", "velocity"), ("station", "v", "resistivity")):
        if f"{sensor}_x" in result and name != unused_by:
            axes.plot(result[f"{sensor}_x"], result[f"{sensor}_z"], marker, ms=2, mfc="white", mec="black", mew=0.4)
