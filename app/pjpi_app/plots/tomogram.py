"""One quantity over the section. The browser gets the mesh once, then one value per cell and update."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import numpy as np
from bokeh import models
from bokeh.plotting import figure
from xarray import Dataset

from pjpi_app.plots.scales import SHORT_TITLES, Colours, ColourScale, family_of
from pjpi_app.plots.section import AXIS, Section
from pjpi_app.theme import INK, UNTRUSTED_GREY, style_figure
from pjpi_core.arrays import Floats, Mask
from pjpi_core.rock.four_phase import FRACTIONS

PAINT_CELLS = files(__package__).joinpath("paint_cells.js").read_text(encoding="utf-8")
SMALL_FRAME = 300  # Pixels. Below this, sensors of full size would hide the model.
CORNER_COLUMNS = ("x0", "z0", "x1", "z1", "x2", "z2")
# What a reading of saturation rests on, and so where it is resolved.
RESOLVED_BY = {"saturation_from_resistivity": "resistivity", "saturation_from_velocity": "velocity"}
RESOLVED_BY |= {"porosity": "saturation"} | dict.fromkeys((*FRACTIONS, "ice_share"), "fractions")


def cell_values(result: Dataset, variable: str, *, blank_unresolved: bool = True) -> tuple[Floats, Mask]:
    """The values to colour, NaN elsewhere; and the cells to paint grey, where the rock law gives no value."""
    values = result[variable].values.astype(float)
    if variable == "saturation_resolved" and "saturation" in result:
        values[np.isnan(result["saturation"].values)] = np.nan
    resolved = f"{RESOLVED_BY.get(variable, variable)}_resolved"
    if variable == "porosity" and "fractions_resolved" in result:
        resolved = "fractions_resolved"
    shown = result[resolved].values.astype(bool) if blank_unresolved and resolved in result else True
    return np.where(shown, values, np.nan), np.isnan(values) & shown


def title_of(result: Dataset, variable: str, scale: ColourScale) -> str:
    if family_of(variable) in ("update", "saturation_std", "shift"):
        return SHORT_TITLES.get(variable, result[variable].attrs.get("long_name", scale.label))
    if family_of(variable) != "saturation":
        return scale.label
    fluid = result.attrs.get("fluid", "").replace("CO2", "CO₂")
    source = {"saturation_from_resistivity": " from ρ", "saturation_from_velocity": " from v"}.get(variable, "")
    title = f"{fluid} saturation{source or ' S'}".strip()
    return title[0].upper() + title[1:]


class Tomogram:
    """A Bokeh `figure` that is updated in place, so the zoom is kept. Views may add tools and glyphs to it.

    In the browser, models are found by name: `{name}` is the figure, `{name}:mesh` its triangles,
    `{name}:cells` their values and `{name}:picture` its pixels.
    """

    def __init__(self, section: Section, scale: ColourScale, name: str = "tomogram") -> None:
        self.section, self.scale = section, scale
        self.figure = figure(
            name=name,
            title=scale.title,
            x_range=section.x_range,
            y_range=section.z_range,
            x_axis_label="x (m)",
            y_axis_label="z (m)",
            tools=[],
            toolbar_location=None,  # Drag pans and the wheel zooms; `Section.reset` undoes both.
            min_border_right=10,
        )
        self.figure.grid.visible = False
        self.figure.axis.ticker.desired_num_ticks = 4
        self.figure.axis.formatter = models.BasicTickFormatter(use_scientific=False)
        style_figure(self.figure)
        self._corners = np.empty((0, 6))
        self._bar_wanted: bool | None = None
        self._colours = Colours(scale)
        self._add_tools(self._add_cells(name))
        self._add_overlays()
        self._bars = {"below": self._colours.bar("horizontal"), "right": self._colours.bar("vertical")}
        for side, bar in self._bars.items():
            self.figure.add_layout(bar, side)
        self._watcher = section.param.watch(self._resize, ["frame", "side_by_side"])
        self._resize()

    def show(self, result: Dataset, variable: str, *, blank_unresolved: bool = True) -> None:
        """Draw a cell variable of a result. The colour scale is left as it is: see `ColourScale.fit`."""
        self.figure.title.text = title_of(result, variable, self.scale)
        self.show_values(result, *cell_values(result, variable, blank_unresolved=blank_unresolved))

    def show_values(self, result: Dataset, values: Floats, grey: Mask | None = None) -> None:
        """Draw any values, such as a difference, on the mesh of `result`. NaN is blank."""
        nodes = np.column_stack([result["node_x"].values, result["node_z"].values])
        self._draw(nodes[result["cell_nodes"].values].reshape(-1, 6), values, grey)

    def clear(self) -> None:
        """Leave only the sensors and outlines."""
        self._draw(np.empty((0, 6)), np.empty(0), None)

    def show_sensors(self, electrodes: Floats | None, stations: Floats | None) -> None:
        """Mark (sensor, 2) positions: electrodes as dots, seismic stations as triangles."""
        for source, points in ((self._electrodes, electrodes), (self._stations, stations)):
            x, z = ([], []) if points is None else points.T.tolist()
            _replace(source, x=x, z=z)

    def show_outlines(self, regions: Any | None) -> None:
        """Draw the areas (dashed) and interfaces (solid) of a case's `regions`."""
        areas = [[*p, p[0]] for p in (*regions.untrusted, *regions.trusted) if p] if regions else []
        for source, lines in (
            (self._areas, areas),
            (self._interfaces, regions.interfaces if regions else []),
        ):
            _replace(source, xs=_coordinate(lines, 0), zs=_coordinate(lines, 1))

    def show_points(self, points: Any | None) -> None:
        """Mark the places of a case's `points` with diamonds."""
        rows = [*points.saturation, *points.resistivity, *points.velocity] if points else []
        _replace(self._points, x=[row[0] for row in rows], z=[row[1] for row in rows])

    def show_axes(self, *, x: bool, z: bool, z_width: int = AXIS) -> None:
        """Hide the axes that a neighbour already shows."""
        self.figure.xaxis.visible, self.figure.yaxis.visible = x, z
        self.figure.min_border_left = z_width if z else 12

    def show_bar(self, wanted: bool) -> None:
        """Hide the colour bar where a neighbour shows it, or show it even while nothing is drawn."""
        self._bar_wanted = wanted
        self._resize()

    def use_scale(self, scale: ColourScale) -> None:
        """Change to the colours and units of another quantity, before showing it."""
        if scale is not self.scale:
            self.scale = scale
            self._colours.follow(scale)
            self._hover.tooltips = [(scale.title, "@value{custom}"), *self._hover.tooltips[1:]]
            self._hover.formatters["@value"].args = {"units": scale.units}
            self._resize()

    def detach(self) -> None:
        """Call when the tomogram is thrown away while its section lives on."""
        self.section.param.unwatch(self._watcher)
        self.scale.followers.discard(self._colours)

    def _draw(self, corners: Floats, values: Floats, grey: Mask | None) -> None:
        if not np.array_equal(corners, self._corners):
            self._corners = corners
            self._mesh.data = dict(zip(CORNER_COLUMNS, np.ascontiguousarray(corners.T), strict=True))
        grey = np.zeros(len(values), dtype=bool) if grey is None else grey
        cells: dict[str, Any] = {"value": values.astype(np.float32), "grey": grey.astype(np.uint8)}
        cells["shade"] = self._colours.shades(cells["value"])
        if not all(np.array_equal(self._cells.data[name], new, equal_nan=True) for name, new in cells.items()):
            self._cells.data = cells
        self._grey.visible = bool(grey.any())
        self._resize()

    def _resize(self, *events: Any) -> None:
        self.figure.update(frame_width=self.section.frame[0], frame_height=self.section.frame[1])
        drawn = len(self._corners) > 0 if self._bar_wanted is None else self._bar_wanted
        small = max(self.section.frame) < SMALL_FRAME
        self._triangles.size, self._dots.size = (4, 1.2) if small else (7, 3)
        for side, bar in self._bars.items():
            bar.visible = drawn and self.section.side_by_side == (side == "below")

    def _add_cells(self, name: str) -> Any:
        self._mesh = models.ColumnDataSource({column: [] for column in CORNER_COLUMNS}, name=f"{name}:mesh")
        self._cells = models.ColumnDataSource({"value": [], "shade": [], "grey": []}, name=f"{name}:cells")
        blank = [np.full((1, 1), np.nan, dtype=np.float32)]
        picture = models.ColumnDataSource(
            {"value": blank, "shade": blank, "grey": blank, "x": [0], "y": [0], "dw": [1], "dh": [1]},
            name=f"{name}:picture",
            syncable=False,  # The pixels stay in the browser.
        )
        place = {"x": "x", "y": "y", "dw": "dw", "dh": "dh"}
        grey = models.LinearColorMapper(palette=[UNTRUSTED_GREY], low=0, high=2, nan_color="rgba(0, 0, 0, 0)")
        # Plain glyphs: `figure.image` and its like add copies for selections, which slow the page down.
        self._grey = self.figure.add_glyph(picture, models.Image(image="grey", color_mapper=grey, **place))
        self._grey.visible = False
        image = self.figure.add_glyph(picture, models.Image(image="shade", color_mapper=self._colours.mapper, **place))

        self._paint = models.CustomJS(
            args={"plot": self.figure, "mesh": self._mesh, "cells": self._cells, "picture": picture},
            code=PAINT_CELLS,
            module=True,
        )
        for model, changes in (
            (self._mesh, ["data"]),
            (self._cells, ["data"]),
            (self.figure, ["inner_width", "inner_height"]),  # These are also set when the plot first appears.
        ):
            for change in changes:
                model.js_on_change(change, self._paint)
        return image

    def _add_tools(self, image: Any) -> None:
        value = models.CustomJSHover(
            args={"units": self.scale.units},
            code="return isNaN(value) ? 'none' : `${Number(value.toPrecision(4))} ${units}`",
        )
        hover = self._hover = models.HoverTool(
            renderers=[image],
            tooltips=[(self.scale.title, "@value{custom}"), ("x, z", "$x{0.0}, $y{0.0} m")],
            formatters={"@value": value},
            visible=False,
        )
        pan, wheel = (
            models.PanTool(),
            models.WheelZoomTool(zoom_on_axis=False),
        )  # One axis alone would distort.
        self.figure.add_tools(pan, wheel, hover)
        self.figure.toolbar.update(active_drag=pan, active_scroll=wheel)

    def _add_overlays(self) -> None:
        self._areas, self._interfaces = (models.ColumnDataSource({"xs": [], "zs": []}) for _ in range(2))
        for source, dash in ((self._areas, "dashed"), (self._interfaces, "solid")):
            for style in (
                {"line_color": "white", "line_width": 2.5, "line_alpha": 0.8},
                {"line_color": INK, "line_width": 1.2, "line_dash": dash},
            ):
                self.figure.add_glyph(source, models.MultiLine(xs="xs", ys="zs", **style))
        self._stations, self._electrodes = (models.ColumnDataSource({"x": [], "z": []}) for _ in range(2))
        self._triangles = models.Scatter(
            x="x", y="z", marker="inverted_triangle", fill_color="white", line_color=INK, line_width=0.6
        )
        self._dots = models.Scatter(x="x", y="z", fill_color=INK, line_color=INK)
        self.figure.add_glyph(self._stations, self._triangles)
        self.figure.add_glyph(self._electrodes, self._dots)
        self._points = models.ColumnDataSource({"x": [], "z": []}, name=f"{self.figure.name}:points")
        diamonds = models.Scatter(x="x", y="z", marker="diamond", size=12, fill_color="white", line_color=INK)
        self.figure.add_glyph(self._points, diamonds)


def _coordinate(lines: Sequence[Sequence[Sequence[float]]], axis: int) -> list[list[float]]:
    return [[point[axis] for point in line] for line in lines]


def _replace(source: Any, **columns: list[Any]) -> None:
    if dict(source.data) != columns:
        source.data = columns
