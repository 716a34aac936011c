"""Quadratic finite elements on prisms: the six corners, then the middles of the nine edges and of the three sides."""

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import in_parallel
from pjpi_core.mesh.prisms import EDGES, FACES, Prisms

# Local coordinates are the barycentric weights of the second and third corner, and the share of the way down.
_CORNERS = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]])
NODE_WEIGHTS = np.array([np.eye(6)[list(corners)].mean(axis=0) for corners in (*np.c_[:6], *EDGES, *FACES[:3])])
_POWERS = np.array([(a, b, c) for c in range(3) for a in range(3) for b in range(3 - a)])
_COEFFICIENTS = np.linalg.inv(((NODE_WEIGHTS @ _CORNERS)[:, None] ** _POWERS).prod(axis=2))
_CELLS_PER_BATCH = 2000


def prism_dofs(mesh: Prisms) -> Ints:
    plan, layers = mesh.plan, np.arange(mesh.layers)[:, None, None]
    level = (len(mesh.nodes) + layers * len(plan.edges) + plan.cell_edges).reshape(-1, 3)
    upright = len(mesh.nodes) + (mesh.layers + 1) * len(plan.edges) + mesh.cells[:, :3]
    sides = level + upright.max() + 1 - len(mesh.nodes)
    return np.hstack([mesh.cells, level, level + len(plan.edges), upright, sides])


def shape_values(local: Floats) -> Floats:
    """(point, dof) at local coordinates."""
    return (local[:, None] ** _POWERS).prod(axis=2) @ _COEFFICIENTS


def prism_matrices(mesh: Prisms, centre: Floats) -> Floats:
    """(cell, dof, dof) matrices of -div grad for unit conductivity.

    Where the ground goes on beyond the mesh, the field decays as that of a source at `centre` would.
    """
    points, weights = _quadrature()
    slopes = np.stack([_shape_slopes(points, axis) for axis in range(3)], axis=1)
    linear = np.einsum("pad,dc->pac", slopes, NODE_WEIGHTS)
    products = np.einsum("p,pai,pbj->pabij", weights, slopes, slopes).reshape(9 * len(points), -1)
    corners, count = mesh.nodes[mesh.cells] - mesh.centres[:, None], len(_POWERS)
    matrices = np.empty((len(mesh), count, count))

    def integrate(start: int) -> None:
        part = slice(start, start + _CELLS_PER_BATCH)
        axes = linear @ corners[part, None]
        dual = np.cross(np.roll(axes, -1, axis=2), np.roll(axes, -2, axis=2))
        metric = dual @ dual.swapaxes(2, 3) / np.abs((dual * axes)[:, :, :1].sum(axis=3, keepdims=True))
        matrices[part] = (metric.reshape(len(axes), -1) @ products).reshape(-1, count, count)

    in_parallel(integrate, range(0, len(mesh), _CELLS_PER_BATCH))
    for number in (0, 1, 2, 4):
        cells, face = np.flatnonzero(mesh.across[:, number] < 0), list(FACES[number])
        outward = mesh.nodes[mesh.cells[cells][:, face]].mean(axis=1) - centre
        decay = np.abs((outward * mesh.face_vectors[cells, number]).sum(axis=1)) / (outward**2).sum(axis=1)
        matrices[cells] += decay[:, None, None] * _face_mass(face)
    return matrices


def _shape_slopes(local: Floats, axis: int) -> Floats:
    lowered = np.maximum(_POWERS - np.eye(3, dtype=int)[axis], 0)
    return (_POWERS[:, axis] * (local[:, None] ** lowered).prod(axis=2)) @ _COEFFICIENTS


def _quadrature() -> tuple[Floats, Floats]:
    """Gauss's three points along each side of a cube, which is collapsed into the prism."""
    along, weights = np.polynomial.legendre.leggauss(3)
    a, b, c = np.array(np.meshgrid(*[(along + 1) / 2] * 3, indexing="ij")).reshape(3, -1)
    return np.column_stack([a, b * (1 - a), c]), np.einsum("i,j,k->ijk", *[weights / 2] * 3).ravel() * (1 - a)


def _face_mass(face: list[int]) -> Floats:
    """The mean of the shape functions' products over a face."""
    points, weights = _quadrature()
    origin, first, second = _CORNERS[[face[0], face[1], face[-1]]]
    shares = points[:, :2] if len(face) == 3 else np.column_stack([points[:, 1] / (1 - points[:, 0]), points[:, 2]])
    values = shape_values(origin + shares @ [first - origin, second - origin])
    return (values.T * weights) @ values / weights.sum()
