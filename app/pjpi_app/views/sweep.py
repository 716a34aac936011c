"""Running a grid of weights, and choosing among its runs on trade-off curves."""

from html import escape
from itertools import cycle
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from pjpi_app.plots.trade_off import COLOURS, TradeOff
from pjpi_app.runs import Run
from pjpi_app.state import State
from pjpi_app.sweeping import plan
from pjpi_app.sweeping.curves import Point, most_varied, point_of, readings_of, trace
from pjpi_app.views.base import View
from pjpi_app.views.card import card
from pjpi_app.views.text import STYLES, Text
from pjpi_core.errors import InputError
from pjpi_core.sweeps.grid import combinations

FORM_HEIGHT = 260  # All that is not a plot, in pixels.
HELP = {
    "tt_weight": "Weights of the traveltimes against ERT, such as 0.1, 2, 10.",
    "alpha": "Smoothing of both methods, such as 1, 3, 10. Higher is smoother.",
    "beta": "Step damping of both methods, such as 0, 1, 10. Higher takes shorter steps.",
    "delta": "Weights of the cross-gradients, such as 10, 100. Higher makes edges more alike.",
}


class SweepView(View):
    along = param.Selector(default="auto", objects=["auto", *plan.TITLES], doc="The weight that each curve follows.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        wide = {"sizing_mode": "stretch_width"}
        self._points: dict[Run, Point] = {}
        self.boxes = {
            name: pmui.TextInput(label=f"{title} values", description=HELP[name], size="small", min_width=110, **wide)
            for name, title in plan.TITLES.items()
        }
        self.button = pmui.Button(
            label="Run sweep", icon="play_arrow", width=140, align="center", on_click=self.action(self.start)
        )
        self.count = Text(css_classes=["sweep-count"])
        self.command = Text(styles={"font-family": "monospace", "user-select": "all"})
        self._hint = Text(style="caption")
        self._about = Text(style="caption", align="center")
        self._key = pn.pane.HTML(styles=STYLES["body"], margin=(2, 20), disable_math=True, **wide)
        self.plots = [
            TradeOff("roughness", "misfit", "Misfit against roughness", state.reveal),
            TradeOff("traveltime_chi2", "ert_chi2", "ERT against traveltime misfit", state.reveal),
        ]
        options = {"The most varied weight": "auto"} | {title: name for name, title in plan.TITLES.items()}
        joined = pmui.Select.from_param(self.param.along, label="Join along", options=options, size="small", width=230)
        self.layout = pn.Column(
            card(pn.Row(*self.boxes.values(), self.button, **wide), self.count, self.command, self._hint),
            pn.Row(joined, self._about, **wide),
            pn.Row(*(pn.pane.Bokeh(plot.figure, margin=(0, 10)) for plot in self.plots)),
            self._key,
            **wide,
        )
        self.boxes["tt_weight"].param.update(value="0.1, 2, 10", value_input="0.1, 2, 10")
        for box in self.boxes.values():
            box.param.watch(lambda event: self._plan(), "value_input")
        self.follow(self._plan, "case", "scheme", "edited", "pending", "active")
        self.follow(self._draw, "runs", "selected", own=("along", "room"))

    def start(self) -> None:
        plan.queue(self.state, self._lists())

    def _lists(self) -> plan.Lists:
        return plan.parse_lists({name: box.value_input or "" for name, box in self.boxes.items()}, self.state.scheme)

    def _plan(self) -> None:
        state = self.state
        for name, box in self.boxes.items():
            box.visible = name in plan.keys_used(state.scheme)
        try:
            lists = self._lists()
            count = len(combinations(**lists)) if lists else 0
            words = f"{count} run{'s' * (count != 1)}." if count else "List the values to try."
            words += " A weight with an empty box stays as it is set at the side."
        except InputError as error:
            lists, count, words = {}, 0, str(error)
        if count > plan.MAX_QUEUED:
            words = f"{count} runs are more than the {plan.MAX_QUEUED} that can be queued here. Use this command."
        if state.active:
            words += f" Under way: {state.active.title}; {len(state.pending)} more queued."
        self.count.text = words
        self.button.disabled = not 0 < count <= plan.MAX_QUEUED or bool(state.obstacle())
        self.command.text = plan.command_line(lists, state.scheme) if count else ""
        self._hint.text = (
            "This command suits larger sweeps. Its case.toml is under Keep, Case and data. Drop its results on Start."
            if count
            else ""
        )

    def _draw(self) -> None:
        state = self.state
        finished = [run for run in state.runs if run.finished and run.result is not None]
        self._points = {run: self._points.get(run) or point_of(run) for run in finished}
        points = list(self._points.values())
        if finished:
            readings = readings_of((state.selected if state.selected in finished else finished[-1]).result)
            points = [point for point in points if point.readings & readings]
        along = most_varied(points) if self.along == "auto" else self.along
        curves = trace(points, along)
        both = not points or any({"ert_chi2", "traveltime_chi2"} <= set(point.figures) for point in points)
        self.plots[1].figure.visible = both
        for plot in self.plots:
            plot.figure.update(width=int(self.room[0]) // 2 - 25, height=max(int(self.room[1]) - FORM_HEIGHT, 280))
            plot.show(curves, along, state.selected)
        self._key.object = " &emsp;".join(
            f'<span style="white-space: nowrap"><span style="color: {colour}">●</span> {escape(curve.title)}</span>'
            for curve, colour in zip(curves, cycle(COLOURS))
        )
        others = len(finished) - len(points)
        self._about.text = (
            f"Click a point to open its run. A line joins runs that differ only in {plan.TITLES[along]}. "
            "Dashes mark χ² = 1, a fit to within the errors."
            + (f" Runs on other readings than the selected run's, not shown: {others}." if others else "")
            if points
            else "Each run appears here as a point when it finishes."
        )
