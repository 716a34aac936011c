"""Runs side by side: each one's tomograms or differences over its cross-plots, a depth profile, and a table."""

from functools import partial
from typing import Any

import param
from xarray import Dataset

from pjpi_app.plots.fields import STANDARD_ROWS, difference, variable_for, variables_of
from pjpi_app.plots.residuals import ResidualCharts
from pjpi_app.plots.scales import RESIDUAL, Scale, Scales, difference_scale
from pjpi_app.plots.sections import (
    KEY,
    blank_tile,
    cover_rows,
    frame_around,
    model_tiles,
    result_overlay,
    row_scale,
    title_of,
    values_tile,
)
from pjpi_app.plots.space import Space
from pjpi_app.project.runs import Run
from pjpi_app.state import State
from pjpi_app.steps.common.board_view import LOOK, TRUTH, ZOOM_HELP, BoardView, describe_run
from pjpi_app.steps.common.exports import figure_buttons, wholes_of
from pjpi_app.steps.common.values import parse_number
from pjpi_app.steps.compare import paper
from pjpi_app.steps.compare.profile import DepthProfile
from pjpi_app.steps.compare.run_list import RunList
from pjpi_app.steps.compare.table import RunTable
from pjpi_app.widgets import Column, Menu, Select, Text, Tile, Toggle, column, row
from pjpi_core.errors import InputError

EMPTY = "Nothing to compare yet. Each run that you make gets a column here."
ABOUT = f"{KEY}\nNumbers in the cross-plots: χ² of that part\n{ZOOM_HELP}".replace("   ", "\n")


class CompareView(BoardView):
    rows = param.List(list(STANDARD_ROWS), item_type=str, doc="The per-cell variables shown, in this order.")
    mode = param.Selector(objects=["Models", "Differences"], doc="Each model itself, or minus a reference.")
    reference = param.Parameter(doc="The Run that differences are taken from. None: the truth, else the first run.")
    show_truth = param.Boolean(True, label=TRUTH, doc="Show the model that the readings were simulated from.")
    cross_plots = param.Boolean(True, label="Cross-plots", doc="Show each run's residuals under its tomograms.")
    enlarged = param.Boolean(label="Enlarge", doc="One tomogram across each column; scroll for the others.")
    tabulated = param.Boolean(label="Table", doc="The misfits and model errors of all runs.")
    side = param.Selector(objects=["Runs", "Depth profile"], doc="Whether a depth profile stands beside the runs.")
    profile_x = param.Number(None, doc="Where the depth profile is taken, in m.")
    profile_row = param.String("saturation", doc="The variable of the depth profile.")
    iterated = param.Event(doc="Fires at each iteration of the active run.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._lineup, self._charts = state.lineup(), ResidualCharts()
        self._lineup.param.watch(lambda event: self.param.trigger("iterated"), "iterated")
        self.board.on_gesture = self._follow_click
        self.profile = DepthProfile(
            self.sets("profile_row"), self.action(lambda text: self.sets("profile_x")(parse_number(text, "x")))
        )
        self.table = RunTable()
        self.run_list = self.part(RunList(state))
        self.note = Text(css="caption compare-note")
        main = column(
            self._toolbar(), self.note, self.slice_bar.body, self.board, self.notice, self.table.body, css="main"
        )
        self.body = row(main, self.profile.body, css="page")
        shared = ("iterated", "rows", "show_truth", *LOOK)
        own = ("mode", "reference", "enlarged", "cross_plots")
        self.follow(self._draw, "compared", "runs", "colours", "panel", own=(*shared, *own))
        self.follow(self._draw_profile, "compared", "runs", "slices", own=(*shared, "side", "profile_x", "profile_row"))
        self.follow(
            lambda: self.table.show(state.runs if self.tabulated else []), "runs", own=("iterated", "tabulated")
        )
        self.follow(self._offer_paper, "case", "edited")

    def queue_paper(self) -> None:
        """Queue every run of the paper's comparison that the case allows."""
        _, self.note.text = paper.queue(self.state, paper.COMPARISON)

    def show_figure(self, number: int) -> None:
        """Pick the runs and rows of one of the paper's figures, and queue the runs that are missing."""
        if number not in paper.FIGURES:
            raise InputError(f"There is no shortcut to figure {number}. Choose from {list(paper.FIGURES)}.")
        figure = paper.FIGURES[number]
        runs, note = paper.queue(self.state, figure.entries, reuse=True)
        with self.at_once():
            self._lineup.hold(runs)
            self.param.update(rows=list(figure.rows), show_truth=figure.truth, mode="Models")
        self.note.text = f"Figure {number}: {figure.caption}. {note}"

    def _toolbar(self) -> Any:
        self._reference = Select("Minus", self.sets("reference"), css="inline")
        self._standard = {name: self._row_toggle(name, name.capitalize()) for name in STANDARD_ROWS}
        self._others: dict[str, Toggle] = {}
        self._more = Menu("More")
        self._truth = self.toggle("show_truth")
        self._profiled = Toggle("Depth profile", lambda on: self.param.update(side="Depth profile" if on else "Runs"))
        switches = map(self.toggle, ("cross_plots", *LOOK, "true_scale", "enlarged"))
        view = Menu("View", [self._truth, *switches, Text(ABOUT, css="caption")])
        listed = {"css": "quiet listed closes"}
        shortcuts = [
            self.button(f"Fig. {n}: {figure.caption}", partial(self.show_figure, n), **listed)
            for n, figure in paper.FIGURES.items()
        ]
        everything = self.button("Queue the paper's comparison (nine runs)", self.queue_paper, **listed)
        about = Text("A figure queues the runs that it still lacks.", css="caption")
        self._paper = Menu("Paper", [everything, *shortcuts, about], css="wide")
        self._export = Menu("Figure", figure_buttons(self, self._pictured), css="slim")
        self._shown = row(self.choice("mode"), self._reference, *self._standard.values(), self._more)
        self.panels.body.css += " bare"
        self._options = row(
            self.panels.body, self._profiled, self.toggle("tabulated"), view, self.colours.body, self._export
        )
        return row(self.run_list.body, self._shown, row(self._options, self._paper, css="push"), css="wrap")

    def _row_toggle(self, name: str, title: str) -> Toggle:
        def choose(on: bool) -> None:
            rows = [*self.rows, name] if on else [other for other in self.rows if other != name]
            self.rows = sorted(rows, key=lambda r: STANDARD_ROWS.index(r) if r in STANDARD_ROWS else len(STANDARD_ROWS))

        return Toggle(title, choose)

    def _offer_paper(self) -> None:
        self._paper.visible = not self.state.obstacle("jpi")

    def _offer_rows(self, models: list[Dataset]) -> None:
        titles = {name: title for name, title in variables_of(models).items() if name not in STANDARD_ROWS}
        self._others = {name: self._others.get(name) or self._row_toggle(name, title) for name, title in titles.items()}
        self._more.children = list(self._others.values())
        for name, toggle in (self._standard | self._others).items():
            toggle.value, toggle.visible = name in self.rows, any(variable_for(model, name) for model in models)

    def _pictured(self) -> dict[str, Any]:
        return {"runs": self.state.compared, "truth": self.show_truth, **self.look}

    def _follow_click(self, gesture: dict[str, Any]) -> None:
        if gesture["action"] == "click" and self.side == "Depth profile" and not self.state.volume:
            self.profile_x = round(gesture["points"][0][0], 2)

    def _draw(self) -> None:
        runs, truth = list(self.state.compared), self._lineup.truth
        ready = [run for run in runs if run.result is not None]
        models = [run.shown for run in ready]
        self._shown.visible = self._options.visible = bool(ready)
        self._offer_rows(models)
        self._charts.panel = self.panels.choose(self._charts.panels(models if self.cross_plots else []))
        self._truth.visible, self._reference.visible = truth is not None, self.mode == "Differences"
        self._export.visible = self.mode == "Models"
        self.board.enlarged = self.enlarged
        if not ready:
            hint = "Tick the runs to compare under Runs." if self.state.runs else EMPTY
            self.say("Waiting for the first result." if runs else hint)
            return
        scales, rows = self.new_scales(), [r for r in self.rows if any(variable_for(model, r) for model in models)]
        if self.mode == "Differences":
            options = ({} if truth is None else {TRUTH: None}) | {run.title: run for run in ready}
            chosen = self._reference.offer(options, self.reference)
            runs = [run for run in runs if run is not chosen]
            reference = truth if chosen is None else chosen.shown
            sections = [self._differences(run, reference, rows, scales) for run in runs]
            less = f" − {TRUTH if chosen is None else chosen.title}"
        else:
            covered = cover_rows(scales, rows, wholes_of(ready))
            sections = [model_tiles(run.shown, covered, **self.look) for run in runs]
            less = ""
        charts = self._charts.tiles([run.shown if self.cross_plots else None for run in runs])
        if self.cross_plots:
            scales.cover(RESIDUAL)
        columns = [
            Column(run.title + less, describe_run(run, run.shown), tiles, residuals, self._overlay(run, models[-1]))
            for run, tiles, residuals in zip(runs, sections, charts, strict=True)
        ]
        if truth is not None and self.show_truth and not less:
            tiles = model_tiles(truth, covered, blank_unresolved=False)
            columns.insert(0, Column(TRUTH, "", tiles, overlay=result_overlay(models[-1])))
        self.draw(columns, scales, frame_around(models))
        if not columns:
            self.say("A difference needs a second run. Tick one under Runs.")

    @staticmethod
    def _overlay(run: Run, stand_in: Dataset) -> dict[str, Any]:
        return result_overlay(stand_in if run.shown is None else run.shown)

    def _differences(self, run: Run, reference: Any, rows: list[str], scales: Scales) -> list[Tile]:
        tiles, model = [], run.shown
        for name in rows:
            plain: Scale = row_scale(name, [reference] if model is None else [model, reference])
            scale, options = (
                difference_scale(plain),
                {"log": plain.colours.log, "blank_unresolved": self.blank_unresolved},
            )
            field = None if model is None else difference(model, reference, name, **options)
            if field is None:
                tiles.append(blank_tile(name, scale.label, "Waiting" if model is None else "Not in both models"))
                continue
            read = name == "saturation" and title_of(model, variable_for(model, name) or name, plain)
            tiles.append(values_tile(name, f"Δ {read}" if read else scale.label, model, scale, *field))
            scales.cover(scale, field[0])
        return tiles

    def _draw_profile(self) -> None:
        models = {run.title: run.shown for run in self.state.compared if run.result is not None}
        self._profiled.value = self.side == "Depth profile"
        self.profile.body.visible, self.board.marker = self._profiled.value and bool(models), None
        if self.profile.body.visible:
            frame, truth = frame_around(list(models.values())), self._lineup.truth if self.show_truth else None
            if isinstance(frame, Space):
                place, frame = (
                    frame.crossing(self.state.slices)[:2].tolist(),
                    frame.plane(self.state.slices, "xz").frame,
                )
            else:
                place = [round((frame.left + frame.right) / 2, 2) if self.profile_x is None else self.profile_x]
                self.board.marker = place[0]
            self.profile.show(models, truth, self.rows, self.profile_row, place, frame, self.blank_unresolved)
