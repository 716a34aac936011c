"""Difference and gradient operators for values that live in cells."""

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.mesh.mesh import Mesh


def differences(mesh: Mesh) -> sparse.csr_array:
    """(neighbour pair, cell): the second cell's value less the first's."""
    count = len(mesh.neighbours)
    entries = (np.tile([-1.0, 1.0], count), mesh.neighbours.ravel(), np.arange(0, 2 * count + 1, 2))
    return sparse.csr_array(entries, shape=(count, len(mesh)))


def roughness_weights(mesh: Mesh, vertical: float = 1.0, dip: Floats | float = 0.0) -> Floats:
    """Weights that make the squared differences sum to the integral of the squared gradient.

    That integral has no unit in 2D, is a length in 3D, and does not depend on the mesh. Gradients across the layers
    are multiplied by `vertical`; the layers rise by `dip` radians.
    """
    faces = mesh.shared_faces
    size = np.linalg.norm(faces, axis=1)
    distance = np.linalg.norm(np.diff(mesh.centres[mesh.neighbours], axis=1)[:, 0], axis=1)
    flatness = ((faces[:, -1] * np.cos(dip) - faces[:, 0] * np.sin(dip)) / size) ** 2  # along a layer, so across it
    # Interpolating the logarithm keeps slanted edges from undoing a strong anisotropy.
    return np.sqrt(size / distance) * vertical**flatness


def gradients(mesh: Mesh, linked: Floats) -> tuple[sparse.csr_array, ...]:
    """The derivative along each axis in each cell, as a least-squares fit to the cells around it.

    The fit uses neighbours and their neighbours. `linked` weighs each pair of neighbours; pairs
    with 0 are not crossed. A cell with too few others around it gets no gradient.
    """
    pairs = mesh.neighbours[linked > 0]
    adjacent = sparse.coo_array((linked[linked > 0], tuple(pairs.T)), shape=(len(mesh),) * 2)
    adjacent = (adjacent + adjacent.T).tocsr()
    around = (adjacent + adjacent @ adjacent).tocoo()
    cell, other = around.row[around.row != around.col], around.col[around.row != around.col]
    offset = mesh.centres[other] - mesh.centres[cell]
    weighted = offset * (np.minimum(around.data[around.row != around.col], 1) / (offset**2).sum(axis=1))[:, None]
    normal = np.zeros((len(mesh), offset.shape[1], offset.shape[1]))
    np.add.at(normal, cell, weighted[:, :, None] * offset[:, None, :])
    coefficients = np.einsum("nij,nj->ni", np.linalg.pinv(normal, rtol=1e-3, hermitian=True)[cell], weighted)

    def derivative(axis: int) -> sparse.csr_array:
        matrix = sparse.csr_array((coefficients[:, axis], (cell, other)), shape=(len(mesh),) * 2)
        return (matrix - sparse.diags_array(matrix.sum(axis=1))).tocsr()

    return tuple(map(derivative, range(offset.shape[1])))


def typical_slope(slopes: Floats, volumes: Floats) -> float:
    """The slope where there is structure: the median, with each place weighted by its slope."""
    order = np.argsort(slopes)
    mass = np.cumsum((slopes * volumes)[order])
    return float(slopes[order[np.searchsorted(mass, mass[-1] / 2)]]) if len(slopes) else 0.0
