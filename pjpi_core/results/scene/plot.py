"""Lines and marks on two axes."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pjpi_core.arrays import Floats

Mark = Literal["line", "dashed", "dotted", "area", "dot", "cross", "diamond", "triangle"]
LINES = ("line", "dashed", "dotted")


class Axis(NamedTuple):
    """
    Attributes
    ----------
    limits : its start and end, or None to take in all series.
    whole : whether it has no ticks between integers.
    names : words in place of the numbers 0, 1, 2 and so on.
    rule : a value that a dashed line across the plot marks.
    """

    label: str = ""
    log: bool = False
    limits: tuple[float, float] | None = None
    whole: bool = False
    names: Sequence[str] = ()
    rule: float | None = None


class Series(NamedTuple):
    """A NaN breaks a line, and parts areas.

    Attributes
    ----------
    size : a line's width or a mark's diameter, in pixels.
    label : its entry in a legend.
    rim : the colour around it, which lets it show on any ground.
    notes : for each point, words that stand beside it.
    tips : for each point, words that show under the pointer. The first line names the point.
    """

    x: ArrayLike
    y: ArrayLike
    colour: str
    mark: Mark = "line"
    size: float = 1.5
    opacity: float = 1
    label: str = ""
    name: str = ""
    rim: str = ""
    notes: Sequence[str] = ()
    tips: Sequence[str] = ()


class Plot(NamedTuple):
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    title: str = ""


def parted(lines: Iterable[ArrayLike]) -> tuple[Floats, Floats]:
    """The x and y of several lines of points, with NaN between them."""
    pieces = [piece for line in lines for piece in (np.full((1, 2), np.nan), np.reshape(line, (-1, 2)))]
    x, y = np.vstack([np.empty((0, 2)), *pieces[1:]]).T
    return x, y


def bars(x: ArrayLike, low: ArrayLike, high: ArrayLike) -> tuple[Floats, Floats]:
    """The x and y of upright strokes, such as error bars."""
    return parted(np.column_stack([x, low, x, high]))
