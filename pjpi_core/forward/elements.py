"""Quadratic finite elements on triangles: three corners, then the middles of edges 0-1, 1-2 and 2-0."""

import numpy as np
from scipy.special import k0e, k1e

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.layout import Layout

_MASS = (
    np.array(
        [
            [6, -1, -1, 0, -4, 0],
            [-1, 6, -1, 0, 0, -4],
            [-1, -1, 6, -4, 0, 0],
            [0, 0, -4, 32, 16, 16],
            [-4, 0, 0, 16, 32, 16],
            [0, -4, 0, 16, 16, 32],
        ]
    )
    / 180
)
_EDGE_MASS = np.array([[4, -1, 2], [-1, 4, 2], [2, 2, 16]]) / 30


def element_dofs(mesh: Mesh) -> Ints:
    return np.hstack([mesh.cells, len(mesh.nodes) + mesh.cell_edges])


def far_edges(mesh: Mesh, layout: Layout) -> Mask:
    """The boundary edges beyond which the ground goes on."""
    underground = layout.depth(mesh.nodes[mesh.edges].mean(axis=1)) > 1e-3 * layout.spacing
    ends = mesh.nodes[mesh.edges, 0]
    if layout.water_level is not None:  # It goes on too.
        underground |= ends[:, 0] == ends[:, 1]
    return underground & (mesh.edge_cells[:, 1] < 0)


def element_matrices(mesh: Mesh, numbers: Floats, layout: Layout) -> Floats:
    """(wavenumber, cell, 6, 6) matrices of -div grad + k² for unit conductivity.

    Where the ground goes on beyond the mesh, the field decays as that of a source above the sensors would.
    """
    centre = layout.above_centre
    matrices = _stiffness(mesh) + (numbers[:, None] ** 2 * mesh.areas)[:, :, None, None] * _MASS
    for cell, side in np.argwhere(far_edges(mesh, layout)[mesh.cell_edges]):
        start, end = mesh.nodes[mesh.cells[cell, [side, (side + 1) % 3]]]
        outward = (start + end) / 2 - centre
        distance = np.linalg.norm(outward)
        facing_length = abs((end - start) @ [-outward[1], outward[0]]) / distance
        decay = numbers * k1e(numbers * distance) / k0e(numbers * distance)
        dofs = np.array([side, (side + 1) % 3, 3 + side])
        matrices[:, cell, dofs[:, None], dofs] += (decay * facing_length)[:, None, None] * _EDGE_MASS
    return matrices


def _stiffness(mesh: Mesh) -> Floats:
    # Each shape function's derivative by the three barycentric coordinates, at the edge middles,
    # where a three-point rule is exact.
    derivatives = np.zeros((3, 6, 3))
    for point, weights in enumerate((np.eye(3) + np.roll(np.eye(3), 1, axis=1)) / 2):
        for corner, following in ((0, 1), (1, 2), (2, 0)):
            derivatives[point, corner, corner] = 4 * weights[corner] - 1
            derivatives[point, 3 + corner, [corner, following]] = 4 * weights[[following, corner]]
    reference = np.einsum("pia,pjb->abij", derivatives, derivatives) / 3
    corners = mesh.nodes[mesh.cells]
    opposite = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
    metric = opposite @ opposite.transpose(0, 2, 1) / (4 * mesh.areas[:, None, None])
    return (metric.reshape(-1, 9) @ reference.reshape(9, 36)).reshape(-1, 6, 6)
