"""The curves of the open case, and their errors."""

from dataclasses import replace
from functools import partial
from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.values import parse_number
from pjpi_app.steps.common.view import View
from pjpi_app.steps.layers.plots import curve_graph
from pjpi_app.steps.layers.words import describe_curve
from pjpi_app.widgets import Box, Entry, Graph, Text, card, column, row
from pjpi_core.errors import InputError
from pjpi_core.layered.reading import HEADERS
from pjpi_core.layered.stored import curves_dataset
from pjpi_core.results.layers import CURVE_LAYOUTS


class CurvesView(View):
    for_layers = True

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.graphs = {kind: Graph(name=kind, css="tall") for kind in CURVE_LAYOUTS}
        self.about = {kind: Text(css="caption") for kind in CURVE_LAYOUTS}
        self.errors, self.remove, self._tools, cards = {}, {}, {}, []
        for kind, layout in CURVE_LAYOUTS.items():
            commit = self.action(partial(self._set_error, kind))
            self.errors[kind] = Entry(f"{layout.title} error (%)", commit, placeholder="as in the file", css="fixed")
            self.remove[kind] = self.button("Remove", partial(self._remove, kind), confirm="Remove this curve?")
            self._tools[kind] = row(self.errors[kind], self.remove[kind], css="bottom")
            cards.append(card(Text(layout.title, css="title"), self.graphs[kind], self._tools[kind], self.about[kind]))
        self.body = column(Box(cards, css="columns stretched"), css="main scrolling")
        self.follow(self._refresh, "case", "edited")

    def _refresh(self) -> None:
        for kind, graph in self.graphs.items():
            curve = self.state.case.curves.get(kind)
            graph.visible = self._tools[kind].visible = curve is not None
            if curve is None:
                self.about[kind].text = f"None yet. Under Start, drop a table with columns such as {HEADERS[kind]}."
                continue
            curve_graph(graph, kind, [curves_dataset([curve])])
            self.about[kind].text = describe_curve(curve)
            self.errors[kind].value = f"{100 * curve.error:.6g}" if curve.error else ""

    def _set_error(self, kind: str, text: str) -> None:
        case = self.state.case
        try:
            percent = parse_number(text.strip().removesuffix("%"), "Error") if text.strip() else None
            if percent is not None and not 0 < percent <= 100:
                raise InputError("An error must be above 0 and at most 100 %. Nothing was changed.")
            case.curves = case.curves | {kind: replace(case.curves[kind], error=percent and percent / 100)}
        finally:
            self._refresh()

    def _remove(self, kind: str) -> None:
        self.state.case.curves = {key: curve for key, curve in self.state.case.curves.items() if key != kind}
