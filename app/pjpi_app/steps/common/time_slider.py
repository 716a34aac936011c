"""Choosing the time step that every view shows."""

from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Slider, Text, row


class TimeSlider(View):
    """Takes no room unless the case or a run on show has several steps."""

    for_layers = None

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.caption = Text(css="time-step")
        self.slider = Slider("Time step", lambda step: state.param.update(time_step=int(step)), css="bare")
        self.body = row(self.caption, self.slider, css="time-strip")
        self.follow(self._refresh, "case", "edited", "result", "compared", "time_step")

    def _refresh(self) -> None:
        times = self.state.times()
        step = min(self.state.time_step, len(times) - 1)
        self.body.visible = len(times) > 1
        self.caption.text = f"Time {times[step]:.12g} · survey {step + 1} of {len(times)}"
        self.slider.end, self.slider.value = max(len(times) - 1, 1), step
