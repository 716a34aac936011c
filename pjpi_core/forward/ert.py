"""Direct-current resistivity: readings and their sensitivities, from the potentials of single electrodes."""

from functools import cached_property

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import in_parallel, kernel, thread_count, threads
from pjpi_core.forward.base import Response
from pjpi_core.forward.potentials import Potentials, field_width
from pjpi_core.forward.section_potentials import SectionPotentials
from pjpi_core.forward.volume_potentials import volume_potentials
from pjpi_core.linalg import compression
from pjpi_core.linalg.cholesky import INDEX
from pjpi_core.linalg.compression import CompressedRows, Strip, compact_groups
from pjpi_core.linalg.jacobian import Sensitivity
from pjpi_core.mesh.domain import Domain
from pjpi_core.mesh.volume import Volume
from pjpi_core.survey.data import REMOTE, Survey
from pjpi_core.survey.reciprocals import distinct_quadrupoles


class ErtForward:
    """Resistances of a survey, for any resistivities on one domain. That of its water, if it has any, is the last."""

    def __init__(self, domain: Domain, survey: Survey) -> None:
        self._domain = domain
        nodes, electrodes = electrode_nodes(domain, survey)
        quadrupoles, self._row_of, self._sign = distinct_quadrupoles(electrodes)
        self._potentials: Potentials = (
            volume_potentials(domain, tuple(nodes.tolist()))
            if isinstance(domain, Volume)
            else SectionPotentials(domain, nodes, electrodes)
        )
        # A reading is the sum of four potentials, each between a pair of electrodes that many readings share.
        self._pairs, width = (quadrupoles[:, [0, 0, 1, 1]], quadrupoles[:, [2, 3, 2, 3]]), field_width(len(nodes))
        lower, higher = np.sort(self._potentials.terms(*self._pairs), axis=0)
        lookups, self._lookup_of = np.unique((lower * width + higher).ravel(), return_inverse=True)
        self._lookups, self._ends = lookups.astype(INDEX), np.divmod(lookups, width)
        self._by_owner = np.argsort(domain.owner, kind="stable")
        self._owner_starts = np.searchsorted(domain.owner[self._by_owner], np.arange(domain.owner.max() + 2))

    def __call__(self, cell_values: Floats) -> Response:
        level = float(np.exp(np.log(cell_values).mean()))  # keeps the fields within single precision
        conductivity = level / cell_values[self._domain.owner]
        at_sources, fields = self._potentials(conductivity)
        shares = self._potentials.shares(*self._pairs, at_sources) * np.c_[[1, -1, -1, 1]]
        sums = sparse.csr_array((shares.ravel(), self._lookup_of.copy(), shares[0].size * np.arange(len(shares) + 1)))
        sums.sum_duplicates()
        resistances, scale = sums @ np.pad(at_sources, (0, 1))[self._ends], level * self._sign
        return Response(
            resistances[self._row_of] * scale,
            lambda: Sensitivity(self._rows(fields(), conductivity, sums, resistances), self._row_of, scale),
        )

    def _rows(
        self, fields: Floats, conductivity: Floats, sums: sparse.csr_array, resistances: Floats
    ) -> Floats | CompressedRows:
        own, sums = self._potentials, sums.astype(np.float32)
        elements = self._owner_starts, self._by_owner, own.element_dofs, own.matrices, own.weights, conductivity
        shape = len(resistances), len(self._owner_starts) - 1

        def of_pairs(cells: Ints) -> Floats:
            products: Floats = np.empty((len(cells), len(self._lookups)), dtype=np.float32)
            _fill_products(products, cells, self._lookups, fields, *elements)
            return products

        with threads():
            if shape[0] * shape[1] > compression.COMPRESS_ABOVE:
                relative = sparse.diags_array(1 / np.abs(resistances).clip(1e-12)).astype(np.float32) @ sums
                strips = in_parallel(lambda cells: Strip.of(cells, relative, of_pairs(cells)), self._groups)
                return CompressedRows(strips, np.abs(resistances).clip(1e-12), shape)
            rows: Floats = np.empty(shape, dtype=np.float32)

            def fill(cells: Ints) -> None:
                rows[:, cells[0] : cells[-1] + 1] = sums @ of_pairs(cells).T

            in_parallel(fill, np.array_split(np.arange(shape[1]), min(shape[1], thread_count() + shape[1] // 64)))
        return rows

    @cached_property
    def _groups(self) -> list[Ints]:
        mesh = self._domain.mesh
        return compact_groups(mesh.centres) + [np.array([len(mesh)])] * self._domain.has_water


def electrode_nodes(domain: Domain, survey: Survey) -> tuple[Ints, Ints]:
    """The nodes that hold electrodes, and each reading's four places in that list."""
    present = survey.indices != REMOTE
    nodes, electrode_of = np.unique(domain.sensor_nodes("ert")[survey.indices[present]], return_inverse=True)
    electrodes = np.full(survey.indices.shape, len(nodes))  # one past the last: a field that is zero
    electrodes[present] = electrode_of
    return nodes, electrodes


@kernel
def _fill_products(
    products: Floats,
    cells: Ints,
    lookups: Ints,
    fields: Floats,
    owner_starts: Ints,
    by_owner: Ints,
    dofs: Ints,
    matrices: Floats,
    weights: Floats,
    conductivity: Floats,
) -> None:
    """Per cell, one electrode-by-electrode product of the fields; a pair's sensitivity is a look-up in it."""
    count, size, width = len(weights), dofs.shape[1], fields.shape[2]
    local, flux = np.zeros((size * count, width), np.float32), np.zeros((size * count, width), np.float32)
    product = np.zeros((width, width), np.float32)
    flat = product.reshape(width * width)
    for place in range(len(cells)):
        for pair in range(len(lookups)):
            products[place, pair] = 0.0
        for member in range(owner_starts[cells[place]], owner_starts[cells[place] + 1]):
            element = by_owner[member]
            for number in range(count):
                scale, top = weights[number] * conductivity[element], size * number
                for i in range(size):
                    dof = dofs[element, i]
                    for e in range(width):
                        local[top + i, e], flux[top + i, e] = fields[number, dof, e], 0.0
                for i in range(size):
                    row = matrices[number, element, i]
                    for j in range(0, size, 3):  # triangles have 6 dofs, and prisms 18
                        m0, m1 = np.float32(scale * row[j]), np.float32(scale * row[j + 1])
                        m2, k = np.float32(scale * row[j + 2]), top + j
                        for e in range(width):
                            flux[top + i, e] += m0 * local[k, e] + m1 * local[k + 1, e] + m2 * local[k + 2, e]
            np.dot(local.T, flux, product)
            for pair in range(len(lookups)):
                products[place, pair] += flat[lookups[pair]]
