"""Typing or pasting what boreholes and probes have measured."""

from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.applies import applies
from pjpi_app.steps.common.values import assign, format_rows, parse_rows
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Text, TextArea, column
from pjpi_core.inputs import data_of
from pjpi_core.inversion.checks import check_points
from pjpi_core.mesh.volume_layout import layout_of
from pjpi_core.methods import sensed_by
from pjpi_core.properties import PROPERTIES
from pjpi_core.settings import PointValues, Start
from pjpi_core.settings.schemes import BOTH
from pjpi_core.settings.tables import keys_of

ABOUT_PAIRS = "Resistivity (Ω m) and velocity (m/s), one pair a line. If empty, the rock law is the curve."


def _of_case(case: Any, name: str) -> bool:
    """A registered property shows only where the case has data that sense it."""
    surveyed = [method for method, data in data_of(case).items() if data.survey is not None] if case else []
    return name in ("saturation", *sensed_by([*BOTH, *surveyed]))


class RowsBox:
    """Rows of numbers. Half-typed text stays until the case or its rows change."""

    def __init__(self, label: str, about: str, lines: int) -> None:
        self.box = TextArea(label, placeholder=about, help=about, lines=lines)
        self._shown: Any = None

    def show(self, case: Any, rows: list[list[float]]) -> None:
        if self._shown != (case, text := format_rows(rows)):
            self._shown, self.box.value = (case, text), text


class PointsEditor(View):
    """Edits `state.case.points`, one box for each quantity."""

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        about = PointValues.param
        self.rows = {key: RowsBox(f"{about[key].label} points", about[key].doc, 2) for key in keys_of(PointValues())}
        self.body = column(
            Text("Values from boreholes or probes", css="heading"),
            Text("Type or paste one point a line; z is height. They show as ◇ on the tomograms.", css="caption"),
            *(rows.box for rows in self.rows.values()),
            self.button("Apply points", self.apply, css="start"),
        )
        self.follow(self._refresh)

    def apply(self) -> None:
        case = self.state.case
        columns = 5 if self.state.volume else 4
        points = {key: parse_rows(rows.box.value, columns, f"the {key} points") for key, rows in self.rows.items()}
        if surveys := case.surveys():
            trial = case.copy()
            trial.apply({"points": points})
            check_points(trial.points, layout_of(surveys, case.mesh.cell_size, case.mesh.depth))
        case.apply({"points": points})

    def _refresh(self) -> None:
        case = self.state.case
        self.body.visible = case is not None
        for key, rows in self.rows.items():
            about = PointValues.param[key].doc
            rows.box.placeholder = rows.box.help = (
                about.replace("z (m)", "y (m), z (m)") if self.state.volume else about
            )
            rows.box.visible = _of_case(case, key)
            rows.show(case, getattr(case.points, key) if case else [])


class PairsEditor(View):
    """Edits `state.case.relation.pairs`, and shows only for a scheme that uses them."""

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.rows = RowsBox("Borehole pairs", ABOUT_PAIRS, 5)
        self.body = column(self.rows.box, self.button("Apply pairs", self.apply, css="start"))
        self.follow(self._refresh)

    def apply(self) -> None:
        assign(self.state.case.relation, "relation", {"pairs": parse_rows(self.rows.box.value, 2, "the pairs")})

    def _refresh(self) -> None:
        case = self.state.case
        self.body.visible = case is not None and applies("relation", "pairs", self.state.scheme)
        self.rows.show(case, case.relation.pairs if case else [])


class StartLayersEditor(View):
    """Edits the layers in `state.case.start`."""

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        keys = [f"{name}_layers" for name in PROPERTIES]
        self.rows = {key: RowsBox(Start.param[key].label, Start.param[key].doc, 2) for key in keys}
        self.body = column(
            *(rows.box for rows in self.rows.values()), self.button("Apply layers", self.apply, css="start")
        )
        self.follow(self._refresh)

    def apply(self) -> None:
        layers = {key: parse_rows(rows.box.value, 2, "the layers") for key, rows in self.rows.items()}
        assign(self.state.case.start, "start", layers)

    def _refresh(self) -> None:
        case = self.state.case
        self.body.visible = case is not None
        for key, rows in self.rows.items():
            rows.box.visible = _of_case(case, key.removesuffix("_layers"))
            rows.show(case, getattr(case.start, key) if case else [])
