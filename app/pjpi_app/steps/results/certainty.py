"""How sure the selected run is: of its image, of where the law holds, of the law's constants, and of the amount."""

from typing import Any

import param
from xarray import Dataset

from pjpi_app.plots.sections import variable_tile
from pjpi_app.state import State
from pjpi_app.steps.common.board_view import BoardView
from pjpi_app.steps.common.run_picker import RunPicker
from pjpi_app.steps.common.run_words import absence_of, show_caution
from pjpi_app.steps.results import maps
from pjpi_app.steps.results.amount import AmountPanel
from pjpi_app.steps.results.law_ranges import RangesEditor
from pjpi_app.steps.results.shift_bars import show_shifts
from pjpi_app.steps.results.summary import mean_shifts
from pjpi_app.widgets import Column, Graph, Select, Text, column, row
from pjpi_core import SCHEMES
from pjpi_core.results.scene.marks import result_overlay
from pjpi_core.results.scene.space import frame_around

TOPICS = SPREAD, DETECTION, LAW_RANGES, AMOUNT = ("Spread", "Where the law holds", "Law uncertainty", "Amount")
NO_RUN = "Press Run. When the run has ended, this page shows how sure its image is."


class CertaintyView(BoardView):
    topic = param.Selector(objects=list(TOPICS))
    subject = param.String(doc="The quantity or the constant whose maps are wanted.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.caption, self.caution = Text(css="caption certainty-caption"), Text()
        self.ranges = self.part(RangesEditor(state, shown=False))
        self.bars = Graph(name="shifts")
        self.amount = self.part(AmountPanel(state, self.board, shown=False))
        self._sides = {LAW_RANGES: column(self.ranges.body, self.bars, css="side"), AMOUNT: self.amount.body}
        self._topics, self._subjects = self.choice("topic"), Select("", self.sets("subject"), css="inline")
        tools = row(self._topics, self.part(RunPicker(state)).body, self._subjects, row(self.colours.body, css="push"))
        tools.css += " wrap"
        main = column(tools, self.caution, self.slice_bar.body, self.board, self.notice, self.caption, css="main")
        self.body = row(main, *self._sides.values(), css="page")
        self.follow(self._refresh)

    def _offer(self, label: str, subjects: list[str]) -> Any:
        """List what there are maps of, and return the one to show."""
        self._subjects.label = label
        return self._subjects.offer({name.replace("_", " ").capitalize(): name for name in subjects}, self.subject)

    def _maps(self, result: Dataset) -> maps.Maps:
        if self.topic == SPREAD:
            return maps.spread_maps(result, self._offer("Quantity", maps.quantities_of(result)))
        if self.topic == LAW_RANGES:
            return maps.law_maps(result, self._offer("Shift by", list(maps.ranges_of(result))))
        self._offer("", [])
        return maps.detection_maps(result) if self.topic == DETECTION else maps.amount_maps(result)

    def _refresh(self) -> None:
        run, result = self.state.selected, self.state.result
        self.ranges.shown, self.amount.shown = self.topic == LAW_RANGES, self.topic == AMOUNT
        show_caution(self.caution, run)
        for topic, side in self._sides.items():
            side.visible = topic == self.topic and result is not None
        self._topics.visible = result is not None
        if result is None:
            self._offer("", [])
            self.caption.text = ""
            self.say(f"{absence_of(run)}." if run else NO_RUN)
            return
        has_law, detects = "saturation" in result, SCHEMES[result.attrs["scheme"]].law == "detected"
        usable = {SPREAD: True, DETECTION: detects, LAW_RANGES: has_law, AMOUNT: has_law}
        self._topics.options = {topic: topic for topic in TOPICS if usable[topic] or topic == self.topic}
        show_shifts(self.bars, mean_shifts(result) if self.topic == LAW_RANGES else {}, "Mean shift of resolved cells")
        titles, caption = self._maps(result)
        self.caption.text = caption if titles else ""
        if self.topic != AMOUNT:
            self.board.sketch = None
        if not titles:
            self.say(caption)
            return
        scales, tiles = self.new_scales(), []
        for variable, title in titles.items():
            scale = scales.cover_variable(variable, [result])
            tiles.append(variable_tile(variable, result, variable, scale) | ({"title": title} if title else {}))
        self.draw([Column(sections=tiles, overlay=result_overlay(result))], scales, frame_around([result]))
