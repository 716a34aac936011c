"""Matplotlib's rendering of series, plots, sections and colour bars."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator
from matplotlib.tri import Triangulation

from pjpi_core.arrays import Floats
from pjpi_core.mesh import Mesh
from pjpi_core.results.colours import INK, RULE, UNTRUSTED_GREY
from pjpi_core.results.extent import MAP_COORDINATES
from pjpi_core.results.scene.plot import Plot, Series
from pjpi_core.results.scene.scales import ColourBar
from pjpi_core.results.scene.section import CONTOURS, Section

FONT_SIZE = 8
_DASHES = {"line": "-", "dashed": "--", "dotted": ":"}
_MARKERS = {"dot": "o", "cross": "x", "diamond": "d", "triangle": "v"}
_FADE_STEPS = 32


def draw_series(axes: Axes, drawn: Iterable[Series], points_per_pixel: float) -> None:
    for series in (series for series in drawn if np.size(series.x)):
        x, y, size = np.asarray(series.x), np.asarray(series.y), points_per_pixel * series.size
        look: dict[str, Any] = {"color": series.colour, "alpha": series.opacity, "gid": series.name or None}
        look["label"] = literal(series.label)
        if series.mark == "area":
            axes.fill(x, y, lw=0, **look)
        elif series.mark in _DASHES:
            if series.rim:
                axes.plot(x, y, color=series.rim, alpha=series.opacity, lw=size + 1.6 * points_per_pixel)
            axes.plot(x, y, _DASHES[series.mark], lw=size, **look)
        else:
            axes.plot(x, y, _MARKERS[series.mark], ms=size, mec=series.rim or series.colour, mew=0.4, **look)
        halo = [withStroke(linewidth=2, foreground="white")]
        for words, *at in zip(series.notes, x, y, strict=False):
            place: dict[str, Any] = {"xytext": (2, -2), "textcoords": "offset points", "va": "top"}
            axes.annotate(literal(words), tuple(at), color=INK, fontsize=FONT_SIZE, path_effects=halo, **place)


def draw_plot(axes: Axes, plot: Plot) -> None:
    draw_series(axes, plot.series, 0.75)
    axes.set_title(plot.title, parse_math=False)
    axes.grid(color=RULE, lw=0.5)
    for name, drawn, axis in (("x", axes.xaxis, plot.x), ("y", axes.yaxis, plot.y)):
        axes.set(**{f"{name}label": axis.label, f"{name}scale": "log" if axis.log else "linear"})
        if axis.limits:
            axes.set(**{f"{name}lim": axis.limits})
        if axis.log:  # Matplotlib's own labels run into each other on a short one.
            decades = np.ptp(np.log10(drawn.get_view_interval()))
            subs = (1,) if decades > 2.5 else (1, 2, 5) if decades > 0.8 else (1, 1.5, 2, 3, 5, 7)
            drawn.set(major_locator=LogLocator(subs=subs), major_formatter="{x:g}", minor_formatter=NullFormatter())


def draw_section(axes: Axes, section: Section, bar: ColourBar) -> None:
    """At true aspect. The depth of investigation is a dotted line."""
    if section.tomogram is None:
        axes.text(0.5, 0.5, "–", transform=axes.transAxes, ha="center", fontsize=FONT_SIZE, color="0.4")
    else:
        mesh, values, _, opacity, corners, _ = section.tomogram
        shown = np.isfinite(values)
        for cells, colours in ((np.isposinf(values), UNTRUSTED_GREY), (shown, bar.colours_of(values[shown]))):
            # Edges in the face's colour close the seams that PDF viewers leave between triangles.
            triangles = list(mesh.nodes[mesh.cells[cells]])
            axes.add_collection(PolyCollection(triangles, facecolors=colours, edgecolors=colours, lw=0.2))
        if corners is not None:
            _draw_contours(axes, mesh, corners, bar)
        if opacity is not None and opacity.min() < 1:
            _draw_fade(axes, mesh, opacity)
    draw_series(axes, section.marks, 0.5)
    axes.set(xlim=section.frame[:2], ylim=section.frame[2:], aspect="equal")
    for axis, name in zip((axes.xaxis, axes.yaxis), section.axes, strict=True):
        axis.set_label_text(f"{name if len(name) == 1 else name.title()} (m)", fontsize=FONT_SIZE)
    axes.tick_params(labelsize=FONT_SIZE)
    if max(map(abs, section.frame)) >= MAP_COORDINATES:  # They are written out, and so there is room for few.
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.locator_params(axis="x", nbins=2)


def draw_bar(panels: Sequence[Axes], bar: ColourBar, *, beside: bool) -> None:
    scale = ScalarMappable((LogNorm if bar.log else Normalize)(bar.low, bar.high), ListedColormap(bar.palette))
    place: dict[str, Any] = {"location": "right" if beside else "bottom", "extend": "neither" if bar.names else "both"}
    drawn = panels[0].figure.colorbar(scale, ax=list(panels), pad=0.02, **place)
    drawn.set_label(literal(bar.label), fontsize=FONT_SIZE)
    drawn.set_ticks(list(bar.ticks), labels=list(bar.ticks.values()), fontsize=FONT_SIZE)
    (drawn.ax.yaxis if beside else drawn.ax.xaxis).set_minor_locator(NullLocator())


def literal(words: str) -> str:
    """Matplotlib would take $ for mathematics, and leave out of a legend a name that begins with an underscore."""
    return " " * words.startswith("_") + words.replace("$", r"\$")


def _draw_contours(axes: Axes, mesh: Mesh, corners: Floats, bar: ColourBar) -> None:
    """A node with two values, at the border of a region, becomes two nodes."""
    if (known := np.isfinite(corners).all(axis=1)).any():
        pairs = np.column_stack([mesh.cells[known].ravel(), bar.fraction_of(corners[known]).ravel()])
        pairs, cells = np.unique(pairs, axis=0, return_inverse=True)
        x, z = mesh.nodes[pairs[:, 0].astype(int)].T
        levels, colours = np.linspace(0, 1, CONTOURS + 1), bar.colours_of(bar.bands(CONTOURS))
        whole = Triangulation(x, z, cells.reshape(-1, 3))
        axes.tricontourf(whole, pairs[:, 1].clip(1e-6, 1 - 1e-6), levels=levels, colors=colours)


def _draw_fade(axes: Axes, mesh: Mesh, opacity: Floats) -> None:
    """White bands over the cells, which stay smooth however large those are."""
    whole = Triangulation(mesh.nodes[:, 0], mesh.nodes[:, 1], mesh.cells)
    # Bands that lie on each other leave no seams. Each lets through what brings the one above it down a step.
    for step in reversed(range(_FADE_STEPS)):  # The densest last, or the rounding of the others would grey it.
        if opacity.min() < (level := (step + 0.5) / _FADE_STEPS):
            axes.tricontourf(whole, opacity, levels=[-1, level], colors=[(1, 1, 1, 1 / (step + 1))])
    # The cells' edges reach a hair past the rim of the mesh, and so past the bands.
    rim = mesh.edges[mesh.edge_cells[:, 1] < 0]
    covers = 1 - opacity[rim].mean(axis=1)
    axes.add_collection(PolyCollection(list(mesh.nodes[rim]), edgecolors=[(1, 1, 1, a) for a in covers], lw=0.6))
    if opacity.min() < 0.5 < opacity.max():
        axes.tricontour(whole, opacity, levels=[0.5], colors="0.25", linewidths=0.5, linestyles=":")
