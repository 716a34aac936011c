"""Telling 3D surveys from sections, and the files that hold them."""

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
    joined,
    over_uniform_ground,
    picks,
    resistance,
    text,
    turned,
    unified,
)

from pjpi_app.commands.inspect import describe, summarise
from pjpi_core import Case, InputError, from_pygimli, read_survey, to_pygimli
from pjpi_core.survey import write_unified

READINGS = GRID[np.array(ON_GRID)]
HILL = np.array([(x, y, 50 + 0.2 * x + 0.1 * y) for x in (-5.0, 20.0) for y in (-5.0, 15.0)])
ON_HILL = GRID + np.outer(50 + GRID[:, :2] @ [0.2, 0.1], [0, 0, 1])


def is_the_grid(survey):
    assert_allclose(survey.sensors[survey.indices], READINGS)
    assert_allclose(survey.apparent_resistivity, 100, rtol=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_a_level_grid_is_3d_however_it_is_turned(seed):
    points = turned(GRID, [0, np.pi / 2, *np.random.default_rng(1).uniform(0, 6, 6)][seed]).round(6) + UTM * (seed > 4)
    survey = read_survey(over_uniform_ground(points, ON_GRID))
    assert survey.layout == "24 surface sensors in 3D" and survey.line is None
    assert_allclose(survey.sensors, points, rtol=0, atol=1e-4)


def test_level_lines_that_cross_are_no_borehole():
    cross = np.vstack([LINE, [(11, y, 0) for y in np.arange(-7.0, 8, 2)]])
    assert read_survey(unified(cross, "x y z")).dimension == 3
    with pytest.raises(InputError, match="dimension to 3"):
        read_survey(unified(cross[:, :2], "x y"))
    assert_allclose(read_survey(unified(cross[:, :2], "x y"), dimension=3).sensors, cross)


def test_level_rays_between_two_holes_in_y_are_asked_about():
    holes = FOUR_HOLES[:16, [0, 2, 1]]
    file = text(16, "# x y z", *(joined(*p) for p in holes), 8, "# s g t", *(f"{i} {i + 8} 0.01" for i in range(1, 9)))
    with pytest.raises(InputError, match=r"plan view.*vertical to 'y'"):
        read_survey(file)


def test_a_crooked_line_is_a_section_unless_the_option_says_otherwise():
    crooked = unified(LINE + np.outer(np.sin(LINE[:, 0] / 7), [0, 2, 1]) + UTM, "x y z")
    assert read_survey(crooked).dimension == 2 and read_survey(crooked, dimension=3).dimension == 3
    assert read_survey(unified(ON_HILL, "x y z", ON_GRID), dimension=2, layout="boreholes").dimension == 2


@pytest.mark.parametrize(("aside", "dimension"), [(0.3, 2), (2.0, 3)])
def test_a_hole_out_of_the_plane_of_the_others_is_not_flattened(aside, dimension):
    holes = np.array([(x, y, -z) for x, y in [(0, 0), (10, aside), (20, 0)] for z in np.arange(2.0, 10)])
    assert read_survey(unified(holes, "x y z", BETWEEN_HOLES[:14])).dimension == dimension


def test_closed_bodies_are_refused_and_a_ring_of_holes_is_not():
    angles = np.arange(12) * np.pi / 6

    def rings(radius, levels):
        points = [(radius * np.cos(a), radius * np.sin(a), z) for z in levels for a in angles]
        return unified(points, "x y z", np.arange(len(points)).reshape(-1, 4))

    for body in (rings(0.1, [0.1, 0.2, 0.3]), rings(0.1, [0.0, -0.1, -0.2]), rings(5, [2.0])):
        with pytest.raises(InputError, match="closed body"):
            read_survey(body)
    assert read_survey(rings(5, [2.0]), dimension=3).dimension == 3
    assert read_survey(rings(10, [-2.0, -3.0, -4.0, -5.0])).layout == "12 boreholes in 3D"


def test_steep_lines_are_asked_about_and_flags_win():
    steep = np.column_stack([GRID[:, 0] / 2, 4 * GRID[:, 1], 40 + GRID[:, 0] * 0.87])
    with pytest.raises(InputError, match="steep slope"):
        read_survey(unified(steep, "x y z", ON_GRID))
    assert read_survey(unified(steep, "x y z", ON_GRID), layout="surface").layout == "24 surface sensors in 3D"

    def e4d(points, flag):
        rows = [joined(n, *np.add(q, 1), 1.0, 0.02) for n, q in enumerate(ON_GRID, 1)]
        return text(24, *(joined(n, *p, flag) for n, p in enumerate(points, 1)), len(rows), *rows)

    assert read_survey(e4d(steep, 1)).layout == "24 surface sensors in 3D"
    assert read_survey(e4d(GRID - [0, 0, 1], 0)).layout == "24 buried sensors in 3D"


def res3dinv(code, rows, *, grid=(2, 4), head=(), more=(), tail=(0, 0)):
    return text("A field", 8, 3, *grid, code, *head, len(rows), *more, *rows, *tail)


ROWS = [joined(*q[:, :2].ravel(), 100) for q in READINGS]
GENERAL = (0, "Type of data (0=apparent resistivity,1=resistance)", 1)
LINES = ("Nonuniform grid", "x-location of grid-lines", "0 2 4 6", "8 10 12 14", "y-location of grid-lines", "0,4,8")
IP = ("IP present", "Chargeability", "mV/V", "0.1,1.0")


def test_res3dinv_grids_arrays_ip_and_errors():
    is_the_grid(read_survey(res3dinv(1, ROWS)))
    is_the_grid(read_survey(res3dinv(1, [f"{row} 3.5" for row in ROWS], grid=LINES, more=IP)))
    rows = [joined(4, *q[:, :2].ravel(), resistance(*q), 0.02 * resistance(*q)) for q in READINGS]
    errors = ("Error estimate for data present", "Type of error estimate (0=same unit as data)", 0)
    survey = read_survey(res3dinv(11, rows, head=GENERAL, more=errors))
    is_the_grid(survey)
    assert_allclose(survey.errors, 0.02)


@pytest.mark.parametrize(("code", "roles"), [(2, [0, 2]), (6, [0, 2, 3])])
def test_res3dinv_pole_arrays(code, roles):
    survey = read_survey(res3dinv(code, [joined(*q[roles, :2].ravel(), 100) for q in READINGS]))
    assert np.flatnonzero(survey.indices[0] >= 0).tolist() == roles
    assert_allclose(survey.values[0], 100 / (2 * np.pi) * (0.5 if code == 2 else 0.25))


def test_res3dinv_topography():
    points = [joined(n, *p) for n, p in enumerate(HILL, 1)]
    tail = ("Topography", 1, "Topography in unstructured list", "Number of topography data points", 4, *points, 0)
    survey = read_survey(res3dinv(1, ROWS, tail=tail))
    assert_allclose(survey.sensors[survey.indices], ON_HILL[np.array(ON_GRID)])
    assert_allclose(survey.values, 100 / (4 * np.pi))


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (res3dinv(1, ROWS, tail=("Topography", 1, *["1 " * 8] * 3)), "topography as rows of a grid is not read"),
        (res3dinv(1, ROWS, tail=("Topography", 2)), "along the ground is not read"),
        (res3dinv(1, ROWS, head=["Number of boreholes", 2]), "section 'Number of boreholes' is not read"),
        (res3dinv(1, ROWS, tail=ROWS[:1]), "more rows"),
        (res3dinv(2, ROWS), "has 9 values"),
        (res3dinv(1, ROWS, grid=LINES[:3] + LINES[4:]), "announces 8 grid lines in x"),
    ],
)
def test_res3dinv_refusals(file, message):
    with pytest.raises(InputError, match=message):
        read_survey(file)


@pytest.mark.parametrize("header", ["label,x,y,z", "string,number,x,y,z"])
def test_r3t_electrodes_are_matched_by_string_and_number(header):
    def label(index, by=" "):
        return joined(index // 8 + 1, index % 8 + 1, by=by)

    rows = [joined(n, *(label(q[i]) for i in (2, 3, 0, 1)), resistance(*GRID[list(q)])) for n, q in enumerate(ON_GRID)]
    mark = "," if "string" in header else " "
    table = text(header, *(joined(label(i, mark), *GRID[i], by=",") for i in reversed(range(24))))
    is_the_grid(read_survey(text(len(rows), *rows), sensors=table))


def test_meters_and_tables_in_3d():
    records = [
        joined(n, "USER", 20260101, "12:00:00", resistance(*q), 1, 100, 100, "cmd", *q.ravel(), "Cmd=1", by=",")
        for n, q in enumerate(READINGS, 1)
    ]
    is_the_grid(read_survey(text("Advanced Geosciences, Inc.", "Records: 15", "Unit: meter", *records)))
    header = ",".join(f"Spa.{n}" for n in range(1, 13)) + ",Vp,In"
    is_the_grid(read_survey(text(header, *(joined(*q.T.ravel(), resistance(*q), 1, by=",") for q in READINGS))))
    header = ",".join(role + axis for role in "abmn" for axis in "xyz") + ",r"
    is_the_grid(read_survey(text(header, *(joined(*q.ravel(), resistance(*q), by=",") for q in READINGS))))


def test_only_far_electrodes_are_remote_in_3d():
    poles = [(a, 24, a + 1, a + 2) for a in range(22)]
    far = read_survey(over_uniform_ground(np.vstack([GRID, [[-200, 150, 0]]]), poles))
    assert (far.indices[:, 1] == -1).all() and far.dimension == 3
    assert_allclose(far.apparent_resistivity, 100, rtol=1e-6)
    assert read_survey(over_uniform_ground(np.vstack([GRID, [[7, 21, 0]]]), poles)).indices.min() == 0
    around = np.vstack([FOUR_HOLES, [[3, -9, 0], [3, 17, 0]]])
    assert read_survey(unified(around, "x y z", [*BETWEEN_HOLES, (32, 33, 0, 1)])).indices.min() == 0


def test_topography_points_of_a_unified_file():
    tail = [4, *(joined(*p) for p in HILL)]
    assert_allclose(read_survey(unified(GRID, "x y z", ON_GRID, tail)).sensors, ON_HILL)
    survey = read_survey(unified(FOUR_HOLES + np.array([0, 0, 48]), "x y z", BETWEEN_HOLES, tail))
    assert_allclose(survey.ground, HILL)
    assert survey.layout == "4 boreholes in 3D"


@pytest.mark.parametrize(
    "file",
    [
        unified(GRID, "x y z", ON_GRID, [4, *(joined(*p) for p in HILL)]),
        unified(FOUR_HOLES + UTM, "x y z", BETWEEN_HOLES),
        unified(LINE + np.outer(np.sin(LINE[:, 0] / 7), [0, 1, 1]) + UTM, "x y z"),
        picks(ON_HILL),
    ],
    ids=["ground", "holes", "crooked line", "picks"],
)
@pytest.mark.parametrize("dimension", [None, 3])
def test_written_files_give_back_every_number(file, dimension):
    survey = read_survey(file, dimension=dimension)
    again = read_survey(write_unified(survey).encode())
    for key in ("sensors", "indices", "values", "ground", "line", "positions"):
        assert np.array_equal(getattr(again, key), getattr(survey, key))


@pytest.mark.parametrize("file", [unified(GRID, "x y z", ON_GRID), picks(FOUR_HOLES)], ids=["grid", "holes"])
def test_pygimli_containers_in_3d(file):
    pytest.importorskip("pygimli")
    survey = read_survey(file)
    assert_allclose(from_pygimli(to_pygimli(survey)).sensors, survey.sensors)


def test_inspect_and_repr_give_all_three_axes():
    survey = read_survey(picks(FOUR_HOLES))
    assert "4 boreholes in 3D, x 0 to 6 m, y 0 to 8 m, z -9 to -2 m" in describe(summarise(survey))
    assert "y 0 to 8 m" in repr(survey)


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        ("cases/co2-3d/case", "4 boreholes in 3D"),
        ("field/lines-3d/case", "515 surface sensors in 3D"),
        ("field/hatfield-3d/case", "4 boreholes and 7 surface sensors in 3D"),
        ("faults/grid-xy", "32 surface sensors in 3D"),
    ],
)
def test_reference_cases(shared, name, layout):
    assert {survey.layout for survey in Case.load(shared / f"{name}.toml").surveys().values()} == {layout}
