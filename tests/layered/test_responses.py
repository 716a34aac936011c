"""The responses of flat layers against independent solutions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pjpi_core.forward.layers import SymmetricArrays, apparent_resistivity, first_arrival, rayleigh_velocity
from pjpi_core.layered.settings import Layers

AB2 = np.geomspace(1.5, 500, 25)


@pytest.mark.parametrize("lower", [2.0, 30.0, 5000.0])
def test_a_sounding_matches_the_image_series(lower):
    images, reflection, mn2 = np.arange(1, 20_000)[:, None], (lower - 100) / (lower + 100), AB2 / 4

    def potential(r):
        return 1 / r + 2 * np.sum(reflection**images / np.hypot(r, 2 * images * 6.0), axis=0)

    exact = 100 * (potential(AB2 - mn2) - potential(AB2 + mn2)) / (1 / (AB2 - mn2) - 1 / (AB2 + mn2))
    assert_allclose(apparent_resistivity(AB2, mn2, np.array([6.0]), np.array([100, lower])), exact, rtol=1e-5)


def test_a_sounding_matches_pygimli():
    ves = pytest.importorskip("pygimli.physics.ves")
    theirs = ves.VESModelling(ab2=AB2, mn2=AB2 / 5).response([3.0, 12.0, 400.0, 40.0, 900.0])
    ours = apparent_resistivity(AB2, AB2 / 5, np.array([3.0, 12]), np.array([400.0, 40, 900]))
    assert_allclose(ours, np.array(theirs), rtol=1e-4)


@pytest.mark.parametrize("count", [1, 2, 5])
def test_the_slopes_of_a_sounding_match_differences(count):
    random, arrays = np.random.default_rng(count), SymmetricArrays(AB2, AB2 / 7)
    logs = np.concatenate([random.uniform(0, 3, count - 1), random.uniform(1, 8, count)])

    def response(logs):
        return arrays(*np.split(np.exp(logs), [count - 1]))

    differences = [(response(logs + step) - response(logs - step)) / 2e-4 for step in 1e-4 * np.eye(len(logs))]
    slopes = np.hstack(arrays.slopes(*np.split(np.exp(logs), [count - 1])))
    assert_allclose(slopes.T / response(logs), differences / response(logs), atol=1e-6)


def test_a_slow_layer_delays_the_head_wave_and_sends_none():
    offsets = np.linspace(1, 200, 50)
    delay = 2 * 4 * np.sqrt(800**-2 - 2500**-2) + 2 * 6 * np.sqrt(500**-2 - 2500**-2)
    times = first_arrival(offsets, np.array([4.0, 6]), np.array([800.0, 500, 2500]))
    assert_allclose(times, np.minimum(offsets / 800, offsets / 2500 + delay))


def test_rayleigh_waves_of_a_half_space_and_where_there_are_none():
    frequency, fundamental, vs = np.array([30.0, 5, 80]), np.zeros(3, dtype=int), np.array([300.0])
    half_space = np.empty(0), vs, 3**0.5 * vs, np.array([1900.0])
    assert_allclose(rayleigh_velocity(frequency, fundamental, *half_space), 300 * (2 - 2 / 3**0.5) ** 0.5, rtol=1e-5)
    assert np.isnan(rayleigh_velocity(frequency, fundamental + 1, *half_space)).all()
    stiff_top = np.array([10.0]), np.array([600.0, 150]), np.array([1200.0, 400]), np.full(2, 1900.0)
    assert np.isnan(rayleigh_velocity(frequency, fundamental, *stiff_top)[2])


def test_the_porosity_of_the_papers_sand():
    rock = Layers(water_resistivity=50, cementation_exponent=1.8).rock([2])
    assert rock.seismic_porosity(np.array([1680.0]), np.array([170.0])) == pytest.approx(0.3996, abs=1e-4)
    assert rock.electric_porosity(np.array([260.0])) == pytest.approx(0.4001, abs=1e-4)
    assert rock.vp(np.array([0.3996]), np.array([170.0])) == pytest.approx(1680, abs=0.5)
