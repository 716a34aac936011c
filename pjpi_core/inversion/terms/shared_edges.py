"""Structural coupling: a property is smoothed less where another one changes."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.unknowns import Unknowns
from pjpi_core.mesh.operators import differences, roughness_weights, typical_slope
from pjpi_core.properties import PROPERTIES
from pjpi_core.settings.schemes import Scheme

_LEAST_SLOPE = 0.01  # of the field's range in a sensor spacing; ripples in uniform ground are no edges


def smoothing_left(
    site: Site, scheme: Scheme, unknowns: Unknowns, name: str, pairs: Mask
) -> Callable[[Floats], Floats]:
    """Gives, for the unknowns, the share of a field's smoothing that is left between the chosen neighbours."""
    others = [field for other, field in unknowns.fields.items() if other != name and other in PROPERTIES]
    if not (scheme.shared_edges and name in PROPERTIES and others and pairs.any()):
        return lambda x: np.ones(np.count_nonzero(pairs))
    mesh, spacing, a, b = site.mesh, site.domain.layout.spacing, site.settings.scci.a, site.settings.scci.b
    steps = [
        sparse.diags_array(np.isin(mesh.neighbours[pairs], other.cells).all(axis=1).astype(float))
        @ (differences(mesh)[pairs] @ unknowns.spread(other.name))
        for other in others
    ]
    # The rise with depth that the start model assumes is no evidence of an edge.
    assumed = [each @ unknowns.pack(site.start) for each in steps]
    distances = np.linalg.norm(np.subtract(*mesh.centres[mesh.neighbours[pairs].T]), axis=1)
    volumes = (roughness_weights(mesh)[pairs] * distances) ** 2

    def left(x: Floats) -> Floats:
        slopes = (np.abs(each @ x - rest) / distances for each, rest in zip(steps, assumed, strict=True))
        roughness = np.max(
            [each / max(typical_slope(each, volumes), _LEAST_SLOPE / spacing) for each in slopes], axis=0
        )
        return (a / (roughness + a) + b) / (1 + b)

    return left
