"""The observed data: sensors, apparent values and traveltime curves."""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.palettes import Viridis256

from pjpi_app.plots.readings import ReadingPlot, identity_columns, plain_figure, reading_hover, section_frame
from pjpi_app.plots.scales import ColourScale, standard_scales
from pjpi_app.plots.section import Extent
from pjpi_app.plots.selection import LEFT_OUT, Selection
from pjpi_app.theme import INK, METHOD_COLOURS, UNTRUSTED_GREY
from pjpi_core.arrays import Floats, Mask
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
        self._sensors: dict[str, Any] = {}
        for method, survey in reversed(surveys.items()):
            used, ert = survey.used_sensors, method == "ert"
            places = {"x": survey.sensors[used, 0], "z": survey.sensors[used, 1], "number": used + 1}
            source = self._sensors[method] = models.ColumnDataSource(
                places | {"colour": [METHOD_COLOURS[method]] * len(used)}
            )
            marks = self.figure.scatter(
                "x", "z", source=source,
                marker="circle" if ert else "inverted_triangle", size=4 if ert else 9,
                line_color="colour", fill_color="colour" if ert else "white",
            )  # fmt: skip
            tips = [(SENSOR_WORDS[method], "@number"), ("x, z", "@x{0.00}, @z{0.00} m")]
            self.figure.add_tools(models.HoverTool(renderers=[marks], tooltips=tips, visible=False))

    def show_used(self, method: str, survey: Survey | None) -> None:
        """Grey the sensors that have no reading in `survey`."""
        data = self._sensors[method].data
        used = np.isin(data["number"] - 1, [] if survey is None else survey.used_sensors)
        data.update(colour=np.where(used, METHOD_COLOURS[method], LEFT_OUT).tolist())

    def show_regions(self, regions: Any) -> None:
        for name, source in self._regions.items():
            outlines = getattr(regions, name)
            source.data = {key: [[p[axis] for p in line] for line in outlines] for axis, key in enumerate(("xs", "ys"))}


class TraveltimeCurves:
    """A `figure` with one curve per shot. Its source `data:curves:readings` holds each pick's `row`."""

    def __init__(self, survey: Survey, frame: tuple[int, int]) -> None:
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
        scale.mapper.nan_color = LEFT_OUT
        colour = {"field": "shot", "transform": scale.mapper}
        title = f"Traveltime curves, coloured by shot {label}"
        self.figure = plain_figure("data:curves", title, (f"Receiver {label}", "Traveltime (ms)"), frame)
        # A shot that is heard in both holes has a curve for each.
        far_side = survey.sensors[receivers, 0] > survey.sensors[survey.indices, 0].mean()
        self._curve = 2 * shots + (label == "z (m)") * far_side
        self._picks = {"x": along[receivers], "value": 1000 * survey.values, "shot": along[shots]}
        self._lines = models.ColumnDataSource({"xs": [], "ys": [], "shot": []})
        self.figure.multi_line("xs", "ys", source=self._lines, line_color=colour, line_alpha=0.7)
        self.source = models.ColumnDataSource(
            self._picks | identity_columns(survey, np.arange(len(survey))), name="data:curves:readings"
        )
        self.marks = self.figure.scatter("x", "value", source=self.source, size=4, fill_color=colour, line_color=None)
        self.figure.add_tools(reading_hover(survey, self.marks, "Traveltime", "ms"))
        self.figure.add_layout(scale.colour_bar("vertical"), "right")
        self.figure.min_border_right = 66

    def show_kept(self, kept: Mask) -> None:
        """The curves pass by the other picks, which turn grey."""
        x, times, shots = self._picks.values()
        order = np.lexsort((x, self._curve))
        order = order[kept[order]]
        curves = np.split(order, np.flatnonzero(np.diff(self._curve[order])) + 1) if len(order) else []
        self._lines.data = {
            "xs": [x[picks] for picks in curves],
            "ys": [times[picks] for picks in curves],
            "shot": [shots[picks[0]] for picks in curves],
        }
        self.source.data.update(shot=np.where(kept, shots, np.nan))


class DataPlots:
    """Every plot of some surveys, arranged for `room` pixels. `charts` are those that `plots` show."""

    def __init__(self, surveys: dict[str, Survey], room: tuple[int, int]) -> None:
        self.plots: list[ReadingPlot] = []
        self.selection = Selection()
        self._surveys = surveys
        self._kept: dict[str, Mask] = {}
        self._values = {method: apparent_values(survey) for method, survey in surveys.items()}
        standard = standard_scales()
        self._scales = {
            "ert": ColourScale("Apparent resistivity", "Ω m", standard["resistivity"].mapper.palette, log=True),
            "traveltime": ColourScale("Apparent velocity", "m/s", standard["velocity"].mapper.palette),
        }
        for method, values in self._values.items():
            self._scales[method].fit([values])
            self._scales[method].mapper.nan_color = LEFT_OUT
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
        self.curves = TraveltimeCurves(picks, frame) if picks else None
        if self.curves:
            rows.append(self.curves.figure)
            self.selection.add("traveltime", self.curves.figure, self.curves.marks)
        rows += [self._figure(chart, frame) for chart in charts if chart.kind != "section"]
        for row in rows:
            if isinstance(row, models.Plot):
                row.min_border_left = 52
        self.layout = models.Column(children=rows)

    def show_kept(self, surveys: dict[str, Survey]) -> None:
        """Grey the readings that are not in `surveys`, and fit the colours to those that are."""
        for method, values in self._values.items():
            kept = np.isin(self._surveys[method].rows, surveys[method].rows if method in surveys else [])
            if method in self._kept and np.array_equal(kept, self._kept[method]):
                continue
            self._kept[method] = kept
            self.sensors.show_used(method, surveys.get(method))
            if kept.any():
                self._scales[method].fit([values[kept]])
            colours = np.where(kept, values, np.nan).astype(np.float32)
            for plot in self.plots:
                if plot.chart.survey.kind == method:
                    plot.source.data.update(colour=colours[plot.chart.readings])
            if self.curves and method == "traveltime":
                self.curves.show_kept(kept)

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
        self.selection.add(method, plot.figure, plot.marks)
        return plot.figure
