"""Curves and points on two axes, drawn on a plain canvas. Unlike a Bokeh figure, one costs no time to mount."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pjpi_app.widgets.blob import Blob
from pjpi_app.widgets.controls import Control, is_number


class Axis(NamedTuple):
    """`limits` are its start and end, or None to take in all series. A `whole` axis has no ticks between integers."""

    label: str = ""
    log: bool = False
    limits: tuple[float, float] | None = None
    whole: bool = False


class Series(NamedTuple):
    """A NaN breaks a line. `size` is a line's width or a mark's diameter, in pixels. A `label` is a legend entry."""

    x: ArrayLike
    y: ArrayLike
    colour: str
    mark: Literal["line", "dashed", "dotted", "dot", "cross", "diamond"] = "line"
    size: float = 1.5
    opacity: float = 1
    label: str = ""
    name: str = ""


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

    `on_drag` gets a handle's name, its new place, and whether the drag has just begun.
    """

    kind = "graph"
    name: str = ""
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    series: Sequence[Series] = ()
    legend: bool = False
    handles: Sequence[Handle] = ()
    on_drag: Callable[[str, float, bool], Any] | None = None

    def receive(self, value: Any) -> None:
        if self.on_drag and value["handle"] in [handle.name for handle in self.handles] and is_number(value["at"]):
            self.on_drag(value["handle"], float(value["at"]), bool(value["first"]))

    def named(self, name: str) -> Series:
        return next(series for series in self.series if series.name == name)

    def describe(self) -> dict[str, Any]:
        series = [
            series._asdict() | {"x": Blob(series.x, "f8"), "y": Blob(series.y, "f8")}
            for series in self.series
            if np.size(series.x)
        ]
        axes = {"x": self.x._asdict(), "y": self.y._asdict()}
        return super().describe() | axes | {"series": series, "handles": [each._asdict() for each in self.handles]}
