"""Curves and points on two axes, drawn on a plain canvas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from pjpi_app.widgets.blob import Blob
from pjpi_app.widgets.controls import Control, is_number
from pjpi_core.results.scene.plot import Axis, Plot, Series


class Handle(NamedTuple):
    """A stretch of line that lies `at` a value of one axis, and can be dragged `along` that axis."""

    name: str
    along: Literal["x", "y"]
    at: float
    span: tuple[float, float]
    colour: str


@dataclass(eq=False, kw_only=True)
class Graph(Control):
    """The browser zooms and pans it, and tells the values under the pointer, by itself.

    `on_drag` gets a handle's name, its new place, and whether the drag has just begun. `on_pick` gets the names of
    the points with tips that lie nearest to a click: several, if the eye cannot tell them apart.
    """

    kind = "graph"
    name: str = ""
    title: str = ""
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    series: Sequence[Series] = ()
    legend: bool = False
    handles: Sequence[Handle] = ()
    on_drag: Callable[[str, float, bool], Any] | None = None
    on_pick: Callable[[list[str]], Any] | None = None

    def show(self, plot: Plot) -> None:
        self.x, self.y, self.series, self.title = plot

    def receive(self, value: Any) -> None:
        if "picked" in value:
            if self.on_pick:
                self.on_pick(list(map(str, value["picked"])))
        elif self.on_drag and value["handle"] in [handle.name for handle in self.handles] and is_number(value["at"]):
            self.on_drag(value["handle"], float(value["at"]), bool(value["first"]))

    def named(self, name: str) -> Series:
        return next(series for series in self.series if series.name == name)

    def describe(self) -> dict[str, Any]:
        own = {"handles": [each._asdict() for each in self.handles], "picks": bool(self.on_pick)}
        return super().describe() | sent_plot(Plot(self.x, self.y, self.series, self.title)) | own


def sent_plot(plot: Plot) -> dict[str, Any]:
    return {"x": plot.x._asdict(), "y": plot.y._asdict(), "series": sent_series(plot.series), "title": plot.title}


def sent_series(series: Sequence[Series], *, lasting: bool = False) -> list[dict[str, Any]]:
    return [
        each._asdict() | {axis: Blob(getattr(each, axis), "f8", lasting=lasting) for axis in "xy"}
        for each in series
        if np.size(each.x)
    ]
