"""2.5D direct-current resistivity with quadratic elements."""

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import in_parallel, kernel, shares, threads
from pjpi_core.forward.base import Response
from pjpi_core.forward.elements import element_dofs, element_matrices
from pjpi_core.forward.wavenumbers import wavenumbers
from pjpi_core.linalg.cholesky import INDEX, Factor, Pattern
from pjpi_core.linalg.jacobian import Sensitivity
from pjpi_core.linalg.packing import row_type, write
from pjpi_core.mesh.domain import Domain
from pjpi_core.survey.data import REMOTE, Survey
from pjpi_core.survey.reciprocals import distinct_quadrupoles

_REACH = 4.0  # layers send current this many spreads beyond the electrodes


class ErtForward:
    """Resistances of a survey, for any resistivities on one domain. That of its water, if it has any, is the last."""

    def __init__(self, domain: Domain, survey: Survey) -> None:
        self._domain = domain
        nodes, electrodes = electrode_nodes(domain, survey)
        self._quadrupoles, self._row_of, self._sign = distinct_quadrupoles(electrodes)
        self._width = -(-(len(nodes) + 1) // 32) * 32  # whole vector registers

        positions = domain.padded.nodes[nodes]
        distances = np.linalg.norm(positions[:, None] - positions, axis=2)
        measured = np.pad(distances, (0, 1), constant_values=np.nan)[electrodes[:, :2, None], electrodes[:, None, 2:]]
        longest = max(_REACH * distances.max(), 2.5 * domain.layout.depth(positions).max())
        numbers, self._weights = wavenumbers(np.nanmin(measured), longest)
        self._matrices = element_matrices(domain.padded, numbers, domain.layout)
        self._pattern = Pattern(element_dofs(domain.padded), nodes)
        # The mesh errs most near the sources, and by about the same share in any ground.
        meshed = self._potentials(self._factors(np.ones(len(domain.padded))))
        correction = _uniform_potentials(domain, nodes, numbers, self._weights) / meshed
        a, b, m, n = self._quadrupoles.T
        self._pairs = (np.column_stack([a, a, b, b]), np.column_stack([m, n, m, n]))
        self._pair_weights = np.pad(correction, (0, 1))[self._pairs] * [1, -1, -1, 1]
        self._by_owner = np.argsort(domain.owner, kind="stable")
        self._owner_starts = np.searchsorted(domain.owner[self._by_owner], np.arange(domain.owner.max() + 2))

    def __call__(self, cell_values: Floats) -> Response:
        level = float(np.exp(np.log(cell_values).mean()))  # keeps the fields within single precision
        conductivity = level / cell_values[self._domain.owner]
        factors = self._factors(conductivity)
        resistances = (np.pad(self._potentials(factors), (0, 1))[self._pairs] * self._pair_weights).sum(axis=1)
        scale = level * self._sign
        return Response(
            resistances[self._row_of] * scale,
            lambda: Sensitivity(self._sensitivity_rows(factors, conductivity), self._row_of, scale),
        )

    def _factors(self, conductivity: Floats) -> list[Factor]:
        return in_parallel(lambda matrices: self._pattern.factor(matrices, conductivity), self._matrices)

    def _potentials(self, factors: list[Factor]) -> Floats:
        return np.tensordot(self._weights, [factor.at_sources for factor in factors], axes=1)

    def _sensitivity_rows(self, factors: list[Factor], conductivity: Floats) -> Floats:
        fields = np.zeros((len(factors), self._pattern.size, self._width), dtype=np.float32)
        in_parallel(lambda number: factors[number].write_fields(fields[number]), range(len(factors)))
        lookups = (
            (self._pairs[0] * self._width + self._pairs[1]).astype(INDEX),
            self._pair_weights.astype(np.float32),
        )
        shape = len(self._quadrupoles), len(self._owner_starts) - 1
        rows: Floats = np.empty(shape, dtype=row_type(shape[0] * shape[1]))
        elements = (self._pattern.element_dofs, self._matrices, self._weights, conductivity)

        def fill(cells: slice) -> None:
            _fill_rows(rows, cells.start, cells.stop, *lookups, fields, self._owner_starts, self._by_owner, *elements)

        with threads():
            in_parallel(fill, shares(rows.shape[1], per_thread=4))
        return rows


def _uniform_potentials(domain: Domain, nodes: Ints, numbers: Floats, weights: Floats) -> Floats:
    """Between all electrodes in ground of 1 ohm m: analytic if it is flat, else from a finer mesh."""
    layout, positions = domain.layout, domain.padded.nodes[nodes]
    if layout.is_flat:
        depth = (layout.water_level or 0.0) - positions[:, 1] if domain.has_water else layout.depth(positions)
        images = positions + np.outer(2 * depth, [0, 1])
        distances = np.linalg.norm(positions[:, None] - np.stack([positions, images])[:, None], axis=3)
        return (1 / np.where(distances > 0, distances, np.inf)).sum(axis=0) / (4 * np.pi)
    fine = domain.padded.refined()
    pattern = Pattern(element_dofs(fine), nodes)

    def potentials(number: float) -> Floats:
        return pattern.factor(element_matrices(fine, np.array([number]), layout), np.ones(len(fine))).at_sources

    return np.tensordot(weights, in_parallel(potentials, numbers), axes=1)


def electrode_nodes(domain: Domain, survey: Survey) -> tuple[Ints, Ints]:
    """The nodes that hold electrodes, and each reading's four places in that list."""
    present = survey.indices != REMOTE
    nodes, electrode_of = np.unique(domain.sensor_nodes("ert")[survey.indices[present]], return_inverse=True)
    electrodes = np.full(survey.indices.shape, len(nodes))  # one past the last: a field that is zero
    electrodes[present] = electrode_of
    return nodes, electrodes


@kernel
def _fill_rows(
    rows: Floats,
    first_cell: int,
    end_cell: int,
    lookups: Ints,
    pair_weights: Floats,
    fields: Floats,
    owner_starts: Ints,
    by_owner: Ints,
    dofs: Ints,
    matrices: Floats,
    weights: Floats,
    conductivity: Floats,
) -> None:
    """Per cell, one electrode-by-electrode product of the fields; a reading is four look-ups in it."""
    count, width = len(weights), fields.shape[2]
    local = np.zeros((6 * count, width), np.float32)
    flux = np.zeros((6 * count, width), np.float32)
    product, extra = np.zeros((width, width), np.float32), np.zeros((width, width), np.float32)
    flat = product.reshape(width * width)
    block = np.zeros((16, len(lookups)), np.float32)  # whole cache lines of `rows` are written at once
    for block_start in range(first_cell, end_cell, 16):
        block_size = min(16, end_cell - block_start)
        for offset in range(block_size):
            cell = block_start + offset
            for member in range(owner_starts[cell], owner_starts[cell + 1]):
                element = by_owner[member]
                for number in range(count):
                    for i in range(6):
                        dof = dofs[element, i]
                        for electrode in range(width):
                            local[6 * number + i, electrode] = fields[number, dof, electrode]
                    scale, top = weights[number] * conductivity[element], 6 * number
                    for i in range(6):
                        row = matrices[number, element, i]
                        m0, m1, m2 = (
                            np.float32(scale * row[0]),
                            np.float32(scale * row[1]),
                            np.float32(scale * row[2]),
                        )
                        m3, m4, m5 = (
                            np.float32(scale * row[3]),
                            np.float32(scale * row[4]),
                            np.float32(scale * row[5]),
                        )
                        for e in range(width):
                            flux[top + i, e] = (
                                m0 * local[top, e]
                                + m1 * local[top + 1, e]
                                + m2 * local[top + 2, e]
                                + m3 * local[top + 3, e]
                                + m4 * local[top + 4, e]
                                + m5 * local[top + 5, e]
                            )
                if member == owner_starts[cell]:
                    np.dot(local.T, flux, product)
                else:
                    np.dot(local.T, flux, extra)
                    for i in range(width):
                        for j in range(width):
                            product[i, j] += extra[i, j]
            for reading in range(len(lookups)):
                total = np.float32(0.0)
                for pair in range(4):
                    total += pair_weights[reading, pair] * flat[lookups[reading, pair]]
                block[offset, reading] = total
        for reading in range(len(lookups)):
            target = rows[reading, block_start:]
            for offset in range(block_size):
                write(target, offset, block[offset, reading])
