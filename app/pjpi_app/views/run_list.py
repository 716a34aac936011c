"""The list of runs: tick, rename, restore and delete."""

from importlib.resources import files
from typing import Any

import panel as pn
import param

from pjpi_app.comparison.restore import restore_settings
from pjpi_app.runs import Run
from pjpi_app.state import State
from pjpi_app.theme import INK, MUTED, PRIMARY, RULE
from pjpi_app.views.base import View
from pjpi_app.views.text import Text
from pjpi_core import SCHEMES

STYLE = f"""
ul {{ list-style: none; margin: 0; padding: 0; max-height: 270px; overflow-y: auto; }}
li {{ display: flex; align-items: center; gap: 2px; height: 27px; border-bottom: 1px solid {RULE}; }}
input {{ accent-color: {PRIMARY}; }}
input[type=text] {{ flex: 1; min-width: 0; padding: 2px 4px; border: 1px solid transparent; border-radius: 4px;
  font: inherit; font-size: 13px; color: {INK}; background: none; text-overflow: ellipsis; }}
input[type=text]:hover {{ border-color: {MUTED}; }}
small {{ font-size: 11px; color: {MUTED}; }}
button {{ border: 0; border-radius: 4px; background: none; color: {MUTED}; font-size: 14px; cursor: pointer; }}
button:hover {{ background: {RULE}; }}
button.armed {{ background: #b3261e; color: white; font-size: 12px; }}
"""


class RunRows(pn.custom.JSComponent):
    """One component for all rows, which is far quicker to draw than four widgets for each."""

    items = param.List()

    _esm = files(__package__).joinpath("run_list.js").read_text(encoding="utf-8")
    _stylesheets = [STYLE]  # noqa: RUF012


class RunList(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._rows = RunRows(sizing_mode="stretch_width", margin=(0, 10))
        self._rows.on_msg(lambda event: self.action(lambda: self._obey(**event.data))())
        self._note = Text(style="caption", css_classes=["run-list-note"])
        self.layout = pn.Column(self._rows, self._note, sizing_mode="stretch_width")
        self.follow(self._refresh, "runs", "pending", "compared", "active")

    def _refresh(self) -> None:
        state = self.state
        self._note.text = "" if state.runs else "Runs are kept here."
        self._rows.items = [
            {
                "key": run.name,
                "title": run.title,
                "about": " · ".join(filter(None, [SCHEMES[run.scheme].title, run.case_name])),
                "shown": run in state.compared,
                "status": "queued" if run in state.pending else "running" if run is state.active else "",
            }
            for run in state.runs + state.pending
        ]

    def _obey(self, key: str, action: str, value: Any) -> None:
        state = self.state
        run: Run | None = next((run for run in state.runs + state.pending if run.name == key), None)
        if run is None:
            return
        match action:
            case "show":
                state.compared = [r for r in state.compared if r is not run] + ([run] if value else [])
            case "rename":
                state.rename(run, str(value))
            case "delete":
                state.delete(run)
                state.compared = [r for r in state.compared if r is not run]
            case "restore":
                restore_settings(state, run)
                self._note.text = f"The next run has the settings of {run.title}."
