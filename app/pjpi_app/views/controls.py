"""The scheme, and the buttons that start and steer a run."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from pjpi_app.editing.applies import weights_used
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.form import Form
from pjpi_app.views.text import Text
from pjpi_core import SCHEMES

STATUS_WORDS = {
    "idle": "Ready",
    "loading": "Preparing the example…",
    "waiting": "Waiting for other runs on this server…",
    "running": "Computing {next}…",
    "pausing": "Pausing after {next}…",
    "paused": "Paused at {last}",
    "stopping": "Stopping after {next}…",
}
LIVE_WEIGHTS = {
    "tt_weight": "TT-weight γ",
    "delta": "Cross-grad. δ",
    "alpha_ert": "Smooth α, ERT",
    "alpha_tt": "Smooth α, TT",
    "beta_ert": "Damp β, ERT",
    "beta_tt": "Damp β, TT",
}


class RunControls(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        wide = {"sizing_mode": "stretch_width"}
        scheme = pmui.Select.from_param(
            state.param.scheme,
            label="Scheme",
            options={scheme.title: name for name, scheme in SCHEMES.items()},
            description=None,
            size="small",
            margin=(14, 10, 2, 10),
            **wide,
        )
        self._about = Text(style="caption")
        self._obstacle = Text(style="caption", styles={"color": "#9a4a00"})
        self._run = pmui.Button(
            label="Run", icon="play_arrow", on_click=self.action(self._go), margin=(8, 10, 4, 10), **wide
        )
        self._pause = self._button("Pause", "pause", state.pause)
        self._step = self._button("Step", "skip_next", state.step)
        self._stop = self._button("Stop", "stop", state.stop)
        self._status = Text(css_classes=["run-status"])
        self.weights = Form(
            state, "weights", "Weights · empty is automatic", labels=LIVE_WEIGHTS,
            used=lambda: weights_used(state.result), compact=True,
        )  # fmt: skip
        self.layout = pn.Column(
            scheme,
            self._about,
            self._obstacle,
            self._run,
            pn.Row(self._pause, self._step, self._stop, margin=(0, 7), **wide),
            self._status,
            self.weights,
            **wide,
        )
        self.follow(self._check, "case", "scheme", "edited")
        self.follow(self._refresh, "case", "scheme", "edited", "status", "result", "pending", "active")

    def _button(self, label: str, icon: str, function: Any) -> Any:
        return pmui.Button(
            label=label,
            icon=icon,
            variant="outlined",
            size="small",
            on_click=self.action(function),
            sizing_mode="stretch_width",
            margin=3,
            sx={"whiteSpace": "nowrap", "px": 0.5},
        )

    def _go(self) -> None:
        if self.state.status == "paused":
            self.state.resume()
        else:
            self.state.start()

    def _check(self) -> None:
        self._about.text = SCHEMES[self.state.scheme].description
        self._obstacle.text = self.state.obstacle() if self.state.case else ""

    def _refresh(self) -> None:
        state, status = self.state, self.state.status
        ready = state.case is not None and status != "loading" and not self._obstacle.text
        paused = status == "paused"
        self._run.param.update(
            label="Resume" if paused else "Queue another run" if state.active else "Run",
            disabled=not (ready or paused),
        )
        self._pause.disabled = status != "running"
        self._step.disabled = not (paused or (ready and status == "idle"))
        self._stop.param.update(label="Abort" if status == "stopping" else "Stop", disabled=state.active is None)

        result = state.active.result if state.active else None
        done = -1 if result is None else int(result.attrs["iterations"])
        words = STATUS_WORDS[status].format(last=_iteration(done), next=_iteration(done + 1))
        if status == "idle" and not ready:
            words = ""
        self._status.text = words + (f"\n{len(state.pending)} more queued" if state.pending else "")


def _iteration(number: int) -> str:
    return f"iteration {number}" if number > 0 else "the start model"
