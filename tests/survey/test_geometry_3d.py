"""Surfaces, boreholes, geometric factors and charts in 3D."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from survey.made_up import BETWEEN_HOLES, FOUR_HOLES, GRID, ON_GRID, UTM, turned

from pjpi_core import InputError
from pjpi_core.survey import ErtSurvey, buried, geometric_factors, ground_surface
from pjpi_core.survey.charts import between_holes, charts_of, hole_pairs
from pjpi_core.survey.geometry import borehole_labels, describe_layout
from pjpi_core.survey.map_line import on_map
from pjpi_core.survey.plotting_points import plotting_points
from pjpi_core.survey.surface import heights


def survey_of(sensors, quadrupoles):
    return ErtSurvey(sensors=sensors, indices=np.array(quadrupoles), values=np.arange(1.0, len(quadrupoles) + 1))


def test_heights_of_a_profile_a_point_and_a_straight_line():
    assert heights(np.array([[0, 1], [2, 3]]), np.array([[-1], [1], [5]])).tolist() == [1, 2, 3]
    assert heights(np.array([[3, 4, 5]]), np.zeros((2, 3))).tolist() == [5, 5]
    line = np.array([[0, 0, 1], [2, 2, 5], [1, 1, 2]]) + UTM
    assert_allclose(heights(line, np.array([[1, 0], [9, 9], [0, 2]]) + UTM[:2]), [1.5, 5, 2])


@pytest.mark.parametrize("seed", range(6))
def test_heights_are_exact_linear_and_continuous(seed):
    random = np.random.default_rng(seed)
    plan = turned(GRID, random.uniform(0, 6)) if seed % 2 else random.uniform(-9, 9, (40, 3)) * [1, 1, 0]
    rough = plan + UTM + np.outer(random.normal(size=len(plan)), [0, 0, 1])
    assert_allclose(heights(rough, rough), rough[:, 2], atol=1e-6)
    plane = np.column_stack([plan[:, :2], plan[:, :2] @ [0.3, -0.2]])
    inner = random.dirichlet(np.ones(len(plan)), 50) @ plane
    assert_allclose(heights(plane + UTM, inner + UTM), inner[:, 2], atol=1e-6)
    angles = np.linspace(0, 2 * np.pi, 8000)
    circle = 30 * np.column_stack([np.cos(angles), np.sin(angles)])
    assert np.abs(np.diff(heights(plane, circle))).max() < 0.02


def test_beyond_a_turned_grid_the_ground_follows_every_peg_of_its_edge():
    grid = GRID + np.outer(np.arange(24) % 2, [0, 0, 1])
    outside = grid[:8] - [0, 3, 0]
    assert_allclose(heights(turned(grid, 0.4) + UTM, turned(outside, 0.4) + UTM), grid[:8, 2], atol=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_deviated_holes_are_found_with_and_without_sensors_on_the_ground(seed):
    random = np.random.default_rng(seed)
    with_surface, holes = seed % 2, []
    slope = random.uniform(-0.3, 0.3, 2) * with_surface
    for collar in np.array([(3, 3), (33, 2), (31, 33), (2, 29)]) + random.uniform(-1, 1, (4, 2)):
        count, bearing = random.integers(6, 16), random.uniform(0, 6)
        lean = np.radians(np.linspace(random.uniform(0, 15), random.uniform(0, 30), count))
        steps = np.column_stack([np.sin(lean) * np.cos(bearing), np.sin(lean) * np.sin(bearing), -np.cos(lean)])
        holes.append([*collar, collar @ slope - random.uniform(2, 5)] + 1.5 * np.cumsum(steps, axis=0))
    plan = np.array([(x, y) for x in np.arange(-6.0, 45, 6) for y in np.arange(-6.0, 45, 6)])
    surface = np.column_stack([plan, plan @ slope])[: len(plan) * with_surface]
    sensors = np.vstack([*holes, surface]) + UTM + [0, 0, 300 * with_surface]
    expected = np.repeat([0, 1, 2, 3], [len(hole) for hole in holes])
    assert buried(sensors).tolist() == [True] * len(expected) + [False] * len(surface)
    assert borehole_labels(sensors)[: len(expected)].tolist() == expected.tolist()
    assert with_surface or ground_surface(sensors)[:, 2].tolist() == [0]


def test_collars_gaps_and_holes_closer_than_their_sensors():
    sensors = np.vstack([FOUR_HOLES[::-1], [[0, 0, 0], [3, 4, 0], [1, 8, 0]]])
    assert borehole_labels(sensors).tolist() == [*np.repeat([0, 1, 2, 3], 8), 3, -1, -1]
    assert describe_layout(sensors, None) == "4 boreholes and 2 surface sensors in 3D"
    gapped = np.vstack([FOUR_HOLES, FOUR_HOLES[:8] - [0, 0, 30]])
    assert borehole_labels(gapped)[-8:].tolist() == [0] * 8
    assert borehole_labels(FOUR_HOLES * [0.1, 0.1, 1]).tolist() == np.repeat([0, 1, 2, 3], 8).tolist()


@pytest.mark.parametrize("degrees", [30, 50, 65, 75])
@pytest.mark.parametrize("gap", [2, 12])
def test_lines_over_a_rock_face_are_on_the_surface(degrees, gap):
    dips = np.radians([0] * 5 + [degrees] * 6 + [0] * 6)
    x, z = 2 * np.cumsum([np.cos(dips), -np.sin(dips)], axis=1)
    sensors = np.vstack([np.column_stack([x, np.full(len(x), gap * line), 50 + z]) for line in range(3)])
    assert not buried(turned(sensors, 1.0)).any()


def test_geometric_factors_agree_with_those_of_a_section():
    quadrupoles = np.array([*BETWEEN_HOLES[:7], (0, -1, 9, -1)])
    flat = geometric_factors(FOUR_HOLES[:16, ::2], quadrupoles)
    assert_allclose(geometric_factors(turned(FOUR_HOLES, 0.7) + UTM, quadrupoles), flat, rtol=1e-7)
    assert_allclose(geometric_factors(GRID, np.array(ON_GRID)), 4 * np.pi)


def test_plotting_points_lie_under_their_lines():
    survey = survey_of(GRID + np.array([0, 0, 10]), ON_GRID)
    assert_allclose(plotting_points(survey)[[0, -1]], [[3, 0, 8.962], [11, 8, 8.962]], atol=1e-3)
    (chart,) = charts_of(survey)
    assert chart.places.shape == (15, 2) and chart.points.shape == (15, 3)


def test_each_pair_of_holes_is_a_cross_hole_survey():
    survey = survey_of(FOUR_HOLES + UTM, [*BETWEEN_HOLES, (0, 8, 16, 24), (16, -1, 1, 2)])
    assert hole_pairs(survey) == [(0, 1), (0, 2), (2, 3)]
    panel, readings = between_holes(survey, 2, 0)
    assert readings.tolist() == [*range(7, 14), 22] and panel.layout == "2 boreholes"
    assert_allclose(panel.sensors[[0, 8]], [[10, -2], [0, -2]], atol=1e-6)
    assert_allclose(on_map(panel.line, panel.sensors[:1, 0]), [UTM[:2]])
    assert_allclose(panel.apparent_resistivity, survey.apparent_resistivity[readings], rtol=1e-6)
    assert {chart.kind for chart in charts_of(panel)} == {"holes"}
    with pytest.raises(InputError, match="not two of the survey's 4 boreholes"):
        between_holes(survey, 0, 4)
