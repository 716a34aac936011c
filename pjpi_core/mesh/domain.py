"""The meshed ground: the imaged cells, the padding around them, and the sensors' nodes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.mesh.layout import Layout
from pjpi_core.mesh.mesh import Mesh, cross
from pjpi_core.mesh.operators import roughness_weights
from pjpi_core.mesh.skeleton import Skeleton
from pjpi_core.mesh.triangle import triangulate

_LEAST_ANGLE = 25  # degrees; Triangle always finishes below 28


@dataclass(frozen=True, eq=False)
class Domain:
    """
    Attributes
    ----------
    mesh : the imaged cells.
    padded : the same nodes and cells, followed by those of the padding.
    owner : for each padded cell, the imaged cell whose property it takes. Water has the number after the last.
    """

    layout: Layout
    mesh: Mesh
    padded: Mesh
    owner: Ints

    @property
    def has_water(self) -> bool:
        return bool(self.owner[-1] == len(self.mesh))

    def sensor_nodes(self, method: str) -> Ints:
        """The node of each sensor in both meshes, or -1 for an unused sensor."""
        return self.layout.point_of[method]

    @property
    def sensor_points(self) -> Floats:
        """What `sensor_nodes` index."""
        return self.mesh.nodes

    @cached_property
    def cell_weights(self) -> Floats:
        """The root of each cell's volume in sensor spacings, which makes sums of squares independent of the mesh."""
        return np.sqrt(self.mesh.volumes) / self.layout.spacing ** (self.mesh.nodes.shape[1] / 2)

    def smoothing_weights(self, vertical: float) -> Floats:
        """`roughness_weights` for layers that follow the surface, and less of its detail the deeper they lie."""
        middles = self.mesh.centres[self.mesh.neighbours].mean(axis=1)
        reach = 2 * self.layout.spacing + self.layout.depth(middles)
        left, right = (np.interp(middles[:, 0] + side * reach, *self.layout.surface.T) for side in (-1, 1))
        return roughness_weights(self.mesh, vertical, np.arctan2(right - left, 2 * reach))


def build_domain(layout: Layout, outlines: list[shapely.Geometry] | None = None) -> Domain:
    """Mesh the ground with nodes at the sensors and edges along the outlines."""
    skeleton = Skeleton(layout, outlines or [])
    mesh, padded = triangulated(skeleton.points, skeleton.fill(), skeleton.segments, layout.imaged)
    return Domain(layout, mesh, padded, owners(mesh, padded))


def triangulated(fixed: Floats, fill: Floats, segments: Ints, area: shapely.Polygon) -> tuple[Mesh, Mesh]:
    """The triangles within the area, and the same followed by all the others."""
    scattered = triangulate(np.vstack([fixed, fill]), segments, least_angle=0)
    whole = triangulate(_relaxed(scattered, fixed=len(fixed)), segments, _LEAST_ANGLE)

    imaged = shapely.contains_xy(area, *whole.centres.T)
    cells = np.vstack([whole.cells[imaged], whole.cells[~imaged]])
    imaged_nodes = np.unique(whole.cells[imaged])  # the sensors are the first nodes, and stay so
    order = np.concatenate([imaged_nodes, np.setdiff1d(cells, imaged_nodes)])
    renumbered = np.empty(len(whole.nodes), dtype=int)
    renumbered[order] = np.arange(len(order))
    padded = Mesh(whole.nodes[order], renumbered[cells])
    return Mesh(padded.nodes[: len(imaged_nodes)], padded.cells[: imaged.sum()]), padded


def _relaxed(mesh: Mesh, fixed: int) -> Floats:
    """Move the free nodes towards the middle of their neighbours, without turning a cell over."""
    ends = np.vstack([mesh.edges, mesh.edges[:, ::-1]])
    adjacent = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(mesh.nodes),) * 2)
    degree = np.maximum(adjacent.sum(axis=1), 1)[:, None]
    nodes = mesh.nodes
    for _ in range(3):
        moved = nodes.copy()
        moved[fixed:] += 0.7 * (adjacent @ nodes / degree - nodes)[fixed:]
        corners = moved[mesh.cells]
        crushed = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) < 0.5 * mesh.areas
        moved[mesh.cells[crushed]] = nodes[mesh.cells[crushed]]
        nodes = moved
    return nodes


def owners(mesh: Mesh, padded: Mesh) -> Ints:
    """Padding continues the cell behind the nearest edge on the rim of the imaged area."""
    pairs = np.sort(padded.edge_cells, axis=1)
    rim = (pairs[:, 0] >= 0) & (pairs[:, 0] < len(mesh)) & (pairs[:, 1] >= len(mesh))
    # Sideways and straight down, so that layers go on as layers.
    clamped = np.clip(padded.centres[len(mesh) :], mesh.nodes.min(axis=0), mesh.nodes.max(axis=0))
    edges = shapely.STRtree(shapely.linestrings(padded.nodes[padded.edges[rim]]))
    return np.concatenate([np.arange(len(mesh)), pairs[rim, 0][edges.nearest(shapely.points(clamped))]])
