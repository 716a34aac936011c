"""The main job in one place: weights at the side, tomograms that can be drawn on, and each run's cross-plots."""

from functools import partial
from typing import Any

import param
from xarray import Dataset

from pjpi_app.plots.residuals import ResidualCharts
from pjpi_app.plots.sections import KEY, blank_tile, case_overlay, cover_rows, model_tiles
from pjpi_app.plots.slicing import GROUND
from pjpi_app.project.runs import Run
from pjpi_app.state import State
from pjpi_app.state.runs import PREVIOUS
from pjpi_app.steps.common.applies import weights_used
from pjpi_app.steps.common.board_view import LOOK, ZOOM_HELP, BoardView
from pjpi_app.steps.common.exports import figure_buttons, wholes_of
from pjpi_app.steps.common.run_controls import RunControls
from pjpi_app.steps.common.run_picker import RunPicker
from pjpi_app.steps.common.run_words import TRUTH, absence_of, describe_run
from pjpi_app.steps.common.verdict import VerdictNote
from pjpi_app.steps.data.quality import kept_surveys
from pjpi_app.steps.invert.bodies import BodyTools
from pjpi_app.steps.invert.convergence import Convergence
from pjpi_app.steps.invert.regions import RegionTools
from pjpi_app.steps.invert.weights import WeightsForm
from pjpi_app.widgets import Choice, Column, Legend, Menu, Select, Slider, Text, column, row
from pjpi_core.messages import joined, message_of
from pjpi_core.methods import METHODS
from pjpi_core.properties import PROPERTIES
from pjpi_core.results import at_iteration
from pjpi_core.results.scene.fields import FLOW_ROWS, variable_for
from pjpi_core.results.scene.marks import result_overlay
from pjpi_core.results.scene.scales import RESIDUAL, Scales
from pjpi_core.results.scene.space import frame_around
from pjpi_core.results.verdict import notes_of, stop_reason_of
from pjpi_core.settings.tables import to_table

OF_THE_LAW = ("ice_fraction", "water_fraction", "air_fraction", "rock_fraction", "porosity", "saturation")
ALL = "all"
NEW_OUTLINES, OLD_OUTLINES = "Run before these outlines were drawn · ", "With its own, earlier outlines · "


class Workspace(BoardView):
    replay = param.Integer(None, allow_None=True, doc="The iteration shown; None follows the latest.")
    focus = param.String(ALL, doc="A quantity that fills the room alone.")
    sliced = param.String(doc="Likewise in 3D, where the first quantity is alone by default.")
    of_the_law = param.String(doc="What the first tomogram shows, where the law has more than a saturation.")
    show_truth = param.Boolean(label=TRUTH, doc="Show the model that the readings were simulated from.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._charts = ResidualCharts()
        self._in_section, self._in_space = RegionTools(state, self.board), BodyTools(state, self.board)
        self._tools, self._advice = row(), column(css="grow")
        self._sliced = Choice("Quantity", self.sets("sliced"), visible=False)
        for tools in (self._in_section, self._in_space):
            self.part(tools)
        self.board.on_gesture = lambda gesture: self.regions.follow_gesture(gesture)
        self.controls, self.weights = self.part(RunControls(state)), self.part(WeightsForm(state, self._weights_used))
        self._convergence = Convergence()
        self._methods = Legend()
        self.slider = Slider("Iteration", self._choose_iteration)
        self._history = column(self._methods, self._convergence.graph, self.slider, css="tight")
        self.reason, self._notes = Text(css="stop-reason"), Text(css="caption")
        self.verdict = VerdictNote()
        side = (self.controls.body, self.verdict.body, self.reason, self.weights.body, self._history, self._notes)
        main = (
            self._toolbar(),
            row(self._advice, self.panels.body, self._sliced),
            self.slice_bar.body,
            self.board,
            self.notice,
        )
        self.body = row(column(*side, css="side narrow"), column(*main, css="main"), css="page")
        self.is_new(run=state.selected)
        self.follow(self._refresh)

    @property
    def regions(self) -> Any:
        """The tools that suit the open case."""
        return self._in_space if self.state.volume else self._in_section

    def _toolbar(self) -> Any:
        self._beside = Select("Beside it", lambda run: self.state.param.update(beside=run))
        self._focus = Select("Tomograms", self.sets("focus"))
        self._law_choice = Select("From the rock law", self.sets("of_the_law"))
        self._truth = self.toggle("show_truth")
        options = (self._beside, self._focus, self._law_choice, self._truth)
        switches = map(self.toggle, (*LOOK, "true_scale"))
        view = Menu("View", [*options, *switches, Text(f"{KEY}\n{ZOOM_HELP}".replace("   ", "\n"), css="caption")])
        self._export = Menu("Figure", figure_buttons(self, self._pictured), css="slim")
        picker = self.part(RunPicker(self.state, css="inline bare")).body
        menus = row(picker, view, self.colours.body, self._export, css="push")
        self.panels.body.css += " bare"
        return row(self._tools, menus, css="wrap")

    def _runs(self) -> list[Run]:
        """In the order in which they were made."""
        state = self.state
        shown = (state.selected, state.companion())
        return [run for run in state.runs if run in shown]

    def _pictured(self) -> dict[str, Any]:
        return {"runs": self._runs(), "truth": self.show_truth, "iteration": self.replay, **self.look}

    def _weights_used(self) -> dict[str, Any]:
        result = self.state.result
        last = 0 if result is None else int(result.attrs["iterations"])
        return weights_used(result, last if self.replay is None else min(self.replay, last))

    def _choose_iteration(self, iteration: float) -> None:
        self.replay = None if iteration >= self.slider.end else int(iteration)

    def _refresh(self) -> None:
        state, latest = self.state, self.state.result
        if self.is_new(run=state.selected):
            self.replay = None
        self._tools.children, self._advice.children = [self.regions.body], [self.regions.advice]
        self._sliced.visible = False
        last = 0 if latest is None else int(latest.attrs["iterations"])
        iteration = last if self.replay is None else min(self.replay, last)
        of_flow = latest is not None and latest.attrs["scheme"] == "flow"  # whose first survey has no misfit
        self._convergence.show(state.selected.result if of_flow else latest, iteration)
        used = [method for method in METHODS if latest is not None and f"{method}_chi2" in latest]
        self._methods.entries = [(METHODS[method].colour, f"{METHODS[method].heading} χ²") for method in used]
        self.slider.end, self.slider.value, self.slider.disabled = max(last, 1), iteration, last == 0
        self.slider.label = f"Iteration {iteration} of {last}"
        self._history.visible = state.selected is not None
        notes = [] if latest is None else notes_of(latest)
        reason = message_of("") if latest is None else stop_reason_of(latest)
        worth_telling = (state.selected and state.selected.finished) or reason.values.get("stage")
        of_start = [note for note in notes if note.code in ("warm-start", "cold-start")]
        self.reason.text = joined("\n", [*[reason] * bool(worth_telling), *of_start])
        self._notes.text = joined("\n", [note for note in notes if note not in of_start])
        self.verdict.show(latest)

        others = {run.title: run for run in state.own_runs if run is not state.selected}
        self._beside.offer({"The run before it": PREVIOUS, "No other run": None} | others, state.beside)
        self._beside.visible = bool(others)
        runs = self._runs()
        results = [run.shown for run in runs if run.shown is not None]
        self._export.visible = bool(results)
        self._charts.panel = self.panels.choose(self._charts.panels([run.shown for run in runs]))
        self._truth.visible = bool(results) and state.selected.true_model is not None
        if results:
            self._draw_runs(runs, None if latest is None else at_iteration(latest, iteration))
        elif state.selected and state.selected.has_result:
            self.say(f"'{state.selected.title}' has no survey at this time. Move the slider above.")
        else:
            self._draw_case()
        self._in_space.space = self.slice_bar.space

    def _rows(self, scales: Scales, wholes: list[Dataset]) -> dict[str, Any]:
        # A porosity that is merely a constant of the law has no history, and is in no true model.
        solved = [m for m in wholes if "porosity" in m and ("porosity_history" in m or "scheme" not in m.attrs)]
        names = [name for name in OF_THE_LAW if any(name in model for model in solved)]
        if any("alpha_saturation" in model and "ice_share" not in model for model in solved):
            names.reverse()  # Porosity was only calibrated, and saturation is what the run is for.
        first = self._law_choice.offer({_words(name): name for name in names}, self.of_the_law)
        results = [model for model in wholes if "scheme" in model.attrs] or wholes
        wanted = (*FLOW_ROWS, first or "saturation", *PROPERTIES)
        rows = [r for r in wanted if any(variable_for(m, r) for m in results)]
        options = {_words(name): name for name in rows}
        if self.state.volume:
            focus = self._sliced.offer(options | {"All": ALL}, self.sliced)
        else:
            focus = self._focus.offer({"All": ALL} | options, self.focus)
        self._sliced.visible, self._focus.visible = (
            len(rows) > 1 and self.state.volume == own for own in (True, False)
        )
        return cover_rows(scales, rows if focus == ALL else [focus], wholes)

    def _draw_runs(self, runs: list[Run], selected: Dataset | None) -> None:
        state, scales = self.state, self.new_scales()
        rows = self._rows(scales, wholes_of(runs))
        tiles = partial(model_tiles, scales=rows, **self.look)
        shown = [selected if run is state.selected else run.shown for run in runs]
        results = [result for result in shown if result is not None]
        scales.cover(RESIDUAL)
        columns = []
        for run, result, charts in zip(runs, shown, self._charts.tiles(shown), strict=True):
            redrawn = state.owns(run) and to_table(run.case.regions) != to_table(state.case.regions)
            drawing = self.regions.tool != "pan" or bool(self.regions.draft)
            drawn_on = run is state.selected and state.owns(run) and (drawing or not redrawn)
            sections = tiles(result, absent=absence_of(run))
            if result is not None and result is not run.shown:
                for tile in sections:
                    replayed = f"{variable_for(result, tile['name'])}_history" in result
                    tile["title"] += "" if replayed else ", last iteration"
            overlay = result_overlay(results[0] if result is None else result, outlines=not drawn_on)
            named = len(runs) == 1 or not state.owns(run)
            title = " · ".join(filter(None, [run.title, state.document_of(run).name * named]))
            caption = (NEW_OUTLINES if drawn_on else OLD_OUTLINES) * redrawn + describe_run(
                run, result, self.replay if run is state.selected else None
            )
            columns.append(Column(title, caption, sections, charts, overlay, sketched=drawn_on))
        if self.show_truth and (truth := state.selected.shown_truth) is not None:
            columns.insert(0, Column(TRUTH, "", tiles(truth), overlay=columns[-1].overlay))
        self.draw(columns, scales, frame_around(results))

    def _draw_case(self) -> None:
        state, scales = self.state, self.new_scales()
        if (frame := self.regions.frame()) is None:
            self.say(state.obstacle() if state.case else "No case is open yet. Drop your files under Start.")
            return
        if state.true_model is None:
            what, sections = "Sensors", [blank_tile("sensors", "Imaged area")]
        else:
            what = TRUTH
            sections = model_tiles(state.shown_truth, self._rows(scales, [state.true_model]), blank_unresolved=False)
        case = state.shown_case
        overlay = dict(state.of_case(("overlay", case), lambda: case_overlay(case, kept_surveys(case))))
        if state.true_model is None and not state.volume:
            overlay["fills"] = [(GROUND, self.regions.imaged_outline())]
        advice = "Waiting for the start model" if state.selected else "Draw regions here, and press Run to invert"
        advice += " from your start layers" * bool(case.start.resistivity_layers or case.start.velocity_layers)
        self.draw([Column(f"{what} · {state.case_name}", advice, sections, overlay=overlay)], scales, frame)


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()
