"""Tomograms and cross-plots in columns. The browser lays them out, and zooms and pans them, by itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pjpi_app.widgets.blob import Blob
from pjpi_app.widgets.controls import Control, is_number
from pjpi_app.widgets.graph import sent_series
from pjpi_core.results.scene.marks import Overlay, series_of
from pjpi_core.results.scene.scales import ColourBar

Tile = dict[str, Any]
"""As `plots.sections` and `plots.readings` make them. Its `scale` is a key of the board's `scales`.

A slice of a 3D model has a `plane`, and its own `frame`, `axes` and `overlay`.
"""


class Column(NamedTuple):
    """One model. None keeps a place that other columns fill.

    Attributes
    ----------
    overlay : the sensors and outlines over its sections.
    sketched : whether the board's `sketch` shows on its sections.
    colour : of the line under the title.
    """

    title: str = ""
    caption: str = ""
    sections: Sequence[Tile | None] = ()
    charts: Sequence[Tile | None] = ()
    overlay: Overlay | None = None
    sketched: bool = True
    colour: str = ""


@dataclass(eq=False, kw_only=True)
class Board(Control):
    """
    Attributes
    ----------
    frame : the ground that sections show before any zoom: left, right, bottom and top in m.
    chart_share : the share of the room that charts may take from sections. None suits their shape.
    true_scale : whether a metre is as long in z as in x. Otherwise sections are stretched to fill their room.
    enlarged : one section across each column, and the others below by scrolling.
    sketch : outlines that can be drawn and reshaped, as `steps.common.outlines.sketch` makes them. For slices it
        holds one of those for each plane, under `planes`.
    marker : the x, in m, of a vertical line over all sections.
    on_gesture : gets a dict of `action` and, as that needs, `points`, `handle`, `rows` and `pixel`, its size in m.
        `view` is the left, right, bottom and top that were on screen; points may lie beyond. A slice adds its `plane`.
    on_slice_click : gets a plain click on a slice first.
    """

    kind = "board"
    columns: Sequence[Column] = ()
    scales: dict[str, ColourBar] = field(default_factory=dict)
    frame: Sequence[float] = (0, 1, 0, 1)
    chart_share: float | None = None
    true_scale: bool = True
    enlarged: bool = False
    sketch: dict[str, Any] | None = None
    marker: float | None = None
    on_gesture: Callable[[dict[str, Any]], Any] = lambda gesture: None
    on_slice_click: Callable[[dict[str, Any]], Any] = lambda gesture: None

    def describe(self) -> dict[str, Any]:
        sent: dict[int, Any] = {}  # Many tiles share an overlay.

        def with_marks(item: dict[str, Any]) -> dict[str, Any]:
            if (overlay := item.get("overlay")) and id(overlay) not in sent:
                sent[id(overlay)] = sent_series(list(series_of(overlay)), lasting=True)
            return item | {"overlay": sent.get(id(overlay))}

        columns = [
            with_marks(column._asdict()) | {"sections": [tile and with_marks(tile) for tile in column.sections]}
            for column in self.columns
        ]
        return super().describe() | {"columns": columns, "scales": {k: _sent_bar(b) for k, b in self.scales.items()}}

    def receive(self, value: Any) -> None:
        if not all(is_number(number) for point in value.get("points", ()) for number in point):
            return
        if value["action"] == "click" and value.get("plane"):
            self.on_slice_click(value)
        self.on_gesture(value)


def _sent_bar(bar: ColourBar) -> dict[str, Any]:
    palette, ticks = Blob(np.round(255 * bar.palette), "u1", lasting=True), list(bar.ticks.items())
    return bar._asdict() | {"palette": palette, "ticks": ticks, "names": {int(n): bar.names[n] for n in bar.names}}
