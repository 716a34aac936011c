"""Saving the whole project."""

from functools import partial
from typing import Any

from pjpi_app.project import SUFFIX, save_project
from pjpi_app.project.store import DAYS
from pjpi_app.state import State
from pjpi_app.steps.common.exports import File, written
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Text, card, row
from pjpi_app.widgets.transfer import Download


class ProjectCard(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._holds, self._kept = Text(css="project-summary grow"), Text(css="caption")
        self.save = Download("Save project", self.action(self._save), css="primary fixed")
        self.body = card(Text("The whole project", css="title"), row(self.save, self._holds), self._kept)
        self.follow(self._refresh, "case", "case_name", "runs", "result", "autosave")

    def _refresh(self) -> None:
        state = self.state
        count = sum(run.result is not None for run in state.runs + state.set_aside)
        self.save.disabled = state.case is None
        self._holds.text = (
            f"One file with the data and settings of {state.case_name or 'the case'}, "
            f"and {count} run{'s' * (count != 1)}. Open it again under Start."
        )
        self._kept.text = f"Unsaved work is offered under Start for {DAYS} days." if state.autosave else ""

    def _save(self) -> File:
        return written(self.state.case_name, SUFFIX, partial(save_project, self.state.project()))
