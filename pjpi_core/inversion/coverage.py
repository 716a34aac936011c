"""How strongly the data depend on each part of the ground."""

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.jacobian import DataJacobian
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.contours import node_means
from pjpi_core.mesh.domain import Domain

_NOTICED = 5.0  # standard deviations


def coverage(domain: Domain, jacobian: DataJacobian) -> Floats:
    """By how many standard deviations the data move per unit of log property and m² of ground."""
    return np.sqrt(jacobian.cell_squares) / np.bincount(domain.owner, domain.padded.areas)


def covered(domain: Domain, cover: Floats) -> Mask:
    """Where the data would notice a patch two spacings wider than it is far from the sensors.

    Gaps between single rays count too.
    """
    return (
        averaged(domain.mesh, cover, passes=1) * (2 * domain.layout.spacing + sensor_distance(domain)) ** 2 > _NOTICED
    )


def sensor_distance(domain: Domain) -> Floats:
    return KDTree(domain.layout.points).query(domain.mesh.centres)[0]


def averaged(mesh: Mesh, values: Floats, passes: int) -> Floats:
    """Each pass averages over the cells that share a corner."""
    for _ in range(passes):
        values = node_means(mesh, values)[mesh.cells].mean(axis=1)
    return values
