"""The border of a body in 3D as scattered points, which is to prisms what a `Chain` is to triangles."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats
from pjpi_core.mesh.layout import Layout
from pjpi_core.mesh.mesh import Mesh
from pjpi_core.mesh.operators import gradients
from pjpi_core.mesh.scatter import thinned

_CELLS_APART = 1.2
_NEIGHBOURS = 6
_LINKS_PER_AREA = 3.5  # the summed squares of the links between neighbours, over the area that they span


@dataclass(frozen=True, eq=False)
class Sheet:
    """
    Attributes
    ----------
    normals, sizes : at each point, the outward direction and the cell size.
    tangent, curvature : derivatives within the sheet. Their squares sum to integrals over its area, per sensor spacing.
    """

    points: Floats
    normals: Floats
    sizes: Floats
    tangent: sparse.csr_array
    curvature: sparse.csr_array

    @classmethod
    def where_zero(cls, mesh: Mesh, level: Floats, layout: Layout) -> "Sheet":
        """`level` is given per cell, and is positive inside the body."""
        pairs = mesh.neighbours[np.not_equal(*(level > 0)[mesh.neighbours].T)]
        first, second = level[pairs].T
        points = (
            mesh.centres[pairs[:, 0]] + (first / (first - second))[:, None] * np.diff(mesh.centres[pairs], axis=1)[:, 0]
        )
        chosen = thinned(points, np.arange(len(points)), _CELLS_APART * layout.cell_size(points)) if len(points) else []
        if len(chosen) < 2:
            nothing = sparse.csr_array((0, 0))
            return cls(np.empty((0, 3)), np.empty((0, 3)), np.empty(0), nothing, nothing)
        slopes = np.column_stack([axis @ level for axis in gradients(mesh, np.ones(len(mesh.neighbours)))])
        points, normals = points[chosen], -slopes[pairs[chosen]].sum(axis=1)
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
        sizes, count = layout.cell_size(points), len(points)
        near = KDTree(points).query(points, k=range(2, min(_NEIGHBOURS + 1, count) + 1))[1]
        own, near = np.repeat(np.arange(count), near.shape[1]), near.ravel()
        # The two faces of a thin body are no neighbours.
        links = np.unique(np.sort([own, near], axis=0)[:, (normals[own] * normals[near]).sum(axis=1) > -0.3], axis=1).T
        entries = np.tile([-1.0, 1.0], len(links)), links.ravel(), 2 * np.arange(len(links) + 1)
        along = sparse.csr_array(entries, shape=(len(links), count))
        bending = sparse.diags_array(4 / _NEIGHBOURS / (_CELLS_APART * sizes)) @ along.T @ along
        scale = layout.spacing**-0.5
        return cls(points, normals, sizes, scale / np.sqrt(_LINKS_PER_AREA) * along, (scale * bending).tocsr())

    def locate(self, places: Floats, level: Floats) -> tuple[Floats, sparse.csr_array]:
        """Each place's distance into the body, and (place, point) weights that interpolate at its foot on the sheet."""
        inside = np.where(level > 0, 1.0, -1.0)
        if len(self.points) == 0:
            return 1e9 * inside, sparse.csr_array((len(places), 0))
        apart, near = KDTree(self.points).query(places, k=range(1, min(_NEIGHBOURS, len(self.points)) + 1))
        reach = _CELLS_APART * self.sizes[near[:, :1]]
        weights = np.exp((apart[:, :1] ** 2 - apart**2) / reach**2)
        weights /= weights.sum(axis=1, keepdims=True)
        behind_planes = (weights * ((self.points[near] - places[:, None]) * self.normals[near]).sum(axis=2)).sum(axis=1)
        entries = weights.ravel(), near.ravel(), near.shape[1] * np.arange(len(places) + 1)
        distance = np.where(apart[:, 0] < 1.5 * reach[:, 0], behind_planes, inside * apart[:, 0])
        return distance, sparse.csr_array(entries, shape=(len(places), len(self.points)))
