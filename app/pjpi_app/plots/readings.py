"""One mark per reading, in a cross-plot or a pseudosection. Places travel once, then only values."""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.plotting import figure

from pjpi_app.plots.scales import ColourScale
from pjpi_app.theme import INK, MUTED, style_figure
from pjpi_core.arrays import Floats, Ints
from pjpi_core.survey.charts import Chart
from pjpi_core.survey.data import Survey
from pjpi_core.survey.geometry import ground_surface

AXES = {
    "holes": ("Sensor in right hole", "Sensor in left hole"),
    "positions": ("Receiver x (m)", "Shot x (m)"),
    "numbers": ("Receiver number", "Shot number"),
    "section": ("x (m)", "Pseudo z (m)"),
}
NO_READING = "#cfd4d8"  # Darker than the middle of the residual scale.
THINNEST_FRAME = 110  # Pixels.


def plain_figure(name: str, title: str, axes: tuple[str, str], frame: tuple[int, int], **options: Any) -> Any:
    """Drag pans, Ctrl and the wheel zoom, and a double click resets."""
    plot = figure(
        name=name,
        title=title,
        x_axis_label=axes[0],
        y_axis_label=axes[1],
        frame_width=frame[0],
        frame_height=frame[1],
        tools=[],
        toolbar_location=None,
        **options,
    )
    style_figure(plot)
    plot.grid.visible = False
    plot.axis.ticker.desired_num_ticks = 4
    plot.axis.formatter = models.BasicTickFormatter(use_scientific=False)
    # Without Ctrl the wheel is left to the page, which these plots can make longer than the window.
    pan, wheel = models.PanTool(), models.WheelZoomTool(zoom_on_axis=False, modifiers={"ctrl": True})
    plot.add_tools(pan, wheel)
    plot.toolbar.update(active_drag=pan, active_scroll=wheel)
    plot.js_on_event("doubletap", models.CustomJS(args={"plot": plot}, code="plot.reset.emit()"))
    return plot


def identity_columns(survey: Survey, readings: Ints) -> dict[str, Any]:
    """What ties marks to the file: each reading's row, and its sensors counted from 1 (0 is remote)."""
    roles = "abmn" if survey.kind == "ert" else "sg"
    sensors = np.ascontiguousarray(survey.indices[readings].T + 1, dtype=np.int32)
    return {"row": survey.rows[readings].astype(np.int32), **dict(zip(roles, sensors, strict=True))}


def reading_hover(survey: Survey, marks: Any, title: str, units: str) -> Any:
    sensors = ("A B M N", "@a @b @m @n") if survey.kind == "ert" else ("Shot, receiver", "@s, @g")
    digits = models.CustomJSHover(code="return String(Number(value.toPrecision(4)))")
    return models.HoverTool(
        renderers=[marks],
        tooltips=[(title, f"@value{{custom}} {units}"), sensors, ("Data row", "@row")],
        formatters={"@value": digits},
        limit=3,
        visible=False,
    )


def bounds_of(chart: Chart) -> tuple[float, float, float, float]:
    """The start and end of the x axis, then of the y axis."""
    if chart.holes is not None:
        return 0.5, len(chart.holes[1]) + 0.5, len(chart.holes[0]) + 0.5, 0.5
    if chart.kind == "section":
        points = np.vstack([chart.places, chart.survey.sensors[chart.survey.used_sensors]])
        pad = np.full(2, 0.02 * np.ptp(points, axis=0).max())
    else:
        points, pad = chart.places, np.array([_spacing(column) for column in chart.places.T]) / 2
    (left, bottom), (right, top) = points.min(axis=0) - pad, points.max(axis=0) + pad
    return (left, right, bottom, top) if chart.kind == "section" else (left, right, top, bottom)


def _spacing(positions: Floats) -> float:
    gaps = np.diff(np.unique(positions))
    return float(np.median(gaps)) if len(gaps) else 1.0


class ReadingPlot:
    """A Bokeh `figure` of one chart. Its `source`, named `{name}:readings`, holds each mark's `row` in the file.

    Plots of the same axes zoom together if one is given as `linked`.
    """

    def __init__(
        self, chart: Chart, scale: ColourScale, frame: tuple[int, int], name: str, linked: "ReadingPlot | None" = None
    ) -> None:
        self.chart = chart
        self.bounds: tuple[float, float, float, float] = bounds_of(chart)
        if linked is not None and linked.bounds == self.bounds:
            ranges = {"x_range": linked.figure.x_range, "y_range": linked.figure.y_range}
        else:
            ranges = {"x_range": models.Range1d(*self.bounds[:2]), "y_range": models.Range1d(*self.bounds[2:])}
        self.figure: Any = plain_figure(name, chart.title, AXES[chart.kind], frame, **ranges)
        if chart.kind != "section":  # An annotation, because the page's theme overrides a figure's background.
            self.figure.add_layout(models.BoxAnnotation(fill_color=NO_READING, fill_alpha=1, level="image"))
        x, y = chart.places.T.copy()
        blank = np.full(len(x), np.nan, dtype=np.float32)
        self.source = models.ColumnDataSource(
            {
                "x": x if chart.half is None else x + chart.half / 4,
                "y": y,
                "value": blank,
                "colour": blank,
                **identity_columns(chart.survey, chart.readings),
            },
            name=f"{name}:readings",
        )
        paint = {"source": self.source, "fill_color": {"field": "colour", "transform": scale.mapper}}
        if chart.kind == "section":
            size = float(np.clip(1.1 * frame[0] / len(chart.survey.used_sensors), 3, 9))
            marks = self.figure.scatter("x", "y", marker="square", size=size, line_color=None, **paint)
            sensors = chart.survey.sensors[chart.survey.used_sensors]
            self.figure.line(*ground_surface(chart.survey.sensors).T, color=MUTED)
            self.figure.scatter(*sensors.T, size=2, color=INK)
        else:
            width, height = (min(_spacing(c), 1.0 if chart.holes else np.inf) for c in (x, y))
            width /= 1 if chart.half is None else 2
            marks = self.figure.rect("x", "y", width, height, line_color=None, dilate=True, **paint)
        self.marks = marks
        self.figure.add_tools(reading_hover(chart.survey, marks, scale.title, scale.units))

    def show(self, values: Floats, colours: Floats | None = None) -> None:
        """`values`, one per reading of the whole survey, show on hover. `colours` are per reading of the chart."""
        own = values[self.chart.readings].astype(np.float32)
        if not np.array_equal(own, self.source.data["value"]):
            self.source.data.update(value=own, colour=own if colours is None else colours.astype(np.float32))


def section_frame(chart: Chart, largest: tuple[int, int]) -> tuple[int, int]:
    """The frame of a pseudosection, in pixels: true to scale unless that would be too thin to read."""
    left, right, bottom, top = bounds_of(chart)
    scale = min(largest[0] / (right - left), largest[1] / (top - bottom))
    return max(int(scale * (right - left)), THINNEST_FRAME), max(int(scale * (top - bottom)), THINNEST_FRAME)
