"""What the pages say about the runs that they picture."""

from pathlib import Path

import numpy as np
import pytest
from boards import curves_in, gesture, tiles, values
from small_site import small_case
from wetting_site import wetting_result

from pjpi_app import State, view
from pjpi_app.project import load_project
from pjpi_app.steps.common.exports import figure_of
from pjpi_app.steps.common.run_words import REFERENCE, describe_run
from pjpi_app.steps.invert import sweep_plan
from pjpi_core import Case, load_result
from pjpi_core.results import figure
from pjpi_core.settings import toml

RELEASED = Path(__file__).parents[1] / "released" / "0.1.0"


@pytest.fixture(scope="module")
def result():
    case = small_case()
    case.solver.max_iterations, case.weights.tt_weight, case.weights.alpha_ert = 2, 3, 25
    return case.invert("pjpi")


@pytest.fixture
def figures(monkeypatch):
    """The arguments and the panels of each figure that is exported."""
    drawn, draw = [], figure.draw_figure
    monkeypatch.setattr(figure, "draw_figure", lambda m, **k: drawn.append((m, draw(m, **k))) or drawn[-1][1])
    return drawn


def at_times(times):
    """The wetting run, as if measured then."""
    result = wetting_result().assign_coords(time=times)
    result.attrs.pop("steps", None)
    tables = toml.parse(result.attrs["case"])
    tables["timelapse"]["times"] = times
    return result.assign_attrs(case=toml.render(tables))


def test_a_header_has_the_weights_that_the_result_used(result):
    run = State(small_case()).add_result(result.assign(tt_weight=("iteration", [3.0, 7.0, 3.0])))
    run.case.weights.tt_weight = 99
    given, automatic = describe_run(run, run.shown).replace("\xa0", " ").splitlines()[1].split(" · automatic: ")
    assert given == "γ 3 · αρ 25"
    shown = dict(part.split() for part in automatic.split(" · "))
    assert float(shown["αS"]) == pytest.approx(float(result.alpha_saturation[-1]), rel=0.005)
    replayed = describe_run(run, run.shown, 1).replace("\xa0", " ")
    assert replayed.startswith("Iteration 1 ·") and "γ 7 ·" in replayed


def test_a_figure_shows_the_iteration_that_is_replayed(result, figures):
    state = State(small_case())
    figure_of(state, [state.add_result(result)], ".svg", iteration=1)
    ((title, model),) = figures[0][0].items()
    assert title == "P-JPI, iteration 1"
    np.testing.assert_array_equal(model.velocity, result.velocity_history[1])


def test_differences_pair_surveys_by_time_and_can_be_exported(figures):
    first, second = at_times([0, 32, 88]), at_times([0, 88, 130])
    state = State(Case.from_result(first))
    state.compared = [state.add_result(first, "First"), state.add_result(second, "Second")]
    page = view("Compare", state)
    page.param.update(mode="Differences", blank_unresolved=False, rows=["velocity"], tabulated=True)
    state.time_step = state.times().index(88)
    wanted = second.velocity.values[1] - first.velocity.values[2]
    np.testing.assert_allclose(values(tiles(page)["velocity"]), wanted, rtol=1e-5, atol=1e-3)
    assert [row[1] for row in page.table.table.rows] == ["88", "88"]
    assert page._export.children[1].receive(None)["name"] == "differences.svg"
    ((models, drawn),) = figures
    np.testing.assert_allclose(models["Second − First, time 88"].velocity_difference, wanted)
    assert drawn.axes[0].get_title().replace("\n", " ") == "Second − First, time 88"
    for time in (32, 130):
        state.time_step = state.times().index(time)
        assert tiles(page)["velocity"]["note"] == "No survey at this time"

    history = view("Time", state)
    gesture(history, "corner", points=[[5, -16]])
    assert [series.x for series in history.curves.plot.series if series.label] == [[0, 32, 88], [0, 88, 130]]


def test_history_says_where_a_cell_is_not_resolved():
    result = wetting_result().copy(deep=True)
    result.saturation_resolved[1] = False
    page = view("Time", result)
    gesture(page, "corner", points=[[5, -16]])
    assert np.isnan(curves_in(page.curves.plot)[0]).tolist() == [False, True, False]
    (crosses,) = (series.y for series in page.curves.plot.series if series.mark == "cross")
    assert np.isfinite(crosses).tolist() == [False, True, False] and "do not resolve" in page.curves.note.text


def test_a_run_of_another_case_is_compared_only_when_ticked_and_then_named(result):
    state = State()
    state.open_case(small_case(), "North")
    north = state.add_result(result)
    pages = [view(name, state) for name in ("Compare", "Misfit")]
    pages[1].split = (-5, -5)
    state.open_case(small_case(seed=1), "South")
    assert not any(page.board.visible for page in pages) and pages[1].split == (None, None)
    state.compared = [state.add_result(result)]
    pages[0].run_list.rows[north].children[0].enter(True)
    for page in pages:
        assert [column.title for column in page.board.columns] == ["P-JPI · South", "P-JPI · North"]


@pytest.mark.parametrize(("verdict", "words"), [("bad", "do not use these numbers. Too rough."), ("good", "")])
def test_an_amount_comes_with_the_verdict_of_its_run(result, verdict, words):
    attrs = {key: value for key, value in result.attrs.items() if "warning" not in key}
    judged = result.drop_attrs(deep=False).assign_attrs(attrs, verdict=verdict, warnings='["Too rough."]')
    page = view("Certainty", judged)
    page.topic = "Amount"
    assert page.caution.text.endswith(words) and bool(page.caution.text) == bool(words)
    assert page.amount.headline.text.endswith("per metre (bad run)" if words else "per metre")


def test_an_area_that_is_begun_over_a_result_is_no_draft_of_the_case(result):
    page = view("Certainty", result)
    page.topic = "Amount"
    for corner in ([1, -12], [9, -12], [9, -20]):
        gesture(page, "corner", points=[corner])
    assert len(page.board.sketch["draft"]) == 3 and page.state.draft is None
    gesture(page, "finish")
    assert page.amount.outline == [[1, -12], [9, -12], [9, -20]] and not page.board.sketch["draft"]


def test_the_first_survey_of_a_flow_run_says_what_it_is():
    state = State()
    state.open_project(load_project(RELEASED / "flow" / "project.pjpi"))
    workspace, misfit = view("Run", state), view("Misfit", state)
    state.time_step = 0
    (column,) = workspace.board.columns
    assert column.caption == REFERENCE and not column.charts
    assert misfit.notice.text == REFERENCE


def test_a_figure_of_layered_runs_has_their_colours_on_screen(figures):
    state = State()
    runs = [state.add_result(load_result(RELEASED / "layered" / "result.nc"), title) for title in "abc"]
    state.compared = runs[:0:-1]
    on_screen = {title: colour for colour, title in view("Compare", state)._legend.entries}
    figure_of(state, state.compared, ".svg")
    assert {line.get_gid(): line.get_color() for line in figures[0][1].axes[-1].lines} == on_screen


def test_a_sweep_that_is_started_twice_is_queued_once(monkeypatch):
    state = State(small_case())
    monkeypatch.setattr(state.worker, "send", lambda command: None)
    for _ in range(2):
        sweep_plan.queue(state, {"tt_weight": [1, 2, 4]})
    assert len(state.runs + state.pending) == 3
