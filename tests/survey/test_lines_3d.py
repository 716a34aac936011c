"""Joining lines, and preparing the surveys of a 3D case."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from survey.made_up import (
    BETWEEN_HOLES,
    FOUR_HOLES,
    GRID,
    LINE,
    ON_GRID,
    UTM,
    WENNER,
    over_uniform_ground,
    picks,
    turned,
    unified,
)

from pjpi_core import Case, InputError, read_survey
from pjpi_core.survey import buried, join_lines, write_unified
from pjpi_core.survey.preparation.mismatch import frame_mismatch

FLAT = over_uniform_ground(LINE, WENNER, "x z", slice(None, None, 2))
CROSS = [[[0, 4], [22, 4]], [[6, 0], [6, 22]]]
HILL = [[x, y, 50 + 0.2 * x + 0.1 * y] for x in (-5.0, 30.0) for y in (-5.0, 30.0)]


def grid_case(**others):
    return Case(ert=read_survey(over_uniform_ground(GRID, ON_GRID)), **others)


def at_height(z):
    return read_survey(unified(LINE[:, ::2] + [0, z], "x z"))


@pytest.mark.parametrize("seed", range(5))
def test_crooked_lines_keep_their_positions_and_share_a_peg(seed):
    random = np.random.default_rng(seed)
    angles, lines = random.uniform(0, 6) + np.array([0, 1.2]), []
    for angle in angles:
        bent = LINE + np.outer(np.sin(LINE[:, 0] / 6 + random.uniform(0, 6)), [0, 1, 0.3])
        lines.append((turned(bent - bent[4], angle) + UTM + [0, 0, 80]).round(3))
    read = [read_survey(over_uniform_ground(points, WENNER)) for points in lines]
    assert {line.dimension for line in read} == {2}
    survey = join_lines([read[0], read_survey(write_unified(read[1]).encode())])
    assert len(survey.sensors) == 23 and survey.layout == "23 surface sensors in 3D"
    assert_allclose(survey.sensors[survey.indices], np.vstack([p[np.array(WENNER)] for p in lines]), rtol=0, atol=1e-4)
    assert_allclose(survey.apparent_resistivity, 100, rtol=1e-4)


def test_panels_share_their_borehole_and_keep_their_ground():
    panel = read_survey(unified(FOUR_HOLES[:16, ::2], "x z", BETWEEN_HOLES[:7]))
    survey = join_lines([panel, panel], [[[0, 0], [6, 0]], [[0, 0], [0, 6]]])
    assert survey.layout == "3 boreholes in 3D" and buried(survey.sensors, survey.ground).all()
    assert_allclose(survey.apparent_resistivity, np.tile(panel.apparent_resistivity, 2))


def test_what_a_line_lacks_comes_from_the_others_with_a_note():
    with_errors = read_survey(unified(LINE[:, ::2] + [0, 70], "x z", more="err 0.04"))
    survey = join_lines([with_errors, read_survey(FLAT)], CROSS)
    assert_allclose(survey.sensors[:, 2], 70)
    assert_allclose(survey.errors, 0.04)
    assert {"Lines without errors (2)", "Line 2: The file gives n"} <= {note[:24] for note in survey.notes}


@pytest.mark.parametrize(
    ("lines", "ends", "message"),
    [
        ([FLAT, FLAT], None, "line 1 has no place on the map"),
        ([unified(LINE, "x y z")] * 2, None, "both have y = 0"),
        ([FLAT, FLAT], CROSS[:1], "2 lines, but ends for 1"),
        ([FLAT], [[[0, 0], [50, 0]]], "22 m long, and its start and end are 50 m apart"),
        ([FLAT], [[0, 22]], "two numbers"),
        ([FLAT, picks(LINE)], CROSS, "both ERT and traveltime"),
        ([FLAT, FLAT], [CROSS[0], np.add(CROSS[1], UTM[:2])], "one map projection"),
        ([], None, "list of surveys"),
    ],
)
def test_lines_that_cannot_be_joined(lines, ends, message):
    with pytest.raises(InputError, match=message):
        join_lines([read_survey(line) for line in lines], ends)


def test_lines_in_different_datums_are_refused():
    with pytest.raises(InputError, match=r"heights of 70\.00 and 100\.00 m"):
        join_lines([at_height(70), at_height(100)], CROSS)


def lines_case(folder, first="", second="", head=""):
    for name in ("a-1.dat", "a-2.dat"):
        (folder / name).write_bytes(FLAT)
    (folder / "case.toml").write_text(
        f"[ert]\nremove_rows = [20]\n{head}\n"
        f"[[ert.lines]]\nstart = [0, 4]\nend = [22, 4]\n{first}\n"
        f"[[ert.lines]]\nstart = [6, 0]\nend = [6, 22]\n{second}\n"
    )
    return Case.load(folder / "case.toml")


@pytest.mark.parametrize(("files", "steps"), [('file = "a-1.dat"', 1), ('files = "a-*.dat"', 2)])
def test_a_case_of_lines_is_saved_and_loaded(tmp_path, files, steps):
    case = lines_case(tmp_path, files + '\ntopography = [[0, 9], [22, 11]]\ndistance = "tape"', files)
    case.save(tmp_path / "again.toml")
    again = Case.load(tmp_path / "again.toml")
    assert case.time_steps == again.time_steps == steps
    survey, other = (one.at_time(steps - 1).surveys()["ert"] for one in (case, again))
    assert survey.sensors.shape == (23, 3) and len(survey) == 35
    assert_allclose(np.linalg.norm(np.diff(survey.sensors[:12], axis=0), axis=1), 2)
    for key in ("sensors", "indices", "values"):
        assert np.array_equal(getattr(survey, key), getattr(other, key))


@pytest.mark.parametrize(
    ("second", "head", "message"),
    [
        ('fiel = "a-1.dat"', "", r"number 2: unknown key 'fiel'.*'file'"),
        ('file = "gone.dat"', "", r"number 2: .*gone\.dat"),
        ('files = "a-*.dat"', "", "1 to 2 files"),
        ('file = "a-1.dat"', 'file = "a-1.dat"', "beside a file"),
    ],
)
def test_faulty_lines_in_a_case_file(tmp_path, second, head, message):
    with pytest.raises(InputError, match=message):
        lines_case(tmp_path, 'file = "a-1.dat"', second, head)


def test_topography_and_shifts_keep_depths():
    case = Case(ert=read_survey(unified(FOUR_HOLES, "x y z", BETWEEN_HOLES)))
    case.ert.keep_negative = True
    before = case.surveys()["ert"].apparent_resistivity
    for shift, added in (((1, 100), [1, 0, 100]), ((1, 2, -3), [1, 2, -3])):
        case.ert.shift = shift
        assert_allclose(case.surveys()["ert"].sensors, FOUR_HOLES + added)
        assert_allclose(case.surveys()["ert"].apparent_resistivity, before)
    case.ert.param.update(shift=(0, 0), topography=HILL)
    assert_allclose(case.copy().surveys()["ert"].sensors[:, 2], 50 + FOUR_HOLES @ [0.2, 0.1, 1])
    case.ert.survey = read_survey(unified(high := FOUR_HOLES + np.array([0, 0, 45]), "x y z", BETWEEN_HOLES))
    assert_allclose(case.surveys()["ert"].sensors, high)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("reverse", True, "ert.reverse mirrors a line"),
        ("distance", "tape", "is for a line"),
        ("water_level", 3.0, "water above a 3D survey"),
        ("topography", [[0, 1], [9, 2]], "rows of x, y and z"),
        ("topography", (HILL + UTM).tolist(), "coordinates of the survey's file"),
    ],
)
def test_settings_without_a_meaning_in_3d(key, value, message):
    case = grid_case()
    setattr(case.ert, key, value)
    with pytest.raises(InputError, match=message):
        case.surveys()


def test_a_section_has_no_shift_in_y():
    case = Case(ert=read_survey(FLAT))
    case.ert.shift = (1, 2, 3)
    with pytest.raises(InputError, match="the case is 2D"):
        case.surveys()


@pytest.mark.parametrize("y", [0, 6])
def test_a_line_beside_a_3d_survey_is_placed_by_its_y_and_takes_its_heights(y):
    case = grid_case(traveltime=read_survey(picks(line := LINE + np.array([0, y, 0]))))
    assert_allclose(case.surveys()["traveltime"].sensors, line)
    case.ert.topography = HILL
    assert_allclose(case.surveys()["traveltime"].sensors[:, 2], 50 + line @ [0.2, 0.1, 0])
    case.traveltime.survey = read_survey(picks(LINE[:, ::2], "x z"))
    with pytest.raises(InputError, match=r"place on the map is not known.*\[\[traveltime\.lines\]\]"):
        case.surveys()


@pytest.mark.parametrize("origin", [np.array([0, 0, 30]), UTM])
@pytest.mark.parametrize(("angle", "aside", "dimension"), [(0, 1, 2), (0, 8, 3), (np.pi / 2, -5, 3)])
def test_two_lines_are_3d_if_they_lie_in_different_planes(origin, angle, aside, dimension):
    other = turned(LINE, angle).round(6) + origin + [3, aside, 0]
    case = Case(ert=read_survey(unified(LINE + origin, "x y z")), traveltime=read_survey(picks(other)))
    surveys = case.surveys()
    assert {survey.dimension for survey in surveys.values()} == {dimension}
    assert surveys["traveltime"].notes and frame_mismatch(surveys) is None
    assert dimension == 2 or np.allclose(surveys["traveltime"].sensors, other, rtol=0, atol=1e-4)


@pytest.mark.parametrize("points", [GRID + np.array([0, 0, 20]), FOUR_HOLES], ids=["grid", "holes"])
@pytest.mark.parametrize("offset", [(0, 0, 300), (900, -400, 0)])
def test_different_frames_are_found_with_the_shift_that_mends_them(points, offset):
    case = Case(ert=read_survey(unified(points, "x y z", ON_GRID)), traveltime=read_survey(picks(points + offset)))
    case.ert.keep_negative = True
    case.traveltime.shift = frame_mismatch(case.surveys()).shift
    assert frame_mismatch(case.surveys()) is None
    assert_allclose(case.surveys()["traveltime"].sensors, points, atol=2)
