"""The points and segments that a mesh must contain.

Drawn outlines may cross, touch, double back or graze a sensor. They are resampled at the cell size and
snapped to the points already there, so that the mesher never sees a sliver or a crossing.
"""

from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints
from pjpi_core.errors import InputError
from pjpi_core.mesh.layout import Layout
from pjpi_core.mesh.scatter import graded_candidates, scattered, subdivided
from pjpi_core.settings.limits import MOST_OUTLINE_POINTS, outline_fault

_SNAP = 0.35  # cell sizes within which an outline moves onto an existing point
_STUB = 0.15  # cell sizes; the shortest piece that an outline may cut off a border segment
_STRIP_LENGTHS = 60  # the summed length over width of the strips in the padding on one side


class Skeleton:
    """Points, the sensors first, and segments between them."""

    def __init__(self, layout: Layout, outlines: list[shapely.Geometry]) -> None:
        parts = map(shapely.get_coordinates, shapely.get_parts(outlines) if outlines else ())
        if fault := outline_fault(parts, closed=False, most=5 * MOST_OUTLINE_POINTS):  # Crossings have become points.
            raise InputError(f"the drawing of regions, interfaces and zones, taken together, {fault}.")
        self.layout = layout
        self._candidates = graded_candidates(layout)
        self.points: Floats = layout.points.copy()
        self._segments: set[tuple[int, int]] = set()
        for line in shapely.get_parts(shapely.union(layout.ground.exterior, layout.imaged.exterior)):
            self._add_border(shapely.get_coordinates(line))
        self._border = set(self._segments)
        drawn = shapely.union_all([shapely.intersection(outline, layout.imaged) for outline in outlines])
        lines = [part for part in shapely.get_parts(drawn) if part.geom_type == "LineString" and part.length > 0]
        if lines:
            merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
            self._add_chains([self._snapped(self._resampled(line)) for line in merged])
            self._continue_into_padding()
        self._part_buried_sensors()

    @property
    def segments(self) -> Ints:
        return np.array(sorted(self._segments))

    def fill(self) -> Floats:
        """Evenly scattered points for the space between the segments."""
        return scattered(*self._candidates, self.points, self.segments)

    def _add_border(self, vertices: Floats) -> None:
        tolerance = 1e-6 * self.layout.spacing
        chain = [self._point_at(point, tolerance) for point in subdivided(vertices, self.layout)]
        self._segments.update((min(pair), max(pair)) for pair in pairwise(chain) if pair[0] != pair[1])

    def _point_at(self, position: Floats, reach: float) -> int:
        distances = np.hypot(*(self.points - position).T)
        if distances.min() <= reach:
            return int(distances.argmin())
        self.points = np.vstack([self.points, position])
        return len(self.points) - 1

    def _resampled(self, line: shapely.LineString) -> Floats:
        finest = self.layout.cell_size(shapely.get_coordinates(line.segmentize(line.length / 20))).min()
        return subdivided(shapely.get_coordinates(line.simplify(0.05 * finest)), self.layout)

    def _snapped(self, vertices: Floats) -> list[int]:
        sizes = self.layout.cell_size(vertices)
        at_border = shapely.distance(self.layout.imaged.exterior, shapely.points(vertices)) < _SNAP * sizes
        return [
            self._border_point_at(vertex, size) if on_border else self._point_at(vertex, _SNAP * size)
            for vertex, size, on_border in zip(vertices, sizes, at_border, strict=True)
        ]

    def _border_point_at(self, position: Floats, size: float) -> int:
        """The nearest place on the border: it splits a segment there, unless that would leave a stub."""
        segments = sorted(self._border)
        starts, ends = self.points[np.array(segments).T]
        along = ends - starts
        shares = np.clip(((position - starts) * along).sum(axis=1) / (along**2).sum(axis=1), 0, 1)
        feet = starts + shares[:, None] * along
        nearest = int(np.hypot(*(feet - position).T).argmin())
        (start, end), share = segments[nearest], shares[nearest]
        if min(share, 1 - share) * np.hypot(*along[nearest]) < _STUB * size:
            return start if share < 0.5 else end
        self.points = np.vstack([self.points, feet[nearest]])
        point = len(self.points) - 1
        for segment_set in (self._border, self._segments):
            segment_set.remove((start, end))
            segment_set.update([(start, point), (end, point)])
        return point

    def _add_chains(self, chains: list[list[int]]) -> None:
        """Join the chains' points, by way of any point that a segment would graze, and never crossing."""
        pairs = [pair for chain in chains for pair in pairwise(chain) if pair[0] != pair[1]]
        inside = self.layout.imaged.buffer(1e-6 * self.layout.spacing)
        shapely.prepare(inside)
        lines = list(shapely.linestrings(self.points[self.segments]))
        for first, last in pairs:
            for start, end in pairwise([first, *self._grazed(first, last), last]):
                segment = (min(start, end), max(start, end))
                line = shapely.LineString(self.points[[start, end]])
                if segment in self._segments or self._grazed(start, end) or not inside.covers(line):
                    continue
                if not shapely.crosses(line, lines).any():
                    self._segments.add(segment)
                    lines.append(line)

    def _continue_into_padding(self) -> None:
        """Carry outlines on, level from the sides and plumb from the floor, as the cells' values are.

        Without these edges the padding's large cells would cut a layer off, or thicken it.
        """
        layout, tolerance = self.layout, 1e-6 * self.layout.spacing
        left, _, right, _ = layout.imaged.bounds
        ends = np.intersect1d(list(self._segments - self._border), list(self._border)).astype(int)
        ends = ends[layout.depth(self.points[ends]) > tolerance]
        x = self.points[ends, 0]
        on_side = np.minimum(x - left, right - x) < tolerance
        on_floor = ~on_side & shapely.contains_xy(layout.imaged, x, self.points[ends, 1] + 100 * tolerance)
        far_left, base, far_right, _ = layout.ground.bounds
        for group, axis, limit in (
            (ends[on_side & (x < left + tolerance)], 0, far_left),
            (ends[on_side & (x > left + tolerance)], 0, far_right),
            (ends[on_floor], 1, base),
        ):
            starts = self.points[group]
            gaps = np.abs(starts[:, 1 - axis, None] - starts[:, 1 - axis])
            np.fill_diagonal(gaps, layout.depth(starts) if axis == 0 else np.inf)
            for point, start, gap in zip(group.tolist(), starts, gaps.min(axis=1, initial=np.inf), strict=True):
                # A strip costs cells in proportion to its length over its width.
                room, stop = limit - start[axis], start.copy()
                stop[axis] += np.sign(room) * min(0.8 * abs(room), _STRIP_LENGTHS * gap / len(group))
                added = subdivided(np.array([start, stop]), layout)[1:]
                self._segments.update(pairwise([point, *range(len(self.points), len(self.points) + len(added))]))
                self.points = np.vstack([self.points, added])

    def _part_buried_sensors(self) -> None:
        """Put a point between neighbours in a borehole: one edge from source to receiver errs by percents."""
        buried, sizes = (values[self.layout.underground] for values in (self.layout.points, self.layout.point_sizes))
        if len(buried) < 3:
            return
        distances, near = KDTree(buried).query(buried, k=[2, 3])
        lines = shapely.multilinestrings(self.points[self.segments])
        for first, rank in np.argwhere(distances < 3.5 * sizes[:, None]):
            middle = (buried[first] + buried[near[first, rank]]) / 2
            point = shapely.Point(middle)
            if self.layout.imaged.contains(point) and lines.distance(point) > 0.5 * sizes[first]:
                self._point_at(middle, 0.7 * sizes[first])

    def _grazed(self, start: int, end: int) -> list[int]:
        direction = self.points[end] - self.points[start]
        offsets = (self.points - self.points[start]) / (direction @ direction)
        along, across = offsets @ direction, np.abs(offsets @ [-direction[1], direction[0]])
        grazed = np.flatnonzero((along > 1e-6) & (along < 1 - 1e-6) & (across < 0.15))
        return [int(point) for point in grazed[np.argsort(along[grazed])]]
