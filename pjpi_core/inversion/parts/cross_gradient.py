"""Cross-gradients between resistivity and velocity, in the cells that have both."""

import numpy as np
from scipy import sparse

from pjpi_core.inversion.gauss_newton import Point
from pjpi_core.inversion.parts import Part
from pjpi_core.inversion.schemes import Scheme
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import CrossGradient
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.inversion.unknowns import Unknowns
from pjpi_core.mesh.operators import gradients, typical_slope

KEY = ("cross-gradient", "")
_STIFFNESS = 6.0  # automatic δ, as a multiple of the smoothing along a typical edge


def cross_gradient(site: Site, scheme: Scheme, unknowns: Unknowns) -> list[Part]:
    if not scheme.cross_gradients or "resistivity" not in unknowns.fields:
        return []
    mesh, spacing, cells = site.mesh, site.domain.layout.spacing, unknowns.fields["resistivity"].cells
    along_x, along_z = gradients(mesh, np.isin(mesh.neighbours, cells).all(axis=1).astype(float))

    def of(name: str) -> tuple[sparse.csr_array, sparse.csr_array]:
        return along_x[cells] @ unknowns.spread(name), along_z[cells] @ unknowns.spread(name)

    term = CrossGradient(of("resistivity"), of("velocity"), np.sqrt(mesh.areas[cells]) * spacing)

    def delta(point: Point, tuning: Tuning) -> float:
        """As given, or so that a misaligned edge costs either field at most a fixed multiple of its smoothing."""
        if tuning.delta is not None:
            return tuning.delta
        limits = []
        for other, (by_x, by_z) in (("velocity", term.first), ("resistivity", term.second)):
            slope = typical_slope(spacing * np.hypot(by_x @ point.x, by_z @ point.x), mesh.areas[cells])
            limits.append(tuning.smoothing[other] / max(slope, 0.01))
        return _STIFFNESS * min(limits)

    return [Part(KEY, term, delta)]
