"""What a case owns, what a session holds, and when it closes."""

import asyncio
import logging

import numpy as np
import pytest
from boards import sent
from layered_site import TRUE, case_of
from wetting_site import wetting_case, wetting_result

from pjpi_app import Dashboard, State, view
from pjpi_app.server.sessions import SESSIONS, idle_seconds
from pjpi_app.server.tab import Tab, log_out
from pjpi_app.state.autosave import Autosave
from pjpi_app.steps import PAGES
from pjpi_app.steps.common.exports import figure_of
from pjpi_app.steps.invert.convergence import Convergence
from pjpi_app.wording import in_page_words
from pjpi_core import Case, InputError
from pjpi_core.messages import Message, key, scheme, section
from pjpi_core.results.verdict import notes_of


@pytest.fixture
def state(case_file):
    state = State(Case.load(case_file))
    yield state
    state.close()


def tab_on(case_file, token="", login=""):
    tab = Tab(str(case_file), lambda secret: "anna", login)
    tab.memory.receive({"browser": "secret", "tab": token})
    return tab


def test_a_case_of_the_same_name_replaces_nothing_and_shows_no_run_of_the_other(state):
    first, run = state.case, state.add_result(next(state.case.iterate("tt")).result("Enough."))
    first.weights.tt_weight, state.scheme, state.compared = 4, "jsi", [run]
    state.open_case(first.copy(), state.case_name)
    state.scheme = "ert"
    assert (state.case_name, state.own_runs, state.selected, state.compared) == ("Your case (2)", [], None, [])
    assert state.runs == state.other_runs() == [run]
    state.open_named("Your case")
    assert (state.case, state.scheme, state.selected, state.compared) == (first, "jsi", run, [run])
    state.undo()
    assert first.weights.tt_weight == 1 and state.opened["Your case (2)"][0].weights.tt_weight == 4
    state.close_case()
    assert (list(state.opened), state.runs) == (["Your case (2)"], [])


def test_a_project_opens_with_just_its_cases_though_one_of_another_kind_has_a_result_from_elsewhere(state):
    state.add_result(next(state.case.iterate("tt")).result("Enough."), "Dropped")
    state.open_case(case_of(**TRUE), "Layers")
    (later := State()).open_project(state.project().copy())
    assert list(later.opened) == ["Your case", "Layers"]
    assert [later.document_of(run).name for run in later.set_aside] == ["Your case"]


def test_a_change_that_came_too_late_is_not_the_runs_and_typing_leaves_a_sweep_alone(state):
    state.step()
    state.wait(180)
    state.case.weights.tt_weight = 5
    with pytest.raises(InputError) as busy:
        state.open_case(state.case.copy())
    state.message = busy.value.args[0]
    state.stop()
    state.wait(180)
    assert state.runs[0].case.weights.tt_weight == 1 and not state.message
    member = state.case.copy()
    run = state.start("pjpi", case=member, single_step=True)
    state.wait(180)
    state.case.weights.tt_weight = 9
    assert "next run" in state.message
    state.resume()
    state.wait(180)
    assert set(run.result.tt_weight.values[1:]) == {5}


def test_the_figure_of_a_bad_run_says_so(state):
    run = state.add_result(next(state.case.iterate("ert")).result("Enough."))
    name, content = figure_of(state, [run], ".svg")
    assert name == "ERT-alone.svg" and b"ERT alone (bad)" in content


def test_a_second_click_on_run_queues_nothing_but_a_changed_case_does(state):
    controls = view("Run", state).controls
    for _ in range(2):
        controls.run.on_click()
    assert (len(state.runs), state.pending, controls.run.disabled) == (1, [], True)
    state.case.solver.max_iterations = 1
    controls.run.press()
    assert len(state.pending) == 1


def test_a_run_starts_from_the_last_one_when_asked_and_from_scratch_once_the_readings_have_changed(state):
    def notes_of_a_run():
        run = state.start("separate")
        state.wait(180)
        return [note.code for note in notes_of(run.result)]

    state.case.solver.max_iterations = 30
    assert "warm-start" not in notes_of_a_run() + notes_of_a_run()
    state.scheme = "separate"
    view("Run", state).controls.from_last.enter(True)
    assert "warm-start" in notes_of_a_run()
    state.case.traveltime.survey = state.case.traveltime.survey.without(np.arange(44) < 3, "for the test")
    state.case.ert.shift = (0.01, 0)
    assert "warm-start" not in notes_of_a_run() and not state.message


def test_runs_are_paired_by_time():
    result, state = wetting_result(), State(wetting_case())
    early = state.add_result(result)
    late = state.add_result(result.assign_coords(time=[7, 21, 30]))
    late.case = late.case.copy()
    late.case.timelapse.times, state.compared = [7, 21, 30], [early, late]
    state.time_step = state.times().index(21)
    assert state.times() == [0, 7, 21, 30] and (early.time_step, late.time_step) == (2, 1)
    assert early.shown.saturation.equals(result.saturation.isel(time=2, drop=True))
    assert late.shown.saturation.equals(result.saturation.isel(time=1, drop=True))
    state.time_step = 3
    assert early.shown is None and early.title in Dashboard(state).strips.lacking.text
    assert "no survey at this time" in str(sent(data := view("Data", state).body)) and "Remove" not in str(sent(data))
    state.param.update(time_step=2, selected=early)
    assert "Remove selected" in str(sent(data))
    state.compared = [early]
    assert state.time == 21


def test_each_edit_of_layers_is_undone_alone_and_a_drag_as_a_whole():
    state = State(case_of(**TRUE))
    page, layers = view("Run", state), state.case.layers
    page.count.enter(4)
    view("Rock law", state).constants.fields["water_resistivity"].boxes[0].enter("25")
    for at, first in ((500, True), (600, False), (700, False)):
        page.plots.profiles["sounding"].receive({"handle": "resistivity 0", "at": at, "first": first})
    assert [edit.label for edit in state.document.done[1:]] == [
        "Change the number of layers",
        f"Change “{layers.param.water_resistivity.label}”",
        "Drag layer 1",
    ]
    state.undo()
    assert (layers.resistivity[0], layers.water_resistivity, layers.count) == (900, 25, 4)
    state.undo()
    assert (layers.water_resistivity, layers.count) == (None, 4)


def test_clearing_dragged_start_values_leaves_the_count_to_the_data_again():
    page = view("Run", case := case_of())
    page.plots.profiles["sounding"].receive({"handle": "resistivity 0", "at": 500, "first": True})
    assert case.layers.stated_count() == 3
    page.forget.press()
    assert case.layers.stated_count() is None


def test_a_point_of_a_curve_is_removed_and_brought_back():
    state = State(case_of(**TRUE))
    page = view("Data", state)
    page.graphs["sounding"].receive({"picked": [list(page.points["sounding"].options)[4]]})
    assert np.flatnonzero(~state.case.curves["sounding"].kept).tolist() == [3]
    assert "AB/2" in state.document.done[-1].label and "21 of 22 readings" in page.about["sounding"].text
    page.points["sounding"].enter(3)
    assert state.case.curves["sounding"].kept.all()


def test_a_view_that_fails_shows_that_and_stops_no_other(state, monkeypatch, caplog):
    dashboard, other = Dashboard(state), view("Tune", state)
    monkeypatch.setattr(Convergence, "show", lambda *arguments: 1 / 0)
    state.case.weights.tt_weight = 3
    assert "ZeroDivisionError" in str(sent(dashboard._main)) and "TT-weight" not in str(sent(dashboard._main))
    assert other.forms["weights"].fields["tt_weight"].boxes[0].value == "3"
    assert {record.levelno for record in caplog.records} == {logging.ERROR}
    caplog.clear()
    monkeypatch.undo()
    dashboard.strips.undo.press()
    assert "TT-weight" in str(sent(dashboard._main))


def test_a_tab_that_leaves_stops_following_and_an_idle_session_closes(case_file, monkeypatch, tmp_path):
    monkeypatch.setenv("PJPI_IDLE_MINUTES", "0")

    async def visit():
        tab = tab_on(case_file, login="cookie")
        session, state = tab.session, tab.session.state
        state.add_result(next(state.case.iterate("tt")).result("Enough."))
        before = len(state.observers)
        second = tab_on(case_file, tab.memory.token)
        for second.dashboard.step in [name for name, page in PAGES.items() if page.offered(state)]:
            assert len(state.observers) > before
        second.leave()
        assert len(state.observers) == before
        key, clicked = tab.dashboard.strips.undo.key, []
        tab.window._redraw()
        tab.dashboard.strips.undo.receive = clicked.append
        log_out("cookie")
        tab.window._pass_on({"key": key})
        assert not clicked and session in SESSIONS.values() and state.worker.pid is None
        Autosave.wait()  # It stays open until its work is on disk.
        await asyncio.sleep(0.01)
        assert session not in SESSIONS.values()
        Autosave.wait()
        again = tab_on(case_file, tab.memory.token)
        assert [run.title for run in again.session.state.runs] == ["Traveltime alone"]
        again.session.close()

    asyncio.run(visit())
    monkeypatch.setenv("PJPI_IDLE_MINUTES", "soon")
    with pytest.raises(InputError, match="PJPI_IDLE_MINUTES"):
        idle_seconds()


def test_the_page_names_controls_and_leaves_file_names_alone():
    names = {"a": key("solver.max_iterations"), "b": key("flow.zones.2.conductivity"), "c": section("calibration")}
    text = Message("test", "{file}: {a}, {b}, {c}, {d}", file="flow.dat", d=scheme("pjpi"), **names)
    assert in_page_words(text) == "flow.dat: “Iteration limit”, “Conductivity” of Zone 2, “Rock law”, “P-JPI”"
