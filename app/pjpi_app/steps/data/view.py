"""The open case's surveys before any run, and their quality control."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pjpi_app.plots.captions import describe_charts
from pjpi_app.state import State
from pjpi_app.steps.common.board_view import BoardView
from pjpi_app.steps.common.surveys import surveyed
from pjpi_app.steps.common.values import assign
from pjpi_app.steps.data.quality import PLACING_KEYS, Outcome, outcomes_of, placed_surveys
from pjpi_app.steps.data.settings import DataSettings
from pjpi_app.steps.data.tiles import DataTiles
from pjpi_app.steps.data.to_layers import ToLayers
from pjpi_app.steps.data.volume_tiles import VolumeTiles
from pjpi_app.widgets import Button, Choice, Text, column, row
from pjpi_core.messages import joined, message_of
from pjpi_core.methods import METHODS
from pjpi_core.survey.data import Survey
from pjpi_core.survey.preparation.mismatch import Mismatch, case_mismatch
from pjpi_core.survey.preparation.steps import REMOVALS, Removed, among

KEY = (
    "● electrode   ▽ station   grey marks: left out   grey area: untrusted   green area: trusted\n"
    "Click a reading or drag a box to select; Shift adds. Ctrl and the wheel zoom; Alt and a drag pan."
)
KEY_IN_3D = KEY.replace("grey area: untrusted   green area: trusted", "orange: the readings on show")
NO_SURVEY = "The open case has no survey at this time; only an earlier run has. Move the time slider."
EVERY_STEP = " Settings, removed sensors and removed shots act on every time step."


class DataView(BoardView):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.tiles: DataTiles | None = None
        self.settings = {method: DataSettings(self, method) for method in METHODS}
        self.selection: dict[str, set[int]] = {}
        """The data rows that are marked, by method."""
        self._kept: dict[str, Survey] = {}
        self._mismatch: Mismatch | None = None
        self._placing: Any = None
        self.board.on_gesture = self._mark
        self._key, self._about = Text(css="caption"), Text(css="caption")
        self.counts = Text(css="data-counts")
        actions: dict[str, Callable[[], None]] = {
            "Remove selected": partial(self._change_readings, remove=True),
            "Remove their shots": self._remove_shots,
            "Restore selected": partial(self._change_readings, remove=False),
            "Restore all": self._restore_all,
        }
        self.buttons = {label: Button(label, self.action(action, label)) for label, action in actions.items()}
        self.scope = Choice("Readings", options={"In this step": False, "In all steps": True}, value=False)
        self._selected = Text(css="caption data-selected grow")
        self.to_layers = self.part(ToLayers(state))
        menus = (self.panels.body, self.to_layers.body, self.colours.body)
        self._tools = row(*self.buttons.values(), self.scope, self._selected, *menus, css="wrap")
        self._frames = Text(css="data-frames grow")
        self.shift = self.button("Apply the shift", self._shift, css="primary")
        self.keep = self.button("Keep as it is", self._keep)
        self._warning = row(self._frames, self.shift, self.keep, css="notice")
        self.method = Choice("Method", lambda method: self._show_method())
        panels = (settings.body for settings in self.settings.values())
        self._survey = row(
            column(self._warning, self._tools, self.board, self.notice, self._key, css="main"),
            column(self.counts, self.method, *panels, self._about, css="side"),
            css="page",
        )
        self._absent = Text(NO_SURVEY, css="empty")
        self.body = column(self._survey, self._absent, css="page")
        self.follow(self._refresh)

    def _show_method(self) -> None:
        for method, settings in self.settings.items():
            settings.body.visible = method == self.method.value

    def _mark(self, gesture: dict[str, Any]) -> None:
        if gesture["action"] == "mark":
            earlier, method = self.selection if gesture["add"] else {}, gesture["method"]
            marked = earlier | {method: earlier.get(method, set()) | set(map(int, gesture["rows"]))}
            self.selection = {method: rows for method, rows in marked.items() if rows}
            self._draw()

    @property
    def _step(self) -> int:
        """That of the case on show."""
        return min(self.state.case_step, *(len(data.later) for data in surveyed(self.state).values()))

    def _change_readings(self, *, remove: bool) -> None:
        """Of a single survey, rows are removed, so that one of two equal readings can stay."""
        selection, self.selection = self.selection, {}
        for method, rows in selection.items():
            data = getattr(self.state.case, method)
            if not data.later and (remove or not (data.remove_readings or data.remove_readings_by_step)):
                values = {"remove_rows": sorted({*data.remove_rows, *rows} if remove else {*data.remove_rows} - rows)}
            else:
                removed = Removed(data)
                (removed.remove if remove else removed.restore)(self._step, rows, everywhere=self.scope.value)
                values = removed.values()
            assign(data, method, values)

    def _remove_shots(self) -> None:
        data, selection, self.selection = self.state.case.traveltime, self.selection, {}
        shots = {shot for shot, _ in Removed(data).at(self._step, selection.get("traveltime", ()))}
        assign(data, "traveltime", {"remove_shots": sorted({*data.remove_shots, *shots})})

    def _restore_all(self) -> None:
        for data in surveyed(self.state).values():
            data.param.update({name: [] for name in REMOVALS if name in data.param})

    def _keep(self) -> None:
        if self._mismatch:
            method = self._mismatch.moving.kind
            assign(getattr(self.state.case, method), method, {"aligned": True})

    def _shift(self) -> None:
        state = self.state
        if self._mismatch:
            with state.editing(self.shift.label):
                data = getattr(state.case, method := self._mismatch.moving.kind)
                assign(data, method, self._mismatch.repair(data))
            state.message = ""
            if state.scheme in ("ert", "tt"):  # All that could run while the surveys were apart.
                state.scheme = next((s for s in state.case.preferred_schemes if not state.obstacle(s)), state.scheme)

    def _refresh(self) -> None:
        case, present = self.state.shown_case, self.state.case_has_time
        self._survey.visible, self._absent.visible = present, not present
        outcomes = self.state.of_case(("outcomes", self.state.case_step), partial(outcomes_of, case))
        self._kept = {method: outcome for method, outcome in outcomes.items() if isinstance(outcome, Survey)}
        placing = [[getattr(getattr(case, method), key) for key in PLACING_KEYS] for method in outcomes]
        if placing != self._placing:
            self._placing, self.tiles, self.selection = placing, _tiles_of(placed_surveys(case)), {}
        self.scope.visible = case is not self.state.case
        panel, volume = self.panels.choose(self.tiles.panels if self.tiles else []), self.state.volume
        if self.tiles:
            self.tiles.choose(panel)
        self.board.chart_share, self.to_layers.body.visible = 0.66 if volume else 0.78, not volume
        self._about.text = describe_charts(self.tiles.charts if self.tiles else [])
        self._key.text = (
            (KEY_IN_3D if volume else KEY) + EVERY_STEP * (case is not self.state.case) if self.tiles else ""
        )
        self._tools.visible = self.tiles is not None
        self.buttons["Remove their shots"].visible = "traveltime" in outcomes
        self.counts.text = joined("\n", (_count(method, outcome) for method, outcome in outcomes.items()))
        self.method.offer({METHODS[method].heading: method for method in outcomes}, self.method.value)
        self._show_method()
        for method, outcome in outcomes.items():
            self.settings[method].show(self.tiles.surveys.get(method) if self.tiles else None, outcome)
        self._mismatch = self.state.of_case(
            ("mismatch", self.state.case_step), partial(case_mismatch, case, self._kept)
        )
        self._warning.visible = self._mismatch is not None
        if self._mismatch:
            self._frames.text = self._mismatch.in_words
            self.shift.label = "Reverse and shift" if self._mismatch.reverse else "Apply the shift"
        self._draw()

    def _draw(self) -> None:
        if self.tiles is None:
            self.say("No data to show. Drop your files under Start.")
            return
        scales, rows = self.new_scales(), self.selection
        self.draw([self.tiles.column(self.state.case, self._kept, rows, scales)], scales, self.tiles.frame)
        count = sum(map(len, rows.values()))
        self._selected.text = f"{count:,} selected" if count else " "
        possible = {
            "Remove selected": count > 0,
            "Remove their shots": "traveltime" in rows,
            "Restore selected": any(map(self._has_removed, rows)),
            "Restore all": any(getattr(data, name, []) for data in surveyed(self.state).values() for name in REMOVALS),
        }
        for label, button in self.buttons.items():
            button.disabled = not possible[label]

    def _has_removed(self, method: str) -> bool:
        data = getattr(self.state.shown_case, method)
        removed = np.isin(data.survey.rows, data.remove_rows) | among(data.survey, data.remove_readings)
        return bool(self.selection[method].intersection(data.survey.rows[removed].tolist()))


def _tiles_of(surveys: dict[str, Survey]) -> DataTiles | None:
    """A line that cannot be placed beside a 3D survey is not drawn, and its count says why."""
    solid = {method: survey for method, survey in surveys.items() if survey.dimension == 3}
    return VolumeTiles(solid) if solid else DataTiles(surveys) if surveys else None


def _count(method: str, outcome: Outcome) -> str:
    if not isinstance(outcome, Survey):
        return message_of(outcome.within(METHODS[method].heading))
    total, readings = len(outcome) + sum(outcome.dropped.values()), f"{outcome.reading_noun}s"
    dropped = (f"    {count:,} dropped: {reason}" for reason, count in outcome.dropped.items())
    return "\n".join(
        [
            f"{METHODS[method].heading}: {len(outcome):,} of {total:,} {readings} kept",
            *dropped,
            f"    Layout: {outcome.layout}",
        ]
    )
