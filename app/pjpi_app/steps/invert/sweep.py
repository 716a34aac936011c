"""Running a grid of weights, and choosing among its runs on trade-off curves."""

from itertools import cycle
from typing import Any

import param

from pjpi_app.project.runs import Run
from pjpi_app.state import State
from pjpi_app.steps.common.view import View
from pjpi_app.steps.invert import sweep_plan as plan
from pjpi_app.steps.invert.sweep_curves import Point, most_varied, point_of, readings_of, trace
from pjpi_app.steps.invert.trade_off import PLANES, trade_off_plot
from pjpi_app.widgets import Entry, Graph, Legend, Select, Text, card, column, row
from pjpi_core.errors import InputError
from pjpi_core.messages import joined, message_of
from pjpi_core.results.colours import RUN_COLOURS
from pjpi_core.sweeps.grid import combinations

HELP = {
    "tt_weight": "Weights of the traveltimes against ERT, such as 0.1, 2, 10.",
    "alpha": "Smoothing of both methods, such as 1, 3, 10. Higher is smoother.",
    "beta": "Levenberg-Marquardt damping of both methods, such as 0, 1, 10. Higher takes shorter steps.",
    "delta": "Weights of the cross-gradients, such as 10, 100. Higher makes edges more alike.",
}


class SweepView(View):
    along = param.Selector(default="auto", objects=["auto", *plan.TITLES], doc="The weight that each curve follows.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._points: dict[Run, Point] = {}
        self.boxes = {
            name: Entry(f"{title} values", lambda text: self._plan(), help=HELP[name], live=True, css="grow")
            for name, title in plan.TITLES.items()
        }
        self.boxes["tt_weight"].value = "0.1, 2, 10"
        self.run = self.button("Run sweep", self.start, css="primary")
        self.count, self.command = Text(css="sweep-count"), Text(css="code")
        self._hint, self._about, self._key = Text(css="caption"), Text(css="caption grow"), Legend()
        self.plots = [Graph(name=f"sweep:{y}", on_pick=self._open_newest, css="grow") for _, y in PLANES]
        self.opener = Select("Open", lambda title: self._open_newest([title]), css="inline")
        options = {"The most varied weight": "auto"} | {title: name for name, title in plan.TITLES.items()}
        joined = Select("Join along", self.sets("along"), options=options, value=self.along, css="inline")
        self.body = column(
            card(row(*self.boxes.values(), self.run, css="bottom"), self.count, self.command, self._hint),
            row(joined, self.opener, self._about),
            row(*self.plots, css="grow"),
            self._key,
            css="main",
        )
        self.follow(self._plan)
        self.follow(self._draw)

    def start(self) -> None:
        plan.queue(self.state, self._lists())

    def _open_newest(self, titles: list[str]) -> None:
        if picked := [run for run in self.state.own_runs if run.title in titles]:
            self.state.reveal(picked[-1])

    def _lists(self) -> plan.Lists:
        return plan.parse_lists({name: box.value for name, box in self.boxes.items()}, self.state.scheme)

    def _plan(self) -> None:
        state = self.state
        for name, box in self.boxes.items():
            box.visible = name in plan.keys_used(state.scheme)
        try:
            lists = self._lists()
            count = len(combinations(**lists)) if lists else 0
            words = f"{count} run{'s' * (count != 1)}." if count else "List the values to try."
            words += " A weight with an empty box stays as it is set in the workspace."
        except InputError as error:
            lists, count, words = {}, 0, message_of(error)
        if count > plan.MAX_QUEUED:
            words = f"{count} runs are more than the {plan.MAX_QUEUED} that can be queued here. Use this command."
        if state.active:
            words = joined(" ", [words, f"Under way: {state.active.title}; {len(state.pending)} more queued."])
        self.count.text = words
        self.run.disabled = not 0 < count <= plan.MAX_QUEUED or bool(state.obstacle())
        self.command.text = plan.command_line(lists, state.scheme) if count else ""
        self._hint.text = (
            "For a larger sweep, download “Case and data” under Results, run this command on its case.toml, and drop "
            "the results on Start."
            if count
            else ""
        )

    def _draw(self) -> None:
        state = self.state
        finished = [run for run in state.own_runs if run.finished and run.has_result]
        self._points = {run: self._points.get(run) or point_of(run) for run in finished}
        points = list(self._points.values())
        if finished:
            readings = readings_of((state.selected if state.selected in finished else finished[-1]).result)
            points = [point for point in points if point.readings & readings]
        along = most_varied(points) if self.along == "auto" else self.along
        curves = trace(points, along)
        both = not points or any({"ert_chi2", "traveltime_chi2"} <= set(point.figures) for point in points)
        self.plots[1].visible = both
        for graph, plane in zip(self.plots, PLANES, strict=True):
            graph.show(trade_off_plot(plane, curves, along, state.selected))
        self.opener.offer({"A run…": ""} | {p.run.title: p.run.title for p in points} if points else {}, "")
        self._key.entries = [(colour, curve.title) for curve, colour in zip(curves, cycle(RUN_COLOURS))]
        others = len(finished) - len(points)
        self._about.text = (
            "Click a point to open its run. Where points overlap, zoom with the wheel or choose under Open. "
            f"A line joins runs that differ only in {plan.TITLES[along]}. "
            "Dashes mark χ² = 1, a fit to within the errors."
            + (f" Runs on other readings than the selected run's, not shown: {others}." if others else "")
            if points
            else "Each run appears here as a point when it finishes."
        )
