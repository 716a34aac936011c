"""Flat layers in one place: the curves with their fits, and profiles that can be dragged."""

import threading
from contextlib import suppress
from typing import Any

import numpy as np
import param

from pjpi_app.project.runs import final_chi2
from pjpi_app.state import State
from pjpi_app.steps.common.form import Form
from pjpi_app.steps.common.run_controls import RunControls
from pjpi_app.steps.common.run_picker import RunPicker
from pjpi_app.steps.common.verdict import VerdictNote
from pjpi_app.steps.common.view import View
from pjpi_app.steps.layers.editing import SOLVED, StartModel, used_curves
from pjpi_app.steps.layers.plots import TRUE_COLOUR, LayerPlots
from pjpi_app.steps.layers.start_table import StartTable
from pjpi_app.steps.layers.words import INTERVALS, describe_result, tabulate
from pjpi_app.widgets import Axis, Graph, Legend, Select, Series, Table, Text, column, row
from pjpi_core.forward.layers import prepare_dispersion
from pjpi_core.layered.search import start_count
from pjpi_core.layered.settings import MOST_LAYERS
from pjpi_core.messages import joined, message_of
from pjpi_core.results.colours import MUTED, RUN_COLOURS
from pjpi_core.results.layers import CURVE_LAYOUTS
from pjpi_core.results.scene.layers import Drawn
from pjpi_core.results.verdict import notes_of, stop_reason_of

START, RESULT = "Start model", "Result"
START_COLOUR = RUN_COLOURS[1]
CURVE_COLOURS = dict(zip(CURVE_LAYOUTS, RUN_COLOURS[2:], strict=False))
NO_WAVE = (
    "This model has no guided Rayleigh wave at {} of the frequencies. Is the half-space slower than a layer above it?"
)
_DISPERSION_READY = threading.Event()


class LayersWorkspace(View):
    for_layers = True
    mode = param.Selector(objects=[START, RESULT], label="Shown")
    show_truth = param.Boolean(label="True model", doc="Show the model that the readings were simulated from.")
    prepared = param.Event(doc="Fires when dispersion curves can be computed without a wait.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **({"mode": RESULT if state.selected else START} | params))
        self._preparing = False
        self.controls, self.verdict = self.part(RunControls(state)), VerdictNote()
        self.plots, self.start_table = LayerPlots(self.action(self._drag)), StartTable(self, self.start)
        counts = {"Suggested by the data": None} | {str(count): count for count in range(1, MOST_LAYERS + 1)}
        self.count = Select("Layers, with the half-space", self.start_table.edit(self._set_count), options=counts)
        starts = self.part(
            Form(state, "layers", labels={"starts": "Start models tried"}, compact=True, used=self._used)
        )
        self.reason, self._notes = Text(css="stop-reason"), Text(css="caption")
        self._convergence = Graph(name="convergence", css="low", legend=True)
        self._legend, self.summary, self.notice = Legend(), Text(css="layers-summary"), Text(css="notice")
        self.table = Table(css="layer-table")
        self._result = column(self.table, css="drawer layers")
        side = (self.controls.body, self.verdict.body, self.reason, self.count, starts.body, self._convergence)
        main = (self._toolbar(), self.notice, self.plots.body, self.summary, self.start_table.body, self._result)
        self.body = row(column(*side, self._notes, css="side narrow"), column(*main, css="main scrolling"), css="page")
        self.is_new(run=state.selected)
        self.follow(self._refresh)

    def start(self) -> StartModel:
        """That of the open case."""
        return StartModel(self.state.case)

    def _toolbar(self) -> Any:
        self._modes, self._truth = self.choice("mode"), self.toggle("show_truth")
        self.adopt = self.button("Start from this result", self._adopt)
        self.forget = self.button("Clear start values", lambda: self.start().forget())
        picker = self.part(RunPicker(self.state, css="inline bare")).body
        tools = row(self._truth, self.adopt, self.forget, picker, css="push")
        return row(self._modes, self._legend, tools, css="wrap")

    def _used(self) -> dict[str, int]:
        return {"starts": start_count(used_curves(self.state.case), self.state.case.layers)}

    def _set_count(self, start: StartModel, count: int | None) -> None:
        typed = start.case.layers.density or start.case.layers.poisson_ratio
        with self.state.editing("Change the number of layers"):
            start.set_count(count)
        if typed and count is None:
            self.state.message = "Densities and Poisson's ratios by layer were removed too. Undo brings them back."

    def _adopt(self) -> None:
        with self.state.editing("Start from a result"):
            self.start().adopt(self.state.result)
            self.mode = START

    def _drag(self, name: str, layer: int, value: float, first: bool) -> None:
        with self.state.editing(f"Drag layer {layer + 1}", continued=not first):
            if self.mode == RESULT:
                self.start().adopt(self.state.result)
                self.mode = START
            self.start().drag(name, layer, value)

    def _refresh(self) -> None:
        state, result = self.state, self.state.result
        run, obstacle = state.selected, state.obstacle("layers-physical")
        if self.is_new(run=run):
            self.mode = RESULT if run else START
        editing = self.mode == START or result is None
        own = result is not None and run.finished and "depth" in result and state.owns(run)
        truth = state.true_model if editing else run.true_model
        self._modes.visible, self._truth.visible = result is not None, truth is not None
        self.adopt.visible, self.forget.visible = own and not editing, editing
        self.forget.disabled = all(state.case.layers.start(name) is None for name in SOLVED)
        self.start_table.body.visible, self._result.visible = editing and not obstacle, not editing
        self.plots.body.visible, self.notice.text = not (editing and obstacle), obstacle if editing else ""
        self.count.value = None if obstacle else state.case.layers.stated_count()
        self._show_run(None if editing else result)
        models = [Drawn("True model", truth, TRUE_COLOUR)] if truth is not None and self.show_truth else []
        if not editing:
            if other := state.companion():
                models.append(Drawn(other.title, other.result, MUTED))
            models.append(Drawn(run.title, result, RUN_COLOURS[0], equivalents=True))
            self.plots.show([result], models, draggable=models[-1] if own and not obstacle else None)
            tabulate(self.table, {run.title: result})
            alike = " Thin lines: models that fit as well." * any("model" in str(dim) for dim in result.dims)
            self.summary.text = f"{describe_result(result)}. {INTERVALS}{alike}"
        elif not obstacle:
            self._show_start(models)
        else:
            self.summary.text = ""
        self._legend.entries = [(each.colour, each.title) for each in models[::-1]]

    def _show_start(self, models: list[Drawn]) -> None:
        start = self.start()
        kinds = [kind for kind in start.case.curves if kind != "dispersion" or self._dispersion_ready()]
        model = start.dataset(kinds)
        models.append(Drawn(START, model, START_COLOUR))
        seen = min(curve.depths()[1] for curve in start.case.curves.values())
        self.plots.show([model], models, draggable=models[-1], least_depth=0.7 * seen)
        self.start_table.show()
        if "dispersion" in kinds and (lacking := int(model["dispersion_predicted"].isnull().sum())):
            self.notice.text = NO_WAVE.format(lacking)
        if len(kinds) < len(start.case.curves):
            self.notice.text = "The dispersion curve follows in a moment; once after installing, in about a minute."
        fits = ", ".join(f"{kind} χ² {chi2:.3g}" for kind, chi2 in final_chi2(model).items())
        advice = "Drag a layer or a boundary, and the curves follow."
        if self.forget.disabled:
            advice += " You need not: until you do, the run searches from start models of its own."
        self.summary.text = " ".join(filter(None, [fits and f"{fits[0].upper()}{fits[1:]}.", advice]))

    def _show_run(self, result: Any) -> None:
        reason = message_of("") if result is None else stop_reason_of(result)
        self.verdict.show(result)
        self.reason.text = reason.values.get("stage", reason)
        self._notes.text = "" if result is None else joined("\n", notes_of(result))
        kinds = [kind for kind in CURVE_LAYOUTS if result is not None and f"{kind}_chi2" in result]
        graph = self._convergence
        graph.visible, graph.x, graph.y = bool(kinds), Axis(whole=True), Axis("χ²", log=True)
        graph.series = [
            Series(np.arange(result.sizes["iteration"]), result[f"{kind}_chi2"].values, CURVE_COLOURS[kind], label=kind)
            for kind in kinds
        ]

    def _dispersion_ready(self) -> bool:
        """Loading the kernel takes seconds, for which no page of the server should stand still."""
        if _DISPERSION_READY.is_set() or not (dispatch := self.state.dispatch):
            return True

        def prepare() -> None:
            prepare_dispersion()
            _DISPERSION_READY.set()
            with suppress(RuntimeError):  # The event loop has closed.
                dispatch(lambda: self.param.trigger("prepared"))

        if not self._preparing:
            self._preparing = True
            threading.Thread(target=prepare, daemon=True).start()
        return False
