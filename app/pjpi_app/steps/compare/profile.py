"""Several models along one vertical line."""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

from bokeh.models import ColumnDataSource, CustomJSTickFormatter, HoverTool, Range1d
from bokeh.plotting import figure
from xarray import Dataset

from pjpi_app.plots.fields import STANDARD_ROWS, profile, variable_for, variables_of
from pjpi_app.plots.sections import row_scale, title_of
from pjpi_app.plots.theme import INK, RULE, RUN_COLOURS, style_figure
from pjpi_app.steps.common.board_view import TRUTH
from pjpi_app.widgets import Entry, Figure, Legend, Select, Text, column, row
from pjpi_core.results.extent import Extent

ADVICE = "Click a tomogram to move the profile."
ADVICE_IN_3D = "At x = {:.10g} m, y = {:.10g} m, where the upright slices meet. Click the plan to move it."


class DepthProfile:
    """In the browser its curves are `profile:curves`."""

    def __init__(self, on_row: Callable[[str], Any], on_x: Callable[[str], Any]) -> None:
        self.curves = ColumnDataSource({"values": [], "z": [], "colour": [], "title": []}, name="profile:curves")
        self._figures: dict[bool, Figure] = {}  # An axis cannot change between linear and logarithmic.
        self._quantity, self._position = Select("Quantity", on_row, css="grow"), Entry("At x (m)", on_x, css="short")
        self._place, self._legend = column(css="grow"), Legend()
        self._advice = Text(css="caption")
        self.body = column(row(self._quantity, self._position), self._place, self._legend, self._advice, css="side")

    def show(
        self,
        models: dict[str, Dataset],
        truth: Dataset | None,
        rows: Sequence[str],
        wanted: str,
        place: Sequence[float],
        frame: Extent,
        blank_unresolved: bool,
    ) -> None:
        titles = variables_of(models.values())
        held = [name for name in rows or STANDARD_ROWS if any(variable_for(m, name) for m in models.values())]
        name = self._quantity.offer({titles.get(name, name): name for name in held}, wanted) or wanted
        self._position.value, scale = f"{place[0]:.12g}", row_scale(name, models.values())
        self._position.visible = len(place) == 1
        self._advice.text = ADVICE if len(place) == 1 else ADVICE_IN_3D.format(*place)
        coloured = [(TRUTH, truth, INK), *zip(models, models.values(), cycle(RUN_COLOURS))]
        curves: dict[str, list[Any]] = {"values": [], "z": [], "colour": [], "title": []}
        for title, model, colour in coloured:
            if model is not None and (variable := variable_for(model, name)):
                z, values = profile(model, variable, *place, blank_unresolved=blank_unresolved)
                label = title if variable == name else f"{title}: {title_of(model, variable, scale)}"
                for entries, value in zip(curves.values(), (values, z, colour, label), strict=True):
                    entries.append(value)
        self.curves.data = curves
        if (log := scale.colours.log) not in self._figures:
            self._figures[log] = Figure(self._figure(log=log), css="grow")
        self._place.children, plot = [self._figures[log]], self._figures[log].figure
        plot.xaxis.axis_label = scale.label
        plot.y_range.update(start=frame.bottom, end=frame.top)
        self._legend.entries = list(zip(curves["colour"], curves["title"], strict=True))

    def _figure(self, *, log: bool) -> Any:
        plot = figure(
            y_range=Range1d(),
            x_axis_type="log" if log else "linear",
            y_axis_label="z (m)",
            tools=[],
            toolbar_location=None,
            min_border_right=14,
        )
        plot.multi_line("values", "z", color="colour", line_width=1.8, source=self.curves)
        plot.add_tools(HoverTool(tooltips=[("Model", "@title"), ("Value, z", "$snap_x, $snap_y{0.0} m")]))
        style_figure(plot)
        plot.grid.grid_line_color = RULE
        plot.xaxis.ticker.desired_num_ticks = 4
        plot.xaxis.formatter = CustomJSTickFormatter(code="return String(Number(tick.toPrecision(4)))")
        return plot
