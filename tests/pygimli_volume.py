"""pyGIMLi's 3D ERT on pjpi's prisms, each cut into three tetrahedra, for electrodes on nodes under flat ground."""

import numpy as np
import pygimli

from pjpi_core.compute import thread_count


class PygimliErt:
    """With singularity removal, on linear cells as they are, on those cut into eight ("h2"), or on quadratic ones."""

    def __init__(self, domain, survey, elements):
        padded, core = domain.padded, pygimli.core
        tops = np.sort(padded.cells[:, :3])
        prisms = np.hstack([tops, tops + len(padded.plan.nodes)])
        mesh = pygimli.Mesh(3)
        for place in padded.nodes.tolist():
            mesh.createNode(*place)
        cut = prisms[:, [[0, 1, 2, 5], [0, 1, 4, 5], [0, 3, 4, 5]]].reshape(-1, 4)
        for corners, marker in zip(cut.tolist(), np.repeat(domain.owner, 3).tolist(), strict=True):
            mesh.createCell(corners, marker)
        mesh.createNeighborInfos()
        for face in mesh.boundaries():
            if face.outside():
                on_top = face.center().z() > -1e-6
                face.setMarker(core.MARKER_BOUND_HOMOGEN_NEUMANN if on_top else core.MARKER_BOUND_MIXED)
        self._data, self._indices = pygimli.DataContainerERT(), survey.indices
        self._nodes = [mesh.findNearestNode(place) for place in survey.sensors.tolist()]
        assert np.allclose(padded.nodes[self._nodes], survey.sensors, atol=1e-3)
        for node in self._nodes:
            mesh.node(node).setMarker(core.MARKER_NODE_ELECTRODE)
            self._data.createSensor(mesh.node(node).pos())
        self._data.resize(len(survey))
        for role, column in zip("abmn", survey.indices.T, strict=True):
            self._data[role] = column.astype(float)
        self._data["k"] = self._data["valid"] = np.ones(len(survey))
        self._mesh = {"linear": lambda: mesh, "h2": mesh.createH2, "quadratic": mesh.createP2}[elements]()
        self._operator = core.DCSRMultiElectrodeModelling(verbose=False)
        self._operator.setData(self._data)
        self._operator.setMesh(self._mesh, ignoreRegionManager=True)
        self._operator.initJacobian()
        self._operator.setThreadCount(thread_count())  # left alone, it picks none on two cores
        self.unknowns = self._mesh.nodeCount()

    def response(self, resistivity):
        """From its potentials, since its own response has lost its sign."""
        self._operator.response(pygimli.Vector(resistivity))
        potentials, (a, b, m, n) = np.array(self._operator.solution())[:, self._nodes], self._indices.T
        return potentials[a, m] - potentials[a, n] - potentials[b, m] + potentials[b, n]

    def change(self, resistivity, log_change):
        """Its Jacobian after `response`, times a change of the log resistivities."""
        self._operator.createJacobian(pygimli.Vector(resistivity))
        return np.array(self._operator.jacobian().mult(pygimli.Vector(resistivity * log_change)))
