"""Rays through prisms: shortest paths between the nodes of quadratic cells, which are then bent."""

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import in_parallel, kernel
from pjpi_core.forward.prism_bending import bend, straighten
from pjpi_core.forward.prism_elements import NODE_WEIGHTS, prism_dofs
from pjpi_core.forward.shortest_paths import Fans, Legs, shortest_paths
from pjpi_core.linalg.cholesky import INDEX
from pjpi_core.mesh.prisms import FACES
from pjpi_core.mesh.volume import Volume

_POINTS_PER_LINK, _SPARE_POINTS = 12, 200


class PrismRays:
    def __init__(self, domain: Volume, fans: Fans) -> None:
        mesh, self._fans, self._size = domain.mesh, fans, float(domain.layout.point_sizes.min())
        self.origin = mesh.nodes[0]
        corners, dofs = mesh.nodes[mesh.cells] - self.origin, prism_dofs(mesh)
        self._middles = np.stack([corners[:, list(face)].mean(axis=1) for face in (*FACES, range(6))], axis=1)
        normals = mesh.face_vectors / np.linalg.norm(mesh.face_vectors, axis=2, keepdims=True)
        self._planes = np.dstack([normals, (normals * self._middles[:, :5]).sum(axis=2)])
        self._across = mesh.across

        # Each node is linked to all nodes of each cell that it belongs to.
        places, width = NODE_WEIGHTS @ corners, dofs.shape[1]
        self._positions = np.empty((dofs.max() + 1, 3))
        self._positions[dofs] = places
        self._cells, own = np.divmod(np.argsort(dofs.ravel(), kind="stable"), width)
        self._starts = (width * np.append(0, np.cumsum(np.bincount(dofs.ravel())))).astype(INDEX)
        self._targets = dofs.astype(INDEX)[self._cells].ravel()
        self._lengths = np.empty((len(own), width), dtype=np.float32)
        for other in range(width):
            self._lengths[:, other] = np.linalg.norm(places[self._cells, other] - places[self._cells, own], axis=1)

        self._sensors, self._sensor_cells = (
            domain.sensor_points - self.origin,
            mesh.local_coordinates(domain.sensor_points)[0],
        )
        nearest = np.linalg.norm(places[self._sensor_cells] - self._sensors[:, None], axis=2).argmin(axis=1)
        self._sensor_nodes = dofs[self._sensor_cells, nearest]

    def __call__(self, slowness: Floats) -> list[Legs]:
        times = (self._lengths * slowness[self._cells, None]).ravel()
        graph = (
            self._cells,
            self._lengths.shape[1],
            self._positions,
            self._sensors,
            self._sensor_cells,
            self._sensor_nodes,
        )
        cells = self._planes, self._across, self._middles, slowness, self._size

        def trace(fan: tuple[int, Ints]) -> Legs:
            source, receivers = self._sensor_nodes[fan[0]], np.unique(self._sensor_nodes[fan[1]])
            previous, link = shortest_paths(self._starts, self._targets, times, source, receivers)
            counts, crossed, ends = zip(
                *(_ray(previous, link, fan[0], each, *graph, *cells) for each in fan[1]), strict=True
            )
            return (
                np.array(counts),
                np.concatenate(crossed),
                np.vstack([np.hstack([ray[:-1], ray[1:]]) for ray in ends]),
            )

        return in_parallel(trace, self._fans)


@kernel
def _ray(
    previous: Ints,
    link_to: Ints,
    source: int,
    receiver: int,
    link_cells: Ints,
    width: int,
    positions: Floats,
    sensors: Floats,
    sensor_cells: Ints,
    sensor_nodes: Ints,
    planes: Floats,
    across: Ints,
    middles: Floats,
    slowness: Floats,
    size: float,
) -> tuple[int, Ints, Floats]:
    """From the receiver back to the source: how many legs, their cells, and the points between them."""
    node, nodes = sensor_nodes[receiver], 0
    while node >= 0:
        node, nodes = previous[node], nodes + 1
    path, cells, node = np.empty((nodes + 2, 3)), np.empty(nodes + 1, np.int64), sensor_nodes[receiver]
    cells[0] = sensor_cells[receiver]
    for place in range(1, nodes + 1):
        for axis in range(3):
            path[0, axis], path[place, axis] = sensors[receiver, axis], positions[node, axis]
            path[nodes + 1, axis] = sensors[source, axis]
        cells[place] = link_cells[link_to[node] // width] if place < nodes else sensor_cells[source]
        node = previous[node]
    room = _POINTS_PER_LINK * nodes + _SPARE_POINTS
    work, chains = np.zeros((8, room, 3)), np.zeros((2, room, 2), np.int64)
    count = straighten(path, cells, work[6], chains[0], planes, across, middles, slowness)
    best, count = bend(count, work[6:], chains, work, planes, across, middles, slowness, size)
    return count - 1, chains[best, : count - 1, 0].copy(), work[6 + best, :count].copy()
