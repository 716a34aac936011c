"""Lists of numbers as people type them."""

import pytest

from pjpi_app.steps.common.values import parse_rows
from pjpi_app.steps.invert.sweep_plan import parse_lists
from pjpi_core import InputError


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,5; 2,75", [1.5, 2.75]),
        ("0.1,2,10", [0.1, 2, 10]),
        ("1,2,5", [1, 2, 5]),
        ("1, 5", [1, 5]),
        ("1; 2,5", [1, 2.5]),
    ],
)
def test_a_sweep_takes_decimal_commas_between_semicolons(text, values):
    assert parse_lists({"tt_weight": text}, "pjpi") == {"tt_weight": values}


@pytest.mark.parametrize("text", ["1,5", "1,5 2,75", "1,5, 2,75"])
def test_a_comma_that_may_be_either_is_refused(text):
    with pytest.raises(InputError, match=r"Write 1\.5 for one, or 1, 5 for two"):
        parse_lists({"tt_weight": text}, "pjpi")


def test_rows_are_told_by_their_length():
    assert parse_rows("1,5\t-2,5\n3,4\n0,5 7", 2, "the corners") == [[1.5, -2.5], [3, 4], [0.5, 7]]
    with pytest.raises(InputError, match="must hold 4 numbers"):
        parse_rows("1,5; 2,75", 4, "the points")
