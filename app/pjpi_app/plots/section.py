"""The window on the ground that tomograms share: linked zoom, size on screen, and true aspect."""

from typing import NamedTuple

import numpy as np
import param
from bokeh.models import Range1d
from xarray import Dataset

from pjpi_core.arrays import Floats

SMALLEST_FRAME = 110
# Pixels that titles, colour bars and axes take. Neighbours share the axis along which they are lined up.
AXIS = 56
TRIM_SIDE_BY_SIDE = (24, 118)
TRIM_STACKED = (140, 34)


class Extent(NamedTuple):
    """In m."""

    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def around(cls, points: Floats, margin: float = 0.02) -> "Extent":
        """The box around (point, 2) positions, wider by a fraction of its longer side."""
        pad = margin * (float(np.ptp(points, axis=0).max()) or 1.0)
        (left, bottom), (right, top) = points.min(axis=0) - pad, points.max(axis=0) + pad
        return cls(float(left), float(right), float(bottom), float(top))

    @classmethod
    def of(cls, result: Dataset) -> "Extent":
        return cls.around(np.column_stack([result["node_x"].values, result["node_z"].values]), margin=0.01)

    @property
    def size(self) -> tuple[float, float]:
        return self.right - self.left, self.top - self.bottom

    def resembles(self, other: "Extent") -> bool:
        return bool(np.allclose(self, other, rtol=0, atol=0.02 * max(self.size)))


class Section(param.Parameterized):
    """Tomograms that are given the same section have one size and pan and zoom together."""

    frame = param.NumericTuple((300, 300), doc="Width and height of each plotting area, in pixels.")
    side_by_side = param.Boolean(True, doc="Whether tomograms stand in a row, with colour bars below them.")

    def __init__(self) -> None:
        super().__init__()
        self.x_range, self.z_range = (Range1d(0, 1, reset_start=0, reset_end=1) for _ in range(2))
        self._extent: Extent | None = None

    def arrange(self, extent: Extent, room: tuple[int, int], count: int) -> None:
        """Put `count` tomograms in a row or a stack within `room` pixels, whichever shows them larger.

        This leaves room for one shared axis: see `Tomogram.show_axes`.
        """
        width, height = room
        in_row = ((width - AXIS) / count - TRIM_SIDE_BY_SIDE[0], height - TRIM_SIDE_BY_SIDE[1])
        in_stack = (width - TRIM_STACKED[0], (height - AXIS) / count - TRIM_STACKED[1])
        self.side_by_side = bool(_pixels_per_metre(extent, in_row) > _pixels_per_metre(extent, in_stack))
        self.fit(extent, in_row if self.side_by_side else in_stack)

    def fit(self, extent: Extent, largest_frame: tuple[float, float]) -> None:
        """Show `extent` as large as `largest_frame` pixels allow. The zoom stays if it is much as before."""
        known = self._extent if self._extent and self._extent.resembles(extent) else None
        extent = self._extent = known or extent
        scale = _pixels_per_metre(extent, largest_frame)
        frame = tuple(max(SMALLEST_FRAME, int(length * scale)) for length in extent.size)
        if known and frame == self.frame:
            return
        self.frame = frame
        middle, width, height = (extent.left + extent.right) / 2, frame[0] / scale, frame[1] / scale
        for axis, start, end in (
            (self.x_range, middle - width / 2, middle + width / 2),
            (self.z_range, extent.top - height, extent.top),
        ):
            axis.update(start=start, end=end, reset_start=start, reset_end=end)

    def reset(self) -> None:
        """Show the whole section again."""
        for axis in (self.x_range, self.z_range):
            axis.update(start=axis.reset_start, end=axis.reset_end)


def _pixels_per_metre(extent: Extent, frame: tuple[float, float]) -> float:
    return min(max(pixels, SMALLEST_FRAME) / metres for pixels, metres in zip(frame, extent.size, strict=True))
