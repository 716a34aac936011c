"""Typing or pasting pairs of resistivity and velocity from borehole logs."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from pjpi_app.editing.applies import applies
from pjpi_app.editing.values import assign, parse_rows
from pjpi_app.state import State
from pjpi_app.views.base import View


class PairsEditor(View):
    """Edits `state.case.relation.pairs`, and shows only for a scheme that uses them."""

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.box = pmui.TextAreaInput(
            label="Borehole pairs",
            helper_text="Resistivity (Ω m) and velocity (m/s), one pair a line. If empty, the rock law is the curve.",
            rows=5,
            size="small",
            sizing_mode="stretch_width",
        )
        self._shown: Any = None
        button = pmui.Button(
            label="Apply pairs", variant="outlined", size="small", margin=(2, 10), on_click=self.action(self.apply)
        )
        self.layout = pn.Column(self.box, button, sizing_mode="stretch_width")
        self.follow(self._refresh, "case", "edited", "scheme")

    def apply(self) -> None:
        assign(self.state.case.relation, "relation", {"pairs": parse_rows(self.box.value_input, 2, "the pairs")})
        self.state.message = ""

    def _refresh(self) -> None:
        case = self.state.case
        self.layout.visible = case is not None and applies("relation", "pairs", self.state.scheme)
        text = "\n".join(", ".join(f"{value:.12g}" for value in row) for row in (case.relation.pairs if case else []))
        if self._shown != (case, text):  # Otherwise half-typed text stays.
            self._shown = (case, text)
            self.box.param.update(value=text, value_input=text)
