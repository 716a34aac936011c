"""Direct-current resistivity: readings and their sensitivities, from the potentials of single electrodes."""

from functools import cached_property

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import in_parallel, thread_count, threads
from pjpi_core.forward.base import Response
from pjpi_core.forward.pair_products import PairProducts
from pjpi_core.forward.potentials import Potentials
from pjpi_core.forward.section_potentials import SectionPotentials
from pjpi_core.forward.volume_potentials import volume_potentials
from pjpi_core.linalg import compression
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
        self._pairs = quadrupoles[:, [0, 0, 1, 1]], quadrupoles[:, [2, 3, 2, 3]]
        first, second = (ends.ravel() for ends in self._potentials.terms(*self._pairs))
        self._products = PairProducts(self._potentials, domain.owner, first, second, len(nodes))

    def __call__(self, cell_values: Floats) -> Response:
        level = float(np.exp(np.log(cell_values).mean()))  # keeps the fields within single precision
        conductivity = level / cell_values[self._domain.owner]
        at_sources, fields = self._potentials(conductivity)
        shares = self._potentials.shares(*self._pairs, at_sources) * np.c_[[1, -1, -1, 1]]
        sums = sparse.csr_array(
            (shares.ravel(), self._products.pair_of.copy(), shares[0].size * np.arange(len(shares) + 1))
        )
        sums.sum_duplicates()
        resistances, scale = sums @ np.pad(at_sources, (0, 1))[self._products.ends], level * self._sign
        return Response(
            resistances[self._row_of] * scale,
            lambda: Sensitivity(self._rows(fields(), conductivity, sums, resistances), self._row_of, scale),
        )

    def _rows(
        self, fields: Floats, conductivity: Floats, sums: sparse.csr_array, resistances: Floats
    ) -> Floats | CompressedRows:
        sums, shape = sums.astype(np.float32), (len(resistances), len(self._domain.mesh) + self._domain.has_water)

        def of_pairs(cells: Ints) -> Floats:
            return self._products(cells, fields, conductivity)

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
    nodes, electrode_of = np.unique(domain.sensor_nodes(survey.kind)[survey.indices[present]], return_inverse=True)
    electrodes = np.full(survey.indices.shape, len(nodes))  # one past the last: a field that is zero
    electrodes[present] = electrode_of
    return nodes, electrodes
