"""How strongly the data depend on each part of the ground."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.jacobian import DataJacobian
from pjpi_core.mesh.domain import Domain

_NOTICED = 5.0  # standard deviations


def coverage(domain: Domain, jacobian: DataJacobian) -> Floats:
    """By how many standard deviations the data move per unit of log property and m² of ground."""
    return np.sqrt(jacobian.cell_squares) / np.bincount(domain.owner, domain.padded.areas)


def covered(domain: Domain, cover: Floats) -> Mask:
    """Where the data would notice a patch two spacings wider than it is far from the sensors.

    Gaps between single rays count too.
    """
    mesh = domain.mesh
    corners = sparse.csr_array((np.ones(mesh.cells.size), mesh.cells.ravel(), np.arange(len(mesh) + 1) * 3))
    around = corners @ (corners.T @ cover / corners.sum(axis=0)) / 3
    width = 2 * domain.layout.spacing + KDTree(domain.layout.points).query(mesh.centres)[0]
    return around * width**2 > _NOTICED
