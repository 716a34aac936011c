"""Operators, regions and look-ups on a finished mesh."""

import numpy as np
import pytest
import shapely
from layouts import domain_of, ert, hill, line, smooth_field

from pjpi_core.mesh.operators import differences, gradients, roughness_weights
from pjpi_core.mesh.regions import (
    area_of,
    mesh_lines,
    outlines_of,
    patches,
    smoothing_share,
    trusted_at,
    without_small_patches,
)
from pjpi_core.settings import Regions


@pytest.fixture(scope="module")
def mesh():
    return domain_of(ert(line(24, height=hill))).mesh


def roughness(mesh, values, vertical=1.0):
    return np.sum((roughness_weights(mesh, vertical) * (differences(mesh) @ values)) ** 2)


@pytest.mark.parametrize("cell_size", [None, 0.3, 0.1])
@pytest.mark.parametrize("slope", [(1, 0), (0, 1), (0.6, -0.8)])
def test_roughness_is_the_integral_of_the_squared_gradient(cell_size, slope):
    mesh = domain_of(ert(line(24)), cell_size=cell_size).mesh
    assert roughness(mesh, mesh.centres @ slope) == pytest.approx(mesh.areas.sum(), rel=0.1)


def test_low_vertical_smoothing_favours_layers(mesh):
    x, z = mesh.centres.T
    assert roughness(mesh, z, vertical=0.2) < 0.4 * roughness(mesh, x, vertical=0.2)


def test_gradients_of_linear_fields_are_exact_on_both_sides_of_a_cut(mesh):
    left = mesh.centres[:, 0] < 20
    linked = (left[mesh.neighbours[:, 0]] == left[mesh.neighbours[:, 1]]).astype(float)
    slopes = np.where(left[:, None], [2.0, -3.0], [-1.0, 0.5])
    values = (mesh.centres * slopes).sum(axis=1) + 100 * left
    found = np.column_stack([derivative @ values for derivative in gradients(mesh, linked)])
    np.testing.assert_allclose(found, slopes, atol=1e-8)


def test_smoothing_is_cut_at_outlines_and_weakened_at_interfaces():
    regions = Regions(
        untrusted=[[[-50, -6], [50, -6], [50, -50], [-50, -50]]],
        interfaces=[[[-50, -3], [50, -3]]],
        interface_strength=0.75,
    )
    mesh = domain_of(ert(line()), outlines=mesh_lines(regions)).mesh
    z = mesh.centres[mesh.neighbours, 1]
    expected = 1 - np.diff(z < -6)[:, 0] - 0.75 * np.diff(z < -3)[:, 0]
    np.testing.assert_array_equal(smoothing_share(mesh, regions), expected)


def test_untrusted_areas_win_over_trusted_ones():
    regions = Regions(trusted=[[[0, 0], [4, 0], [4, 4], [0, 4]]], untrusted=[[[2, 0], [9, 0], [9, 4], [2, 4]]])
    assert trusted_at(regions, np.array([[1, 1], [3, 1], [-1, 1]])).tolist() == [True, False, False]


@pytest.mark.parametrize("seed", range(6))
def test_small_patches_go_and_large_ones_stay(mesh, seed):
    large = mesh.centres[:, 0] < 22
    speckled = large ^ (np.random.default_rng(seed).random(len(mesh)) < 0.08)
    cleaned = without_small_patches(mesh, speckled, 30.0)
    assert np.bincount(patches(mesh, cleaned), mesh.areas).min() >= 30
    assert (cleaned == large)[np.abs(mesh.centres[:, 0] - 22) > 6].all()


@pytest.mark.parametrize("seed", range(6))
def test_outlines_give_back_the_marked_cells(mesh, seed):
    marked = (smooth_field(mesh, seed) > -0.3) ^ (np.random.default_rng(seed).random(len(mesh)) < 0.05)
    outlines = outlines_of(mesh, marked)
    np.testing.assert_array_equal(~trusted_at(Regions(untrusted=outlines), mesh.centres), marked)
    assert area_of(outlines).area == pytest.approx(mesh.areas[marked].sum())
    assert outlines_of(mesh, np.zeros(len(mesh), dtype=bool)) == []


@pytest.mark.parametrize("settings", [{}, {"cell_size": 0.02}, {"depth": 0.3}], ids=str)
def test_locate_agrees_with_shapely(settings):
    mesh = domain_of(ert(line(height=hill)), **settings).mesh
    points = np.random.default_rng(0).uniform(mesh.nodes.min(axis=0) - 1, mesh.nodes.max(axis=0) + 1, (5000, 2))
    inside, cells = shapely.STRtree(shapely.polygons(mesh.nodes[mesh.cells])).query(shapely.points(points), "within")
    expected = np.full(len(points), -1)
    expected[inside] = cells
    np.testing.assert_array_equal(mesh.locate(points), expected)
    np.testing.assert_array_equal(mesh.locate(mesh.centres), np.arange(len(mesh)))
    assert (mesh.locate(mesh.nodes) >= 0).all() and (mesh.nearest(points) >= 0).all()
