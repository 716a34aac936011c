"""The open case's surveys before any run, and their quality control."""

from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from pjpi_app.editing.quality import PLACING_KEYS, Removals, outcomes_of, placed_surveys
from pjpi_app.editing.values import assign
from pjpi_app.plots.captions import describe_charts
from pjpi_app.plots.data import DataPlots
from pjpi_app.state import PREFERRED_SCHEMES, State
from pjpi_app.views.base import View
from pjpi_app.views.data_counts import counts_pane, counts_table
from pjpi_app.views.data_settings import DataSettings
from pjpi_app.views.text import Text
from pjpi_app.wording import METHOD_TITLES
from pjpi_core.case import METHODS
from pjpi_core.survey.data import Survey
from pjpi_core.survey.frames import Mismatch, frame_mismatch

SIDE_WIDTH = 310
TEXT_HEIGHT = 96
KEY = (
    "● electrode   ▽ seismic station   grey marks: left out   grey area: untrusted   green area: trusted\n"
    "Click a reading or drag a box to select; Shift adds. Ctrl and the wheel zoom; a double click zooms out."
)
EVERY_STEP = "\nSettings act on every time step. A removed reading takes the same row out of every step's file."


class DataView(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.plots: DataPlots | None = None
        self.settings = {method: DataSettings(state, method, self.removals) for method in METHODS}
        self._removals: Removals | None = None
        self._placed: dict[str, Survey] = {}
        self._mismatch: Mismatch | None = None
        self._drawn: Any = None
        self._title = Text(style="title", css_classes=["data-title"], margin=(6, 10, 0, 10))
        self._key = Text(style="caption", styles={"white-space": "pre-wrap"}, margin=(0, 10))
        self._about = Text(style="caption", margin=(14, 10))
        self._holder = pn.Column(sizing_mode="stretch_width")
        self.counts = counts_pane()
        actions = {
            "Remove selected": lambda: self.removals().remove_rows(self._take_selection()),
            "Remove their shots": self._remove_shots,
            "Restore selected": lambda: self.removals().restore_rows(self._take_selection()),
            "Undo": lambda: self.removals().undo(),
            "Restore all": lambda: self.removals().restore_all(),
        }
        self.buttons = {
            label: pmui.Button(label=label, on_click=self.action(act), variant="outlined", size="small", margin=(2, 3))
            for label, act in actions.items()
        }
        self._selected = Text(style="caption", css_classes=["data-selected"], align="center")
        self._tools = pn.Row(*self.buttons.values(), self._selected, sizing_mode="stretch_width", margin=(0, 7))
        self._frames = Text(css_classes=["data-frames"], align="center")
        self.shift = pmui.Button(
            label="Apply the shift", on_click=self.action(self._shift), size="small", align="center"
        )
        self._warning = pn.Row(
            self._frames,
            self.shift,
            sizing_mode="stretch_width",
            margin=(4, 10),
            styles={"background": "#fff4e0", "border-left": "4px solid #e08600", "border-radius": "4px"},
        )
        self.method = pmui.RadioButtonGroup(
            options={METHOD_TITLES[method]: method for method in METHODS},
            value=METHODS[0],
            size="small",
            sizing_mode="stretch_width",
            margin=(10, 10, 0, 10),
        )
        self.method.param.watch(lambda event: self._show_method(), "value")
        self._show_method()
        panels = (settings.layout for settings in self.settings.values())
        self.layout = pn.Row(
            pn.Column(self._title, self._warning, self._key, self._tools, self._holder, sizing_mode="stretch_width"),
            pn.Column(self.counts, self.method, *panels, self._about, width=SIDE_WIDTH),
            sizing_mode="stretch_width",
        )
        self.follow(self._refresh, "case", "case_name", "edited", "time_step", own=("room",))

    def removals(self) -> Removals:
        """Those of the open case."""
        if self._removals is None or self._removals.case is not self.state.case:
            self._removals = Removals(self.state.case)
        return self._removals

    def _show_method(self) -> None:
        for method, settings in self.settings.items():
            settings.layout.visible = method == self.method.value

    def _take_selection(self) -> dict[str, set[int]]:
        if self.plots is None:
            return {}
        rows = self.plots.selection.rows
        self.plots.selection.clear()
        return rows

    def _remove_shots(self) -> None:
        if rows := self._take_selection().get("traveltime"):
            picks, removals = self._placed["traveltime"], self.removals()
            shots = (picks.indices[np.isin(picks.rows, list(rows)), 0] + 1).tolist()
            earlier = removals.lists["traveltime"]["remove_shots"]
            removals.replace({"traveltime": {"remove_shots": sorted({*earlier, *shots})}})

    def _shift(self) -> None:
        if self._mismatch:
            settings = self.state.case.traveltime
            shift = tuple(round(old + more, 6) for old, more in zip(settings.shift, self._mismatch.shift, strict=True))
            self.state.message = ""
            assign(settings, "traveltime", {"shift": shift})
            if self.state.scheme in ("ert", "tt"):  # All that could run while the surveys were apart.
                self.state.scheme = next(
                    (s for s in PREFERRED_SCHEMES if not self.state.obstacle(s)), self.state.scheme
                )

    def _refresh(self) -> None:
        case = self.state.shown_case
        outcomes = outcomes_of(case)
        kept = {method: outcome for method, outcome in outcomes.items() if isinstance(outcome, Survey)}
        drawn = (self.room, [[getattr(getattr(case, m), key) for key in PLACING_KEYS] for m in outcomes])
        if drawn != self._drawn:
            self._drawn, self._placed = drawn, placed_surveys(case)
            room = (self.room[0] - SIDE_WIDTH - 10, self.room[1] - TEXT_HEIGHT)
            self.plots = DataPlots(self._placed, room) if self._placed else None
            self._holder.objects = [pn.pane.Bokeh(self.plots.layout, margin=0)] if self.plots else []
            self._about.text = describe_charts(self.plots.charts if self.plots else [])
            if outcomes and self.method.value not in outcomes:
                self.method.value = next(iter(outcomes))
        self._title.text = f"Observed data · {self.state.case_name}" if self.plots else "No data to show"
        timed = case is not self.state.case
        self._key.text = KEY + EVERY_STEP * timed if self.plots else ""
        self._tools.visible = self.plots is not None
        self.counts.object = counts_table(outcomes)
        for method, settings in self.settings.items():
            settings.show(self._placed.get(method), outcomes.get(method))
        self._mismatch = frame_mismatch(kept)
        self._warning.visible = self._mismatch is not None
        message = self._mismatch.message.replace("traveltime.shift", "the traveltime shift") if self._mismatch else ""
        self._frames.text = message[:1].upper() + message[1:]
        if self.plots:
            self.plots.selection.on_change = self._enable
            self.plots.show_kept(kept)
            self.plots.sensors.show_regions(case.regions)
            self._enable()

    def _enable(self) -> None:
        rows, removals = self.plots.selection.rows if self.plots else {}, self.removals()
        count = sum(map(len, rows.values()))
        self._selected.text = f"{count:,} selected" if count else ""
        lists = removals.lists
        possible = {
            "Remove selected": count > 0,
            "Remove their shots": "traveltime" in rows,
            "Restore selected": any(rows[method].intersection(lists[method]["remove_rows"]) for method in rows),
            "Undo": removals.can_undo,
            "Restore all": removals.can_restore,
        }
        for label, button in self.buttons.items():
            button.disabled = not possible[label]
