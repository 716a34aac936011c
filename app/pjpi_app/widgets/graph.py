"""Curves and points on two axes, drawn on a plain canvas. Unlike a Bokeh figure, one costs no time to mount."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pjpi_app.widgets.blob import Blob
from pjpi_app.widgets.controls import Control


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


@dataclass(eq=False, kw_only=True)
class Graph(Control):
    """The browser zooms and pans it, and tells the values under the pointer, by itself."""

    kind = "graph"
    name: str = ""
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    series: Sequence[Series] = ()
    legend: bool = False

    def named(self, name: str) -> Series:
        return next(series for series in self.series if series.name == name)

    def describe(self) -> dict[str, Any]:
        series = [
            series._asdict() | {"x": Blob(series.x, "f8"), "y": Blob(series.y, "f8")}
            for series in self.series
            if np.size(series.x)
        ]
        return super().describe() | {"x": self.x._asdict(), "y": self.y._asdict(), "series": series}
