"""Typing or pasting values from boreholes and probes."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from pjpi_app.editing.values import parse_rows
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.text import Text
from pjpi_core.inversion.checks import check_points
from pjpi_core.mesh.layout import plan_layout
from pjpi_core.settings import PointValues
from pjpi_core.tables import keys_of


class PointsEditor(View):
    """Edits `state.case.points`, one box for each quantity."""

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        about = PointValues.param
        self.boxes = {
            key: pmui.TextAreaInput(
                label=f"{about[key].label} points",
                helper_text=about[key].doc,
                rows=3,
                size="small",
                sizing_mode="stretch_width",
            )
            for key in keys_of(PointValues())
        }
        self._shown: dict[str, Any] = {}
        self._apply = pmui.Button(
            label="Apply points", variant="outlined", size="small", margin=(2, 10), on_click=self.action(self.apply)
        )
        self.layout = pn.Column(
            Text("Values from boreholes or probes", style="heading", margin=(12, 10, 0, 10)),
            Text("Type or paste one point a line; z is height. They show as ◇ on the tomograms.", style="caption"),
            pn.Row(*self.boxes.values(), sizing_mode="stretch_width"),
            self._apply,
            sizing_mode="stretch_width",
        )
        self.follow(self._refresh, "case", "edited")

    def apply(self) -> None:
        case = self.state.case
        points = {key: parse_rows(box.value_input, 4, f"the {key} points") for key, box in self.boxes.items()}
        if surveys := case.surveys():
            trial = case.copy()
            trial.apply({"points": points})
            check_points(trial, plan_layout(surveys, case.mesh.cell_size, case.mesh.depth))
        case.apply({"points": points})
        self.state.message = ""

    def _refresh(self) -> None:
        case = self.state.case
        self._apply.disabled = case is None
        for key, box in self.boxes.items():
            rows = getattr(case.points, key) if case else []
            text = "\n".join(", ".join(f"{value:.12g}" for value in row) for row in rows)
            if self._shown.get(key) != (case, text):  # Otherwise half-typed text stays.
                self._shown[key] = (case, text)
                box.param.update(value=text, value_input=text)
