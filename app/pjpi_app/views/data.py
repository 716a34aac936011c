"""The open case's surveys, before any run."""

from typing import Any

import panel as pn
import param

from pjpi_app.plots.captions import describe_charts
from pjpi_app.plots.data import DataPlots
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.data_settings import DataSettings
from pjpi_app.views.text import Text
from pjpi_core.case import METHODS
from pjpi_core.errors import InputError

SIDE_WIDTH = 290
TEXT_HEIGHT = 62
KEY = "● electrode   ▽ seismic station   brown: ground surface   grey: untrusted area   green: trusted area"


class DataView(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.plots: DataPlots | None = None
        self.settings = {method: DataSettings(state, method) for method in METHODS}
        self._drawn: Any = None
        self._title = Text(style="title", css_classes=["data-title"], margin=(6, 10, 0, 10))
        self._key = Text(style="caption", styles={"white-space": "pre-wrap"}, margin=(0, 10))
        self._about = Text(style="caption", margin=(14, 10))
        self._holder = pn.Column(sizing_mode="stretch_width")
        self.layout = pn.Row(
            pn.Column(self._title, self._key, self._holder, sizing_mode="stretch_width"),
            pn.Column(*(settings.layout for settings in self.settings.values()), self._about, width=SIDE_WIDTH),
            sizing_mode="stretch_width",
        )
        self.follow(self._refresh, "case", "case_name", "edited", own=("room",))

    @param.depends("shown", watch=True)
    def _share_shown(self) -> None:
        for settings in self.settings.values():
            settings.shown = self.shown

    def _refresh(self) -> None:
        case = self.state.case
        try:
            surveys = {method: survey for method, survey in case.surveys().items() if len(survey)} if case else {}
        except InputError:  # The method's own panel says what is wrong.
            surveys = {}
        self._title.text = f"Observed data · {self.state.case_name}" if surveys else "No data to show"
        self._key.text = KEY if surveys else ""
        drawn = (self.room, [(getattr(case, method).survey, getattr(case, method).shift) for method in surveys])
        if drawn != self._drawn:
            self._drawn = drawn
            room = (self.room[0] - SIDE_WIDTH - 10, self.room[1] - TEXT_HEIGHT)
            self.plots = DataPlots(surveys, room) if surveys else None
            self._holder.objects = [pn.pane.Bokeh(self.plots.layout, margin=0)] if self.plots else []
            self._about.text = describe_charts(self.plots.charts if self.plots else [])
        if self.plots:
            self.plots.sensors.show_regions(case.regions)
