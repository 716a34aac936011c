"""Which readings each run fails to explain."""

from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
import param
from bokeh import models
from xarray import Dataset

from pjpi_app.plots.captions import describe_charts
from pjpi_app.plots.histogram import Histogram
from pjpi_app.plots.misfit import DEFAULT_LIMIT, ResultCharts, colour_key, residual_scale
from pjpi_app.plots.misfit_grid import MisfitGrid
from pjpi_app.runs import Run
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.text import Text
from pjpi_app.wording import METHOD_TITLES
from pjpi_core.results.misfit import Trust, find_split, trusts_of
from pjpi_core.survey.charts import Holes

SIDE_WIDTH = 290
TEXT_HEIGHT = 44
SIDES = ("left", "right")


class MisfitView(View):
    split = param.Tuple((None, None), doc="The z, in m, that divides each borehole. None follows the trust boundary.")
    limit = param.Number(
        DEFAULT_LIMIT, bounds=(1, 20), step=1, label="Colour limit (σ)", doc="Larger residuals take the end colours."
    )
    reciprocals_apart = param.Boolean(
        label="Reciprocals in their own rows", doc="Give negative offsets a row each, with their own χ²."
    )
    enlarged = param.Boolean(label="Larger plots", doc="Fill the width of the page, and scroll down.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.grid: MisfitGrid | None = None
        self._scale = residual_scale()
        self._charts: dict[Run, ResultCharts] = {}
        self._arrangement: Any = None
        self._title = Text(style="title", css_classes=["misfit-title"], margin=(6, 10))
        self._plots = pn.Column(sizing_mode="stretch_width", styles={"overflow-x": "auto"})
        self._about = Text(style="caption", css_classes=["misfit-about"])
        self._side = self._controls()
        main = pn.Column(self._title, self._plots, self._about, sizing_mode="stretch_width", min_width=300)
        self.layout = pn.Row(main, self._side, sizing_mode="stretch_width")
        state.param.watch(lambda event: self._follow_boundary(), "case")
        own = ("split", "limit", "reciprocals_apart", "enlarged", "room")
        self.follow(self._refresh, "result", "runs", "selected", "compared", own=own)

    def _controls(self) -> Any:
        wide = {"sizing_mode": "stretch_width"}
        self._runs = pmui.MultiChoice(
            label="Runs side by side",
            helper_text="With none chosen, the selected run is shown.",
            margin=(10, 10, 2, 10),
            **wide,
        )
        self._runs.param.watch(self._choose_runs, "value")
        self._sliders = [
            pmui.FloatSlider(
                label=f"Split in {side} hole, z (m)",
                size="small",
                margin=(0, 16),
                css_classes=[f"split-{side}"],
                **wide,
            )
            for side in SIDES
        ]
        for slider in self._sliders:
            slider.param.watch(self._move_split, "value")
        self._source = Text(style="caption", css_classes=["split-source"], margin=(0, 10))
        self._follow = pmui.Button(
            label="Reset split",
            variant="text",
            size="small",
            margin=(0, 8, 6, 8),
            height=30,
            on_click=self.action(self._follow_boundary),
        )
        self._splitting = pn.Column(*self._sliders, self._source, self._follow, **wide)
        self._apart, enlarged = (
            pmui.Switch.from_param(self.param[name], size="small", margin=(0, 10))
            for name in ("reciprocals_apart", "enlarged")
        )
        self._histograms = {
            method: Histogram(
                f"{METHOD_TITLES[method]}; grey is noise alone", (SIDE_WIDTH - 70, 48), f"spread:{method}"
            )
            for method in reversed(METHOD_TITLES)
        }
        key = colour_key(self._scale, "(observed − predicted) / error, in σ", SIDE_WIDTH - 10)
        limit = pmui.FloatSlider.from_param(self.param.limit, size="small", margin=(0, 16), **wide)
        spreads = models.Column(children=[histogram.figure for histogram in self._histograms.values()])
        return pn.Column(
            self._runs,
            pn.pane.Bokeh(key, margin=(4, 5)),
            limit,
            self._splitting,
            self._apart,
            enlarged,
            pn.pane.Bokeh(spreads, margin=(4, 5)),
            width=SIDE_WIDTH,
        )

    def _choose_runs(self, event: Any) -> None:
        if not self._syncing:
            self.state.compared = [run for title in event.new for run in self.state.runs if run.title == title]

    def _move_split(self, event: Any) -> None:
        if not self._syncing:
            pairs = zip(self._sliders, self.split, strict=True)
            self.split = tuple(event.new if slider is event.obj else z for slider, z in pairs)

    def _follow_boundary(self) -> None:
        self.split = (None, None)

    def _refresh(self) -> None:
        state = self.state
        compared = [run for run in state.compared if run in state.runs]
        runs = [run for run in compared or [state.selected] if run and run.result is not None]
        self._sync(self._runs, options=[run.title for run in state.runs], value=[run.title for run in compared])
        self._title.text = "Residuals in standard deviations" if runs else "No residuals yet · press Run to invert"
        self._arrange(runs)
        self._scale.set_limits(-self.limit, self.limit)
        for method, histogram in self._histograms.items():
            name = f"{method}_residual"
            histogram.show([run.shown[name].values if name in run.shown else None for run in runs], self.limit)

        charts = [chart for run in runs for chart in self._charts[run].charts]
        self._about.text = describe_charts(charts, with_chi2=True)
        self._apart.visible = any(chart.half is not None for chart in charts) or self.reciprocals_apart
        self._splitting.visible = any(chart.holes for chart in charts)
        if self.grid is None:
            return
        self.grid.name_columns([run.title for run in runs])
        own_trusts = {run: trusts_of([run.shown]) for run in runs}
        steered = False
        for run, plots in zip(runs, self.grid.plots, strict=True):
            # Runs of one site are divided alike, or their numbers could not be compared.
            site = [other for other in runs if _same_site(run.shown, other.shown)]
            trusts = sorted((t for other in site for t in own_trusts[other]), key=lambda trust: trust.drawn)
            holes = next((plot.chart.holes for plot in plots if plot.chart.holes), None)
            split = self._split_of(holes, trusts, show=not steered) if holes else None
            steered = steered or holes is not None
            for plot in plots:
                plot.show_result(run.shown, trusts, split)

    def _arrange(self, runs: list[Run]) -> None:
        self._charts = {run: self._charts.get(run) or ResultCharts() for run in runs}
        new = [self._charts[run].update(run.shown, reciprocals_apart=self.reciprocals_apart) for run in runs]
        arrangement = (runs, self.room, self.enlarged)
        if not any(new) and arrangement == self._arrangement:
            return
        self._arrangement = arrangement
        room = (self.room[0] - SIDE_WIDTH - 10, (self.room[1] - TEXT_HEIGHT) * (3 if self.enlarged else 1))
        self.grid = MisfitGrid([self._charts[run].charts for run in runs], self._scale, room) if runs else None
        self._plots.objects = [pn.pane.Bokeh(self.grid.layout, margin=0)] if self.grid else []

    def _split_of(self, holes: Holes, trusts: list[Trust], *, show: bool) -> list[float]:
        found = [find_split(hole, trusts) for hole in holes]
        split = [auto.z if z is None else z for auto, z in zip(found, self.split, strict=True)]
        if show:
            for slider, hole, z in zip(self._sliders, holes, split, strict=True):
                step = 10 ** np.floor(np.log10(np.ptp(hole[:, 1]) / len(hole) / 2))
                bottom, top = np.floor(hole[-1, 1] / step - 1) * step, np.ceil(hole[0, 1] / step) * step
                shown = float(np.clip(round(z, 2), bottom, top))
                self._sync(slider, start=float(bottom), end=float(top), step=float(step), value=shown)
            sources = [auto.source if z is None else "your choice" for auto, z in zip(found, self.split, strict=True)]
            self._source.text = f"Split follows {' and '.join(dict.fromkeys(sources))}."
            self._follow.disabled = self.split == (None, None)
        return split


def _same_site(first: Dataset, second: Dataset) -> bool:
    """Whether the sensors that both runs use are the same; true of runs that have no method in common."""
    names = [f"{sensor}_{axis}" for sensor in ("electrode", "station") for axis in "xz"]
    return all(np.array_equal(first[n].values, second[n].values) for n in names if n in first and n in second)
