"""The list of runs: tick, rename, restore and delete."""

from functools import partial
from typing import Any

from pjpi_app.project.runs import Run
from pjpi_app.state import State
from pjpi_app.steps.common.view import View
from pjpi_app.steps.compare.restore import restore_settings
from pjpi_app.widgets import Entry, Menu, Text, Toggle, row
from pjpi_core.settings.schemes import ALL_SCHEMES

ABOUT = "Tick the runs to show. Click a name to change it; ↺ gives the open case that run's settings."


class RunList(View):
    body: Menu

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.rows: dict[Run, Any] = {}  # Kept, so that a name being typed survives the iterations of a run.
        self._note = Text(ABOUT, css="caption run-list-note")
        self._others = Text("Runs of other cases", css="heading")
        self.body = Menu(css="wide")
        self.follow(self._refresh)

    def _row(self, run: Run) -> Any:
        return row(
            Toggle("", partial(self._show, run), css="bare"),
            Entry("", self.action(partial(self._rename, run)), css="bare grow"),
            Text(css="caption"),
            self.button("↺", partial(self._restore, run), css="quiet", help="Restore the settings of this run"),
            self.button("✕", partial(self._delete, run), css="quiet", help="Delete this run", confirm="Delete?"),
            css="run-row",
        )

    def _refresh(self) -> None:
        state = self.state
        own, others = state.own_runs + state.pending, state.other_runs()
        self.rows = {run: self.rows.get(run) or self._row(run) for run in own + others}
        if self.is_new(case=state.document):
            self._note.text = ABOUT
        for run, controls in self.rows.items():
            tick, name, status, restore, delete = controls.children
            case_name = "" if run in own else state.document_of(run).name
            title = " · ".join(filter(None, [run.title, case_name]))
            tick.label, name.label = f"Show {title}", f"Name of {title}"
            restore.name, delete.name, restore.visible = f"Restore {title}", f"Delete {title}", run in own
            tick.value, name.value = run in state.compared, run.title
            name.help = f"{ALL_SCHEMES[run.scheme].title} · {state.document_of(run).name}"
            short = case_name if len(case_name) < 26 else f"…{case_name[-24:]}"
            status.text = "queued" if run in state.pending else "running" if run is state.active else short
        self.body.label = f"Runs: {len(state.compared)} of {len({*own, *state.compared})}"
        self.body.visible, self._others.visible = bool(self.rows), bool(others)
        rows = list(self.rows.values())
        self.body.children = [*rows[: len(own)], self._others, *rows[len(own) :], self._note]

    def _show(self, run: Run, on: bool) -> None:
        self.state.compared = [other for other in self.state.compared if other is not run] + [run] * on

    def _rename(self, run: Run, title: str) -> None:
        self.state.rename(run, title[:200])

    def _restore(self, run: Run) -> None:
        restore_settings(self.state, run)
        self._note.text = f"The next run has the settings of {run.title}."

    def _delete(self, run: Run) -> None:
        self.state.delete(run)
