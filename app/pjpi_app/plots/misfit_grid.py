"""The residuals of several runs: a row for each chart and a column for each run."""

from collections.abc import Sequence
from typing import Any

from bokeh import models

from pjpi_app.plots.histogram import run_colour
from pjpi_app.plots.misfit import ResidualPlot
from pjpi_app.plots.readings import AXES, section_frame
from pjpi_app.plots.scales import ColourScale
from pjpi_app.theme import FONT, INK
from pjpi_core.survey.charts import Chart

AXIS, GAP, HEADING = 62, 12, 26  # Pixels.
SMALLEST_FRAME = 110


class MisfitGrid:
    """`plots[column]` are a run's plots, named `misfit:{column}:{chart title}`. One run alone wraps into rows."""

    def __init__(self, columns: Sequence[Sequence[Chart]], scale: ColourScale, room: tuple[int, int]) -> None:
        keys = dict.fromkeys((chart.survey.kind, chart.title, chart.kind) for charts in columns for chart in charts)
        rows = sorted(keys, key=lambda key: key[0] == "ert")
        wrap = 2 if len(columns) == 1 and len(rows) > 2 else 1
        across, down = len(columns) * wrap, -(-len(rows) // wrap)
        # Cross-plots have the same axes, so only the lowest row needs to show them.
        shared_x = wrap == 1 and all(key[2] == "holes" for key in rows)
        width = (room[0] - AXIS * wrap) // across - GAP
        height = (room[1] - HEADING - (40 if shared_x else 40 * down)) // down - GAP
        width, height = max(width, SMALLEST_FRAME), max(height, SMALLEST_FRAME)

        self.plots: list[list[ResidualPlot]] = [[] for _ in columns]
        self._headings = [_heading(number) for number in range(len(columns))]
        cells: list[Any] = [(heading, 0, number, 1, wrap) for number, heading in enumerate(self._headings)]
        first_of_kind: dict[str, ResidualPlot] = {}
        for row, key in enumerate(rows):
            for number, charts in enumerate(columns):
                chart = next((c for c in charts if (c.survey.kind, c.title, c.kind) == key), None)
                if chart is None:
                    continue
                frame = (min(width, 2 * height) if chart.holes else width, min(height, width))
                if chart.kind == "section":
                    frame = section_frame(chart, (width, height))
                name = f"misfit:{number}:{chart.title}"
                plot = ResidualPlot(chart, scale, (frame[0], frame[1]), name, first_of_kind.get(chart.kind))
                first_of_kind.setdefault(chart.kind, plot)
                leftmost = not any(c.title == chart.title for earlier in columns[:number] for c in earlier)
                _label(plot, x=not shared_x or chart is charts[-1], y=leftmost)
                self.plots[number].append(plot)
                cells.append((plot.figure, 1 + row // wrap, number + row % wrap))
                self._headings[number].width = frame[0]
        self.layout = models.GridBox(children=cells)

    def name_columns(self, titles: Sequence[str]) -> None:
        for heading, title in zip(self._headings, titles, strict=True):
            heading.text = title


def _heading(column: int) -> Any:
    styles = {
        "font": f"500 12px {FONT}",
        "color": INK,
        "overflow-wrap": "anywhere",
        "box-sizing": "border-box",
        "padding-left": "5px",
        "border-left": f"10px solid {run_colour(column)}",  # The key to the histograms.
    }
    margin = (2, 0, 0, AXIS if column == 0 else GAP // 2)
    return models.Div(render_as_text=True, disable_math=True, styles=styles, margin=margin, align=("start", "end"))


def _label(plot: ResidualPlot, *, x: bool, y: bool) -> None:
    figure, chart = plot.figure, plot.chart
    figure.update(title=None, min_border=GAP // 2, min_border_left=AXIS if y else GAP // 2, align="start")
    figure.xaxis.visible, figure.yaxis.visible = x, y
    figure.yaxis.axis_label = f"{chart.title}\n{AXES[chart.kind][1]}"
