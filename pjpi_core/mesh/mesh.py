"""A triangle mesh as plain arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints
from pjpi_core.printing import counted, extent, never_raising

_POINTS_PER_BATCH = 20_000


def cross(first: Floats, second: Floats) -> Floats:
    """The cross product of 2D vectors along the last axis."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes (x, z) in metres, and cells as three node indices each."""

    nodes: Floats
    cells: Ints
    _noun: ClassVar[str] = "triangle"

    def __len__(self) -> int:
        return len(self.cells)

    @never_raising
    def __repr__(self) -> str:
        parts = [counted(len(self), self._noun), counted(len(self.nodes), "node"), *extent(self.nodes)]
        return f"{type(self).__name__}({', '.join(parts)})"

    @property
    def dimension(self) -> int:
        return int(self.nodes.shape[1])

    @cached_property
    def centres(self) -> Floats:
        return self.nodes[self.cells].mean(axis=1)

    @cached_property
    def areas(self) -> Floats:
        corners = self.nodes[self.cells]
        return 0.5 * np.abs(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))

    @property
    def volumes(self) -> Floats:
        """Of the cells, in m to the power of the mesh's dimension."""
        return self.areas

    @property
    def edges(self) -> Ints:
        """(edge, 2) node indices, the lower one first."""
        return self._topology[0]

    @property
    def cell_edges(self) -> Ints:
        """(cell, 3) edge indices; edge i joins corners i and i + 1."""
        return self._topology[1]

    @property
    def edge_cells(self) -> Ints:
        """(edge, 2) the cells on both sides; the second is -1 on the boundary."""
        return self._topology[2]

    @cached_property
    def neighbours(self) -> Ints:
        """(inner edge, 2) the pairs of cells that share an edge."""
        return self.edge_cells[self.edge_cells[:, 1] >= 0]

    @property
    def shared_faces(self) -> Floats:
        """For each pair of neighbours, the normal of what they share times its size."""
        return np.diff(self.nodes[self.edges[self.edge_cells[:, 1] >= 0]], axis=1)[:, 0, ::-1] * [-1, 1]

    def refined(self) -> "Mesh":
        """Every cell cut into four, which follow one another. The nodes keep their indices."""
        points = np.hstack([self.cells, len(self.nodes) + self.cell_edges])
        quarters = points[:, [[0, 3, 5], [1, 4, 3], [2, 5, 4], [3, 4, 5]]]
        return Mesh(np.vstack([self.nodes, self.nodes[self.edges].mean(axis=1)]), quarters.reshape(-1, 3))

    def locate(self, points: Floats) -> Ints:
        """The cell that holds each (x, z) point, or -1 outside the mesh."""
        cells, depth_inside = self._best_cells(points, 4)
        # A near miss may lie in a sliver of a slice, whose centre is far away.
        for candidates, least in ((24, -np.inf), (200, -0.5)):
            missed = np.flatnonzero((depth_inside < -1e-9) & (depth_inside > least))
            cells[missed], depth_inside[missed] = self._best_cells(np.asarray(points)[missed], candidates)
        return np.where(depth_inside >= -1e-9, cells, -1)

    def nearest(self, points: Floats) -> Ints:
        """The cell that holds each point, or the one whose centre is closest to it."""
        cells = self.locate(points)
        outside = cells < 0
        cells[outside] = self._centre_tree.query(np.asarray(points)[outside])[1]
        return cells

    @cached_property
    def _centre_tree(self) -> KDTree:
        return KDTree(self.centres)

    def _best_cells(self, points: Floats, candidates: int) -> tuple[Ints, Floats]:
        """Among the nearest cells, the one in which each point has the highest least barycentric weight."""
        points = np.asarray(points, dtype=float).reshape(-1, 2)
        cells, weights = np.empty(len(points), dtype=int), np.empty(len(points))
        for start in range(0, len(points), _POINTS_PER_BATCH):
            part = slice(start, start + _POINTS_PER_BATCH)
            near = self._centre_tree.query(points[part], k=range(1, min(candidates, len(self)) + 1))[1]
            to_corner = self.nodes[self.cells[near]] - points[part, None, None]
            areas = cross(to_corner, np.roll(to_corner, -1, axis=2))
            least = (areas / areas.sum(axis=2, keepdims=True)).min(axis=2)
            cells[part] = near[np.arange(len(near)), least.argmax(axis=1)]
            weights[part] = least.max(axis=1)
        return cells, weights

    @cached_property
    def _topology(self) -> tuple[Ints, Ints, Ints]:
        ends = np.sort(np.stack([self.cells, np.roll(self.cells, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
        keys = ends[:, 0].astype(np.int64) * len(self.nodes) + ends[:, 1]
        _, first, edge_of = np.unique(keys, return_index=True, return_inverse=True)
        edge_cells = np.column_stack([first // 3, np.full(len(first), -1)])
        second = np.setdiff1d(np.arange(len(ends)), first, assume_unique=True)
        edge_cells[edge_of[second], 1] = second // 3
        return ends[first], edge_of.reshape(-1, 3), edge_cells


class GivenMesh(Mesh):
    """Cells that came from the user, so that a result can tell that they cannot be made again."""
