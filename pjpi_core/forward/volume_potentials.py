"""Potentials of point sources in 3D, with quadratic prisms. Electrodes may lie anywhere within a cell.

A mesh that one can afford in 3D errs by percents next to a source. That error is known for uniform ground, and scales
with the resistivity around the two electrodes. The fall of each one's own potential towards a neighbour tells that.
"""

from functools import lru_cache

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import in_parallel, threads
from pjpi_core.forward.potentials import Solved, field_width, half_space_potentials
from pjpi_core.forward.prism_elements import NODE_WEIGHTS, prism_dofs, prism_matrices, shape_values
from pjpi_core.linalg.cholesky import INDEX, assemble
from pjpi_core.linalg.factor import SparseFactor, blocks_of
from pjpi_core.linalg.fronts import Fronts
from pjpi_core.mesh.prisms import Prisms
from pjpi_core.mesh.volume import Volume

_BEYOND_THE_CELL = 2.0  # cell sizes to the neighbour


class VolumePotentials:
    weights: Floats = np.ones(1)

    def __init__(self, domain: Volume, points: Ints) -> None:
        mesh, layout, positions = domain.padded, domain.layout, domain.sensor_points[points]
        dofs = prism_dofs(mesh)
        count, width = dofs.shape
        incidence = sparse.csr_array((np.ones(dofs.size, bool), dofs.ravel(), np.arange(count + 1) * width))
        places = np.empty((incidence.shape[1], 3))
        level = np.arange(len(mesh.nodes)) // len(mesh.plan.nodes)
        places[dofs] = NODE_WEIGHTS @ np.column_stack([mesh.nodes[:, :2], level])[mesh.cells]
        self._fronts = Fronts((incidence.T @ incidence).tocsr(), places)
        self.element_dofs = self._fronts.position[dofs].astype(INDEX)
        self._upper = np.triu_indices(width)
        self._slots = np.vstack([self._fronts.slots(*(part[:, at] for at in self._upper)) for part in _batches(dofs)])

        cells, local = mesh.local_coordinates(positions)
        entries = (
            shape_values(local[:, 1:]).ravel(),
            self.element_dofs[cells].ravel(),
            np.arange(len(cells) + 1) * width,
        )
        self._sources = sparse.csr_array(entries, shape=(len(cells), len(self._fronts.order)))
        # Neighbours share their way up through the factor, so they are solved together.
        self._together = np.argsort(self.element_dofs[cells].min(axis=1))

        # The same cells with the topography taken out err alike, and there the answer is known.
        flat = Prisms.extruded(mesh.plan, mesh.heights - mesh.heights[0])
        depths = layout.depth(layout.points[points]) * layout.underground[points]
        with threads():
            self.matrices = prism_matrices(flat, layout.above_centre * [1, 1, 0])[None]
            meshed = self._solve(np.ones(count), None)
            if not layout.is_flat:
                self.matrices = prism_matrices(mesh, layout.above_centre)[None]
        exact = half_space_potentials(np.column_stack([positions[:, :2], -depths]), depths)
        self._error = np.pad(exact - meshed, (0, 1))
        apart = np.linalg.norm(positions[:, None] - positions, axis=2)
        neighbour = np.abs(apart - _BEYOND_THE_CELL * layout.point_sizes.min()) + np.diag(np.full(len(apart), np.inf))
        own, self._neighbour = np.arange(len(apart)), np.append(neighbour.argmin(axis=1), len(apart))
        self._fall = np.append(meshed[own, own] - meshed[own, self._neighbour[:-1]], 1.0)

    def terms(self, first: Ints, second: Ints) -> tuple[Ints, Ints]:
        others = second, first, self._neighbour[first], second, self._neighbour[second]
        return np.stack([first, first, first, second, second], axis=-1), np.stack(others, axis=-1)

    def shares(self, first: Ints, second: Ints, at_sources: Floats) -> Floats:
        """Of the error times the harmonic mean of both resistivities."""
        own = np.arange(len(at_sources))
        around = np.append(np.abs(at_sources[own, own] - at_sources[own, self._neighbour[:-1]]), 1.0) / self._fall
        scale = 2 * self._error[first, second] / (around[first] + around[second]) ** 2
        a, b = scale * around[second] ** 2 / self._fall[first], scale * around[first] ** 2 / self._fall[second]
        return np.stack([np.ones_like(a), a, -a, b, -b], axis=-1)

    def __call__(self, conductivity: Floats) -> Solved:
        """The fields are kept in place of the factor, which is the larger."""
        electrodes, size = self._sources.shape
        fields: Floats = np.zeros((1, size, field_width(electrodes)), dtype=np.float32)
        return Solved(self._solve(conductivity, fields[0]), lambda: fields)

    def _solve(self, conductivity: Floats, fields: Floats | None) -> Floats:
        entries = self.matrices[0][:, *self._upper]
        factor = SparseFactor(self._fronts, assemble(self._fronts.panel_starts[-1], self._slots, entries, conductivity))
        at_sources = np.empty((len(self._together),) * 2)

        def solve(part: slice) -> None:
            electrodes = self._together[part]
            solved = factor.solve_ordered(self._sources[electrodes].T.toarray(order="C"))
            at_sources[:, electrodes] = self._sources @ solved
            if fields is not None:
                fields[:, electrodes] = solved

        with threads():
            in_parallel(solve, blocks_of(len(at_sources)))
        return at_sources


@lru_cache(maxsize=1)
def volume_potentials(domain: Volume, points: tuple[int, ...]) -> VolumePotentials:
    """Shared by the steps of a time-lapse survey, whose readings may differ."""
    return VolumePotentials(domain, np.array(points))


def _batches(dofs: Ints) -> list[Ints]:
    return np.array_split(dofs, 1 + len(dofs) // 5000)
