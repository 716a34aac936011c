"""Potentials of point sources in a section: 2.5D, with quadratic triangles."""

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import in_parallel
from pjpi_core.forward.elements import element_dofs, element_matrices
from pjpi_core.forward.potentials import Solved, field_width, half_space_potentials
from pjpi_core.forward.wavenumbers import wavenumbers
from pjpi_core.linalg.cholesky import Pattern
from pjpi_core.mesh.domain import Domain

_REACH = 4.0  # layers send current this many spreads beyond the electrodes


class SectionPotentials:
    def __init__(self, domain: Domain, nodes: Ints, electrodes: Ints) -> None:
        positions = domain.padded.nodes[nodes]
        distances = np.linalg.norm(positions[:, None] - positions, axis=2)
        measured = np.pad(distances, (0, 1), constant_values=np.nan)[electrodes[:, :2, None], electrodes[:, None, 2:]]
        longest = max(_REACH * distances.max(), 2.5 * domain.layout.depth(positions).max())
        numbers, self.weights = wavenumbers(np.nanmin(measured), longest)
        self.matrices = element_matrices(domain.padded, numbers, domain.layout)
        self._pattern, self._width = Pattern(element_dofs(domain.padded), nodes), field_width(len(nodes))
        self.element_dofs = self._pattern.element_dofs
        meshed = self(np.ones(len(domain.padded))).at_sources
        # The mesh errs most near the sources, and by about the same share in any ground.
        self._correction = np.pad(_uniform_potentials(domain, nodes, numbers, self.weights) / meshed, (0, 1))

    def terms(self, first: Ints, second: Ints) -> tuple[Ints, Ints]:
        return first[..., None], second[..., None]

    def shares(self, first: Ints, second: Ints, at_sources: Floats) -> Floats:
        return self._correction[first, second, None]

    def __call__(self, conductivity: Floats) -> Solved:
        factors = in_parallel(lambda matrices: self._pattern.factor(matrices, conductivity), self.matrices)

        def fields() -> Floats:
            fields: Floats = np.empty((len(factors), self._pattern.size, self._width), dtype=np.float32)
            in_parallel(lambda number: factors[number].write_fields(fields[number]), range(len(factors)))
            return fields

        return Solved(np.tensordot(self.weights, [factor.at_sources for factor in factors], axes=1), fields)


def _uniform_potentials(domain: Domain, nodes: Ints, numbers: Floats, weights: Floats) -> Floats:
    """Between all electrodes in ground of 1 ohm m: analytic if it is flat, else from a finer mesh."""
    layout, positions = domain.layout, domain.padded.nodes[nodes]
    if layout.is_flat:
        depth = (layout.water_level or 0.0) - positions[:, 1] if domain.has_water else layout.depth(positions)
        return half_space_potentials(positions, depth)
    fine = domain.padded.refined()
    pattern = Pattern(element_dofs(fine), nodes)

    def potentials(number: float) -> Floats:
        return pattern.factor(element_matrices(fine, np.array([number]), layout), np.ones(len(fine))).at_sources

    return np.tensordot(weights, in_parallel(potentials, numbers), axes=1)
