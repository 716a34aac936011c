"""How strongly the data depend on each part of the ground, and by what margin a cell counts as resolved."""

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats
from pjpi_core.linalg.jacobian import DataJacobian
from pjpi_core.mesh.contours import averaged
from pjpi_core.mesh.domain import Domain
from pjpi_core.methods import METHODS
from pjpi_core.properties import PROPERTIES

_NOTICED = 5.0  # standard deviations
_STRONG = 12.0  # times that


def coverages(domain: Domain, method: str, jacobian: DataJacobian) -> dict[str, Floats]:
    """By how many standard deviations the data move per `contrast` of each property and m² of ground, or m³ in 3D."""
    per_unit, volumes = np.sqrt(jacobian.cell_squares), _volumes_stood_for(domain)
    return {
        name: per_unit[first : first + len(volumes)] * PROPERTIES[name].contrast / volumes
        for name, first in first_columns(domain, method).items()
    }


def first_columns(domain: Domain, method: str) -> dict[str, int]:
    """Where each property begins in the method's sensitivity."""
    names = METHODS[method].properties
    sizes = [len(domain.mesh) + (domain.has_water and name == "resistivity") for name in names]
    return {name: sum(sizes[:place]) for place, name in enumerate(names)}


def coverage_margin(domain: Domain, cover: Floats) -> Floats:
    """Above 1 where the data would notice a patch two spacings wider than it is far from the sensors.

    Gaps between single rays count too.
    """
    patch = (2 * domain.layout.spacing + sensor_distance(domain)) ** domain.mesh.dimension
    return averaged(domain.mesh, cover, passes=1) * patch / _NOTICED


def resolution_margin(domain: Domain, cover: Floats, resolution: Floats) -> Floats:
    """Above 1 in covered cells where the resolution radius is small beside the sensors' spacing and their distance.

    Strong coverage is enough by itself: uniform ground needs no resolution, and so is given none by the smoothing.
    """
    density, covered = averaged(domain.mesh, resolution / _volumes_stood_for(domain), 3), coverage_margin(domain, cover)
    radius = 2.5 * domain.layout.spacing + 0.5 * sensor_distance(domain)
    sharp = np.pi * density * radius**2 * (4 / 3 * radius if domain.mesh.dimension == 3 else 1)
    return np.minimum(covered, np.maximum(sharp, covered / _STRONG))


def sensor_distance(domain: Domain) -> Floats:
    return KDTree(domain.layout.points).query(domain.mesh.centres)[0]


def _volumes_stood_for(domain: Domain) -> Floats:
    """A cell on the rim stands for the padding behind it too."""
    return np.bincount(domain.owner, domain.padded.volumes)[: len(domain.mesh)]
