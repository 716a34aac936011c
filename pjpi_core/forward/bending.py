"""Bending a graph path into a ray, which removes the graph's bias towards long times.

A path is a list of points, each on a mesh corner or on an edge, joined by straight legs within one
cell each. Two moves alternate, and each is kept only where it saves time: all points slide along
their edges, and a path through a corner cuts across the cells around that corner.

Compiled code takes plain arrays, so a path is held in two:
`path[point]` is its corner (or -1), its edge, and the cell of the leg that follows it;
`work[0:3, point]` is its share of the way along that edge, its x and its z. Later rows are scratch.
"""

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import kernel

_ROUNDS = 20
_SETTLED = 1e-6  # a round that saves less than this share of the time is the last
_STIFFNESS = 1e-3  # more holds points back near corners, less lets them overshoot


@kernel
def bend(
    path: Ints,
    spare: Ints,
    work: Floats,
    size: int,
    capacity: int,
    slowness: Floats,
    nodes: Floats,
    edges: Ints,
    edge_cells: Ints,
    cell_edges: Ints,
) -> int:
    """Bend the first `size` points in place, and return how many there are afterwards."""
    time = _place(path, work, size, slowness, nodes, edges)
    for _ in range(_ROUNDS):
        size = _tidy(path, work, size, slowness, edges)
        size = _cut_corners(path, spare, work, size, capacity, slowness, nodes, edges, edge_cells, cell_edges)
        before, time = time, _slide(path, work, size, slowness, nodes, edges)
        if before - time < _SETTLED * time:
            break
    return size


@kernel
def _length(dx: float, dz: float) -> float:
    """Several times as fast as `hypot`, which guards against overflow."""
    return np.sqrt(dx * dx + dz * dz)  # type: ignore[no-any-return]


@kernel
def _place(path: Ints, work: Floats, size: int, slowness: Floats, nodes: Floats, edges: Ints) -> float:
    """Set the points' coordinates, and return the time along the path."""
    time = 0.0
    for point in range(size):
        first = last = path[point, 0]
        if first < 0:
            first, last = edges[path[point, 1], 0], edges[path[point, 1], 1]
        work[1, point] = nodes[first, 0] + work[0, point] * (nodes[last, 0] - nodes[first, 0])
        work[2, point] = nodes[first, 1] + work[0, point] * (nodes[last, 1] - nodes[first, 1])
        if point > 0:
            dx, dz = work[1, point] - work[1, point - 1], work[2, point] - work[2, point - 1]
            time += slowness[path[point - 1, 2]] * np.sqrt(dx * dx + dz * dz)
    return time


@kernel
def _tidy(path: Ints, work: Floats, size: int, slowness: Floats, edges: Ints) -> int:
    """Turn points at the end of an edge into corners, and drop those that add nothing."""
    kept = 1
    for point in range(1, size):
        corner, edge, cell = path[point, 0], path[point, 1], path[point, 2]
        if corner < 0 and not 1e-4 < work[0, point] < 1 - 1e-4:
            corner = edges[edge, 0] if work[0, point] < 0.5 else edges[edge, 1]
        last = kept - 1
        same_place = corner == path[last, 0] and (
            corner >= 0 or (edge == path[last, 1] and abs(work[0, point] - work[0, last]) < 1e-4)
        )
        if same_place:
            path[last, 2] = cell
        elif point == size - 1 or cell != path[last, 2]:
            path[kept, 0], path[kept, 1], path[kept, 2], work[0, kept] = corner, edge, cell, work[0, point]
            work[1, kept], work[2, kept] = work[1, point], work[2, point]
            kept += 1
    return kept


@kernel
def _cut_corners(
    path: Ints,
    spare: Ints,
    work: Floats,
    size: int,
    capacity: int,
    slowness: Floats,
    nodes: Floats,
    edges: Ints,
    edge_cells: Ints,
    cell_edges: Ints,
) -> int:
    """Replace each corner by the straight line between its neighbours where that is quicker."""
    kept, x0, z0 = 0, work[1, 0], work[2, 0]
    for point in range(size):
        corner, x, z = path[point, 0], work[1, point], work[2, point]
        cut = False
        if corner >= 0 and 0 < point < size - 1:
            x1, z1 = work[1, point + 1], work[2, point + 1]
            entering, leaving = spare[kept - 1, 2], path[point, 2]
            bent = slowness[entering] * _length(x - x0, z - z0) + slowness[leaving] * _length(x1 - x, z1 - z)
            for side in range(3):  # turn about the corner, from either of its edges in the entering cell
                edge = cell_edges[entering, side]
                if cut or (edges[edge, 0] != corner and edges[edge, 1] != corner):
                    continue
                cell, first_cell, added, time, xa, za = entering, entering, 0, 0.0, x0, z0
                while cell != leaving and cell >= 0 and kept + added + size - point < capacity:
                    far = edges[edge, 0] + edges[edge, 1] - corner
                    ex, ez = nodes[far, 0] - x, nodes[far, 1] - z
                    share = ((x0 - x) * (z1 - z0) - (z0 - z) * (x1 - x0)) / (ex * (z1 - z0) - ez * (x1 - x0))
                    if not 1e-6 < share < 1e3:
                        break
                    share = min(share, 1.0)
                    xb, zb = x + share * ex, z + share * ez
                    near = 1e-6 * (abs(ex) + abs(ez))
                    if abs(xb - x1) + abs(zb - z1) < near:  # the next point lies on this edge
                        time += (slowness[cell] - slowness[leaving]) * _length(x1 - xa, z1 - za)
                        cell = leaving
                        break
                    time += slowness[cell] * _length(xb - xa, zb - za)
                    cell = edge_cells[edge, 0] + edge_cells[edge, 1] - cell
                    if added == 0 and abs(xb - x0) + abs(zb - z0) < near:  # so does the previous one
                        first_cell = cell
                    else:
                        spare[kept + added, 0], spare[kept + added, 1], spare[kept + added, 2] = (
                            -1,
                            edge,
                            cell,
                        )
                        work[3, kept + added] = share if edges[edge, 0] == corner else 1 - share
                        added += 1
                    xa, za = xb, zb
                    for other_side in range(3):
                        other = cell_edges[cell, other_side]
                        if other != edge and (edges[other, 0] == corner or edges[other, 1] == corner):
                            edge = other
                            break
                if cell == leaving and time + slowness[leaving] * _length(x1 - xa, z1 - za) < bent:
                    spare[kept - 1, 2] = first_cell
                    cut, kept, x0, z0 = True, kept + added, xa, za
        if not cut:
            spare[kept, 0], spare[kept, 1], spare[kept, 2] = corner, path[point, 1], path[point, 2]
            work[3, kept] = work[0, point]
            kept, x0, z0 = kept + 1, x, z
    for point in range(kept):
        path[point, 0], path[point, 1], path[point, 2] = spare[point, 0], spare[point, 1], spare[point, 2]
        work[0, point] = work[3, point]
    return kept


@kernel
def _slide(path: Ints, work: Floats, size: int, slowness: Floats, nodes: Floats, edges: Ints) -> float:
    """One Newton step for all points along their edges; the Hessian is tridiagonal. Returns the time."""
    time = _place(path, work, size, slowness, nodes, edges)
    start, along_x, along_z, step, diagonal, coupling = work[3], work[4], work[5], work[6], work[7], work[8]
    for point in range(size):
        start[point], along_x[point], along_z[point], step[point], diagonal[point] = (
            work[0, point],
            0,
            0,
            0,
            1e-30,
        )
        if path[point, 0] < 0:
            first, last = edges[path[point, 1], 0], edges[path[point, 1], 1]
            along_x[point], along_z[point] = (
                nodes[last, 0] - nodes[first, 0],
                nodes[last, 1] - nodes[first, 1],
            )
    for leg in range(size - 1):
        dx, dz = work[1, leg + 1] - work[1, leg], work[2, leg + 1] - work[2, leg]
        length = np.sqrt(dx * dx + dz * dz) + 1e-12
        dx, dz, speed = dx / length, dz / length, slowness[path[leg, 2]]
        tail, head = along_x[leg] * dx + along_z[leg] * dz, along_x[leg + 1] * dx + along_z[leg + 1] * dz
        tail_across = along_x[leg] * dz - along_z[leg] * dx
        head_across = along_x[leg + 1] * dz - along_z[leg + 1] * dx
        step[leg] += speed * tail
        step[leg + 1] -= speed * head
        # A little stiffness along the leg keeps grazing legs from overshooting.
        diagonal[leg] += speed / length * (tail_across**2 + _STIFFNESS * tail**2)
        diagonal[leg + 1] += speed / length * (head_across**2 + _STIFFNESS * head**2)
        coupling[leg] = -speed / length * (tail_across * head_across + _STIFFNESS * tail * head)
    for point in range(1, size):
        factor = coupling[point - 1] / diagonal[point - 1]
        diagonal[point] -= factor * coupling[point - 1]
        step[point] -= factor * step[point - 1]
    step[size - 1] = 0.0
    for point in range(size - 2, -1, -1):
        step[point] = (step[point] - coupling[point] * step[point + 1]) / diagonal[point]

    for fraction in (1.0, 0.5, 0.2, 0.05, 0.0):
        for point in range(size):
            work[0, point] = min(1.0, max(0.0, start[point] + fraction * step[point]))
        trial = _place(path, work, size, slowness, nodes, edges)
        if trial <= time:
            break
    return trial
