"""Runs side by side: each one's tomograms or differences over its cross-plots, a depth profile, and a table."""

from functools import partial
from typing import Any

import param
from xarray import Dataset

from pjpi_app.plots.residuals import ResidualCharts
from pjpi_app.plots.sections import KEY, blank_tile, cover_rows, model_tiles, variable_tile
from pjpi_app.project.runs import Run
from pjpi_app.state import State
from pjpi_app.steps.common.board_view import LOOK, ZOOM_HELP, BoardView
from pjpi_app.steps.common.exports import figure_buttons, figure_file, wholes_of
from pjpi_app.steps.common.run_words import TRUTH, absence_of, colours_of, describe_run, names_of, step_shown
from pjpi_app.steps.common.values import parse_number
from pjpi_app.steps.compare import paper
from pjpi_app.steps.compare.profile import DepthProfile
from pjpi_app.steps.compare.run_list import RunList
from pjpi_app.steps.compare.table import RunTable
from pjpi_app.widgets import Column, Menu, Select, Text, Tile, Toggle, column, row
from pjpi_core.errors import InputError
from pjpi_core.messages import joined
from pjpi_core.properties import quantities
from pjpi_core.results.colours import INK
from pjpi_core.results.extent import Extent
from pjpi_core.results.scene.differences import differences
from pjpi_core.results.scene.fields import variable_for, variables_of
from pjpi_core.results.scene.layers import Drawn
from pjpi_core.results.scene.marks import Overlay, result_overlay
from pjpi_core.results.scene.scales import RESIDUAL, Scale, Scales
from pjpi_core.results.scene.space import Space, frame_around, heights_of

EMPTY = "Nothing to compare yet. Each run that you make gets a column here."
ABOUT = f"{KEY}\nNumbers in the cross-plots: χ² of that part\n{ZOOM_HELP}".replace("   ", "\n")


class CompareView(BoardView):
    rows = param.List(item_type=str, doc="The per-cell variables shown, in this order.")
    mode = param.Selector(objects=["Models", "Differences"], doc="Each model itself, or minus a reference.")
    reference = param.Parameter(doc="The Run that differences are taken from. None: the truth, else the first run.")
    show_truth = param.Boolean(True, label=TRUTH, doc="Show the model that the readings were simulated from.")
    cross_plots = param.Boolean(True, label="Cross-plots", doc="Show each run's residuals under its tomograms.")
    enlarged = param.Boolean(label="Enlarge", doc="One tomogram across each column; scroll for the others.")
    tabulated = param.Boolean(label="Table", doc="The misfits and model errors of all runs.")
    side = param.Selector(objects=["Runs", "Depth profile"], doc="Whether a depth profile stands beside the runs.")
    profile_x = param.Number(None, doc="Where the depth profile is taken, in m.")
    profile_row = param.String("saturation", doc="The variable of the depth profile.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **{"rows": list(quantities())} | params)
        self._lineup, self._charts = state.lineup(), ResidualCharts()
        self.board.on_gesture = self._follow_click
        self.profile = DepthProfile(
            self.sets("profile_row"), self.action(lambda text: self.sets("profile_x")(parse_number(text, "At x")))
        )
        self.table = RunTable()
        self.run_list = self.part(RunList(state))
        self.note = Text(css="caption compare-note")
        main = column(
            self._toolbar(), self.note, self.slice_bar.body, self.board, self.notice, self.table.body, css="main"
        )
        self.body = row(main, self.profile.body, css="page")
        self.is_new(case=state.document)
        self.follow(self._draw)

    def queue_paper(self) -> None:
        """Queue every run of the paper's comparison that the case allows."""
        _, self.note.text = paper.queue(self.state, paper.COMPARISON)

    def show_figure(self, number: int) -> None:
        """Pick the runs and rows of one of the paper's figures, and queue the runs that are missing."""
        if number not in paper.FIGURES:
            raise InputError(f"There is no shortcut to figure {number}. Choose from {list(paper.FIGURES)}.")
        figure = paper.FIGURES[number]
        runs, note = paper.queue(self.state, figure.entries, reuse=True)
        with self.state.editing():
            self._lineup.hold(runs)
            self.param.update(rows=list(figure.rows), show_truth=figure.truth, mode="Models")
        self.note.text = joined(" ", [f"Figure {number}: {figure.caption}.", note])

    def _toolbar(self) -> Any:
        self._reference = Select("Minus", self.sets("reference"), css="inline")
        self._standard = {name: self._row_toggle(name, title) for name, title in variables_of([]).items()}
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
        self._export, self._subtracted = Menu("Figure", css="slim"), dict[str, Any]()
        self._figures = {
            "Models": figure_buttons(self, self._pictured),
            "Differences": figure_buttons(self, lambda: self._subtracted, figure_file),
        }
        self._shown = row(self.choice("mode"), self._reference, *self._standard.values(), self._more)
        self.panels.body.css += " bare"
        self._options = row(
            self.panels.body, self._profiled, self.toggle("tabulated"), view, self.colours.body, self._export
        )
        return row(self.run_list.body, self._shown, row(self._options, self._paper, css="push"), css="wrap")

    def _row_toggle(self, name: str, title: str) -> Toggle:
        def choose(on: bool) -> None:
            rows = [*self.rows, name] if on else [other for other in self.rows if other != name]
            self.rows = [row for row in dict.fromkeys([*self._standard, *rows]) if row in rows]

        return Toggle(title, choose)

    def _offer_rows(self, models: list[Dataset]) -> None:
        titles = {name: title for name, title in variables_of(models).items() if name not in self._standard}
        self._others = {name: self._others.get(name) or self._row_toggle(name, title) for name, title in titles.items()}
        self._more.children = list(self._others.values())
        for name, toggle in (self._standard | self._others).items():
            toggle.value, toggle.visible = name in self.rows, any(variable_for(model, name) for model in models)

    def _pictured(self) -> dict[str, Any]:
        rows = () if self.rows == list(self._standard) else self.rows
        return {"runs": self.state.compared, "truth": self.show_truth, "quantities": rows, **self.look}

    def _follow_click(self, gesture: dict[str, Any]) -> None:
        if gesture["action"] == "click" and self.side == "Depth profile" and not self.state.volume:
            self.profile_x = round(gesture["points"][0][0], 2)

    def _draw(self) -> None:
        state, truth = self.state, self._lineup.truth
        if self.is_new(case=state.document):
            self.profile_x, self.note.text = None, ""
        names = names_of(state, state.compared)
        models = {run: run.shown for run in names if run.shown is not None}
        self._paper.visible = not state.obstacle("jpi")
        self._shown.visible = self._options.visible = bool(models)
        self._offer_rows(list(models.values()))
        self._charts.panel = self.panels.choose(self._charts.panels(list(models.values()) if self.cross_plots else []))
        self._truth.visible, self._reference.visible = truth is not None, self.mode == "Differences"
        self._export.children, self.board.enlarged = self._figures[self.mode], self.enlarged
        self.table.show(state, [*dict.fromkeys(state.own_runs + state.compared)] if self.tabulated else [])
        self._profiled.value = self.side == "Depth profile"
        self.profile.body.visible, self.board.marker = self._profiled.value and bool(models), None
        if not models:
            hint = "Tick the runs to compare under Runs." if state.runs else EMPTY
            self.say(f"{absence_of(state.compared[0])}." if names else hint)
            return
        frame, scales = frame_around(list(models.values())), self.new_scales()
        rows = [row for row in self.rows if any(variable_for(model, row) for model in models.values())]
        columns = (self._of_models if self.mode == "Models" else self._of_differences)(names, rows, scales)
        self.draw(columns, scales, frame)
        if not columns:
            self.say("A difference needs a second run. Tick one under Runs.")
        if self.profile.body.visible:
            self._draw_profile({run: names[run] for run in models}, frame)

    def _columns(self, titles: dict[Run, str], sections: list[list[Tile]], scales: Scales) -> list[Column]:
        charts = self._charts.tiles([run.shown if self.cross_plots else None for run in titles])
        if self.cross_plots:
            scales.cover(RESIDUAL)
        return [
            Column(title, describe_run(run, run.shown), tiles, residuals, self._overlay(run))
            for (run, title), tiles, residuals in zip(titles.items(), sections, charts, strict=True)
        ]

    @staticmethod
    def _overlay(run: Run) -> Overlay | None:
        return result_overlay(run.result) if run.has_result else None

    def _of_models(self, names: dict[Run, str], rows: list[str], scales: Scales) -> list[Column]:
        covered = cover_rows(scales, rows, wholes_of(list(names)))
        sections = [model_tiles(run.shown, covered, absence_of(run), **self.look) for run in names]
        columns = self._columns(names, sections, scales)
        if (truth := self._lineup.truth) is not None and self.show_truth:
            overlay = next(column.overlay for column in reversed(columns) if column.overlay)
            columns.insert(0, Column(TRUTH, "", model_tiles(truth, covered, blank_unresolved=False), overlay=overlay))
        return columns

    def _of_differences(self, names: dict[Run, str], rows: list[str], scales: Scales) -> list[Column]:
        truth = self._lineup.truth
        options = ({} if truth is None else {TRUTH: None}) | {names[run]: run for run in names if run.has_result}
        chosen = self._reference.offer(options, self.reference)
        reference, less = (truth, TRUTH) if chosen is None else (chosen.shown, names[chosen])
        titles = {run: f"{name} − {less}" for run, name in names.items() if run is not chosen}
        found = {
            run: differences(run.shown, reference, rows, blank_unresolved=self.blank_unresolved)
            for run in titles
            if run.shown is not None and reference is not None
        }
        covered = cover_rows(scales, [f"{row}_difference" for row in rows], list(found.values()))
        look = {"contours": self.contours}  # What is blank is part of a difference.
        models = {", ".join(filter(None, [titles[run], step_shown(self.state, run)])): found[run] for run in found}
        self._subtracted = {"title": "differences", "models": models, "on_screen": scales, "quantities": [*covered]}
        self._subtracted |= look

        def tile(run: Run, row: str, variable: str, scale: Scale) -> Tile:
            if variable in found.get(run, ()):
                return variable_tile(row, found[run], variable, scale, **look)
            why = "Not in both models" if run in found else absence_of(run if run.shown is None else chosen)
            return blank_tile(row, scale.label, why)

        sections = [[tile(run, r, *each) for r, each in zip(rows, covered.items(), strict=True)] for run in titles]
        return self._columns(titles, sections, scales)

    def _draw_profile(self, names: dict[Run, str], frame: Extent | Space) -> None:
        if isinstance(frame, Space):
            place = frame.crossing(self.state.slices)[:2].tolist()
        else:
            place = [round((frame.left + frame.right) / 2, 2) if self.profile_x is None else self.profile_x]
            self.board.marker = place[0]
        colours, truth = colours_of(self.state, list(names)), self._lineup.truth if self.show_truth else None
        drawn = [] if truth is None else [Drawn(TRUTH, truth, INK)]
        drawn += [Drawn(name, run.shown, colours[run]) for run, name in names.items()]
        self.profile.show(drawn, self.rows, self.profile_row, place, heights_of(frame), self.blank_unresolved)
