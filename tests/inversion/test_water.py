"""Electrodes on the bed under water, against the image series of two layers."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pjpi_core import Case, InputError
from pjpi_core.inversion.site import Site
from pjpi_core.survey import ErtSurvey

X = 2.0 * np.arange(20)
QUADRUPOLES = np.array(
    [(i, i + 3 * a, i + a, i + 2 * a) for a in range(1, 7) for i in range(20 - 3 * a)]
    + [(i + 1, i, i + 1 + n, i + 2 + n) for n in range(1, 5) for i in range(18 - n)]
)


def on_the_bed(water, ground, depth):
    """Resistances of electrodes on the boundary. The source is mirrored in it and in the surface, again and again."""
    reflection, order = (ground - water) / (ground + water), np.arange(1, 4000)

    def potential(source, receiver):
        r = np.abs(X[source] - X[receiver])[:, None]
        images = (1 + reflection) * reflection ** (order - 1) / np.hypot(r, 2 * order * depth)
        return water * (1 + reflection) / (4 * np.pi) * (1 / r[:, 0] + images.sum(axis=1))

    a, b, m, n = QUADRUPOLES.T
    return potential(a, m) - potential(a, n) - potential(b, m) + potential(b, n)


def lake(values, level, resistivity=None, z=50.0):
    sensors = np.column_stack([X, z + 0 * X])
    case = Case(ert=ErtSurvey(sensors=sensors, indices=QUADRUPOLES, values=values, errors=np.full(len(values), 0.01)))
    case.ert.param.update(water_level=level, water_resistivity=resistivity)
    return case


@pytest.mark.parametrize(("water", "ground"), [(25, 200), (100, 10), (0.3, 20)])
@pytest.mark.parametrize("depth", [0.1, 2, 30])
def test_resistances_match_the_image_series(water, ground, depth):
    exact = on_the_bed(water, ground, depth)
    site = Site.of(lake(exact, 50 + depth, water), ("ert",))
    assert_allclose(site.forwards["ert"](np.append(np.full(len(site.mesh), ground), water)).values, exact, rtol=0.006)


def river():
    return lake(np.ones(len(QUADRUPOLES)), 49.8, 25, z=50 - 2.5 * np.sin(np.pi * X / 38) ** 2)


def test_a_river_is_filled_to_its_level_and_its_sensitivity_matches_differences():
    site = Site.of(river(), ("ert",))
    domain, forward = site.domain, site.forwards["ert"]
    x = np.linspace(0, 38, 2000)
    wet = np.maximum(49.8 - np.interp(x, *site.surveys["ert"].sensors.T), 0)
    assert_allclose(domain.padded.areas[domain.owner == len(site.mesh)].sum(), wet.mean() * 38, rtol=0.01)
    model = np.append(np.full(len(site.mesh), 100.0), 25)
    up, down = (forward(np.append(model[:-1], 25 * np.exp(step))).values for step in (0.01, -0.01))
    assert_allclose(
        forward(model).sensitivity().dense()[:, -1], (up - down) / 0.02, atol=0.01 * np.abs(up - down).max() / 0.02
    )


def test_a_river_matches_pygimli():
    pytest.importorskip("pygimli")
    case = river()
    own = Site.of(case, ("ert",))
    case.solver.backend = "pygimli"
    model = np.append(np.full(len(own.mesh), 100.0), 25)
    assert_allclose(own.forwards["ert"](model).values, Site.of(case, ("ert",)).forwards["ert"](model).values, rtol=0.02)


@pytest.mark.parametrize("given", [25, None])
@pytest.mark.parametrize("seed", [1, 2])
def test_the_ground_under_a_lake_is_found_with_given_or_solved_water(given, seed):
    noise = np.exp(0.01 * np.random.default_rng(seed).standard_normal(len(QUADRUPOLES)))
    result = lake(on_the_bed(25, 100, 2) * noise, 52, given).invert("ert")
    assert result.attrs["verdict"] == "good"
    assert_allclose(result.surface_water_resistivity[-1], 25, rtol=0.08)
    assert_allclose(np.median(result.resistivity[result.resistivity_resolved]), 100, rtol=0.15)
    assert ("comes out as" in result.attrs["notes"]) == (given is None)
    again = Case.from_result(result).ert
    assert (again.water_level, again.water_resistivity) == (52, given)


def test_each_time_step_has_its_own_water():
    case = lake(on_the_bed(25, 100, 2), 52)
    case.ert.later = [replace(case.ert.survey, values=on_the_bed(15, 100, 2))]
    result = case.invert("ert")
    assert_allclose(found := result.surface_water_resistivity.isel(iteration=-1), [25, 15], rtol=0.08)
    warm = next(case.iterate("ert", start=result)).result()
    assert_allclose(warm.surface_water_resistivity.isel(iteration=0), found)


def test_water_that_cannot_be_gets_a_message():
    with pytest.raises(InputError, match="below all the ground"):
        lake(np.ones(len(QUADRUPOLES)), 2.0).surveys()
    with pytest.raises(InputError, match=r"needs ert\.water_level"):
        lake(np.ones(len(QUADRUPOLES)), None, 25).surveys()
