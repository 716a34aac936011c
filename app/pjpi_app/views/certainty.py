"""How sure the selected run is: of its image, of where the law holds, of the law's constants, and of the amount."""

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from xarray import Dataset

from pjpi_app.certainty import maps
from pjpi_app.certainty.summary import mean_shifts
from pjpi_app.plots.overlays import points_of_result, regions_of_result, sensors_of_result
from pjpi_app.plots.scales import ColourScale, family_of, scale_for
from pjpi_app.plots.section import Extent, Section
from pjpi_app.plots.shift_bars import ShiftBars
from pjpi_app.plots.tomogram import Tomogram, cell_values
from pjpi_app.state import State
from pjpi_app.views.amount import AmountPanel
from pjpi_app.views.base import View
from pjpi_app.views.doubt import RangesEditor
from pjpi_app.views.run_picker import RunPicker
from pjpi_app.views.text import Text

TOPICS = ("Spread", "Where the law holds", "Doubt about the law", "Amount")
SPREAD, DETECTION, DOUBT, AMOUNT = TOPICS
SIDE_WIDTH = 320
TEXT_HEIGHT = 110
MOST_MAPS = 4


class CertaintyView(View):
    """In the browser, the maps are `certainty:0` to `certainty:3`, and the one to draw on is `certainty:area`."""

    topic = param.Selector(objects=list(TOPICS))
    subject = param.String(doc="The quantity or the constant whose maps are wanted.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.section = Section()
        self._scales: dict[str, ColourScale] = {"saturation": scale_for("saturation")}
        self.tomograms = [
            Tomogram(self.section, self._scales["saturation"], name=f"certainty:{name}")
            for name in (*range(MOST_MAPS), "area")
        ]
        self._strip = pn.Row(*(pn.pane.Bokeh(tomogram.figure, margin=0) for tomogram in self.tomograms), align="center")
        self.caption = Text(style="caption", css_classes=["certainty-caption"])
        self.ranges = RangesEditor(state)
        self.bars = ShiftBars("certainty:shifts", "Mean shift of resolved cells", SIDE_WIDTH - 10)
        self.amount = AmountPanel(state, self.tomograms[-1].figure, SIDE_WIDTH - 10, shown=False)
        self._sides = {
            DOUBT: pn.Column(self.ranges, pn.pane.Bokeh(self.bars.figure, margin=0), width=SIDE_WIDTH),
            AMOUNT: pn.Column(self.amount, width=SIDE_WIDTH),
        }
        self._syncing = False
        self._subjects = pmui.Select(size="small", width=170, margin=(8, 10, 2, 10))
        self._subjects.param.watch(self._choose, "value")
        topics = pmui.RadioButtonGroup.from_param(
            self.param.topic,
            label="",
            size="small",
            width=440,
            margin=(8, 10, 2, 10),
            sx={".MuiToggleButton-root": {"whiteSpace": "nowrap", "width": "auto", "flex": "auto"}},
        )
        whole = self.reset_zoom_button(self.section.reset)
        self.layout = pn.Column(
            pn.Row(topics, RunPicker(state), self._subjects, whole),
            pn.Row(
                pn.Column(self._strip, self.caption, sizing_mode="stretch_width"),
                *self._sides.values(),
                sizing_mode="stretch_width",
            ),
            sizing_mode="stretch_width",
        )
        self._share_shown()
        self.follow(self._refresh, "result", own=("topic", "subject", "room"))

    def _choose(self, event: Any) -> None:
        if not self._syncing:
            self.subject = event.new

    def _offer(self, label: str, subjects: list[str]) -> str:
        """List what there are maps of, and return the one to show."""
        chosen = self.subject if self.subject in subjects else next(iter(subjects), "")
        options = {subject.replace("_", " ").capitalize(): subject for subject in subjects}
        self._syncing = True
        try:
            self._subjects.param.update(label=label, options=options, value=chosen or None, visible=bool(subjects))
        finally:
            self._syncing = False
        return chosen

    def _maps(self, result: Dataset | None) -> maps.Maps:
        if result is not None and self.topic == SPREAD:
            return maps.spread_maps(result, self._offer("Quantity", maps.quantities_of(result)))
        if result is not None and self.topic == DOUBT:
            return maps.doubt_maps(result, self._offer("Shift by", list(maps.ranges_of(result))))
        self._offer("", [])
        if result is None:
            return maps.Maps({}, "Press Run. When the run has ended, this step shows how sure its image is.")
        return maps.detection_maps(result) if self.topic == DETECTION else maps.amount_maps(result)

    def _refresh(self) -> None:
        result = self.state.result
        titles, self.caption.text = self._maps(result)
        for topic, side in self._sides.items():
            side.visible = topic == self.topic
        self.bars.show(mean_shifts(result) if result is not None and self.topic == DOUBT else {})
        used = (self.tomograms[-1:] if self.topic == AMOUNT else self.tomograms)[: len(titles)]
        for tomogram in self.tomograms:
            tomogram.figure.visible = tomogram in used
        if used:
            self._draw(result, titles, used)

    def _draw(self, result: Dataset, titles: dict[str, str], tomograms: list[Tomogram]) -> None:
        room = (self.room[0] - SIDE_WIDTH * (self.topic in self._sides), self.room[1] - TEXT_HEIGHT)
        self.section.arrange(Extent.of(result), room, len(tomograms))
        in_row = self.section.side_by_side
        self._strip.styles = {"flex-direction": "row" if in_row else "column"}
        for family in {family_of(variable) for variable in titles}:
            members = [variable for variable in titles if family_of(variable) == family]
            if family not in self._scales:
                self._scales[family] = scale_for(members[0], result[members[0]])
            self._scales[family].fit(cell_values(result, variable)[0] for variable in members)
        for tomogram, (variable, title) in zip(tomograms, titles.items(), strict=True):
            tomogram.use_scale(self._scales[family_of(variable)])
            tomogram.show_axes(x=in_row or tomogram is tomograms[-1], z=not in_row or tomogram is tomograms[0])
            tomogram.show_sensors(*sensors_of_result(result))
            tomogram.show_outlines(regions_of_result(result))
            tomogram.show_points(points_of_result(result))
            tomogram.show(result, variable)
            if title:
                tomogram.figure.title.text = title

    @param.depends("shown", "topic", watch=True)
    def _share_shown(self) -> None:
        self.ranges.shown = self.shown and self.topic == DOUBT
        self.amount.shown = self.shown and self.topic == AMOUNT
