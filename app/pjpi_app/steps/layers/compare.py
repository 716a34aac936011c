"""Layered runs side by side, or over one another."""

from typing import Any

import param

from pjpi_app.project.runs import Run
from pjpi_app.state import State
from pjpi_app.steps.common.run_words import TRUTH, colours_of, names_of
from pjpi_app.steps.common.view import View
from pjpi_app.steps.compare.run_list import RunList
from pjpi_app.steps.layers.plots import TRUE_COLOUR, LayerPlots
from pjpi_app.steps.layers.words import INTERVALS, describe_result, tabulate
from pjpi_app.widgets import Box, Legend, Table, Text, card, column, row
from pjpi_core.results.scene.layers import Drawn

APART, OVERLAID = "Side by side", "Overlaid"
EMPTY = "Nothing to compare yet. Each run that you make is shown here."


class LayersCompareView(View):
    for_layers = True
    mode = param.Selector(objects=[APART, OVERLAID], label="Arrangement")
    show_truth = param.Boolean(True, label="True model", doc="Show the model that the readings were simulated from.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._lineup = state.lineup()
        self.run_list, self._truth, self._legend = self.part(RunList(state)), self.toggle("show_truth"), Legend()
        self.overlaid, self._cards, self.apart = LayerPlots(css="overlaid"), Box(css="layer-runs"), dict[Run, _Card]()
        self.table, self._empty, self._about = Table(css="layer-table"), Text(css="empty"), Text(css="caption")
        tools = row(self.run_list.body, self.choice("mode"), self._truth, self._legend, css="wrap")
        parts = (self._empty, self._cards, self.overlaid.body, column(self.table, css="sideways"), self._about)
        self.body = column(tools, *parts, css="main scrolling")
        self.follow(self._refresh)

    def _refresh(self) -> None:
        runs, truth = [run for run in self.state.compared if run.has_result], self._lineup.truth
        names, colours = names_of(self.state, runs), colours_of(self.state, runs)
        results = {names[run]: run.result for run in runs}
        true = [Drawn(TRUTH, truth, TRUE_COLOUR)] if truth is not None and self.show_truth else []
        drawn = [Drawn(names[run], run.result, colours[run]) for run in runs]
        self._truth.visible, self._legend.entries = truth is not None, [(d.colour, d.title) for d in drawn + true]
        self._empty.text = "" if runs else "Tick the runs to compare under Runs." if self.state.runs else EMPTY
        self._cards.visible, self.overlaid.body.visible = self.mode == APART, self.mode == OVERLAID and bool(runs)
        tabulate(self.table, results)
        self._about.text = (INTERVALS + " Thin lines: models that fit as well." * (self.mode == APART)) * bool(runs)
        if self.mode == OVERLAID:
            self.overlaid.show(list(results.values()), true + drawn)
            return
        self.apart = {run: self.apart.get(run) or _Card() for run in runs}
        for (run, each), own in zip(self.apart.items(), drawn, strict=True):
            each.title.text, each.about.text = own.title, describe_result(run.result)
            each.plots.show([run.result], [*true, own._replace(equivalents=True)], peers=list(results.values()))
        self._cards.children = [each.body for each in self.apart.values()]


class _Card:
    def __init__(self) -> None:
        self.title, self.about, self.plots = Text(css="column-title"), Text(css="caption"), LayerPlots(css="apart")
        self.body = card(column(self.title, self.about, css="tight"), self.plots.body)
