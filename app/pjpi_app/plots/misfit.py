"""Residuals in standard deviations, with χ² by quadrant or by region."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh import models
from bokeh.palettes import RdBu11, interp_palette
from xarray import Dataset

from pjpi_app.plots.readings import ReadingPlot
from pjpi_app.plots.scales import ColourScale
from pjpi_app.theme import FONT, INK, MUTED
from pjpi_app.wording import format_chi2
from pjpi_core.results.misfit import (
    Trust,
    dividers,
    find_split,
    quadrant_fits,
    region_fits,
    trusts_of,
    worst_at_each_spot,
)
from pjpi_core.results.readings import surveys_of
from pjpi_core.survey.charts import Chart, charts_of
from pjpi_core.survey.data import Survey

DEFAULT_LIMIT = 4.0  # Standard deviations. Noise alone passes this once in 16,000 readings.
INSET = 3  # Pixels between the frame and a printed χ².


def residual_scale(limit: float = DEFAULT_LIMIT) -> ColourScale:
    scale = ColourScale("Residual", "σ", interp_palette(RdBu11, 255))
    scale.set_limits(-limit, limit)
    return scale


def colour_key(scale: ColourScale, title: str, width: int) -> Any:
    """A colour bar on its own, for several plots."""
    key = models.Plot(width=width, height=50, min_border=0, outline_line_color=None, toolbar_location=None)
    key.add_glyph(models.ColumnDataSource({"x": []}), models.Scatter(x="x", y="x"))
    bar = scale.colour_bar("horizontal")
    bar.update(title=title, title_text_font=FONT, title_text_font_size="11px", title_text_font_style="normal")
    bar.update(title_text_color=MUTED, width=width - 30, padding=0, margin=2, location="center")
    key.add_layout(bar)
    return key


class ResultCharts:
    """The charts of a result, worked out again only when its surveys change."""

    def __init__(self) -> None:
        self.charts: list[Chart] = []
        self._surveys: dict[str, Survey] = {}
        self._apart = False

    def update(self, result: Dataset | None, *, reciprocals_apart: bool = False) -> bool:
        """Whether the charts are new."""
        surveys = {} if result is None else surveys_of(result)
        same = surveys.keys() == self._surveys.keys() and all(
            np.array_equal(getattr(survey, field), getattr(self._surveys[method], field))
            for method, survey in surveys.items()
            for field in ("sensors", "indices", "rows")
        )
        if same and reciprocals_apart == self._apart:
            return False
        self._surveys, self._apart = surveys, reciprocals_apart
        self.charts = [c for s in reversed(surveys.values()) for c in charts_of(s, reciprocals_apart=reciprocals_apart)]
        return True


class ResidualPlot(ReadingPlot):
    """In the browser, `{name}:chi2` holds the printed numbers."""

    def __init__(
        self, chart: Chart, scale: ColourScale, frame: tuple[int, int], name: str, linked: ReadingPlot | None = None
    ) -> None:
        super().__init__(chart, scale, frame, name, linked)
        self._spans = [
            models.Span(dimension=dimension, line_color=colour, line_width=1.5, line_dash=dash)
            for colour, dash in (("white", "solid"), (INK, "dashed"))
            for dimension in (("height", "width") if chart.holes else ())
        ]
        for span in self._spans:
            self.figure.add_layout(span)
        self._printed = models.ColumnDataSource(
            {column: [] for column in ("part", "text", "x", "y", "align", "baseline")}, name=f"{name}:chi2"
        )
        # On axes of their own, in pixels, so that the numbers stay in their corners under zoom.
        width, height = frame
        self.figure.extra_x_ranges = {"frame": models.Range1d(0, width, bounds=(0, width), min_interval=width)}
        self.figure.extra_y_ranges = {"frame": models.Range1d(0, height, bounds=(0, height), min_interval=height)}
        self.figure.text(
            "x", "y", "text", source=self._printed, x_range_name="frame", y_range_name="frame",
            text_align="align", text_baseline="baseline", text_font={"value": FONT}, text_color=INK,
            text_font_size="11px" if width > 120 else "10px", background_fill_color="white",
            background_fill_alpha=0.85, padding=(2, 1), border_radius=2, level="overlay",
        )  # fmt: skip

    def show_result(self, result: Dataset, trusts: Sequence[Trust], split: Sequence[float] | None = None) -> None:
        """`split` is the z, in m, at which the left and the right hole are divided; by default `trusts` decide."""
        chart, width, height = self.chart, self.figure.frame_width, self.figure.frame_height
        residuals = result[f"{chart.survey.kind}_residual"].values
        self.show(residuals, worst_at_each_spot(chart, residuals))
        if chart.holes is None:
            fits = region_fits(chart, residuals, trusts)
            corners = [("left", "bottom"), ("right", "bottom")][: len(fits)]
        else:
            split = split or [find_split(hole, trusts).z for hole in chart.holes]
            fits = quadrant_fits(chart, residuals, split)
            corners = [(side, end) for end in ("top", "bottom") for side in ("left", "right")]
            for span, location in zip(self._spans, 2 * dividers(chart.holes, split), strict=True):
                span.location = location
        symbol = "χ² " if width > (120 if chart.holes else 240) else ""
        words = {part: symbol if chart.holes else f"{part} {symbol}" for part in fits}
        self._printed.data = {
            "part": list(fits),
            "text": [words[part] + (format_chi2(fit.chi2) if fit.readings else "–") for part, fit in fits.items()],
            "x": [INSET if side == "left" else width - INSET for side, _ in corners],
            "y": [INSET if end == "bottom" else height - INSET for _, end in corners],
            "align": [side for side, _ in corners],
            "baseline": [end for _, end in corners],
        }


class MisfitPlots:
    """All residuals of one result within `width` by about `height` pixels, without axes. `show` keeps the zoom."""

    def __init__(self, width: int = 280, height: int = 290, name: str = "run:misfit") -> None:
        self.layout = pn.Column(margin=0, width=width)
        self.plots: list[ResidualPlot] = []
        self._size, self._name = (width, height), name
        self._charts = ResultCharts()

    def show(self, result: Dataset | None) -> None:
        if self._charts.update(result):
            self._build()
        if result is not None:
            trusts = trusts_of([result])
            for plot in self.plots:
                plot.show_result(result, trusts)

    def _build(self) -> None:
        charts, scale, (width, height) = self._charts.charts, residual_scale(), self._size
        self.plots = []
        if not charts:
            self.layout.objects = []
            return

        def frame_in(columns: int) -> tuple[int, int]:
            return width // columns - 10, max((height - 50) // -(-len(charts) // columns) - 28, 60)

        square = any(chart.holes for chart in charts)
        columns = max(range(1, len(charts) + 1), key=lambda n: (min(frame_in(n)), n)) if square else 1
        frame = (min(frame_in(columns)),) * 2 if square else frame_in(columns)
        for number, chart in enumerate(charts):
            plot = ResidualPlot(chart, scale, (frame[0], frame[1]), f"{self._name}:{number}")
            plot.figure.axis.visible = False
            plot.figure.update(min_border=4)
            plot.figure.title.update(text_font_size="11px", standoff=2)
            self.plots.append(plot)
        grid = models.GridBox(children=[(p.figure, *divmod(n, columns)) for n, p in enumerate(self.plots)])
        key = colour_key(scale, "Residual (standard deviations)", min(width, 280))
        self.layout.objects = [pn.pane.Bokeh(models.Column(children=[grid, key]), margin=0, align="center")]
