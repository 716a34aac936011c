"""The scheme, and the buttons that start and steer a run."""

from functools import partial
from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Progress, Select, Text, Toggle, column, row
from pjpi_core.methods import METHODS
from pjpi_core.settings.schemes import ALL_SCHEMES, LAYERED_SCHEMES, SCHEMES

STATUS_WORDS = {
    "idle": "Ready",
    "loading": "Preparing the example…",
    "waiting": "Waiting for other runs on this server…",
    "running": "Computing {next}…",
    "pausing": "Pausing after {next}…",
    "paused": "Paused at {last}",
    "stopping": "Stopping after {next}…",
}


def describe_status(state: State) -> str:
    if state.compiled and state.status != "stopping":
        return f"Compiling kernel {state.compiled}, once after installing…"
    result = state.active.result if state.active else None
    done = -1 if result is None else int(result.attrs["iterations"])
    words = STATUS_WORDS[state.status].format(last=_iteration(done), next=_iteration(done + 1))
    return words + (f" {len(state.pending)} more queued" if state.pending else "")


def usable_schemes(state: State) -> dict[str, str]:
    """By title, those for which the open case has the data, and the chosen one."""
    if state.layered:
        return {scheme.title: name for name, scheme in LAYERED_SCHEMES.items()}
    case = state.case
    having = {method for method in METHODS if case and getattr(case, method).survey is not None}
    flows = case is not None and case.time_steps > 1 and not state.volume
    return {
        scheme.title: name
        for name, scheme in SCHEMES.items()
        if name == state.scheme or (having.issuperset(scheme.methods) and (flows or not scheme.flow))
    }


def run_once(state: State, *, single_step: bool = False) -> None:
    """As a button does: the second of two quick clicks adds nothing."""
    if state.case is None or not state.queued_like(state.scheme, state.case):
        state.start(single_step=single_step)


class RunControls(View):
    """A column for the workspace, or one `line` for the top of the other pages."""

    for_layers = None

    def __init__(self, state: State, *, line: bool = False, **params: Any) -> None:
        super().__init__(state, **params)
        self._line = line
        self.scheme = Select("Scheme", lambda name: state.param.update(scheme=name), css="bare" if line else "")
        self._obstacle = Text(css="caption warning")
        self.estimate = Text(css="caption estimate")
        self.run = self.button("Run", self._go, css="primary" if line else "primary large")
        self.pause = self.button("Pause", state.pause, help="Hold the run after this iteration")
        self.step = self.button("Step", partial(self._go, single_step=True), help="One iteration at a time")
        self.stop = self.button("Stop", state.stop, help="End the run and empty the queue")
        self.status, self._progress = Text(css="run-status"), Progress()
        about = state.param.from_last
        self.from_last = Toggle(about.label, lambda on: state.param.update(from_last=on), help=about.doc)
        if line:
            self.body = row(self.status, self._progress, self.scheme, self.run, self.stop, css="push")
        else:
            steering = row(self.pause, self.step, self.stop, css="even")
            self.body = column(
                self.scheme, self._obstacle, self.estimate, self.run, steering, self.from_last, self.status
            )
        self.follow(self._check)
        self.follow(self._refresh)

    def _go(self, *, single_step: bool = False) -> None:
        if self.state.status == "paused":
            self.state.resume(single_step=single_step)
        else:
            run_once(self.state, single_step=single_step)

    def _check(self) -> None:
        state = self.state
        self.scheme.offer(usable_schemes(state), state.scheme)
        self.scheme.help = ALL_SCHEMES[state.scheme].description
        self._obstacle.text = state.obstacle() if state.case else ""
        estimated = state.volume and not self._line and not self._obstacle.text
        self.estimate.text = state.of_case(("estimate", state.scheme), self._estimated) if estimated else ""

    def _estimated(self) -> str:
        return str(self.state.case.estimate(self.state.scheme))

    def _refresh(self) -> None:
        state, status = self.state, self.state.status
        loaded = state.case is not None and status != "loading"
        ready, paused = loaded and not self._obstacle.text, status == "paused"
        self.run.label = "Resume" if paused else "Queue another run" if state.active else "Run"
        # The line has no room to say why a scheme cannot run, so pressing Run does.
        self.run.disabled = not (paused or (loaded if self._line else ready))
        queued = not paused and state.active and state.queued_like(state.scheme, state.case)
        self.run.disabled |= bool(queued)
        self.run.help = f"'{queued.title}' has this scheme and these settings. Change one first." if queued else ""
        earlier = any(run.finished and run.scheme == state.scheme for run in state.own_runs)
        self.from_last.value = state.from_last
        self.from_last.visible = earlier and not (state.layered or ALL_SCHEMES[state.scheme].flow)
        self.pause.disabled = status != "running"
        self.step.disabled = not (paused or (ready and status == "idle"))
        self.stop.label, self.stop.disabled = "Abort" if status == "stopping" else "Stop", state.active is None
        self.stop.visible = not (self._line and self.stop.disabled)
        self.scheme.visible = not self._line or status == "idle"
        self._progress.visible = status not in ("idle", "paused")
        self.status.text = "" if status == "idle" and not ready else describe_status(state)


def _iteration(number: int) -> str:
    return f"iteration {number}" if number > 0 else "the start model"
