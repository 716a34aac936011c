"""The observed data: sensors, apparent values and traveltime curves."""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.palettes import Viridis256

from pjpi_app.plots.readings import ReadingPlot, identity_columns, plain_figure, reading_hover, section_frame
from pjpi_app.plots.scales import ColourScale, standard_scales
from pjpi_app.plots.section import Extent
from pjpi_app.theme import INK, METHOD_COLOURS, UNTRUSTED_GREY
from pjpi_core.arrays import Floats
from pjpi_core.survey.charts import Chart, charts_of, two_boreholes
from pjpi_core.survey.data import ErtSurvey, Survey, TraveltimeSurvey
from pjpi_core.survey.geometry import buried, ground_surface
from pjpi_core.survey.plotting_points import plotting_points

TRIM = (122, 74)  # Pixels that axes, title and colour bar take.
SENSOR_WORDS = {"ert": "Electrode", "traveltime": "Station"}


def apparent_values(survey: Survey) -> Floats:
    """Resistivities in ohm m, or velocities in m/s."""
    assert isinstance(survey, ErtSurvey | TraveltimeSurvey)
    return survey.apparent_resistivity if isinstance(survey, ErtSurvey) else survey.apparent_velocity


class SensorPlot:
    """Sensors, the ground surface and the drawn regions, true to scale."""

    def __init__(self, surveys: dict[str, Survey], largest: tuple[int, int]) -> None:
        sensors = np.vstack([survey.sensors[survey.used_sensors] for survey in surveys.values()])
        surface = ground_surface(sensors)
        sensed = np.vstack([plotting_points(survey) for survey in surveys.values()])
        deep = [sensors[0, 0], np.percentile(sensed[:, 1], 5)]  # Shows the regions below a surface line.
        extent = Extent.around(np.vstack([sensors, surface, deep]), margin=0.03)
        scale = min(pixels / metres for pixels, metres in zip(largest, extent.size, strict=True))
        width, height = (max(int(scale * metres), 100) for metres in extent.size)
        middle, half = (extent.left + extent.right) / 2, width / scale / 2
        self.figure = plain_figure(
            "data:sensors",
            "Sensors and regions",
            ("x (m)", "z (m)"),
            (width, height),
            x_range=models.Range1d(middle - half, middle + half),
            y_range=models.Range1d(extent.top - height / scale, extent.top),
        )
        x, z = np.vstack([[middle - half, surface[0, 1]], surface, [middle + half, surface[-1, 1]]]).T
        self.figure.varea(x=x, y1=extent.top - height / scale, y2=z, color="#f5f0e6")
        self._regions = {
            name: models.ColumnDataSource({"xs": [], "ys": []}, name=f"data:{name}")
            for name in ("trusted", "untrusted", "interfaces")
        }
        for name, colour in (("trusted", "#9fcfae"), ("untrusted", UNTRUSTED_GREY)):
            style = {"fill_color": colour, "fill_alpha": 0.6, "line_color": INK, "line_dash": "dashed"}
            self.figure.patches("xs", "ys", source=self._regions[name], **style)
        self.figure.multi_line("xs", "ys", source=self._regions["interfaces"], color=INK)
        self.figure.line(x, z, color="#7a6540", line_width=1.5)
        for method, survey in reversed(surveys.items()):
            used, ert = survey.used_sensors, method == "ert"
            marks = self.figure.scatter(
                "x", "z", source={"x": survey.sensors[used, 0], "z": survey.sensors[used, 1], "number": used + 1},
                marker="circle" if ert else "inverted_triangle", size=4 if ert else 9,
                line_color=METHOD_COLOURS[method], fill_color=METHOD_COLOURS[method] if ert else "white",
            )  # fmt: skip
            tips = [(SENSOR_WORDS[method], "@number"), ("x, z", "@x{0.00}, @z{0.00} m")]
            self.figure.add_tools(models.HoverTool(renderers=[marks], tooltips=tips, visible=False))

    def show_regions(self, regions: Any) -> None:
        for name, source in self._regions.items():
            outlines = getattr(regions, name)
            source.data = {key: [[p[axis] for p in line] for line in outlines] for axis, key in enumerate(("xs", "ys"))}


def traveltime_curves(survey: Survey, frame: tuple[int, int]) -> Any:
    """A figure with one curve per shot. Its source `data:curves:readings` holds each pick's `row`."""
    shots, receivers = survey.indices.T
    underground = buried(survey.sensors)
    if not underground[survey.indices].any():
        label, along = "x (m)", survey.sensors[:, 0]
    elif two_boreholes(survey) and underground[survey.indices].mean() > 0.5:
        label, along = "z (m)", survey.sensors[:, 1]
    else:
        label, along = "number", np.arange(len(survey.sensors)) + 1.0
    scale = ColourScale("Shot", "", Viridis256[:230])
    scale.set_limits(along[shots].min(), max(along[shots].max(), along[shots].min() + 1))
    colour = {"field": "shot", "transform": scale.mapper}
    times = 1000 * survey.values
    title = f"Traveltime curves, coloured by shot {label}"
    figure = plain_figure("data:curves", title, (f"Receiver {label}", "Traveltime (ms)"), frame)
    # A shot that is heard in both holes has a curve for each.
    curve = 2 * shots + (label == "z (m)") * (survey.sensors[receivers, 0] > survey.sensors[survey.indices, 0].mean())
    order = np.lexsort((along[receivers], curve))
    curves = np.split(order, np.flatnonzero(np.diff(curve[order])) + 1)
    lines = {
        "xs": [along[receivers[picks]] for picks in curves],
        "ys": [times[picks] for picks in curves],
        "shot": [along[shots[picks[0]]] for picks in curves],
    }
    figure.multi_line("xs", "ys", source=models.ColumnDataSource(lines), line_color=colour, line_alpha=0.7)
    picks = {"x": along[receivers], "value": times, "shot": along[shots]}
    source = models.ColumnDataSource(
        picks | identity_columns(survey, np.arange(len(survey))), name="data:curves:readings"
    )
    marks = figure.scatter("x", "value", source=source, size=4, fill_color=colour, line_color=None)
    figure.add_tools(reading_hover(survey, marks, "Traveltime", "ms"))
    figure.add_layout(scale.colour_bar("vertical"), "right")
    return figure


class DataPlots:
    """Every plot of some surveys, arranged for `room` pixels. `charts` are those that `plots` show."""

    def __init__(self, surveys: dict[str, Survey], room: tuple[int, int]) -> None:
        self.plots: list[ReadingPlot] = []
        self._values = {method: apparent_values(survey) for method, survey in surveys.items()}
        standard = standard_scales()
        self._scales = {
            "ert": ColourScale("Apparent resistivity", "Ω m", standard["resistivity"].mapper.palette, log=True),
            "traveltime": ColourScale("Apparent velocity", "m/s", standard["velocity"].mapper.palette),
        }
        for method, values in self._values.items():
            self._scales[method].fit([values])
        charts = [chart for survey in reversed(surveys.values()) for chart in charts_of(survey)]
        crossed, picks = [chart for chart in charts if chart.holes], surveys.get("traveltime")
        self.charts = charts
        width, height = room
        if crossed:
            self.sensors = SensorPlot(surveys, (width // 5, height - TRIM[1]))
            rest = width - self.sensors.figure.frame_width - 30
            side = max(min(rest // 2 - TRIM[0], height // 2 - TRIM[1]), 110)
            grid = [(self._figure(chart, (side, side)), *divmod(n, 2)) for n, chart in enumerate(crossed)]
            rows = [models.Row(children=[self.sensors.figure, models.GridBox(children=grid)])]
            charts = [chart for chart in charts if not chart.holes]
        else:
            self.sensors = SensorPlot(surveys, (width - TRIM[0], height // 3 - 50))
            rows = [self.sensors.figure]
        frame = (width - TRIM[0], max(height // (2 if crossed else 3) - TRIM[1], 130))
        rows += [self._figure(chart, section_frame(chart, frame)) for chart in charts if chart.kind == "section"]
        rows += [traveltime_curves(picks, frame)] if picks else []
        rows += [self._figure(chart, frame) for chart in charts if chart.kind != "section"]
        for row in rows:
            if isinstance(row, models.Plot):
                row.min_border_left = 52
        self.layout = models.Column(children=rows)

    def _figure(self, chart: Chart, frame: tuple[int, int]) -> Any:
        method = chart.survey.kind
        scale = self._scales[method]
        linked = next((plot for plot in self.plots if plot.chart.kind == chart.kind), None)
        plot = ReadingPlot(chart, scale, frame, f"data:{chart.kind}:{chart.title}", linked)
        plot.show(self._values[method])
        quantity = ("ρₐ" if method == "ert" else "vₐ") if chart.holes else scale.title.lower()
        title = f"{chart.title} pseudosection" if chart.kind == "section" else chart.title
        plot.figure.title.text = f"{title}: {'ρₐ' if chart.kind == 'section' else quantity} ({scale.units})"
        plot.figure.add_layout(scale.colour_bar("vertical"), "right")
        self.plots.append(plot)
        return plot.figure
