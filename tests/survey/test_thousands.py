"""Spaces of every kind and apostrophes as thousands marks are read rightly or refused, in every table."""

from contextlib import suppress
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from survey.made_up import WENNER, text

from pjpi_core import InputError, read_survey
from pjpi_core.survey.tables.points import read_points

MARKS = " \u00a0\u2009\u202f\u2007\u2002'\u2019"
STYLES = [style for style in product(["\t", ";", ",", " ", "    ", "|"], ".,") if style != (",", ",")]
X, HEIGHTS = 5.0 * np.arange(12), 1201.25 + 3 * np.arange(12)
LINES = {
    "high": (X, HEIGHTS),
    "whole": (X, HEIGHTS.round()),
    "across a thousand": (X, HEIGHTS - 210),
    "far along": (X + 1000, HEIGHTS - 900),
    "both": (X + 2090, HEIGHTS + 2790),
}


def rows(columns, mark, separator, decimal):
    cells = [
        [f"{value:,.10g}".replace(",", mark).replace(".", decimal) for value in row]
        for row in zip(*columns, strict=True)
    ]
    return [separator.join(row) for row in cells]


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("named", [True, False])
def test_topographies(line, named):
    for mark, (separator, decimal) in product(MARKS, STYLES):
        content = text(*[f"x{separator}z"] * named, *rows(LINES[line], mark, separator, decimal))
        unclear = (mark == " " and separator.startswith(" ")) or (separator == "," and not named)
        with suppress(*[InputError] * unclear):
            assert read_points(content).tolist() == np.transpose(LINES[line]).tolist(), content


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("named", [True, False])
def test_unified_files(line, named):
    rhoa = 1361.5 + 700 * np.arange(18)
    for mark, (separator, decimal), large in product(MARKS[:3] + "'", STYLES, [True, False]):
        values = rhoa if large else rhoa / 100 + 0.0001
        sensors, readings = (rows(c, mark, separator, decimal) for c in (LINES[line], [*np.add(WENNER, 1).T, values]))
        with suppress(*[InputError] * (mark == " " or separator == ",")):
            survey = read_survey(text(12, *["# x z"] * named, *sensors, 18, *["# a b m n rhoa"] * named, *readings))
            assert survey.sensors.tolist() == np.transpose(LINES[line]).tolist()
            assert_allclose(survey.reported, values)


@pytest.mark.parametrize("first", [(), (18,)], ids=["table", "r2"])
def test_readings_and_their_sensor_table(first):
    values, (a, b, m, n) = 1361.5 + 700 * np.arange(18), np.add(WENNER, 1).T
    columns = [np.arange(1, 19), m, n, a, b, values]
    for mark, (separator, decimal) in product(MARKS, STYLES[:-2]):
        header = first or [separator.join(["no", "m", "n", "a", "b", "r"])]
        sensors = text(f"x{separator}z", *rows(LINES["high"], mark, separator, decimal))
        with suppress(*[InputError] * (mark == " " or separator == ",")):
            survey = read_survey(text(*header, *rows(columns, mark, separator, decimal)), sensors=sensors)
            assert survey.values.tolist() == values.tolist() and survey.sensors[:, 1].tolist() == HEIGHTS.tolist()


@pytest.mark.parametrize("separator", [" ", "\u00a0", "\u2009", " \u00a0"])
@pytest.mark.parametrize("decimal", ".,")
def test_blanks_that_part_columns_still_do(separator, decimal):
    columns = X + 2.5, HEIGHTS - 1000
    assert read_points(text(*rows(columns, "", separator, decimal))).tolist() == np.transpose(columns).tolist()


def test_tabs_among_blanks_and_a_note():
    assert read_points(text("90 7\t5", "100 200\t5", "110 300\t6", "120 400\t7", "130 500\t8")).shape == (5, 3)
    survey = read_survey(text("sx\tgx\tt (us)", "0\t2\t4 000", "0\t4\t8 000"))
    assert survey.apparent_velocity.round().tolist() == [500, 500] and "'4 000'" in survey.notes[0]
