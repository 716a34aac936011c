"""Rays through triangles: shortest paths between the corners and extra nodes on the edges, which are then bent."""

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import in_parallel, kernel
from pjpi_core.forward.bending import bend
from pjpi_core.forward.shortest_paths import Fans, Legs, shortest_paths
from pjpi_core.linalg.cholesky import INDEX
from pjpi_core.mesh import Mesh

_NODES_PER_EDGE = 3


class TriangleRays:
    def __init__(self, mesh: Mesh, fans: Fans) -> None:
        self._mesh, self._fans, self.origin = mesh, fans, mesh.nodes[0]
        self._order, self._starts, self._targets, self._lengths, self._sides = _graph(mesh)
        self._place = np.argsort(self._order)

    def __call__(self, slowness: Floats) -> list[Legs]:
        mesh = self._mesh
        times = self._lengths * np.minimum(slowness[self._sides[:, 0]], slowness[self._sides[:, 1]])
        geometry = (mesh.nodes - self.origin, mesh.edges, mesh.edge_cells, mesh.cell_edges)

        def trace(fan: tuple[int, Ints]) -> Legs:
            source, receivers = (self._place[nodes] for nodes in fan)
            previous, link = shortest_paths(self._starts, self._targets, times, source, receivers)
            return _rays(previous, link, self._order, self._sides, receivers, slowness, *geometry)

        return in_parallel(trace, self._fans)


def _graph(mesh: Mesh) -> tuple[Ints, Ints, Ints, Floats, Ints]:
    """The corners and the extra nodes on the edges, in an order that keeps neighbours close in memory.

    Then the links between their places in that order, by node, with the cells that they run in.
    """
    extra = _NODES_PER_EDGE
    on_edge = len(mesh.nodes) + np.arange(len(mesh.edges) * extra).reshape(-1, extra)
    share = np.arange(1, extra + 1)[:, None] / (extra + 1)
    first, last = mesh.nodes[mesh.edges[:, :1]], mesh.nodes[mesh.edges[:, 1:]]
    positions = np.vstack([mesh.nodes, (first + share * (last - first)).reshape(-1, 2)])

    chain = np.hstack([mesh.edges[:, :1], on_edge, mesh.edges[:, 1:]])
    beside = np.where(mesh.edge_cells < 0, mesh.edge_cells[:, :1], mesh.edge_cells)
    tails, heads, sides = (
        [chain[:, :-1].ravel()],
        [chain[:, 1:].ravel()],
        [np.repeat(beside, extra + 1, axis=0)],
    )
    for side in range(3):
        own = on_edge[mesh.cell_edges[:, side]]
        across = np.column_stack([on_edge[mesh.cell_edges[:, (side + 1) % 3]], mesh.cells[:, (side + 2) % 3]])
        tails.append(np.repeat(own, extra + 1, axis=1).ravel())
        heads.append(np.tile(across, extra).ravel())
        sides.append(np.repeat(np.arange(len(mesh)), 2 * extra * (extra + 1)).reshape(-1, 2))
    nodes = KDTree(positions).indices
    place, positions = np.argsort(nodes), positions[nodes]
    tail, head = place[np.concatenate(tails + heads)], place[np.concatenate(heads + tails)]
    order = np.argsort(tail, kind="stable")
    tail, head = tail[order], head[order]
    starts = np.searchsorted(tail, np.arange(len(positions) + 1))
    lengths = np.hypot(*(positions[tail] - positions[head]).T)
    return nodes, starts.astype(INDEX), head.astype(INDEX), lengths, np.vstack(sides + sides)[order]


@kernel
def _rays(
    previous: Ints,
    link_to: Ints,
    order: Ints,
    sides: Ints,
    receivers: Ints,
    slowness: Floats,
    nodes: Floats,
    edges: Ints,
    edge_cells: Ints,
    cell_edges: Ints,
) -> tuple[Ints, Ints, Floats]:
    """For each receiver, how many legs its ray has; then the cell of every leg, and x and z of both its ends."""
    total, longest = 0, 0
    for receiver in receivers:
        node, steps = receiver, 0
        while node >= 0:
            node, steps = previous[node], steps + 1
        total, longest = total + 4 * steps + 64, max(longest, 4 * steps + 64)
    counts, cells, legs = np.zeros(len(receivers), np.int64), np.zeros(total, np.int64), np.empty((total, 4))
    path, spare, work = (
        np.zeros((longest, 3), np.int64),
        np.zeros((longest, 3), np.int64),
        np.zeros((12, longest)),
    )
    used = 0
    for ray in range(len(receivers)):
        node, size = receivers[ray], 0
        while node >= 0:
            edge, step = divmod(order[node] - len(nodes), _NODES_PER_EDGE)
            first, second = sides[link_to[node], 0], sides[link_to[node], 1]
            path[size, 0] = order[node] if edge < 0 else -1
            path[size, 1] = edge
            path[size, 2] = first if slowness[first] <= slowness[second] else second
            work[0, size] = (step + 1) / (_NODES_PER_EDGE + 1)
            node, size = previous[node], size + 1
        size = bend(path, spare, work, size, 4 * size + 64, slowness, nodes, edges, edge_cells, cell_edges)
        for leg in range(size - 1):
            cells[used] = path[leg, 2]
            legs[used, 0], legs[used, 1] = work[1, leg], work[2, leg]
            legs[used, 2], legs[used, 3] = work[1, leg + 1], work[2, leg + 1]
            used += 1
        counts[ray] = size - 1
    return counts, cells[:used], legs[:used]
