"""Charts, plotting points and χ² by quadrant and region, against direct computations and published depths."""

import numpy as np
import pytest
from small_site import CLAY_BASE, small_case

from pjpi_core.examples.arrays import cross_hole, surface_line
from pjpi_core.results.misfit import Trust, find_split, quadrant_fits, region_fits, trusts_of, worst_at_each_spot
from pjpi_core.survey.charts import charts_of, two_boreholes
from pjpi_core.survey.data import REMOTE, ErtSurvey, TraveltimeSurvey
from pjpi_core.survey.plotting_points import median_depths, plotting_points

LINE = np.column_stack([np.arange(20.0), np.zeros(20)])


def hole(x, count=10, lean=0.0):
    z = -2.0 - 2 * np.arange(count)
    return np.column_stack([x - lean * z, z])


def ert(sensors, indices):
    return ErtSurvey(sensors=sensors, indices=np.array(indices), values=np.ones(len(indices)))


@pytest.mark.parametrize(
    ("electrodes", "depth"),
    [
        ((0, 3, 1, 2), 0.519),  # Wenner
        ((1, 0, 2, 3), 0.416),  # dipole-dipole, n = 1
        ((1, 0, 7, 8), 1.730),  # n = 6
        ((0, REMOTE, 2, 3), 0.925),  # pole-dipole, n = 2
        ((0, REMOTE, 1, REMOTE), 0.867),  # pole-pole
    ],
)
def test_median_depths_are_the_textbook_ones(electrodes, depth):
    assert median_depths(LINE, np.array([electrodes]))[0] == pytest.approx(depth, abs=2e-3)


def test_plotting_points_follow_the_surface_and_buried_electrodes():
    raised = LINE + np.array([0, 100.0])
    np.testing.assert_allclose(plotting_points(ert(raised, [(4, REMOTE, 5, REMOTE)])), [[4.5, 100 - 0.866]], atol=1e-3)
    sensors = np.vstack([hole(0), hole(10)])
    np.testing.assert_allclose(plotting_points(ert(sensors, [(0, REMOTE, 12, 14)])), [[5, -5]])


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_every_reading_is_in_exactly_one_chart(seed, apart):
    random = np.random.default_rng(seed)
    regular = cross_hole(hole(0), hole(15, 12, lean=0.1), offsets=tuple(range(1, 9)))["ert"]
    odd = np.array([random.choice(22, 4, replace=False) for _ in range(200)])
    odd[::5, 1] = REMOTE
    charts = charts_of(ert(regular.sensors, np.vstack([regular.indices, odd])), reciprocals_apart=apart)
    assert {chart.kind for chart in charts} == {"holes", "section"}
    assert sorted(np.concatenate([chart.readings for chart in charts])) == list(range(len(regular) + 200))
    assert all(np.isfinite(chart.places).all() for chart in charts)


@pytest.mark.parametrize("positions", [(0,), (0, 10, 20), (0, 6, 30), (0, 24, 30)])
def test_other_numbers_of_holes_get_shot_against_receiver(positions):
    sensors = np.vstack([hole(x) for x in positions])
    picks = np.array([(0, receiver) for receiver in range(1, len(sensors))])
    survey = TraveltimeSurvey(sensors=sensors, indices=picks, values=np.ones(len(picks)))
    assert two_boreholes(survey) is None
    assert [chart.kind for chart in charts_of(survey)] == ["numbers"]


@pytest.mark.parametrize("seed", range(5))
def test_quadrant_chi2_is_the_direct_mean_square_in_any_sensor_order(seed):
    random = np.random.default_rng(seed)
    design = cross_hole(hole(0), hole(15, 12), offsets=(1, 2))["ert"]
    order = random.permutation(len(design.sensors))
    survey = ert(design.sensors[order], np.argsort(order)[design.indices])
    residuals, split = random.normal(size=len(survey)), random.uniform(-14, -5, 2)
    charts = charts_of(survey)
    assert [chart.title for chart in charts] == ["ERT offset ±1", "ERT offset ±2"]
    for size, chart in enumerate(charts, start=1):
        squares = {}
        for (a, b, m, n), residual in zip(survey.sensors[survey.indices, 1], residuals, strict=True):
            if abs(a - m) == 2 * size:
                name = f"{'upper' if max(a, m) > split[0] else 'lower'} {'left' if max(b, n) > split[1] else 'right'}"
                squares.setdefault(name, []).append(residual**2)
        expected = {name: (pytest.approx(np.mean(values)), len(values)) for name, values in squares.items()}
        assert quadrant_fits(chart, residuals, split) == expected


def test_region_chi2_is_the_direct_mean_square():
    surveys = surface_line(LINE, LINE, LINE[::4] + np.array([0.5, 0]))
    picks = surveys["traveltime"]
    residuals = np.random.default_rng(0).normal(size=len(picks))
    (chart,) = charts_of(picks)
    fits = region_fits(chart, residuals, [Trust(True, lambda points: points[:, 1] > -2)])
    near = picks.offsets < 8
    assert fits["trusted"] == (pytest.approx(np.mean(residuals[near] ** 2)), near.sum())
    assert fits["untrusted"] == (pytest.approx(np.mean(residuals[~near] ** 2)), (~near).sum())
    assert region_fits(chart, residuals, []) == {"all": (pytest.approx(np.mean(residuals**2)), len(picks))}


def test_an_outlier_is_not_covered_by_a_repeat():
    (chart,) = charts_of(ert(LINE, [(0, 3, 1, 2), (0, 3, 1, 2), (1, 4, 2, 3)]))
    assert list(worst_at_each_spot(chart, np.array([-9.0, 1.0, 2.0]))) == [-9, -9, 2]


def test_the_split_comes_from_cells_then_outlines_then_the_middle():
    case = small_case()
    case.solver.max_iterations = 0
    left, _ = two_boreholes(case.ert.survey)
    for scheme, source in (("pjpi", "the trusted cells"), ("jpi", "the drawn regions")):
        assert find_split(left, trusts_of([case.invert(scheme)])) == (pytest.approx(CLAY_BASE, abs=0.1), source)
    case.regions.untrusted = []
    assert find_split(left, trusts_of([case.invert("jpi")])) == (-13, "the middle of the hole")


def test_a_thin_lens_does_not_draw_the_split_from_the_main_boundary():
    trust = Trust(True, lambda points: (points[:, 1] < -13) | (np.abs(points[:, 1] + 4) < 0.5))
    assert find_split(hole(0), [trust]).z == pytest.approx(-13, abs=0.1)
