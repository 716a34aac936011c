"""The open case's surveys before any run, and their quality control."""

from typing import Any

import numpy as np

from pjpi_app.plots.captions import describe_charts
from pjpi_app.state import PREFERRED_SCHEMES, State
from pjpi_app.steps.common.board_view import BoardView
from pjpi_app.steps.common.values import assign
from pjpi_app.steps.data.fields import in_space
from pjpi_app.steps.data.quality import PLACING_KEYS, Outcome, Removals, outcomes_of, placed_surveys
from pjpi_app.steps.data.settings import DataSettings
from pjpi_app.steps.data.tiles import DataTiles
from pjpi_app.steps.data.to_layers import ToLayers
from pjpi_app.steps.data.volume_tiles import VolumeTiles
from pjpi_app.widgets import Choice, Text, column, row
from pjpi_app.wording import METHOD_TITLES
from pjpi_core.methods import METHODS
from pjpi_core.survey.data import Survey
from pjpi_core.survey.preparation.mismatch import Mismatch, frame_mismatch

KEY = (
    "● electrode   ▽ seismic station   grey marks: left out   grey area: untrusted   green area: trusted\n"
    "Click a reading or drag a box to select; Shift adds. Ctrl and the wheel zoom; Alt and a drag pan."
)
KEY_IN_3D = KEY.replace("grey area: untrusted   green area: trusted", "orange: the readings on show")
EVERY_STEP = " Settings act on every time step. A removed reading takes the same row out of every step's file."


class DataView(BoardView):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.tiles: DataTiles | None = None
        self.settings = {method: DataSettings(self, method, self.removals) for method in METHODS}
        self.selection: dict[str, set[int]] = {}
        """The data rows that are marked, by method."""
        self._removals: Removals | None = None
        self._kept: dict[str, Survey] = {}
        self._mismatch: Mismatch | None = None
        self._placing: Any = None
        self.board.on_gesture = self._mark
        self._key, self._about = Text(css="caption"), Text(css="caption")
        self.counts = Text(css="data-counts")
        actions = {
            "Remove selected": lambda: self.removals().remove_rows(self._take_selection()),
            "Remove their shots": self._remove_shots,
            "Restore selected": lambda: self.removals().restore_rows(self._take_selection()),
            "Undo": lambda: self.removals().undo(),
            "Restore all": lambda: self.removals().restore_all(),
        }
        self.buttons = {label: self.button(label, action) for label, action in actions.items()}
        self._selected = Text(css="caption data-selected grow")
        self.to_layers = self.part(ToLayers(state))
        menus = (self.panels.body, self.to_layers.body, self.colours.body)
        self._tools = row(*self.buttons.values(), self._selected, *menus, css="wrap")
        self._frames = Text(css="data-frames grow")
        self.shift = self.button("Apply the shift", self._shift, css="primary")
        self.keep = self.button(
            "Keep as it is", lambda: assign(self.state.case.traveltime, "traveltime", {"aligned": True})
        )
        self._warning = row(self._frames, self.shift, self.keep, css="notice")
        self.method = Choice("Method", lambda method: self._show_method())
        panels = (settings.body for settings in self.settings.values())
        self.body = row(
            column(self._warning, self._tools, self.board, self.notice, self._key, css="main"),
            column(self.counts, self.method, *panels, self._about, css="side"),
            css="page",
        )
        self.follow(self._refresh, "case", "edited", "time_step", "colours", "panel")

    def removals(self) -> Removals:
        """Those of the open case."""
        if self._removals is None or self._removals.case is not self.state.case:
            self._removals = Removals(self.state.case)
        return self._removals

    def _show_method(self) -> None:
        for method, settings in self.settings.items():
            settings.body.visible = method == self.method.value

    def _mark(self, gesture: dict[str, Any]) -> None:
        if gesture["action"] == "mark":
            earlier, method = self.selection if gesture["add"] else {}, gesture["method"]
            marked = earlier | {method: earlier.get(method, set()) | set(map(int, gesture["rows"]))}
            self.selection = {method: rows for method, rows in marked.items() if rows}
            self._draw()

    def _take_selection(self) -> dict[str, set[int]]:
        rows, self.selection = self.selection, {}
        self._draw()
        return rows

    def _remove_shots(self) -> None:
        if self.tiles and (rows := self._take_selection().get("traveltime")):
            picks, removals = self.tiles.surveys["traveltime"], self.removals()
            shots = (picks.indices[np.isin(picks.rows, list(rows)), 0] + 1).tolist()
            earlier = removals.lists["traveltime"]["remove_shots"]
            removals.replace({"traveltime": {"remove_shots": sorted({*earlier, *shots})}})

    def _shift(self) -> None:
        if self._mismatch:
            settings = self.state.case.traveltime
            before = in_space(settings.shift) if self.state.volume else settings.shift
            shift = tuple(round(old + more, 6) for old, more in zip(before, self._mismatch.shift, strict=True))
            self.state.message = ""
            assign(settings, "traveltime", {"shift": shift, "reverse": settings.reverse != self._mismatch.reverse})
            if self.state.scheme in ("ert", "tt"):  # All that could run while the surveys were apart.
                self.state.scheme = next(
                    (s for s in PREFERRED_SCHEMES if not self.state.obstacle(s)), self.state.scheme
                )

    def _refresh(self) -> None:
        case = self.state.shown_case
        outcomes = outcomes_of(case)
        self._kept = {method: outcome for method, outcome in outcomes.items() if isinstance(outcome, Survey)}
        placing = [[getattr(getattr(case, method), key) for key in PLACING_KEYS] for method in outcomes]
        if placing != self._placing:
            self._placing, self.tiles, self.selection = placing, _tiles_of(placed_surveys(case)), {}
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
        self.counts.text = "\n".join(_count(method, outcome) for method, outcome in outcomes.items())
        self.method.offer({METHOD_TITLES[method]: method for method in outcomes}, self.method.value)
        self._show_method()
        for method, outcome in outcomes.items():
            self.settings[method].show(self.tiles.surveys.get(method) if self.tiles else None, outcome)
        self._mismatch = None if case is None or case.traveltime.aligned else frame_mismatch(self._kept)
        self._warning.visible = self._mismatch is not None
        if self._mismatch:
            self._frames.text = self._mismatch.in_words
            self.shift.label = "Reverse and shift" if self._mismatch.reverse else "Apply the shift"
        self._draw()

    def _draw(self) -> None:
        if self.tiles is None:
            self.say("No data to show. Drop your files under Start.")
            return
        scales, rows, removals = self.new_scales(), self.selection, self.removals()
        self.draw([self.tiles.column(self.state.case, self._kept, rows, scales)], scales, self.tiles.frame)
        count = sum(map(len, rows.values()))
        self._selected.text = f"{count:,} selected" if count else " "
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


def _tiles_of(surveys: dict[str, Survey]) -> DataTiles | None:
    """A line that cannot be placed beside a 3D survey is not drawn, and its count says why."""
    solid = {method: survey for method, survey in surveys.items() if survey.dimension == 3}
    return VolumeTiles(solid) if solid else DataTiles(surveys) if surveys else None


def _count(method: str, outcome: Outcome) -> str:
    if not isinstance(outcome, Survey):
        return f"{METHOD_TITLES[method]}: {outcome}"
    total, readings = len(outcome) + sum(outcome.dropped.values()), "readings" if method == "ert" else "picks"
    dropped = (f"    {count:,} dropped: {reason}" for reason, count in outcome.dropped.items())
    return "\n".join(
        [
            f"{METHOD_TITLES[method]}: {len(outcome):,} of {total:,} {readings} kept",
            *dropped,
            f"    Layout: {outcome.layout}",
        ]
    )
