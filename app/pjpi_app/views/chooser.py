"""Choosing what to invert: a built-in example, or a case that has been opened."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.text import Text
from pjpi_app.wording import METHOD_TITLES
from pjpi_core.examples import EXAMPLES


class CaseChooser(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._examples = {example.title: name for name, example in EXAMPLES.items()}
        self._select = pmui.Select(label="Case", size="small", sizing_mode="stretch_width", margin=(14, 10, 2, 10))
        self._about = Text(style="caption")
        self._syncing = False
        self.layout = pn.Column(self._select, self._about, sizing_mode="stretch_width")
        self.follow(self._refresh, "case", "case_name", "status", "edited")
        self._select.param.watch(self.action(self._open), "value")

    def _refresh(self) -> None:
        state = self.state
        self._select.disabled = state.status != "idle"
        self._select.label = "Case" if state.case else ""
        if state.status == "loading":
            self._about.text = "Simulating the example's readings…"
            return
        self._syncing = True
        try:
            options = list(dict.fromkeys([*self._examples, *state.opened]))
            self._select.param.update(options=options, value=state.case_name if state.case else None)
        finally:
            self._syncing = False
        example = self._examples.get(state.case_name)
        counts = [
            f"{METHOD_TITLES[method]}: {len(survey):,} readings"
            for method in METHOD_TITLES
            if state.case and (survey := getattr(state.case, method).survey) is not None
        ]
        if state.case and state.case.time_steps > 1:  # The time slider needs the room of the description.
            example, counts = None, [f"{count} at first" for count in counts]
        self._about.text = "\n".join([*([EXAMPLES[example].description] if example else []), *counts])

    def _open(self) -> None:
        name = self._select.value
        if not self._syncing and name != self.state.case_name:
            self.state.open_named(name)
