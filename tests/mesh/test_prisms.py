import numpy as np
import pytest
from volumes import cross_hole, dipoles, grid, holes, volume_of

from pjpi_core.mesh.cuts import level_cut, upright_cut
from pjpi_core.mesh.operators import differences
from pjpi_core.mesh.regions import mesh_contacts, trusted_at
from pjpi_core.settings import Regions


def random_volume(seed):
    random = np.random.default_rng(seed)
    if seed % 2:
        slope = random.normal(0, 0.2, 2)
        survey = dipoles(grid(5, random.uniform(1, 9), lambda x, y: 300 + slope[0] * x + np.sin(slope[1] * y)))
    else:
        survey = cross_hole(holes(5, top=10 ** random.uniform(0, 2.5), lean=random.uniform(0, 0.3)))
    middle = survey.sensors.mean(axis=0)
    return volume_of(survey, contacts=[middle - [0, 0, 1] + random.normal(0, [20, 20, 2], (5, 3))]), random


@pytest.mark.parametrize("seed", range(8))
def test_prisms_fill_the_box_and_know_their_points(seed):
    domain, random = random_volume(seed)
    mesh, layout = domain.mesh, domain.layout
    assert mesh.is_sound() and domain.padded.volumes.min() > 0
    assert mesh.volumes.sum() == pytest.approx(layout.imaged.area * np.ptp(layout.depths))
    assert 0.5 < len(mesh) / layout.expected_cells < 2
    assert np.abs(mesh.face_vectors.sum(axis=1)).max() < 1e-8 * np.abs(mesh.face_vectors).max()
    cells = random.integers(len(mesh), size=300)
    inside = (random.dirichlet(np.ones(6), 300)[..., None] * mesh.nodes[mesh.cells[cells]]).sum(axis=1)
    assert np.array_equal(mesh.locate(inside), cells)
    assert (mesh.locate(inside + np.array([0, 0, 1e4])) == -1).all() and (mesh.locate(domain.sensor_points) >= 0).all()
    assert np.array_equal(domain.owner[domain.padded.locate(inside)], cells)


@pytest.mark.parametrize("seed", range(4))
def test_cuts_cover_their_plane_with_the_cells_that_lie_there(seed):
    domain, random = random_volume(seed)
    mesh, (low, high) = domain.mesh, np.reshape(domain.layout.imaged.bounds, (2, 2))
    z = mesh.heights[mesh.layers // 2 + 1].mean()
    plan = level_cut(mesh, mesh.heights - z)
    assert np.mean(mesh.locate(np.c_[plan.mesh.centres, np.full(len(plan.cells), z)]) == plan.cells) > 0.99
    for depth in (0, 1.234):
        assert level_cut(mesh, mesh.heights - mesh.heights[0] + depth).mesh.areas.sum() == pytest.approx(
            np.prod(high - low)
        )
    path = random.uniform(low, high, (3, 2))
    fence, reached = upright_cut(mesh, path, 0.0), np.r_[0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum()]
    places = [np.interp(fence.mesh.centres[:, 0], reached, axis) for axis in path.T]
    assert np.array_equal(mesh.locate(np.column_stack([*places, fence.mesh.centres[:, 1]])), fence.cells)
    assert fence.mesh.areas.sum() == pytest.approx(reached[-1] * np.ptp(domain.layout.depths))


def test_roughness_is_the_integral_of_the_squared_gradient_per_spacing():
    domain = volume_of(cross_hole(holes()))
    mesh = domain.mesh
    for axis in range(3):
        roughness = np.sum((domain.smoothing_weights(1.0) * (differences(mesh) @ mesh.centres[:, axis])) ** 2)
        assert roughness == pytest.approx(mesh.volumes.sum() / domain.layout.spacing, rel=0.15)


def test_regions_from_surfaces_and_bodies():
    square = [[0, 0], [4, 0], [4, 4], [0, 4]]
    regions = Regions(
        untrusted_above=[[-50, -50, -8], [50, -50, 2], [50, 50, 2], [-50, 50, -8]],
        untrusted_below=[[0, 0, -11.4]],
        untrusted_bodies=[
            {"outline": square, "between": [-8, -6]},
            {"outline": [[8, -9], [10, -9], [10, -7], [8, -7]], "between": [0, 1], "plane": "yz"},
        ],
    )
    untrusted = [[0, 0, -2.9], [10, 0, -1.9], [90, 90, -12], [2, 2, -7], [0.5, 9, -8]]
    trusted = [[0, 0, -3.1], [10, 0, -2.1], [2, 2, -9], [5, 2, -7], [2, 9, -8]]
    assert trusted_at(regions, np.array(untrusted + trusted)).tolist() == [False] * 5 + [True] * 5
    regions.trusted_bodies = [{"outline": square, "between": [-20, 0]}]
    assert trusted_at(regions, np.array(trusted)).tolist() == [True, False, True, False, False]
    assert (volume_of(cross_hole(holes()), contacts=mesh_contacts(regions)).mesh.heights == -11.4).any(axis=0).all()
