"""Saving the whole project."""

from typing import Any

from pjpi_app.project import SUFFIX
from pjpi_app.project.file import project_bytes
from pjpi_app.project.store import DAYS
from pjpi_app.state import State
from pjpi_app.steps.common.exports import File, file_name
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Text, card, row
from pjpi_app.widgets.transfer import MAX_UPLOAD_BYTES, Download


class ProjectCard(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._holds, self._kept = Text(css="project-summary grow"), Text(css="caption")
        self.save = Download("Save project", self.action(self._save), css="primary fixed")
        self.body = card(Text("The whole project", css="title"), row(self.save, self._holds), self._kept)
        self.follow(self._refresh)

    def _refresh(self) -> None:
        state = self.state
        count = sum(run.has_result for run in state.runs + state.set_aside)
        self.save.disabled = state.case is None
        names = [each.name for each in state.documents if each is state.document or not each.spare]
        self._holds.text = (
            f"One file with the data and settings of {'; '.join(names) or 'the case'}, "
            f"and {count} run{'s' * (count != 1)}. Open it again under Start."
        )
        self._kept.text = f"Unsaved work is offered under Start for {DAYS} days." if state.autosave else ""

    def _save(self) -> File:
        """Made in memory, since this is the way out when the disk is full."""
        content = project_bytes(self.state.project())
        if len(content) > MAX_UPLOAD_BYTES:
            self.state.message = "This project is too large to drop on Start. Open it with `pjpi serve PROJECT`."
        return file_name(self.state.case_name, SUFFIX), content
