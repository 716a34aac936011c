"""Which readings each run fails to explain: the cross-plots at full size, with a split that can be moved."""

from functools import partial
from typing import Any

import numpy as np
import param

from pjpi_app.plots.captions import describe_charts
from pjpi_app.plots.residuals import ResidualCharts, shared_trusts
from pjpi_app.state import State
from pjpi_app.steps.common.board_view import BoardView
from pjpi_app.steps.common.run_words import REFERENCE, absence_of, colours_of, describe_run, names_of
from pjpi_app.steps.compare.histogram import histogram
from pjpi_app.steps.compare.run_list import RunList
from pjpi_app.widgets import Column, Graph, Slider, Text, column, row
from pjpi_core.methods import METHODS
from pjpi_core.results.misfit import Trust, find_split, is_reference
from pjpi_core.results.scene.scales import RESIDUAL
from pjpi_core.survey.charts import Holes

SIDES = ("left", "right")


class MisfitView(BoardView):
    split = param.Tuple((None, None), doc="The z, in m, that divides each borehole. None follows the trust boundary.")
    reciprocals_apart = param.Boolean(
        label="Reciprocals in their own rows", doc="Give negative offsets a row each, with their own χ²."
    )
    enlarged = param.Boolean(label="Larger plots", doc="Fill the width of each column, and scroll down.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._charts = ResidualCharts()
        self.sliders = [Slider("", partial(self._move_split, n), css=f"split-{side}") for n, side in enumerate(SIDES)]
        self._source = Text(css="caption split-source")
        self._follow = self.button("Reset split", self._follow_boundary, css="start")
        self._splitting = column(*self.sliders, self._source, self._follow)
        self._apart, self._about = self.toggle("reciprocals_apart"), Text(css="caption misfit-about")
        self.spreads = {method: Graph(name=f"spread:{method}", css="low") for method in reversed(METHODS)}
        title = Text("Residuals: (observed − predicted) / error", css="strong grow")
        side = (self._splitting, self._apart, self.toggle("enlarged"), *self.spreads.values(), self._about)
        menus = (self.panels.body, self.colours.body)
        self.body = row(
            column(row(self.part(RunList(state)).body, title, *menus), self.board, self.notice, css="main"),
            column(*side, css="side"),
            css="page",
        )
        self.is_new(case=state.document, panel=state.panel)
        self.follow(self._refresh)

    def _move_split(self, side: int, z: float) -> None:
        self.split = tuple(z if n == side else old for n, old in enumerate(self.split))

    def _follow_boundary(self) -> None:
        self.split = (None, None)

    def _refresh(self) -> None:
        state, scales, apart = self.state, self.new_scales(), {"reciprocals_apart": self.reciprocals_apart}
        if self.is_new(case=state.document, panel=state.panel):
            self._follow_boundary()
        wanted = [run for run in state.compared or [state.selected] if run and run.has_result]
        runs = [run for run in wanted if run.shown is not None and not is_reference(run.shown)]
        results, names, colours = [run.shown for run in runs], names_of(state, runs), colours_of(state, runs)
        scales.cover(RESIDUAL, *(r[f"{m}_residual"].values for r in results for m in METHODS if f"{m}_residual" in r))
        self._charts.panel = self.panels.choose(self._charts.panels(results))
        columns = [
            Column(names[run], describe_run(run, run.shown), charts=charts, colour=colours[run])
            for run, charts in zip(runs, self._charts.tiles(results, self.split, **apart), strict=True)
        ]
        self.board.enlarged = self.enlarged
        self.draw(columns, scales)
        if not wanted:
            self.say("No residuals yet. Press Run to invert.")
        elif not runs:
            self.say(f"{absence_of(wanted[0])}." if wanted[0].shown is None else REFERENCE)
        limits = scales.fitted(RESIDUAL.key)
        for method, graph in self.spreads.items():
            name, limit = f"{method}_residual", max(abs(limits.low or 0), abs(limits.high or 0))
            having = [(c.title, c.colour, r[name].values) for c, r in zip(columns, results, strict=True) if name in r]
            graph.show(histogram(METHODS[method].heading, having, limit))
            graph.visible = bool(having)

        own = [self._charts.of(result, **apart) for result in results]
        charts = [chart for charts in own for chart in charts]
        self._about.text = describe_charts(charts, with_chi2=True)
        self._apart.visible = any(chart.half is not None for chart in charts) or self.reciprocals_apart
        crossed = [
            (c.holes, t) for charts, t in zip(own, shared_trusts(results), strict=True) for c in charts if c.holes
        ]
        self._splitting.visible = bool(crossed)
        if crossed:
            self._show_split(*crossed[0])

    def _show_split(self, holes: Holes, trusts: list[Trust]) -> None:
        sources = []
        for side, slider, hole, chosen in zip(SIDES, self.sliders, holes, self.split, strict=True):
            z, source = find_split(hole, trusts) if chosen is None else (chosen, "your choice")
            step = float(10 ** np.floor(np.log10(np.ptp(hole[:, -1]) / len(hole) / 2)))
            slider.start = round(np.floor(hole[-1, -1] / step - 1) * step, 9)
            slider.end, slider.step = round(np.ceil(hole[0, -1] / step) * step, 9), step
            slider.value = float(np.clip(round(z, 2), slider.start, slider.end))
            slider.label = f"Split in {side} hole: z = {z:.1f} m"
            sources.append(source)
        self._source.text = f"Split follows {' and '.join(dict.fromkeys(sources))}."
        self._follow.disabled = self.split == (None, None)
