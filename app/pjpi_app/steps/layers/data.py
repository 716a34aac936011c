"""The curves of the open case, their errors, and the points that are left out."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pjpi_app.state import State
from pjpi_app.steps.common.values import parse_number
from pjpi_app.steps.common.view import View
from pjpi_app.steps.layers.plots import curve_graph
from pjpi_app.steps.layers.words import describe_curve
from pjpi_app.widgets import Box, Entry, Graph, Select, Series, Text, card, column, row
from pjpi_core.errors import InputError
from pjpi_core.layered.curves import Curve
from pjpi_core.layered.reading import HEADERS
from pjpi_core.layered.stored import curves_dataset
from pjpi_core.results.colours import MUTED
from pjpi_core.results.layers import CURVE_LAYOUTS


class CurvesView(View):
    for_layers = True

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.graphs = {
            kind: Graph(name=kind, css="tall", on_pick=self.action(partial(self._picked, kind)))
            for kind in CURVE_LAYOUTS
        }
        self.points = {
            kind: Select(
                f"Remove or restore a point of the {layout.title.lower()}", self.action(partial(self._toggle, kind))
            )
            for kind, layout in CURVE_LAYOUTS.items()
        }
        self.about = {kind: Text(css="caption") for kind in CURVE_LAYOUTS}
        self.errors, self.remove, self._tools, cards = {}, {}, {}, []
        for kind, layout in CURVE_LAYOUTS.items():
            commit = self.action(partial(self._set_error, kind))
            self.errors[kind] = Entry(f"{layout.title} error (%)", commit, placeholder="as in the file", css="fixed")
            self.remove[kind] = self.button("Remove the curve", partial(self._remove, kind))
            self._tools[kind] = column(row(self.errors[kind], self.remove[kind], css="bottom"), self.points[kind])
            cards.append(card(Text(layout.title, css="title"), self.graphs[kind], self._tools[kind], self.about[kind]))
        self.body = column(Box(cards, css="columns stretched"), css="main scrolling")
        self.follow(self._refresh)

    def _refresh(self) -> None:
        for kind, graph in self.graphs.items():
            curve = self.state.case.curves.get(kind)
            graph.visible = self._tools[kind].visible = curve is not None
            if curve is None:
                self.about[kind].text = f"None yet. Under Start, drop a table with columns such as {HEADERS[kind]}."
                continue
            curve_graph(graph, kind, [curves_dataset([curve])])
            self._mark_points(graph, curve)
            self.about[kind].text = describe_curve(curve)
            self.errors[kind].value = f"{100 * curve.error:.6g}" if curve.error else ""

    def _set_error(self, kind: str, text: str) -> None:
        case = self.state.case
        percent = parse_number(text.strip().removesuffix("%"), "Error") if text.strip() else None
        if percent is not None and not 0 < percent <= 100:
            raise InputError("An error must be above 0 and at most 100 %. Nothing was changed.")
        with self.state.editing(f"Change the error of the {CURVE_LAYOUTS[kind].title.lower()}"):
            case.curves = case.curves | {kind: replace(case.curves[kind], error=percent and percent / 100)}

    def _mark_points(self, graph: Graph, curve: Curve) -> None:
        """Every point can be clicked. Those that are removed are crosses."""
        whole, layout = curves_dataset([curve.keeping(np.ones(len(curve), dtype=bool))]), CURVE_LAYOUTS[curve.kind]
        x, y = (whole[f"{curve.kind}_{axis.name}"].values for axis in (layout.x, layout.y))
        names = _names(curve)
        kept, removed = np.flatnonzero(curve.kept), np.flatnonzero(~curve.kept)
        graph.series = [
            *graph.series,
            Series(x[kept], y[kept], MUTED, "dot", 5, tips=[f"{names[row]}\nClick to remove it" for row in kept]),
            Series(
                x[removed],
                y[removed],
                MUTED,
                "cross",
                9,
                tips=[f"{names[row]}\nClick to restore it" for row in removed],
            ),
        ]
        options = {name + " (removed)" * (not curve.kept[row]): row for row, name in enumerate(names)}
        self.points[curve.kind].offer({"Click one, or choose it here": None} | options, None)

    def _picked(self, kind: str, names: list[str]) -> None:
        if names[0] in (known := _names(self.state.case.curves[kind])):
            self._toggle(kind, known.index(names[0]))

    def _toggle(self, kind: str, row: int | None) -> None:
        case, curve = self.state.case, self.state.case.curves[kind]
        if row is not None:
            with self.state.editing(f"{'Remove' if curve.kept[row] else 'Restore'} the point at {curve.place(row)}"):
                case.curves = case.curves | {kind: curve.keeping(curve.kept ^ (np.arange(len(curve)) == row))}

    def _remove(self, kind: str) -> None:
        with self.state.editing(f"Remove the {CURVE_LAYOUTS[kind].title.lower()}"):
            self.state.case.curves = {key: curve for key, curve in self.state.case.curves.items() if key != kind}


def _names(curve: Curve) -> list[str]:
    return [f"{row + 1}: {curve.place(row)}" for row in range(len(curve))]
