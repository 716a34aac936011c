from dataclasses import replace

import numpy as np
import pytest
from forward.analytic import gradient_times, head_wave_times, resistances, worst
from volumes import cross_hole, dipoles, grid, holes, picks, two_layers, volume_of

from pjpi_core.forward.ert import ErtForward
from pjpi_core.forward.traveltime import TraveltimeForward

pytestmark = pytest.mark.slow


def level(depth):
    return [np.array([[0, 0, -depth]])]


def uneven(domain, seed):
    waves = np.random.default_rng(seed).normal(0, 0.25, (3, 4))
    return np.sin((domain.mesh.centres - domain.mesh.centres[0]) @ waves).mean(axis=1)


@pytest.mark.parametrize(
    ("survey", "depth"),
    [(cross_hole(holes()), 6.7), (cross_hole(holes(lean=0.15)), 6.7), (dipoles(grid()), 2.0)],
    ids=["boreholes", "deviated", "grid"],
)
def test_resistances_over_two_layers(survey, depth):
    domain = volume_of(survey, contacts=level(depth))
    forward = ErtForward(domain, survey)
    for lower in (0.1, 10.0):
        found = forward(np.where(domain.mesh.centres[:, 2] > -depth, 1.0, lower)).values
        expected = resistances(survey, two_layers(1.0, lower, depth))
        assert worst(found, expected) < 0.15 and np.abs(found / expected - 1).mean() < 0.005


def test_resistances_on_a_wide_slope_are_those_of_a_tilted_half_space():
    """In map coordinates."""
    shift, corners = np.array([5e5, 5e6, 800]), 500 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    survey = dipoles(grid(height=lambda x, y: 0.35 * x))
    survey = replace(survey, sensors=survey.sensors + shift, ground=np.c_[corners, 0.35 * corners[:, 0]] + shift)
    domain = volume_of(survey)
    found = ErtForward(domain, survey)(np.ones(len(domain.mesh))).values
    expected = resistances(survey, lambda a, b: 1 / (2 * np.pi * np.linalg.norm(a - b, axis=1)))
    assert worst(found, expected) < 0.03 and np.abs(found / expected - 1).mean() < 0.005


def test_resistances_and_jacobian_agree_with_pygimli():
    pytest.importorskip("pygimli")
    from pygimli_volume import PygimliErt

    survey = cross_hole(holes(4, spacing=3.0, top=3.0, collars=np.array([[0.0, 0], [9, 1], [4, 8]])))
    domain = volume_of(survey)
    model, change = 10 * np.exp(uneven(domain, 0)), 1 + uneven(domain, 1)
    ours, theirs = ErtForward(domain, survey)(model), PygimliErt(domain, survey, "quadratic")
    assert worst(ours.values, theirs.response(model)) < 0.02
    # Its own Jacobian is poor with singularity removal on quadratic cells, so its responses are differenced.
    higher, lower = (theirs.response(model * np.exp(step * change)) for step in (0.01, -0.01))
    assert worst(ours.sensitivity().dense() @ change, (higher - lower) / 0.02) < 0.03


def test_ert_jacobian_agrees_with_finite_differences():
    survey = cross_hole(holes(5, lean=0.2))
    survey = replace(survey, indices=np.where(np.arange(len(survey))[:, None] % 5 == [9, 0, 9, 1], -1, survey.indices))
    domain = volume_of(survey, cell_size=2.5)
    forward, change = ErtForward(domain, survey), np.random.default_rng(0).standard_normal(len(domain.mesh))
    model = 30 * np.exp(2 * uneven(domain, 0))
    higher, lower = (forward(model * np.exp(step * change)).values for step in (1e-4, -1e-4))
    response = forward(model)
    assert np.abs((response.sensitivity().dense() @ change - (higher - lower) / 2e-4) / response.values).max() < 1e-3


@pytest.mark.parametrize("lean", [0.0, 0.15])
def test_traveltimes_between_boreholes(lean):
    survey = picks(holes(lean=lean))
    domain = volume_of(survey)
    forward, z = TraveltimeForward(domain, survey), domain.mesh.centres[:, 2]
    assert worst(forward(np.full(len(z), 1500.0)).values, survey.offsets / 1500) < 1e-3
    expected = gradient_times(survey, 1500, 15)
    assert worst(forward(1500 - 15 * z).values, expected) < 0.005


def test_head_waves_under_a_grid():
    survey = picks(grid(spacing=6.0), every=5)
    domain = volume_of(survey, contacts=level(4.0))
    found = TraveltimeForward(domain, survey)(np.where(domain.mesh.centres[:, 2] > -4, 500.0, 2000.0)).values
    expected = head_wave_times(survey, 500, 2000, 4.0)
    assert worst(found, expected) < 0.02 and np.abs(found / expected - 1).mean() < 0.001
    assert (found > expected * (1 - 1e-6)).all()


def test_rays_keep_below_a_valley():
    sensors = grid(5, 4.0, height=lambda x, y: 0.5 * np.abs(x - 8))
    survey = replace(picks(sensors[:1].reshape(5, 1, 3)), sensors=sensors.reshape(-1, 3))
    domain = volume_of(picks(sensors))
    found = TraveltimeForward(domain, survey)(np.ones(len(domain.mesh))).values
    assert worst(found, np.hypot(1, 0.5) * np.ptp(survey.sensors[survey.indices, 0], axis=1)) < 0.01


@pytest.mark.parametrize("seed", range(2))
def test_traveltime_jacobian_agrees_with_finite_differences(seed):
    """A few rays jump to another path, as first arrivals do."""
    survey = picks(holes(5))
    domain = volume_of(survey)
    forward, model, change = (
        TraveltimeForward(domain, survey),
        2000 * np.exp(0.3 * uneven(domain, seed)),
        uneven(domain, 9),
    )
    higher, lower = (forward(model * np.exp(step * change)).values for step in (0.01, -0.01))
    expected = forward(model).sensitivity().dense() @ change
    errors = np.abs((higher - lower) / 0.02 - expected) / np.sqrt(np.mean(expected**2))
    print("median, 90th percentile and worst:", np.percentile(errors, [50, 90, 100]))
    assert np.median(errors) < 0.01 and np.percentile(errors, 90) < 0.03
