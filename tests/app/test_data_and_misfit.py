"""The Data and Misfit views, without a browser."""

import numpy as np
import pytest
from small_site import small_case
from two_layer_line import write_case

from pjpi_app.plots.misfit import MisfitPlots
from pjpi_app.state import State
from pjpi_app.views.data import DataView
from pjpi_app.views.misfit import MisfitView
from pjpi_core.case import Case
from pjpi_core.results import at_iteration


@pytest.fixture
def line(tmp_path):
    return Case.load(write_case(tmp_path))


def test_data_marks_carry_their_rows_and_dropped_picks_are_counted(line):
    survey = line.ert.survey = line.ert.survey.without(np.arange(18) == 2, "noisy")
    view = DataView(State(line))
    section = next(plot.source.data for plot in view.plots.plots if plot.chart.kind == "section")
    assert list(section["row"]) == [1, 2, *range(4, 19)]
    np.testing.assert_allclose(section["value"], survey.apparent_resistivity, rtol=1e-6)
    assert "<td>noisy</td><td>1</td>" in view.counts.object
    assert "44 of 45 picks kept" in view.counts.object


def test_errors_and_shifts_are_typed_in_plain_units(line):
    state = State(line)
    view = DataView(state)
    ert, picks = (settings.fields["error"].boxes[0] for settings in view.settings.values())
    ert.value, picks.value = "5", "0.4"
    assert (line.ert.error, line.traveltime.error) == pytest.approx((0.05, 0.0004))
    before = view.plots.plots[0].source.data["x"]
    view.settings["ert"].fields["shift"].boxes[0].value = "100"
    np.testing.assert_allclose(view.plots.plots[0].source.data["x"], before + 100)
    for bad in ("-1", "nan", "five"):
        state.message, ert.value = "", bad
        assert "ERT error" in state.message
        assert (line.ert.error, ert.value) == (0.05, "5")
    ert.value = ""
    assert line.ert.error is None


def test_an_iteration_changes_only_values():
    case = small_case()
    case.solver.max_iterations = 1
    result, plots = case.invert("pjpi"), MisfitPlots()
    plots.show(at_iteration(result, 0))
    first = plots.plots[0]
    places, start = first.source.data["x"], first.source.data["value"]
    plots.show(result)
    assert plots.plots[0] is first
    assert first.source.data["x"] is places
    assert not np.allclose(start, first.source.data["value"])
    np.testing.assert_allclose(first.source.data["value"], result.traveltime_residual, rtol=1e-6)


def test_single_method_runs_and_other_sites_stand_side_by_side(line):
    state = State(line)
    view = MisfitView(state)
    assert view.grid is None
    holes = small_case()
    line.solver.max_iterations = holes.solver.max_iterations = 0
    state.compared = [state.add_result(c.invert(s)) for c, s in ((line, "ert"), (line, "tt"), (holes, "tt"))]
    assert [[plot.chart.kind for plot in plots] for plots in view.grid.plots] == [["section"], ["positions"], ["holes"]]
    for run in list(state.runs):
        state.delete(run)
    assert view.grid is None
