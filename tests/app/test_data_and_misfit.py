"""The Data and Misfit views, without a browser."""

import json

import numpy as np
import pytest
from boards import tiles, values
from small_site import small_case
from two_layer_line import write_case

from pjpi_app.state import State
from pjpi_app.steps.compare.misfit import MisfitView
from pjpi_app.steps.data.view import DataView
from pjpi_app.steps.invert.workspace import Workspace
from pjpi_app.widgets import Sheet
from pjpi_app.wording import in_page_words
from pjpi_core.case import Case


@pytest.fixture
def line(tmp_path):
    return Case.load(write_case(tmp_path))


def test_data_marks_carry_their_rows_and_dropped_picks_are_counted(line):
    survey = line.ert.survey = line.ert.survey.without(np.arange(18) == 2, "noisy")
    view = DataView(State(line))
    section = tiles(view)["ERT"]
    assert list(section["rows"].array) == [1, 2, *range(4, 19)]
    np.testing.assert_allclose(values(section), survey.apparent_resistivity, rtol=1e-6)
    assert "1 dropped: noisy" in view.counts.text
    assert "44 of 45 picks kept" in view.counts.text


def test_errors_and_shifts_are_typed_in_plain_units(line):
    state = State(line)
    view = DataView(state)
    ert, picks = (settings.fields["error"].boxes[0] for settings in view.settings.values())
    ert.enter("5")
    picks.enter("0.4")
    assert (line.ert.error, line.traveltime.error) == pytest.approx((0.05, 0.0004))
    before = tiles(view)["ERT"]["places"].array[:, 0]
    view.settings["ert"].fields["shift"].boxes[0].enter("100")
    np.testing.assert_allclose(tiles(view)["ERT"]["places"].array[:, 0], before + 100)
    for bad in ("-1", "nan", "five"):
        state.message = ""
        ert.enter(bad)
        assert "ERT error" in in_page_words(state.message)
        assert (line.ert.error, ert.value) == (0.05, "5")
    ert.enter("")
    assert line.ert.error is None


def test_an_iteration_changes_only_values():
    case = small_case()
    case.solver.max_iterations = 1
    state = State(case)
    result = state.add_result(case.invert("pjpi")).result
    view = Workspace(state, replay=0)
    start, first = values(tiles(view)["Traveltime"]), Sheet(view.body)
    view.replay = None
    last = Sheet(view.body)
    assert last.shapes == first.shapes and last.values != first.values
    assert tiles(view)["velocity"]["nodes"].key in json.loads(last.shapes)
    assert not np.allclose(start, values(tiles(view)["Traveltime"]))
    np.testing.assert_allclose(values(tiles(view)["Traveltime"]), result.traveltime_residual, rtol=1e-6)


def test_single_method_runs_and_other_sites_stand_side_by_side(line):
    state = State(line)
    view = MisfitView(state)
    assert not view.board.visible
    holes = small_case()
    line.solver.max_iterations = holes.solver.max_iterations = 0
    state.compared = [state.add_result(c.invert(s)) for c, s in ((line, "ert"), (line, "tt"), (holes, "tt"))]
    assert [[tile["y"]["label"] for tile in tiles(view, n).values()] for n in range(3)] == [
        ["Pseudo z (m)"],
        ["Shot x (m)"],
        ["Sensor in left hole"],
    ]
    for run in list(state.runs):
        state.delete(run)
    assert not view.board.visible
