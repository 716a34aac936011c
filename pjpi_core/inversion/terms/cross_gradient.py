"""Cross-gradients between each two properties, in the cells that have both as unknowns."""

from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import Part
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.inversion.unknowns import Unknowns
from pjpi_core.mesh.operators import gradients, typical_slope
from pjpi_core.properties import PROPERTIES
from pjpi_core.settings.schemes import Scheme
from pjpi_core.solver.gauss_newton import Point
from pjpi_core.solver.terms import Evaluation

KEY = ("cross-gradient", "")
_STIFFNESS = 6.0  # automatic δ, as a multiple of the smoothing along a typical edge


@dataclass(frozen=True, eq=False)
class CrossGradient:
    """The components of the cross product of two fields' gradients in each cell, times `scale`.

    `first` and `second` each hold a (cell, unknown) derivative for every axis.
    """

    first: list[sparse.csr_array]
    second: list[sparse.csr_array]
    scale: Floats

    def __call__(self, x: Floats) -> Evaluation:
        a, b = ([axis @ x for axis in axes] for axes in (self.first, self.second))
        planes = list(combinations(range(len(a)), 2))

        def derivative(i: int, j: int) -> sparse.csr_array:
            factors = ((b[j], self.first[i]), (-b[i], self.first[j]), (-a[j], self.second[i]), (a[i], self.second[j]))
            parts = [sparse.diags_array(self.scale * factor) @ axis for factor, axis in factors]
            return sum(parts[1:], parts[0]).tocsr()

        residual = np.concatenate([self.scale * (a[i] * b[j] - a[j] * b[i]) for i, j in planes])
        return Evaluation(residual, lambda: sparse.vstack([derivative(*plane) for plane in planes], format="csr"))


class _Side(NamedTuple):
    """The gradient of one field in the cells that it shares with the `other`."""

    axes: list[sparse.csr_array]
    cells: Ints
    other: str


def cross_gradient(site: Site, scheme: Scheme, unknowns: Unknowns) -> list[Part]:
    fields = [field for name, field in unknowns.fields.items() if name in PROPERTIES]
    if not scheme.cross_gradients or len(fields) < 2:
        return []
    mesh, spacing = site.mesh, site.domain.layout.spacing
    sides: list[_Side] = []
    for first, second in combinations(fields, 2):
        cells = np.intersect1d(first.cells, second.cells)
        along = gradients(mesh, np.isin(mesh.neighbours, cells).all(axis=1).astype(float))
        for own, other in ((first, second), (second, first)):
            sides.append(_Side([axis[cells] @ unknowns.spread(own.name) for axis in along], cells, other.name))
    firsts, seconds = (
        [sparse.vstack(axis, format="csr") for axis in zip(*(side.axes for side in half), strict=True)]
        for half in (sides[::2], sides[1::2])
    )
    volumes = mesh.volumes[np.concatenate([side.cells for side in sides[::2]])]
    term = CrossGradient(firsts, seconds, np.sqrt(volumes) * spacing ** (2 - len(firsts) / 2))

    def delta(point: Point, tuning: Tuning) -> float:
        """As given, or so that a misaligned edge costs either field at most a fixed multiple of its smoothing."""
        if tuning.delta is not None:
            return tuning.delta
        limits = []
        for axes, cells, other in sides:
            slope = typical_slope(spacing * np.hypot.reduce([axis @ point.x for axis in axes]), mesh.volumes[cells])
            limits.append(tuning.smoothing[other] / max(slope, 0.01))
        return _STIFFNESS * min(limits)

    return [Part(KEY, term, delta)]
