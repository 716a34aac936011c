"""Whatever names a reading option carries it as data, so that the page can name its control."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest
from survey.made_up import LINE, WENNER, joined, picks, text, turned, unified

import pjpi_core.survey
from pjpi_core import InputError, read_survey
from pjpi_core.messages import message_of
from pjpi_core.survey import join_lines
from pjpi_core.survey.tables.options import OPTION_NAMES
from pjpi_core.survey.tables.points import read_numbered_points, read_points


def test_no_reader_spells_out_an_option():
    spelled = re.compile(rf"\b(option|[Ss]et) ({'|'.join(OPTION_NAMES)})\b|\bert\.water")
    folder = Path(pjpi_core.survey.__file__).parent
    for path in (file for part in (".", "formats", "tables") for file in (folder / part).glob("*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
        texts = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
        assert not [words for words in map(str, texts) if " " in words and spelled.search(words)], path


@pytest.mark.parametrize(
    ("content", "options", "settings"),
    [
        (unified(turned(LINE, 0.5), "x y z"), {}, ["vertical"]),
        (unified(LINE, "x y z"), {"layout": "flat"}, ["layout"]),
        (text("1 2 3", "4 5 6"), {}, ["columns"]),
        (text("sx;gx;t", "0;1;1,250"), {}, ["decimal"]),
        (text("a b m n r", "1 4 2 3 5"), {}, ["sensors"]),
    ],
)
def test_refusals(content, options, settings):
    with pytest.raises(InputError) as refusal:
        read_survey(content, name="{line}.dat", **options)
    assert message_of(refusal.value).settings == settings and str(refusal.value).startswith("{line}.dat")


def test_notes_keep_their_settings_when_lines_are_joined():
    lines = [read_survey(picks(np.add(LINE, [0, y, 5])), first_index=1, data_set=1) for y in (2, 6)]
    assert ["data_set"] in [message_of(note).settings for note in join_lines(lines).notes]


def test_a_table_of_points_is_not_told_to_set_an_option_that_it_lacks():
    with pytest.raises(InputError, match="Write plain numbers"):
        read_points(text("x;z", "0;1,250", "5;1,251"))


@pytest.mark.parametrize("gap", ["", "NaN", "n/a", "#DIV/0!", "inf"])
def test_a_first_row_with_a_gap_is_no_title(gap):
    with pytest.raises(InputError, match="line 1: a coordinate is"):
        read_points(text(f"{gap}\t10.5", "2\t11", "4\t12"))
    rows = [joined(*(2 * e for e in q), 100 if number else gap, by=";") for number, q in enumerate(WENNER)]
    survey = read_survey(text(*rows), columns={"ax": 1, "bx": 2, "mx": 3, "nx": 4, "rhoa": 5})
    assert len(survey) == 17 and sum(survey.dropped.values()) == 1


def test_what_a_table_of_points_lacks_or_loses_is_noted():
    assert "taken for a title" in read_numbered_points(text("about 0\t10.5", "2\t11", "4\t12")).notes[0]
    assert "no heights" in read_numbered_points(text("east,north,z", "0,0,", "2,1,")).notes[0]
    assert not read_numbered_points(text("2,", "2,11", "4,12")).notes
