"""Curves that other codes simulated, and public ones."""

from pathlib import Path

import numpy as np
import pytest
from layered_site import TRUE, table
from numpy.testing import assert_allclose

from pjpi_core import LayeredCase
from pjpi_core.layered.reading import read_curve

SHARED = Path(__file__).parents[3] / "shared" / "layered"
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not SHARED.is_dir(), reason="the reference cases are not beside the project"),
]


@pytest.mark.parametrize("start", ["case", "blind"])
@pytest.mark.parametrize(("site", "most"), [("paper", 0.07), ("loose-sand", 0.16)])
def test_the_reference_cases(site, most, start):
    truth = np.genfromtxt(SHARED / site / "truth.csv", delimiter=",", skip_header=1).T
    case = LayeredCase.load(SHARED / site / f"{start}.toml")

    def largest_error(result):
        return np.nanmax(np.abs([result[name] for name in TRUE] / truth[:4] - 1))

    result = case.invert()
    assert_allclose([result[name] for name in TRUE], truth[:4], rtol=most)
    assert_allclose(result.porosity, truth[5], atol=0.03)
    if site == "paper":
        case.layers.density = truth[4].tolist()
        assert largest_error(case.invert()) < 0.035
    else:
        assert largest_error(result) < largest_error(case.invert("layers-structural"))


def test_four_modes_over_a_slow_layer():
    curve = read_curve(SHARED / "public" / "mod3_dc.txt", "dispersion")
    model = {"thickness": [2, 4, 8], "vs": [80, 180, 120, 360], "vp": [360, 1000, 1400, 1400], "density": [1800] * 4}
    assert set(curve.mode) == {0, 1, 2, 3}
    assert_allclose(
        curve.guided({name: np.array(each, float) for name, each in model.items()}), curve.values, rtol=1e-6
    )


@pytest.mark.parametrize(
    ("kind", "name", "count", "most"),
    [
        ("sounding", "Mawlamyine_data_locations_3.csv", 3, 0.041),
        ("sounding", "example.ves", 4, 0.024),
        ("dispersion", "Oysand_dc.txt", 4, 0.002),
    ],
)
def test_public_curves_are_fitted(kind, name, count, most):
    case = LayeredCase(count=count)
    case.read(kind, SHARED / "public" / name)
    assert np.sqrt(np.mean((case.invert()[f"{kind}_predicted"] / case.curves[kind].values - 1) ** 2)) < most


def test_the_bedrock_at_mirandola():
    frequency, velocity = np.loadtxt(SHARED / "public" / "Average_interp60_cuttoff.txt").T
    case = LayeredCase(count=4)
    case.read("dispersion", table("f,v,error", frequency, velocity, 0.075 * velocity + 20 / frequency))
    result = case.invert()
    assert result.depth[2] == pytest.approx(118, rel=0.15) and result.verdict == "good"
