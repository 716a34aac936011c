"""Several models along one vertical line."""

from collections.abc import Sequence
from html import escape
from itertools import cycle
from typing import Any

import panel as pn
from bokeh.models import ColumnDataSource, CustomJSTickFormatter, HoverTool, Range1d
from bokeh.palettes import Category10_10
from bokeh.plotting import figure

from pjpi_app.comparison.fields import profile, variable_for
from pjpi_app.plots.grid import Column
from pjpi_app.plots.scales import ColourScale
from pjpi_app.plots.tomogram import title_of
from pjpi_app.theme import INK, RULE, style_figure


class Profile:
    """A depth profile whose z axis follows the tomograms. In the browser its curves are `{name}:curves`."""

    def __init__(self, z_range: Range1d, width: int, height: int, name: str) -> None:
        self._curves = ColumnDataSource({"values": [], "z": [], "colour": [], "title": []}, name=f"{name}:curves")
        # An axis cannot change between linear and logarithmic, so there is a figure for each.
        self._figures = {log: self._figure(z_range, width, height, log=log) for log in (False, True)}
        self._legend = pn.pane.HTML(disable_math=True, sizing_mode="stretch_width", styles={"font-size": "12px"})
        self.layout = pn.Column(
            *(pn.pane.Bokeh(f, margin=0) for f in self._figures.values()), self._legend, width=width
        )

    def show(
        self, columns: Sequence[Column], row: str, scale: ColourScale, x: float, *, blank_unresolved: bool
    ) -> None:
        curves: dict[str, list[Any]] = {"values": [], "z": [], "colour": [], "title": []}
        colours = cycle(Category10_10)
        for title, model in columns:
            colour = INK if model is not None and "scheme" not in model.attrs else next(colours)
            if model is not None and (variable := variable_for(model, row)):
                z, values = profile(model, variable, x, blank_unresolved=blank_unresolved)
                label = title if variable == row else f"{title}: {title_of(model, variable, scale)}"
                for column, value in zip(curves.values(), (values, z, colour, label), strict=True):
                    column.append(value)
        self._curves.data = curves
        for log, plot in self._figures.items():
            plot.visible = log == scale.log
            plot.xaxis.axis_label = scale.label
        self._legend.object = "<br>".join(
            f'<b style="color: {colour}">━━</b> {escape(title)}'
            for colour, title in zip(curves["colour"], curves["title"], strict=True)
        )

    def _figure(self, z_range: Range1d, width: int, height: int, *, log: bool) -> Any:
        plot = figure(
            width=width,
            height=height,
            y_range=z_range,
            x_axis_type="log" if log else "linear",
            y_axis_label="z (m)",
            tools=[],
            toolbar_location=None,
            visible=not log,
            min_border_right=14,
        )
        plot.multi_line("values", "z", color="colour", line_width=1.8, source=self._curves)
        plot.add_tools(HoverTool(tooltips=[("Model", "@title"), ("Value, z", "$snap_x, $snap_y{0.0} m")]))
        style_figure(plot)
        plot.grid.grid_line_color = RULE
        plot.xaxis.ticker.desired_num_ticks = 4
        plot.xaxis.formatter = CustomJSTickFormatter(code="return String(Number(tick.toPrecision(4)))")
        return plot
