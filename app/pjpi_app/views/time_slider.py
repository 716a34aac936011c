"""Choosing the time step that every view shows."""

from typing import Any, TypeVar

import panel as pn
import panel_material_ui as pmui

from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.text import Text

AnyView = TypeVar("AnyView", bound=View)


class TimeSlider(View):
    """Takes no room unless the case or a run on show has several steps."""

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._syncing = False
        self.caption = Text(style="heading", css_classes=["time-step"], margin=(6, 10, 0, 10))
        self.slider = pmui.IntSlider(
            start=0, end=1, marks=True, show_value=False, size="small", margin=(0, 18), sizing_mode="stretch_width"
        )
        self.layout = pn.Column(self.caption, self.slider, sizing_mode="stretch_width")
        self.follow(self._refresh, "case", "edited", "result", "compared", "time_step")
        self.slider.param.watch(self._choose, "value")

    def _choose(self, event: Any) -> None:
        if not self._syncing:
            self.state.time_step = event.new

    def _refresh(self) -> None:
        times = self.state.times()
        step = min(self.state.time_step, len(times) - 1)
        self.caption.text = f"Time {times[step]:.12g} · survey {step + 1} of {len(times)}" if len(times) > 1 else ""
        self._syncing = True
        try:
            self.slider.param.update(end=max(len(times) - 1, 1), value=step, visible=len(times) > 1)
        finally:
            self._syncing = False


def with_time_slider(view: AnyView) -> AnyView:
    """A view that stands alone has no sidebar, so it carries the slider itself."""
    if len(view.state.times()) > 1:
        view.layout = pn.Column(pn.Column(TimeSlider(view.state), width=400), view.layout, sizing_mode="stretch_width")
    return view
