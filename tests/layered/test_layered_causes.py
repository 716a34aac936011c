"""Steps between the segments of a sounding, and jumps between modes."""

import numpy as np
import pytest
from layered_site import RHO, VP, VS, F, H, table
from numpy.testing import assert_allclose

from pjpi_core import LayeredCase
from pjpi_core.forward.layers import apparent_resistivity, rayleigh_velocity
from pjpi_core.results.verdict import warnings_of

OVERLAPPING = [[1.5, 2, 3, 4, 6, 8, 10], [10, 15, 20, 25, 30, 40], [40, 50, 60, 80, 100]]
APART = [[1.5, 2, 3, 4, 6, 8, 10], [15, 20, 25, 30, 40], [50, 60, 80, 100]]


def sounded(spacings, factors, random, **layers):
    counts = list(map(len, spacings))
    ab2, mn2 = np.concatenate(spacings), np.repeat([0.5, 2.5, 10], counts)
    rhoa = apparent_resistivity(ab2, mn2, H, RHO) * np.repeat(factors, counts) * random.lognormal(0, 0.02, len(ab2))
    case = LayeredCase(**layers)
    case.read("sounding", table("AB/2,MN/2,rhoa", ab2, mn2, rhoa), error=0.02)
    return case.invert()


@pytest.mark.parametrize("spacings", [OVERLAPPING, APART])
@pytest.mark.parametrize("factors", [[1, 1, 1], [0.75, 1, 1], [1, 1.25, 1], [1, 1, 1.3]])
def test_the_segment_that_is_off_is_found_and_adds_no_layer(spacings, factors):
    result = sounded(spacings, factors, np.random.default_rng(0))
    assert result.verdict == "good" and ("steps where MN changes" in result.notes) == (factors != [1, 1, 1])
    assert_allclose(result["shift"], factors, rtol=0.07)
    assert result.resistivity[0] == pytest.approx(RHO[0], rel=0.05)
    assert ((result.resistivity_low < RHO) & (result.resistivity_high > RHO)).all()


@pytest.mark.slow
def test_intervals_hold_where_every_segment_is_off():
    random, held = np.random.default_rng(1), []
    for spacings in [OVERLAPPING, APART] * 20:
        result = sounded(spacings, random.lognormal(0, 0.15, 3), random, count=3, starts=2)
        held.append((result.resistivity_low < RHO) & (result.resistivity_high > RHO))
    assert np.mean(held) > 0.85  # with one segment taken as right, it is about 0.5


def test_resistances_that_are_called_resistivities_are_not_good():
    result = sounded(OVERLAPPING, [1, 5, 20], np.random.default_rng(0))
    assert result.verdict != "good" and "not resistances" in result.warnings


def dispersed(mode, seed, error, factor=1):
    velocity = rayleigh_velocity(F, mode.astype(int), H, VS, VP, np.full(3, 1900.0))
    noisy = velocity * factor * np.random.default_rng(seed).lognormal(0, 0.015, len(F))
    case = LayeredCase(count=3, starts=3)
    case.read("dispersion", table("f,v", F, noisy), error=error)
    return {warning.code: warning for warning in warnings_of(case.invert())}


@pytest.mark.parametrize(("first", "error"), [(14, 0.015), (17, 0.03), (20, 0.04)])
def test_a_jump_to_a_higher_mode_is_named(first, error):
    jump = dispersed(np.arange(len(F)) >= first, first, error)["mode-jump"]
    assert (jump.values["low"], jump.values["high"]) == pytest.approx((F[first - 1], F[first]))


def test_an_outlier_and_errors_that_are_too_small_are_no_jumps():
    assert set(dispersed(0 * F, 0, 0.015, 1 + 0.3 * (np.arange(len(F)) == 15))) == {"curve-outliers"}
    assert 1 < dispersed(0 * F, 0, 0.0001)["curve-unfitted"].values["needed"] < 2
