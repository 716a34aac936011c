"""Lines that are reversed or shifted over their topography."""

import numpy as np
import pytest

from pjpi_core import Case
from pjpi_core.survey import ErtSurvey, TraveltimeSurvey
from pjpi_core.survey.preparation.mismatch import case_mismatch

X = np.arange(0.0, 48, 2)


def height(x):
    return 100 + 0.2 * x + 4 * np.sin(x / 7) + 2 * np.cos(x / 3)


def table(to_ground=lambda x: x):
    x = np.arange(-30.0, 90)
    return np.column_stack([x, height(to_ground(x))]).tolist()


def picks(sensors=None):
    sensors = np.column_stack([X, 0 * X]) if sensors is None else sensors
    pairs = np.array(
        [(shot, other) for shot in (0, len(sensors) - 1) for other in range(len(sensors)) if shot != other]
    )
    offsets = np.linalg.norm(sensors[pairs[:, 0]] - sensors[pairs[:, 1]], axis=1)
    return TraveltimeSurvey(sensors=sensors, indices=pairs, values=offsets / 800)


def electrodes():
    x = np.arange(-10.0, 62)
    rows = np.array([(a, a + 3, a + 1, a + 2) for a in range(len(x) - 3)])
    return ErtSurvey(sensors=np.column_stack([x, height(x)]), indices=rows, values=np.ones(len(rows)))


def placed(case):
    return case.surveys()["traveltime"].sensors


@pytest.mark.parametrize(("reverse", "dx"), [(True, 0), (False, 7), (True, -5)])
def test_the_sensors_move_over_the_same_ground(reverse, dx, tmp_path):
    case = Case(ert=electrodes(), traveltime=picks())
    case.traveltime.param.update(topography=table(), reverse=reverse, shift=(dx, 0))
    case.save(tmp_path / "case.toml")
    applied = case.copy()
    applied.apply(case.settings())
    x = (X[::-1] if reverse else X) + dx
    for each in case, applied, Case.load(tmp_path / "case.toml"):
        np.testing.assert_allclose(placed(each), np.column_stack([x, height(x)]))
    assert case_mismatch(case, case.surveys()) is None
    case.traveltime.shift = (dx, 3)
    np.testing.assert_allclose(placed(case)[:, 1], height(x) + 3)


def test_a_table_on_the_map_stays_too():
    case = Case(traveltime=picks())
    case.traveltime.topography = [[5e5 + 0.6 * x, 4e6 + 0.8 * x, height(x)] for x in range(70)]
    case.traveltime.param.update(reverse=True, shift=(7, 0))
    np.testing.assert_allclose(placed(case), np.column_stack([X[::-1] + 7, height(X[::-1] + 7)]), atol=1e-4)


def test_so_does_the_ground_in_3d():
    plan = np.array([(x, y) for x in (0.0, 10, 20) for y in (0.0, 10, 20)])
    case = Case(traveltime=picks(np.column_stack([plan, 0 * plan[:, 0]])))
    case.traveltime.topography = [[x, y, 50 + 0.1 * x + 0.2 * y] for x in (-50, 0, 70) for y in (-50, 0, 70)]
    case.traveltime.shift = (5, 10, 1)
    np.testing.assert_allclose(placed(case)[:, 2], 51 + (plan + np.array([5, 10])) @ [0.1, 0.2])


def test_a_file_that_does_not_say_moves_the_table_as_it_always_did():
    case = Case(traveltime=picks())
    case.apply({"traveltime": {"topography": table(), "reverse": True, "shift": [7, 1]}})
    np.testing.assert_allclose(placed(case), np.column_stack([X[::-1] + 7, height(X) + 1]))
    assert any("topography_moves" in note for note in case.surveys()["traveltime"].notes)


@pytest.mark.parametrize("before", [{}, {"shift": (3, 0)}, {"reverse": True}])
@pytest.mark.parametrize("to_ground", [lambda x: x + 9, lambda x: 50 - x])
def test_the_repair_brings_a_table_in_the_lines_own_frame_along(to_ground, before):
    case = Case(ert=electrodes(), traveltime=picks())
    case.traveltime.param.update(topography=table(to_ground), **before)
    right = to_ground(placed(case)[:, 0])
    case.traveltime.param.update(case_mismatch(case, case.surveys()).repair(case.traveltime))
    np.testing.assert_allclose(placed(case), np.column_stack([right, height(right)]), atol=0.1)
    assert case_mismatch(case, case.surveys()) is None
