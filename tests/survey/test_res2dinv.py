import numpy as np
import pytest
from layout_samples import ERROR_BLOCK, GENERAL, IP_BLOCK, SAMPLES, WENNER, ZEROS, general_array, index_array
from numpy.testing import assert_allclose

from pjpi_core.errors import InputError
from pjpi_core.survey.read import read_survey

FAR = np.nan


def read(text):
    return read_survey(text.encode())


def places(survey):
    return np.where(survey.indices >= 0, survey.sensors[survey.indices, 0], FAR)


@pytest.mark.parametrize("midpoints", [0, 1])
@pytest.mark.parametrize(
    ("code", "factor", "expected"),
    [
        (1, "", [10, 16, 12, 14]),
        (2, "", [10, FAR, 12, FAR]),
        (3, "3", [12, 10, 18, 20]),
        (4, "", [12, 10, 14, 16]),
        (5, "", [10, 14, 12, 16]),
        (6, "3", [10, FAR, 16, 18]),
        (6, "-3", [18, FAR, 12, 10]),
        (7, "3", [10, 24, 16, 18]),
    ],
)
def test_index_arrays(code, factor, expected, midpoints):
    x = (10 + np.nanmax(expected)) / 2 if midpoints else 10
    survey = read(index_array(code, [f"{x} 2 {factor} 75.5"], flag=midpoints))
    assert_allclose(places(survey), [expected])
    assert_allclose(survey.apparent_resistivity, 75.5)
    assert survey.values[0] > 0


def test_rounded_factors_do_not_split_electrodes():
    survey = read(index_array(3, ["0 3 1.33 50", "1 3 1 50", "0 3 1.67 50"], spacing=1))
    assert_allclose(survey.sensors[:, 0], [0, 1, 3, 4, 7, 8, 10, 11])


@pytest.mark.parametrize("title", ["1", "", "// remark\nLine", "Site\nLine 2", "# 3"])
def test_titles(title):
    assert_allclose(read(SAMPLES["index"].replace("Line 1", title)).apparent_resistivity, [100.5, 110.5])


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (", ", "."), ("\t", ","), (";", ","), (";", ".")])
def test_separators(separator, mark):
    rows = [row.replace(".", mark).replace(" ", separator) for row in WENNER]
    assert_allclose(read(index_array(1, rows, spacing=f"2{mark}0")).apparent_resistivity, [100.5, 110.5])


def test_remarks_and_failed_readings():
    survey = read(index_array(1, ["0 2 100.5 ; 50.0 6.4 0.1", "2 2 0.00 !"]))
    assert_allclose(survey.apparent_resistivity, [100.5])
    assert survey.dropped == {"marked invalid": 1}


@pytest.mark.parametrize("name", ["general", "bare rows", "errors"])
def test_general_array(name):
    survey = read(SAMPLES[name])
    assert_allclose(places(survey), [[0, 6, 2, 4], [0, FAR, 4, 6], [2, FAR, 6, FAR]])
    assert_allclose(survey.apparent_resistivity, [100.5, 110.5, 120.5])


@pytest.mark.parametrize(("more", "values"), [("0\n", " 2.01"), (IP_BLOCK, " 7 2.01"), (IP_BLOCK, " 2.01 35 0.3")])
def test_errors_become_relative(more, values):
    assert_allclose(read(general_array([GENERAL[0] + values], more=more + ERROR_BLOCK)).errors, 0.02)


@pytest.mark.parametrize(("flag", "points"), [(1, "96 7\n100 10\n108 16"), (2, "95 7\n100 10\n110 16")])
def test_topography_list_keeps_the_measured_resistance_and_its_flag_is_its_own(flag, points):
    survey = read(index_array(1, WENNER, tail=f"{flag}\n3\n{points}\n2\n{ZEROS}"))
    assert_allclose(survey.sensors, np.outer(range(5), [1.6, 1.2]) + np.array([0, 10]))
    assert_allclose(survey.values, np.array([100.5, 110.5]) / (4 * np.pi))


def test_general_array_along_the_ground():
    survey = read(general_array(["4 0 0 15 9 5 3 10 6 100"], flag=2))
    assert_allclose(survey.sensors, [[0, 0], [4, 3], [8, 6], [12, 9]])
    assert_allclose(survey.values, 100 / (10 * np.pi))


def test_borehole_depths():
    survey = read(SAMPLES["boreholes"])
    assert_allclose(survey.sensors[survey.indices[0]], [[0, -1], [3, -1], [0, -2], [3, -2]])
    assert_allclose(survey.values, [4.5, 0.5])


def test_swapped_current_electrodes_are_put_back():
    survey = read(general_array(["4 2 0 0 0 4 0 6 0 -3"], kind=1))
    assert_allclose(places(survey), [[0, 2, 4, 6]])
    assert_allclose(survey.apparent_resistivity, 36 * np.pi)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (index_array(1, WENNER, tail="4 2 90\n" + ZEROS), "line 9: more rows"),
        (index_array(1, [WENNER[0], "0"]), "line 8: has 1 values"),
        (index_array(8, WENNER), "array code"),
        (index_array(1, ["0 -2 50"]), "must be positive"),
        (general_array(["4 0 0 nan 0 2 0 4 0 100"]), "position"),
        ("Grid\n3\n3\n1\n1\n9\n1\n0 0 1 0 50\n0\n", "Res3DInv array code"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
