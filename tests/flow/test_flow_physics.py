"""Flow and transport against analytic solutions, and their derivatives against differences."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.special import erfc, erfcx

from pjpi_core.flow.aquifer import on_grid
from pjpi_core.flow.darcy import Darcy
from pjpi_core.flow.grid import Grid
from pjpi_core.flow.tangent import slopes
from pjpi_core.flow.transport import Plume
from pjpi_core.settings import Flow

DAY = 86_400


def aquifer_of(length, height, size, days, surface=None, **keys):
    x, z = (np.linspace(0, side, round(side / size) + 1) for side in (length, height))
    return on_grid(Flow(effective_porosity=0.25, **keys), Grid.below(x, z, surface), [0, days])


def flow_through(aquifer, conductivity):
    return Darcy(aquifer, conductivity, aquifer.water(0, 1))


@pytest.mark.parametrize("axis", [0, 1], ids=["across the layers", "along them"])
def test_flow_through_layers(axis):
    aquifer, layers = aquifer_of(12, 12, 0.5, 1, left_head=351.5, right_head=350.0), np.array([1e-3, 1e-6, 4e-5])
    flux = flow_through(aquifer, layers[(aquifer.grid.centres[:, axis] // 4).astype(int)]).flux
    mean = layers.mean() if axis else 1 / np.mean(1 / layers)
    assert flux[aquifer.heads == 350].sum() == pytest.approx(mean * 1.5, rel=1e-8)


def test_recharge_raises_a_parabola():
    aquifer = aquifer_of(200, 4, 1, 1, left_head=10.0, right_head=10.0, recharge=1e-8)
    x = aquifer.grid.centres[:, 0]
    rise = 1e-8 * x * (200 - x) / (2 * 1e-5 * 4)
    assert_allclose(flow_through(aquifer, np.full(len(x), 1e-5)).head, 10 + rise, atol=0.005 * rise.max())


def test_a_front_follows_ogata_and_banks():
    """Their solution is the concentration of the flux, where water enters with a fixed concentration."""
    inlet = {"line": [[0, 0], [0, 0.4]], "head": 1.0, "concentration": 2.0}
    aquifer = aquifer_of(40, 0.4, 0.2, 10, boundaries=[inlet], right_head=0.0)
    plume = Plume.through(aquifer, np.full(len(aquifer.grid), 1e-4), 0.5, 10)
    x, found = aquifer.grid.centres[::2, 0], plume.concentration[-1, ::2]
    travelled = 1e-4 / 40 / 0.25 * 10 * DAY
    ahead, behind = ((x + sign * travelled) / np.sqrt(4 * 0.5 * travelled) for sign in (-1, 1))
    exact = erfc(ahead) + np.exp(x / 0.5 - behind**2) * erfcx(behind)
    assert_allclose(found - 0.5 * np.gradient(found, x), exact, atol=0.01 * 2)


@pytest.mark.parametrize("dip", [0, 0.6], ids=["along the cells", "across their corners"])
def test_a_pulse_spreads_as_a_gaussian(dip):
    direction, size = np.array([np.cos(dip), np.sin(dip)]), 0.15
    source = {"x": 6.0, "z": 9 - 5 * direction[1], "rate": 1e-3, "end": 0.05}
    corners = np.array([[0, 0], [21, 0], [21, 18], [0, 18], [0, 0]])
    rim = np.vstack([np.linspace(a, b, 41)[:-1] for a, b in pairwise(corners)] + [[0, 0]])
    sides = [{"line": rim[n : n + 2].tolist(), "head": -0.01 * rim[n : n + 2].mean(0) @ direction} for n in range(160)]
    aquifer = aquifer_of(21, 18, size, 8, sources=[source], boundaries=sides, transverse_ratio=0.4)
    plume = Plume.through(aquifer, np.full(len(aquifer.grid), 3e-4), 0.5, 8)
    travelled = 3e-4 * 0.01 / 0.25 * (8 - 0.025) * DAY
    offset = aquifer.grid.centres - [source["x"], source["z"]] - travelled * direction
    along, across = offset @ direction, offset @ [-direction[1], direction[0]]
    peak = 1e-3 * 0.05 * DAY / 0.25 / (4 * np.pi * travelled * 0.5 * 0.4**0.5)
    exact = peak * np.exp(-(along**2 + across**2 / 0.4) / (4 * 0.5 * travelled))
    assert_allclose(plume.concentration[-1], exact, atol=0.02 * peak)


def uneven_site(seed):
    random = np.random.default_rng(seed)
    aquifer = aquifer_of(
        20,
        8,
        0.5,
        12,
        surface=np.array([[0, 7.9], [9, random.uniform(5, 8)], [20, 5.2]]),
        left_head=7.0,
        recharge=2e-7,
        boundaries=[
            {"line": [[15, 5.5], [20, 5.2]], "head": 6.7},
            {"line": [[0, 0], [3, 0]], "head": 7.1, "concentration": 1.0, "end": 3},
        ],
        sources=[{"x": 4, "z": [2, 4], "rate": 1e-5, "start": 0.7, "end": 4.1}],
        wells=[{"x": 12, "z": [1, 3], "rate": -1e-5, "start": 5.5}, {"x": 7, "z": 3.3, "rate": 4e-6, "end": 8}],
    )
    blocks = (aquifer.grid.centres // [2.5, 1.6] @ [5, 1]).astype(int)
    blocks = np.unique(blocks, return_inverse=True)[1]
    return aquifer, blocks, np.append(np.log(2e-4) + random.normal(0, 1, blocks.max() + 1), np.log(0.3))


@pytest.mark.parametrize("seed", range(3))
def test_mass_is_conserved(seed):
    aquifer, blocks, logs = uneven_site(seed)
    plume = Plume.through(aquifer, np.exp(logs[blocks]), 0.3, 30)
    masses = plume.masses
    assert masses["entered"][-1] > 1e-5 * 3.4 * DAY and masses["left"][-1] > 0.3 * masses["entered"][-1]
    assert_allclose(masses["stored"] + masses["left"], masses["entered"], rtol=1e-9)
    assert plume.concentration.min() > -0.05 * plume.concentration.max()


@pytest.mark.parametrize("seed", range(2))
def test_sensitivities_match_differences(seed):
    (aquifer, blocks, logs), times = uneven_site(seed), np.array([3.03, 12])
    cells, points = sparse.eye_array(len(blocks), format="csr"), aquifer.grid.sampling(np.array([[9.0, 3], [14, 2]]))

    def plume_at(logs):
        return Plume.through(aquifer, np.exp(logs[blocks]), np.exp(logs[-1]), 12)

    def seen(plume):
        return plume.at(times), plume.concentration @ points.T, np.array([points @ p.darcy.head for p in plume.periods])

    chain = sparse.csr_array(np.eye(len(logs))[blocks])
    found = slopes(plume_at(logs), chain, np.eye(len(logs))[-1], times, cells, points)
    for direction in (np.random.default_rng(seed).normal(size=len(logs)), np.eye(len(logs))[-1]):
        ahead, behind = (seen(plume_at(logs + step * direction)) for step in (1e-5, -1e-5))
        for exact, after, before in zip(found, ahead, behind, strict=True):
            difference = (after - before) / 2e-5
            assert_allclose(exact @ direction, difference, atol=1e-5 * np.abs(difference).max())
