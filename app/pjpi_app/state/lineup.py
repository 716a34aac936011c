"""Which runs stand side by side as runs come and go."""

from typing import Any

import param
from xarray import Dataset

from pjpi_app.project.runs import Run

UNASKED = 5
"""The most runs that stand side by side without having been ticked."""


class Lineup(param.Parameterized):
    """Keeps `state.compared` current: a run joins when it starts, and leaves when it is deleted or dropped."""

    iterated = param.Event(doc="Fires at each iteration of the active run.")

    def __init__(self, state: Any) -> None:
        super().__init__()
        self._state = state
        self._joined: list[Run] = [] if state.compared else state.own_runs[-UNASKED:]
        self._passed_over: list[Run] = []
        state.compared = state.compared or list(self._joined)
        if state.active:
            self.join(state.active)

    @property
    def truth(self) -> Dataset | None:
        """The true model, unless the runs come from different cases."""
        runs = self._state.compared
        if len({self._state.document_of(run) for run in runs}) != 1:
            return None
        return next((run.shown_truth for run in runs if run.shown_truth is not None), None)

    def hold(self, runs: list[Run]) -> None:
        """Show just these, and let no run that is already queued join them."""
        self._joined, self._passed_over = [], list(self._state.pending)
        self._state.compared = list(runs)

    def join(self, run: Run) -> None:
        state = self._state
        if run not in state.compared and run not in self._passed_over:
            self._joined = [*(each for each in self._joined if each in state.compared), run]
            state.compared = [*(each for each in state.compared if each not in self._joined[:-UNASKED]), run]
