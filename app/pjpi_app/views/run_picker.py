"""Choosing the run that the views show."""

from typing import Any

import panel_material_ui as pmui

from pjpi_app.state import State
from pjpi_app.views.base import View


class RunPicker(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._syncing = False
        self.layout = pmui.Select(label="Run shown", size="small", width=210, margin=(8, 10, 2, 10))
        self.layout.param.watch(self._choose, "value")
        self.follow(self._refresh, "runs", "selected")

    def _refresh(self) -> None:
        titles, selected = [run.title for run in self.state.runs], self.state.selected
        self._syncing = True
        try:
            self.layout.param.update(options=titles, value=selected.title if selected else None, visible=bool(titles))
        finally:
            self._syncing = False

    def _choose(self, event: Any) -> None:
        if not self._syncing:
            self.state.selected = next((run for run in self.state.runs if run.title == event.new), None)
