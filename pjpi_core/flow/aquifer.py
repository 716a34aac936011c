"""The settings of flow, laid out on a grid. Times are in the user's unit, and all else in SI units."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise
from operator import add
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.flow.grid import Faces, Grid, divided
from pjpi_core.mesh.layout import Layout
from pjpi_core.mesh.regions import area_of
from pjpi_core.settings.flow import SECONDS, Flow

_QUICK_CELLS = 6000
_STEPS_PER_SURVEY, _FEWEST_STEPS, _MOST_STEPS = 12, 80, 240


class Timed(NamedTuple):
    """Values per cell, or per face, that act from `start` to `end`."""

    values: Floats
    start: float
    end: float

    def mean(self, first: float, last: float) -> Floats:
        return self.values * max(min(last, self.end) - max(first, self.start), 0) / (last - first)


@dataclass(frozen=True, eq=False)
class Aquifer:
    """
    Attributes
    ----------
    times : of the surveys.
    faces, heads : those between cells and then those with a fixed head, and that head.
    inflows : the concentration of the water that enters through the faces.
    zone : of each cell, counted from 1; 0 is outside all zones.
    """

    flow: Flow
    times: Floats
    grid: Grid
    faces: Faces
    heads: Floats
    inflows: list[Timed]
    wells: list[Timed]
    sources: list[Timed]
    zone: Ints

    @property
    def seconds(self) -> float:
        return SECONDS[self.flow.time_unit]

    @property
    def dispersivity(self) -> float:
        """As given, or where the search for it starts."""
        low, high = self.flow.dispersivity_range or (0, np.inf)
        usual = np.sqrt(low * high) if low else max(np.ptp(self.grid.x), np.ptp(self.grid.z)) / 100
        return float(np.clip(self.flow.dispersivity or usual, low, high))

    @property
    def forecast(self) -> Floats:
        return np.array(self.flow.forecast or self.times[-1] + np.ptp(self.times) * np.array([0.25, 0.5]), dtype=float)

    @cached_property
    def held(self) -> Floats:
        """The conductivity of each cell in which it is held, and NaN elsewhere."""
        return np.array([np.nan, *(zone.get("conductivity", np.nan) for zone in self.flow.zones)])[self.zone]

    @cached_property
    def difference(self) -> sparse.csr_array:
        """(face, cell): the first cell's value less the second's. Its transpose sums what leaves each cell."""
        return self.faces.weighing(1.0, -1.0 * self.faces.inner, len(self.grid))

    def water(self, first: float, last: float) -> Floats:
        """What recharge and wells add to each cell, in m³/s."""
        added = total(self.wells, first, last, len(self.grid))
        added[self.grid.top] += (self.flow.recharge or 0) * self.grid.widths[self.grid.top, 0]
        return added

    def periods(self, end: float) -> list[Floats]:
        """The times of the steps up to `end`, for each period of steady flow. A later end leaves them as they are."""
        first, last = self.times[[0, -1]]
        switches = {time for well in self.wells for time in well[1:] if first < time < end}
        periods = []
        for begin, finish in pairwise(sorted({first, last, end, *switches})):
            # A long forecast takes longer steps, and not more.
            share = (finish - begin) / max(last - first, (end - last) * (begin >= last))
            periods.append(
                np.linspace(begin, finish, max(int(np.ceil(share * steps_of(self.flow, self.times) - 1e-9)), 1) + 1)
            )
        return periods


def steps_of(flow: Flow, times: Sized) -> int:
    return int(flow.time_steps or np.clip(_STEPS_PER_SURVEY * len(times), _FEWEST_STEPS, _MOST_STEPS))


def total(parts: Sequence[Timed], first: float, last: float, size: int) -> Floats:
    return sum((part.mean(first, last) for part in parts), np.zeros(size))


def box_of(flow: Flow, layout: Layout) -> Floats:
    """The lowest and the highest corner of the model."""
    x, z = (given or tuple(whole) for given, whole in zip((flow.x, flow.z), layout.imaged_corners.T, strict=True))
    along = np.clip(np.append(layout.surface[:, 0], x), *x)
    return np.array([[x[0], z[0]], [x[1], min(z[1], np.interp(along, *layout.surface.T).max())]])


def cell_size_of(flow: Flow, layout: Layout) -> float:
    sides = np.diff(box_of(flow, layout), axis=0)[0]
    return float(flow.cell_size or max(min(layout.spacing / 4, sides.min() / 12), np.sqrt(sides.prod() / _QUICK_CELLS)))


def lay_out(flow: Flow, layout: Layout, times: Sequence[float]) -> Aquifer:
    box, size = box_of(flow, layout), cell_size_of(flow, layout)
    # Edges of zones that run along an axis become edges of cells.
    sides = [pair for zone in flow.zones for pair in pairwise([*zone["area"], zone["area"][0]])]
    x, z = (divided(box[:, n], (a[n] for a, b in sides if a[n] == b[n]), size) for n in range(2))
    return on_grid(flow, Grid.below(x, z, layout.surface), times)


def on_grid(flow: Flow, grid: Grid, times: Sequence[float]) -> Aquifer:
    sides = [(grid.side(right), {"head": head}) for right, head in ((False, flow.left_head), (True, flow.right_head))]
    contacts = [side for side in sides if side[1]["head"] is not None]
    contacts += [(contact_of(grid, entry["line"]), entry) for entry in flow.boundaries]
    # Wells that balance need no fixed head but a level, which passes no water.
    contacts = contacts or [(grid.contact(grid.centres[:1], grid.widths[0, 0]), {"head": 0.0})]
    faces = reduce(add, (each for each, _ in contacts), grid.faces)
    owner = np.repeat(np.arange(-1, len(contacts)), [len(grid.faces), *(len(each) for each, _ in contacts)])
    heads = np.array([*(entry["head"] for _, entry in contacts), 0.0])[owner]
    inflows = [_timed((owner == n) * each.get("concentration", 0.0), each) for n, (_, each) in enumerate(contacts)]
    wells, sources = ([_timed(_spread(grid, each), each) for each in part] for part in (flow.wells, flow.sources))
    zone = np.zeros(len(grid), dtype=int)
    for number, entry in enumerate(flow.zones, start=1):
        zone[shapely.intersects_xy(area_of([entry["area"]]), *grid.centres.T)] = number
    return Aquifer(flow, np.array(times, dtype=float), grid, faces, heads, inflows, wells, sources, zone)


def places_of(entry: dict[str, Any], count: int = 2) -> Floats:
    """(point, 2) along a screen, or at the one place of a source or a well."""
    z = np.linspace(np.min(entry["z"]), np.max(entry["z"]), count)
    return np.column_stack([np.full(count, entry["x"]), z])


def _timed(values: Floats, entry: dict[str, Any]) -> Timed:
    return Timed(values, entry.get("start", -np.inf), entry.get("end", np.inf))


def _spread(grid: Grid, entry: dict[str, Any]) -> Floats:
    ends = places_of(entry, 8 * len(grid.z))
    return np.asarray(entry["rate"] * grid.sampling((ends[:-1] + ends[1:]) / 2).mean(axis=0))


def contact_of(grid: Grid, points: list[list[float]]) -> Faces:
    """Of the part of the line within the model, or just beside it."""
    size = grid.widths.max()
    line = shapely.LineString(points)
    count = min(int(16 * line.length / size) + 1, 100_000)
    along = shapely.get_coordinates(
        shapely.line_interpolate_point(line, (np.arange(count) + 0.5) * line.length / count)
    )
    near = np.linalg.norm(grid.centres[grid.nearest(along)] - along, axis=1) < 1.5 * size
    return grid.contact(along[near], line.length / count)
