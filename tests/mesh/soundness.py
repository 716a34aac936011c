"""What must hold for every domain."""

import numpy as np
import shapely


def least_angle(mesh):
    sides = np.diff(mesh.nodes[mesh.cells[:, [0, 1, 2, 0]]], axis=1)
    lengths = np.sort(np.linalg.norm(sides, axis=2), axis=1)
    return np.degrees(np.arcsin(2 * mesh.areas / (lengths[:, 1] * lengths[:, 2]))).min()


def assert_sound(domain):
    layout, mesh, padded = domain.layout, domain.mesh, domain.padded
    np.testing.assert_allclose(mesh.areas.sum(), layout.imaged.area, rtol=1e-6)
    np.testing.assert_allclose(padded.areas.sum(), layout.ground.area, rtol=1e-6)
    np.testing.assert_array_equal(mesh.nodes[: len(layout.points)], layout.points)
    np.testing.assert_array_equal(padded.cells[: len(mesh)], mesh.cells)
    np.testing.assert_array_equal(np.unique(mesh.cells), np.arange(len(mesh.nodes)))
    np.testing.assert_array_equal(domain.owner[: len(mesh)], np.arange(len(mesh)))
    assert len(domain.owner) == len(padded) and domain.owner.max() < len(mesh)
    assert len(padded.nodes) - len(padded.edges) + len(padded) == 1  # one piece, without holes
    assert shapely.is_valid(layout.imaged)
    assert least_angle(padded) > 1
