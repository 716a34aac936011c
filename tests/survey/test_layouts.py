"""Surface lines, boreholes, plan views and closed bodies; flags; remote electrodes; mirrored and shifted lines."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from survey.made_up import LINE, WENNER, joined, resistance, text, two_lines, unified

from pjpi_core import Case, InputError, read_survey
from pjpi_core.mesh.layout import plan_layout
from pjpi_core.survey import write_unified
from pjpi_core.survey.preparation.mismatch import frame_mismatch

X = LINE[:, 0]
ALONG_LINES = [
    (8 * line + i, 8 * line + i + 3, 8 * line + i + 1, 8 * line + i + 2) for line in range(4) for i in range(5)
]
HOLES = np.array([(x, -z) for x in (0.0, 5.0) for z in np.arange(1.0, 9)])
HIGH_HOLES = np.add(HOLES, [0, 90])
ACROSS = [(i, i + 8, i + 1, i + 9) for i in range(7)]


@pytest.mark.parametrize("names", ["x elevation", "x elev", "x height", "x z(m)", "x z [m]", "X(m) Z(m)", "distance h"])
def test_heights_are_read_under_any_usual_name(names):
    assert_allclose(read_survey(unified(np.column_stack([X, 200 + 0.3 * X]), names)).sensors[:, 1], 200 + 0.3 * X)


def test_depths_numbers_and_units_among_the_coordinates():
    assert_allclose(read_survey(unified(HOLES * [1, -1], "x depth", ACROSS)).sensors, HOLES)
    numbered = np.column_stack([np.arange(1, 13), X, 30 * X])
    assert_allclose(read_survey(unified(numbered, "nr x z[cm]")).sensors[:, 1], 0.3 * X)


def test_a_column_that_may_be_a_coordinate_is_never_passed_over():
    with pytest.raises(InputError, match="'korkeus' may be a coordinate"):
        read_survey(unified(np.column_stack([X, 200 + X]), "x korkeus"))
    survey = read_survey(unified(np.column_stack([X, 200 + 0.1 * X, X**2]), "x z contact"))
    assert "Columns that are not used: contact." in survey.notes


@pytest.mark.parametrize("first", [10, 0, -16, 5_300_000])
@pytest.mark.parametrize("gap", [1, 2, 5])
def test_parallel_lines_are_a_plan_view(first, gap):
    grid = [(2.0 * i, first + gap * float(line), 0.0) for line in range(4) for i in range(8)]
    assert_allclose(read_survey(unified(grid, "x y z", ALONG_LINES)).sensors, grid)


def test_boreholes_in_y_are_taken_below_zero_and_asked_about_above():
    survey = read_survey(unified(HOLES, "x y", ACROSS))
    assert survey.layout == "2 boreholes"
    with pytest.raises(InputError, match=r"plan view.*vertical to 'y'"):
        read_survey(unified(HIGH_HOLES, "x y", ACROSS))
    assert_allclose(read_survey(unified(HIGH_HOLES, "x y", ACROSS), vertical="y").sensors, HIGH_HOLES)


def test_a_level_line_at_an_angle_is_asked_about():
    file = unified(np.column_stack([0.8 * X, 0.6 * X, 0 * X]), "x y z")
    with pytest.raises(InputError, match=r"37° to x.*slope.*level line"):
        read_survey(file)
    assert_allclose(read_survey(file, vertical="z").sensors, LINE[:, ::2], atol=1e-6)
    assert_allclose(read_survey(file, vertical="y").sensors, np.outer(X, [0.8, 0.6]))
    hillside = np.column_stack([X, 0.2 * X + np.sin(X / 3), 0 * X])
    assert_allclose(read_survey(unified(hillside, "x y z")).sensors, hillside[:, :2], atol=1e-6)


@pytest.mark.parametrize("names", ["x y", "x z"])
@pytest.mark.parametrize("seed", range(4))
def test_a_closed_body_is_refused_by_name(names, seed):
    random = np.random.default_rng(seed)
    count = random.integers(12, 33)
    angles = (np.arange(count) + random.uniform(-0.15, 0.15, count)) * 2 * np.pi / count
    ring = np.column_stack([1.2 * np.cos(angles), np.sin(angles)]) * random.uniform(0.9, 1.1, (count, 1))
    with pytest.raises(InputError, match="closed body"):
        read_survey(unified(ring + random.uniform(-3, 3, 2), names))


def test_boreholes_under_a_line_are_no_closed_body():
    points = np.vstack([HOLES, [(x, 0.0) for x in np.arange(0.0, 6)]])
    assert (
        read_survey(unified(points, "x z", [*ACROSS, (16, 21, 18, 19)])).layout == "2 boreholes and 2 surface sensors"
    )


def test_a_steep_slope_is_asked_about_and_a_key_settles_it(tmp_path):
    slope = np.outer(X, [np.cos(1.0), np.sin(1.0)]) + np.array([0, 100])
    (tmp_path / "steep.dat").write_bytes(unified(slope, "x z"))
    with pytest.raises(InputError, match=r"steep slope.*inclined borehole.*layout to 'surface'"):
        read_survey(tmp_path / "steep.dat")
    assert read_survey(tmp_path / "steep.dat", layout="boreholes").layout == "1 borehole"
    (tmp_path / "case.toml").write_text('[ert]\nfile = "steep.dat"\nlayout = "surface"\n')
    survey = Case.load(tmp_path / "case.toml").surveys()["ert"]
    assert survey.layout == "surface line" and not plan_layout({"ert": survey}).underground.any()
    assert_allclose(survey.apparent_resistivity[0], 4 * np.pi, rtol=1e-6)
    assert read_survey(write_unified(survey).encode()).layout == "surface line"
    with pytest.raises(InputError, match="straight above one another"):
        read_survey(unified(HOLES, "x z", ACROSS), layout="surface")


def e4d(points, flags):
    sensors = [joined(n, x, 0, z, flag) for n, ((x, z), flag) in enumerate(zip(points, flags, strict=True), 1)]
    return text(
        len(sensors), *sensors, len(WENNER), *(joined(n, *np.add(q, 1), 1.0, 0.02) for n, q in enumerate(WENNER))
    )


def test_buried_flags_give_the_ground_and_the_geometric_factors():
    trench = np.column_stack([X, np.full(12, -1.5)])
    survey = read_survey(e4d(trench, [0] * 12))
    assert survey.layout == "12 buried sensors"
    near, far = (1 / d + 1 / np.hypot(d, 3) for d in (2, 4))
    assert_allclose(survey.apparent_resistivity[0], 4 * np.pi / (2 * near - 2 * far))
    layout = plan_layout({"ert": survey})
    assert_allclose(layout.depth(layout.points), 1.5)
    assert read_survey(e4d(trench, [1] * 12)).layout == "surface line"
    again = read_survey(write_unified(survey).encode())
    assert_allclose(again.apparent_resistivity, survey.apparent_resistivity)


def test_flags_of_a_sensor_table_are_used_unless_they_cannot_be_true():
    protocol = text(len(ACROSS), *(joined(n, *np.add(q, 1), 1.0) for n, q in enumerate(ACROSS, 1)))
    unflagged = text("x,y,z,buried", *(joined(x, 0, z, 0, by=",") for x, z in HOLES))
    survey = read_survey(protocol, sensors=unflagged)
    assert survey.layout == "2 boreholes" and any("flags are not used" in note for note in survey.notes)
    dip = text("x,y,z,buried", *(joined(x, 0, 50 - (3 < x < 12), int(3 < x < 12), by=",") for x in range(16)))
    assert read_survey(protocol, sensors=dip).layout == "8 buried sensors and 8 surface sensors"


def test_boreholes_with_elevations_keep_them_under_a_topography():
    case = Case(ert=read_survey(unified(HIGH_HOLES, "x z", ACROSS)))
    case.ert.topography = [[-10, 94], [20, 97]]
    survey = case.surveys()["ert"]
    assert_allclose(survey.sensors, HIGH_HOLES)
    layout = plan_layout({"ert": survey})
    assert_allclose(layout.depth(survey.sensors[[0, 8]]), [6, 6.5])


@pytest.mark.parametrize("remotes", [[(0, 30)], [(11, 12)], [(-90, 0)], [(-20, 25), (45, -30)]])
def test_remote_electrodes_at_known_positions_give_the_true_resistivity(remotes):
    line = np.column_stack([2.0 * np.arange(14), np.zeros(14), np.zeros(14)])
    far = [np.array([x, y, 0.0]) for x, y in remotes]
    readings = [
        (line[a], far[0], line[m], far[1] if far[1:] else line[m + 1]) for a in range(12) for m in range(a + 1, 13)
    ]
    header = ",".join(role + axis for role in "abmn" for axis in "xyz")
    survey = read_survey(text(f"{header},r", *(joined(*np.ravel(q), resistance(*q), by=",") for q in readings)))
    assert (survey.indices[:, 1] == -1).all()
    assert_allclose(survey.apparent_resistivity, 100, rtol=1e-6)


def test_two_placeholders_side_by_side_are_at_infinity():
    rows = [
        joined(a, 9998.0, m, 9999.0, 100 / (2 * np.pi * (m - a)), by=",") for a in range(10) for m in range(a + 1, 11)
    ]
    assert_allclose(read_survey(text("ax,bx,mx,nx,r", *rows)).apparent_resistivity, 100, rtol=1e-6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("where", [lambda x: 60 - x, lambda x: x + 9])
def test_mirrored_and_shifted_lines_are_found_and_the_mend_puts_them_right(seed, where):
    case = two_lines(seed, where)
    with pytest.raises(InputError, match=r"traveltime\.shift") as refusal:
        case.check("separate")
    mirrored = where(1) < where(0)
    assert ("mirrored" in str(refusal.value) and "traveltime.reverse" in str(refusal.value)) == mirrored
    case.traveltime.reverse = mirrored
    case.traveltime.shift = tuple(map(float, re.search(r"\[(.*), (.*)\] to", str(refusal.value)).groups()))
    case.check("separate")
    assert_allclose(case.surveys()["traveltime"].sensors[:, 0], where(1.5 * np.arange(30)), atol=0.3)


@pytest.mark.parametrize("seed", range(6))
def test_lines_that_agree_raise_no_alarm_and_an_alarm_can_be_overruled(seed):
    assert frame_mismatch(two_lines(seed, lambda x: x).surveys()) is None
    case = two_lines(seed, lambda x: 60 - x)
    case.traveltime.aligned = True
    case.check("separate")


def test_tape_distance_is_converted_once():
    heights = np.cumsum([0, 1.2, 0.3, 1.0, 0.1, 0.8, 1.4, 0.2, 0.9, 0.5, 1.1, 0.4])
    case = Case(ert=read_survey(unified(np.column_stack([X, heights]), "x z")))
    case.ert.distance = "tape"
    once = case.surveys()["ert"]
    assert_allclose(np.hypot(*np.diff(once.sensors, axis=0).T), 2)
    # Known from the saved file, and told from the spacing where that says nothing.
    for survey in (read_survey(write_unified(once).encode()), replace(once, horizontal=False)):
        case.ert.survey = survey
        assert_allclose(case.surveys()["ert"].sensors, once.sensors)
        assert any("horizontal distance already" in note for note in case.surveys()["ert"].notes)
