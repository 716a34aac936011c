import numpy as np
import pytest

from pjpi_core import examples
from pjpi_core.flow.flood import Corey, flood
from pjpi_core.flow.grid import Grid
from pjpi_core.results import monitoring


def test_the_front_is_that_of_buckley_and_leverett():
    fluids, grid = Corey(), Grid.below(np.linspace(0, 1, 401), np.array([0, 0.5, 1]))
    range_ = np.linspace(0.2501, 0.7, 20_000)
    shares = fluids.water_share(range_)
    front = np.argmax(chords := shares / (range_ - 0.25))  # Welge's tangent
    assert (range_[front], 1 / chords[front]) == pytest.approx((0.522, 0.320), abs=1e-3)

    saturation = flood(grid, np.full(len(grid), 1e-12), np.full(len(grid), 0.3), np.array([0.2]), fluids)[0, ::2]
    x = grid.centres[::2, 0]
    assert x[saturation > (0.25 + range_[front]) / 2].max() == pytest.approx(0.2 * chords[front], rel=0.02)
    behind = np.interp(x, 0.2 * np.gradient(shares, range_)[:front:-1], range_[:front:-1])
    assert np.abs(saturation - behind)[(x > 0.02) & (x < 0.58)].max() < 0.01


@pytest.mark.parametrize("seed", [0, 1])
def test_all_water_stays_in_uneven_rock_until_it_breaks_through(seed):
    random, grid = np.random.default_rng(seed), Grid.below(np.linspace(0, 30, 31), np.linspace(0, 20, 16))
    porosity, injected = random.uniform(0.2, 0.35, len(grid)), np.array([0, 0.04, 0.1])
    states = flood(grid, 1e-12 * random.lognormal(0, 1, len(grid)), porosity, injected, Corey())
    assert (states - 0.25) @ porosity / porosity.sum() == pytest.approx(injected, abs=1e-9)
    assert states.min() > 0.25 - 1e-9 and states.max() < 0.7


@pytest.mark.slow
def test_joint_time_lapse_inversion_follows_the_front():
    def fronts(model, name="saturation"):
        """Along 14 levels, half way up the front. Where there is none, it counts as at the injection well."""
        lines = ([[0.5, z], [49.5, z]] for z in range(-30, -165, -10))
        return np.nan_to_num([monitoring.front(model, name, line, (0.25 + 0.522) / 2)[1:] for line in lines])

    case, true = examples.load("water-flood"), fronts(examples.true_model("water-flood"))
    joint = np.abs(fronts(case.invert("jpi")) - true).mean()
    case.timelapse.mode = "independent"
    apart = case.invert("separate")
    assert joint < 4 and (np.diff(true.mean(axis=0)) > 5).all()
    assert all(
        joint < np.abs(fronts(apart, f"saturation_from_{name}") - true).mean() for name in ("resistivity", "velocity")
    )
