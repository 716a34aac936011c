"""pyGIMLi's operators on pjpi's domain: the slow reference for the fast kernels.

pyGIMLi's objects hold bare pointers to one another, so each operator keeps its mesh and data alive,
and every result is copied to NumPy at once.
"""

from typing import Any

import numpy as np
import pygimli
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import thread_count
from pjpi_core.forward.base import Response
from pjpi_core.forward.elements import far_edges
from pjpi_core.forward.ert import electrode_nodes
from pjpi_core.forward.traveltime import offset_corrections
from pjpi_core.linalg.jacobian import Sensitivity
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.domain import Domain
from pjpi_core.survey.data import REMOTE, Survey
from pjpi_core.survey.reciprocals import distinct_quadrupoles

_SECONDARY_NODES = 3  # pyGIMLi's default


class ReferenceErt:
    """Resistances from pyGIMLi's total-field solver, with quadratic elements on the padded mesh."""

    def __init__(self, domain: Domain, survey: Survey) -> None:
        self._nodes, electrodes = electrode_nodes(domain, survey)
        self._quadrupoles, self._row_of, self._sign = distinct_quadrupoles(electrodes)
        # pyGIMLi mirrors sources in z = 0 for its boundary condition.
        origin = domain.layout.above_centre
        mesh = _pygimli_mesh(domain.padded, origin, markers=domain.owner)
        far = {tuple(ends) for ends in domain.padded.edges[far_edges(domain.padded, domain.layout)].tolist()}
        for edge in mesh.boundaries():
            if edge.outside():
                is_far = tuple(sorted((edge.node(0).id(), edge.node(1).id()))) in far
                core = pygimli.core
                edge.setMarker(core.MARKER_BOUND_MIXED if is_far else core.MARKER_BOUND_HOMOGEN_NEUMANN)
        for node in self._nodes.tolist():
            mesh.node(node).setMarker(pygimli.core.MARKER_NODE_ELECTRODE)
        self._mesh = mesh.createP2()

        indices = np.where(self._quadrupoles == len(self._nodes), REMOTE, self._quadrupoles)
        self._data = _filled(pygimli.DataContainerERT(), domain.padded.nodes[self._nodes] - origin, "abmn", indices)
        self._data["k"] = np.ones(len(indices))
        # Its solver with singularity removal gives a poor Jacobian on quadratic elements.
        self._operator = pygimli.core.DCMultiElectrodeModelling(verbose=False)
        self._operator.setData(self._data)
        self._operator.setMesh(self._mesh, ignoreRegionManager=True)
        self._operator.initJacobian()
        self._solved: Floats | None = None

    def __call__(self, cell_values: Floats) -> Response:
        model = np.array(cell_values, dtype=float)
        self._solve(model)
        # pyGIMLi's own response has lost its sign, so the voltages are taken from its potentials.
        potentials = np.pad(np.array(self._operator.solution())[:, self._nodes], (0, 1))
        a, b, m, n = self._quadrupoles.T
        resistances = potentials[a, m] - potentials[a, n] - potentials[b, m] + potentials[b, n]
        return Response(resistances[self._row_of] * self._sign, lambda: self._sensitivity(model))

    def _solve(self, model: Floats) -> None:
        self._operator.setThreadCount(thread_count())  # left alone, it picks none on two cores
        self._operator.response(pygimli.Vector(model))
        self._solved = model

    def _sensitivity(self, model: Floats) -> Sensitivity:
        if self._solved is not model:  # the Jacobian is built from the latest potentials
            self._solve(model)
        self._operator.createJacobian(pygimli.Vector(model))
        rows = np.array(self._operator.jacobian(), dtype=np.float32)
        rows *= model
        _require_sensitivity(rows, "ERT")
        return Sensitivity(rows, self._row_of, self._sign)


class ReferenceTraveltime:
    """Traveltimes from pyGIMLi's shortest paths, which run up to about 1 % long."""

    def __init__(self, domain: Domain, survey: Survey) -> None:
        mesh = domain.mesh
        ends = domain.sensor_nodes(survey.kind)[survey.indices]
        nodes, stations = np.unique(ends, return_inverse=True)
        self._stretch = offset_corrections(domain, survey)
        origin = domain.layout.above_centre
        plain = _pygimli_mesh(mesh, origin, markers=np.arange(len(mesh)))
        self._mesh = plain.createMeshWithSecondaryNodes(_SECONDARY_NODES)
        data = pygimli.DataContainer()
        for role in "sg":
            data.registerSensorIndex(role)
        self._data = _filled(data, mesh.nodes[nodes] - origin, "sg", stations.reshape(ends.shape))
        self._operator = pygimli.core.TravelTimeDijkstraModelling(verbose=False)
        self._operator.setData(self._data)
        self._operator.setMesh(self._mesh, ignoreRegionManager=True)
        self._operator.initJacobian()

    def __call__(self, cell_values: Floats) -> Response:
        slowness = 1 / cell_values
        self._operator.setThreadCount(thread_count())
        times = np.array(self._operator.response(pygimli.Vector(slowness)))
        return Response(times * self._stretch, lambda: self._sensitivity(slowness))

    def _sensitivity(self, slowness: Floats) -> Sensitivity:
        self._operator.createJacobian(pygimli.Vector(slowness))
        lengths = pygimli.utils.sparseMatrix2coo(self._operator.jacobian())
        entries = -lengths.data * slowness[lengths.col]
        _require_sensitivity(entries, "traveltime")
        rows = sparse.csr_array((entries, lengths.coords), shape=(len(self._stretch), len(slowness)))
        return Sensitivity(rows, np.arange(len(self._stretch)), self._stretch)


def _pygimli_mesh(mesh: Mesh, origin: Floats, markers: Ints) -> Any:
    """Cells with one marker share one model value, and one column of the Jacobian."""
    copy = pygimli.Mesh(2)
    nodes = [copy.createNode(x, z, 0.0) for x, z in (mesh.nodes - origin).tolist()]
    for (first, second, third), marker in zip(mesh.cells.tolist(), markers.tolist(), strict=True):
        copy.createTriangle(nodes[first], nodes[second], nodes[third], marker)
    copy.createNeighborInfos()
    return copy


def _filled(data: Any, positions: Floats, roles: str, indices: Ints) -> Any:
    for x, z in positions.tolist():
        data.createSensor(pygimli.Pos(x, z), 1e-12)  # by default, sensors within 1 mm are merged
    data.resize(len(indices))
    for role, column in zip(roles, indices.T, strict=True):
        data[role] = column.astype(float)
    data["valid"] = np.ones(len(indices))
    return data


def _require_sensitivity(entries: Floats, method: str) -> None:
    if not (entries.any() and np.isfinite(entries).all()):
        raise RuntimeError(f"pyGIMLi's {method} Jacobian is zero or not finite. Set solver.backend to 'fast'.")
