"""Choosing the run that the views show."""

from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Select


class RunPicker(View):
    body: Select

    def __init__(self, state: State, css: str = "inline", **params: Any) -> None:
        super().__init__(state, **params)
        self.body = Select("Run shown", lambda run: state.param.update(selected=run), css=css)
        self.follow(self._refresh)

    def _refresh(self) -> None:
        runs, selected = {run.title: run for run in self.state.own_runs}, self.state.selected
        if selected and not self.state.owns(selected):  # as a script may choose
            runs[f"{selected.title} · {self.state.document_of(selected).name}"] = selected
        self.body.offer(({"None": None} if runs and selected is None else {}) | runs, selected)
