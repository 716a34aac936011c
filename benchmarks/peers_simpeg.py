"""SimPEG's 2.5D ERT as a forward operator, for boreholes under flat ground."""

from itertools import pairwise

import numpy as np
from discretize import TensorMesh
from simpeg import maps
from simpeg.electromagnetics.static import resistivity as dc
from simpeg.utils import get_default_solver

from pjpi_core.arrays import Floats
from pjpi_core.forward.base import Response
from pjpi_core.linalg.jacobian import Sensitivity
from pjpi_core.mesh.domain import Domain
from pjpi_core.survey.data import Survey
from pjpi_core.survey.reciprocals import distinct_quadrupoles

_GROWTH = 1.3  # of neighbouring cells outside the sensors, as in SimPEG's tutorials


class SimpegErt:
    """Takes one resistivity per imaged cell of the domain. The Jacobian has one column per tensor cell.

    Attributes
    ----------
    owner : for each tensor cell, the imaged cell whose resistivity it takes.
    """

    def __init__(self, domain: Domain, survey: Survey) -> None:
        meshes = [_tensor_mesh(domain, survey, divisions) for divisions in np.arange(1, 8, 0.05)]
        mesh = min(meshes, key=lambda one: abs(np.log(one.n_cells / len(domain.padded))))
        found = domain.padded.locate(mesh.cell_centers)
        self.owner = domain.owner[np.where(found < 0, domain.padded.nearest(mesh.cell_centers), found)]

        # Like the other codes, SimPEG is spared repeated and reciprocal readings.
        quadrupoles, row_of, self._sign = distinct_quadrupoles(survey.indices)
        pairs, source_of = np.unique(quadrupoles[:, :2], axis=0, return_inverse=True)
        self._row_of = np.argsort(np.argsort(source_of, kind="stable"))[row_of]
        sources = [
            dc.sources.Dipole(
                [dc.receivers.Dipole(*survey.sensors[quadrupoles[source_of == source, 2:].T])], *survey.sensors[pair]
            )
            for source, pair in enumerate(pairs)
        ]
        # Its Jacobian costs one solve per row, so take the pole-pole form where that has fewer rows.
        poles = np.unique(np.sort(quadrupoles[:, [0, 2, 0, 3, 1, 2, 1, 3]].reshape(-1, 2)), axis=0)
        miniaturize, solver = len(poles) < len(quadrupoles), get_default_solver()
        self._simulation = dc.Simulation2DNodal(
            mesh, survey=dc.Survey(sources), rhoMap=maps.ExpMap(mesh), solver=solver, miniaturize=miniaturize
        )
        self.description = (
            f"{mesh.n_cells:,} tensor cells with padding, smallest {mesh.h[0].min():.2g} × {mesh.h[1].min():.2g} m; "
            f"nodal, {self._simulation.nky} wavenumbers, {solver.__name__}, miniaturize={miniaturize}"
        )

    def __call__(self, cell_values: Floats) -> Response:
        model = np.log(cell_values[self.owner])
        fields = self._simulation.fields(model)
        values = self._simulation.dpred(model, f=fields)[self._row_of] * self._sign
        return Response(values, lambda: Sensitivity(self._simulation.getJ(model, f=fields), self._row_of, self._sign))


def _tensor_mesh(domain: Domain, survey: Survey, divisions: float) -> TensorMesh:
    """With nodes at the electrodes and midway between the boreholes, and as wide and deep as the domain."""
    size, (x, z) = domain.layout.spacing / divisions, survey.sensors.T
    left, bottom, right, top = domain.layout.ground.bounds
    axes = tensor_axis(np.append(x, (x.min() + x.max()) / 2), size, left, right), tensor_axis(z, size, bottom, top)
    return TensorMesh([np.diff(nodes) for nodes in axes], origin=[nodes[0] for nodes in axes])


def tensor_axis(knots: Floats, size: float, low: float, high: float) -> Floats:
    def padding(length: float) -> Floats:
        count = np.ceil(np.log1p(length / size * (_GROWTH - 1)) / np.log(_GROWTH))
        reach = np.cumsum(_GROWTH ** np.arange(count))
        return reach * length / reach[-1]

    knots = np.unique(knots)
    core = [np.linspace(a, b, max(1, round((b - a) / size)), endpoint=False) for a, b in pairwise(knots)]
    before, after = knots[0] - padding(knots[0] - low)[::-1], knots[-1] + padding(high - knots[-1])
    return np.concatenate([before, *core, knots[-1:], after])
