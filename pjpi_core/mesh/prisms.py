"""A 3D mesh: the triangles of a plan, drawn down through layers into prisms."""

from functools import cached_property

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.mesh.mesh import Mesh, cross

FACES = ((0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5), (0, 1, 2), (3, 4, 5))
"""The corners of a prism's three sides, its top and its bottom."""
EDGES = np.array([[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]])


class Prisms(Mesh):
    """Nodes (x, y, z) in metres, and cells as three nodes on top and the three straight below them.

    Nodes and cells are numbered layer by layer from the top, and alike in each. Every face is plane.
    """

    _noun = "prism"

    @classmethod
    def extruded(cls, plan: Mesh, heights: Floats) -> "Prisms":
        """`heights` are (level, node of the plan), from the top down."""
        nodes = np.column_stack([np.tile(plan.nodes, (len(heights), 1)), heights.ravel()])
        tops = (plan.cells + len(plan.nodes) * np.arange(len(heights) - 1)[:, None, None]).reshape(-1, 3)
        return cls(nodes, np.hstack([tops, tops + len(plan.nodes)]))

    @cached_property
    def plan(self) -> Mesh:
        count = int(self.cells[0, 3] - self.cells[0, 0])
        return Mesh(self.nodes[:count, :2], self.cells[self.cells[:, 0] < count, :3])

    @property
    def heights(self) -> Floats:
        return self.nodes[:, 2].reshape(-1, len(self.plan.nodes))

    @property
    def layers(self) -> int:
        return len(self) // len(self.plan)

    @cached_property
    def areas(self) -> Floats:
        """In plan."""
        return np.tile(self.plan.areas, self.layers)

    @cached_property
    def volumes(self) -> Floats:
        return self.areas * -np.diff(self.heights, axis=0)[:, self.plan.cells].mean(axis=2).ravel()

    @cached_property
    def across(self) -> Ints:
        """(cell, face): the cell beyond it, or -1."""
        plan, cells = self.plan, np.arange(len(self))[:, None]
        other = plan.edge_cells[plan.cell_edges].sum(axis=2) - cells[: len(plan)]
        beside = np.where(other < 0, -1, other + len(plan) * np.arange(self.layers)[:, None, None]).reshape(-1, 3)
        stacked = cells + len(plan) * np.array([-1, 1])
        return np.hstack([beside, np.where((stacked < 0) | (stacked >= len(self)), -1, stacked)])

    @cached_property
    def face_vectors(self) -> Floats:
        """(cell, face, axis): the outward normal times the area."""
        corners, vectors = self.nodes[self.cells] - self.centres[:, None], []
        for face in FACES:
            vector = np.cross(corners[:, face[2]] - corners[:, face[0]], corners[:, face[-1]] - corners[:, face[1]]) / 2
            vectors.append(vector * np.sign((vector * corners[:, face[0]]).sum(axis=1, keepdims=True)))
        return np.stack(vectors, axis=1)

    @cached_property
    def neighbours(self) -> Ints:
        later = self.across > np.arange(len(self))[:, None]
        return np.column_stack([np.nonzero(later)[0], self.across[later]])

    @property
    def shared_faces(self) -> Floats:
        return self.face_vectors[self.across > np.arange(len(self))[:, None]]

    def locate(self, points: Floats) -> Ints:
        points = np.asarray(points, dtype=float).reshape(-1, 3)
        cells, local = self.local_coordinates(points)
        return np.where((local > -1e-9).all(axis=1) & (local[:, 3] < 1 + 1e-9), cells, -1)

    def local_coordinates(self, points: Floats) -> tuple[Ints, Floats]:
        """The cell that holds each point or is next to it; three barycentric weights, and the share of the way down."""
        levels, triangles, weights = self.levels_at(points)
        layer, each = (levels[1:-1] > points[:, 2]).sum(axis=0), np.arange(len(points))
        down = (levels[layer, each] - points[:, 2]) / (levels[layer, each] - levels[layer + 1, each])
        return layer * len(self.plan) + triangles, np.column_stack([weights, down])

    def levels_at(self, points: Floats) -> tuple[Floats, Ints, Floats]:
        """(level, point) heights; and the triangle of the plan at each point, with its barycentric weights there."""
        triangles = self.plan.nearest(points[:, :2])
        corners = self.plan.cells[triangles]
        to_corner = self.plan.nodes[corners] - points[:, None, :2]
        weights = cross(np.roll(to_corner, -1, axis=1), np.roll(to_corner, -2, axis=1))
        weights /= weights.sum(axis=1, keepdims=True)
        return np.array([(level[corners] * weights).sum(axis=1) for level in self.heights]), triangles, weights

    def is_sound(self) -> bool:
        """Whether nodes and cells from a file are numbered as `extruded` numbers them."""
        count = int(self.cells[0, 3] - self.cells[0, 0])
        if count < 3 or len(self.nodes) % count or self.plan.cells.max(initial=count) > count or not len(self.plan):
            return False
        return np.array_equal(Prisms.extruded(self.plan, self.heights).cells, self.cells)


def mesh_from(nodes: Floats, cells: Ints) -> Mesh:
    return (Prisms if nodes.shape[1] == 3 else Mesh)(nodes, cells)
