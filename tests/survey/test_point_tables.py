"""Which column of a sensor or topography table is the height, and what is said where that is in doubt."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pjpi_core import InputError, read_survey
from pjpi_core.survey.preparation.topography import with_topography
from pjpi_core.survey.tables.points import read_numbered_points

STEPS = np.arange(12.0)
READINGS = ("a,b,m,n,r\n" + "".join(f"{i},{i + 3},{i + 1},{i + 2},7.5\n" for i in range(1, 10))).encode()


def table(header, *columns):
    return "\n".join([header, *(",".join(f"{v:.9g}" for v in row) for row in zip(*columns, strict=True))]).encode()


def test_a_sensor_table_with_x_and_y_is_asked_about_like_a_survey_file():
    sensors = table("x,y", STEPS * 2**0.5, STEPS * 2**0.5)
    with pytest.raises(InputError, match="straight line at 45°"):
        read_survey(READINGS, sensors=sensors)
    level = read_survey(READINGS, sensors=sensors, vertical="z")
    assert_allclose(level.sensors, np.column_stack([2 * STEPS, 0 * STEPS]), atol=1e-5)
    slope = read_survey(READINGS, sensors=table("x,y", 2 * STEPS, 0.3 * STEPS))
    assert_allclose(slope.sensors[:, 1], 0.3 * STEPS)
    assert "Column y is read as the elevation." in slope.notes


@pytest.mark.parametrize("title", ["Elev_m", "height m", "RL", "masl", "Cota"])
def test_heights_beside_x_and_y(title):
    points = read_numbered_points(table(f"x,y,{title}", 2 * STEPS, STEPS, 100 + 0.3 * STEPS))
    assert_allclose(points.positions[:, 2], 100 + 0.3 * STEPS)


@pytest.mark.parametrize("plan", ["x,y", "easting,northing"])
def test_an_unknown_column_of_numbers_is_not_passed_over_for_want_of_a_height(plan):
    with pytest.raises(InputError, match="'korkeus' may hold it"):
        read_numbered_points(table(f"{plan},korkeus", 2 * STEPS, STEPS, 100 + 0.3 * STEPS))
    counted = read_numbered_points(table(f"{plan},peg", 2 * STEPS, STEPS, 1 + STEPS))
    level = ["It has no heights, so all points lie at z = 0."] * (plan != "x,y")  # or else y may be the height
    assert counted.notes == [*level, "Columns that are not used: peg."]


def test_depths_of_picks_under_other_names_and_under_z():
    shots, geophones = (grid.ravel() for grid in np.meshgrid(STEPS[1:9], STEPS[1:9]))
    columns = 0 * shots, shots, 10 + 0 * shots, geophones, np.hypot(10, shots - geophones) / 2
    assert read_survey(table("sx,Tiefe S,gx,Tiefe G,t (ms)", *columns)).sensors[:, 1].min() == -8
    assert "vertical to 'depth'" in " ".join(read_survey(table("sx,sz,gx,gz,t (ms)", *columns)).notes)
    high = read_survey(table("sx,sz,gx,gz,t (ms)", columns[0], 90 + shots, columns[2], 90 + geophones, columns[4]))
    assert "'depth'" not in " ".join(high.notes)


def test_points_that_may_all_mark_thousands_get_a_note():
    rows = "ax;bx;mx;nx;rhoa\n0;6;2;4;1.380\n2;8;4;6;1.425\n4;10;6;8;"
    assert "If it marks thousands" in " ".join(read_survey(f"{rows}1.470\n".encode()).notes)
    assert "If it marks thousands" not in " ".join(read_survey(f"{rows}1.47\n".encode()).notes)


def test_heights_along_a_bent_track_reach_their_own_electrodes():
    survey = read_survey(READINGS, sensors=table("x,z", 2 * STEPS, 0 * STEPS))
    bearings = np.radians(np.where(STEPS[1:] > 6, 50, 20))
    plan = np.vstack([[0, 0], np.cumsum(2 * np.column_stack([np.cos(bearings), np.sin(bearings)]), axis=0)])
    heights = 100 + 0.05 * STEPS**2
    laid = with_topography(survey, np.column_stack([plan, heights]).tolist(), "horizontal", "same")
    assert_allclose(laid.sensors[:, 1], heights, atol=1e-5)
    assert "track bends" in " ".join(laid.notes)


def test_the_origin_of_degrees_is_told():
    points = read_numbered_points(table("lon,lat,z", 8.5 + STEPS * 1e-5, 47.25 + 0 * STEPS, STEPS))
    assert "8.50000000° E, 47.25000000° N" in points.notes[0]
