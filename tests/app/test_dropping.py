"""Files that are dropped on an open case: what they are taken for, and what survives."""

import queue
import random
import threading
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from pjpi_app.project import load_project, save_project
from pjpi_app.state import State
from pjpi_app.steps.common.surveys import surveyed
from pjpi_app.steps.data.view import DataView
from pjpi_app.steps.start import field_file
from pjpi_app.steps.start.view import StartView
from pjpi_core import InputError, read_survey
from pjpi_core.survey import ErtSurvey, TraveltimeSurvey, write_unified

X = 2.0 * np.arange(12)
SLOPE = b"x z\n-20 96\n0 100\n10 105\n50 107\n"
RESULT = Path(__file__).parents[1] / "released" / "v1" / "result.nc"


def ground(x):
    return np.interp(x, [-20, 0, 10, 50], [96, 100, 105, 107])


def ert(resistivity=100.0, x=X, z=0.0, backwards=False):
    rows = np.array([(a, a + 3, a + 1, a + 2) for a in range(len(x) - 3)])[:: -1 if backwards else 1]
    values = np.full(len(rows), resistivity / (2 * np.pi * (x[1] - x[0])))
    return write_unified(ErtSurvey(sensors=np.column_stack([x, z + 0 * x]), indices=rows, values=values)).encode()


def picks(sensors=None):
    sensors = np.column_stack([X, 0 * X]) if sensors is None else sensors
    pairs = np.array([(shot, other) for shot in (0, 5) for other in range(len(sensors)) if shot != other])
    survey = TraveltimeSurvey(sensors=sensors, indices=pairs, values=np.ones(len(pairs)))
    return write_unified(replace(survey, values=survey.offsets / 800)).encode()


def sounding(resistivity):
    return ("AB/2,MN/2,rhoa\n" + "".join(f"{ab},0.5,{resistivity + ab}\n" for ab in (2, 4, 8, 16, 32, 64))).encode()


def dropped(*batches):
    start = StartView(State())
    for files in batches:
        start.zone.on_files(files)
    return start


def answer(start, words, times=""):
    start.question.answers.receive(next(each for each in start.question.answers.options if each.startswith(words)))
    start.question.times.enter(times)
    start.question.go_on.press()


def reopened(start, folder):
    save_project(start.state.project(), folder / "work.pjpi")
    (state := State()).open_project(load_project(folder / "work.pjpi"))
    return StartView(state)


def medians(case):
    return [round(np.median(step.apparent_resistivity)) for step in (case.ert.survey, *case.ert.later)]


def placed(start):
    return start.state.case.surveys()["traveltime"].sensors


@pytest.mark.parametrize(
    ("words", "steps", "cases"), [("A replacement", [80], 1), ("A further", [100, 80], 1), ("A new case", [80], 2)]
)
def test_a_file_of_the_same_name_is_asked_about(words, steps, cases):
    start = dropped({"line.dat": ert()})
    state, first = start.state, start.state.case
    first.ert.error = 0.07
    start.zone.on_files({"line.dat": ert(80)})
    assert medians(state.case) == [100] and "files of these names" in start.question.words.text
    start = StartView(state)  # The question outlives the page.
    answer(start, words)
    assert (medians(state.case), len(state.documents), first.ert.error) == (steps, cases, 0.07)
    assert not start.question.body.visible
    assert [file.content for file in start.uploads.files] == [ert(float(value)) for value in steps]
    if cases == 1:
        state.undo()
        assert (medians(first), [file.content for file in start.uploads.files]) == ([100], [ert()])


def test_a_corrected_sounding_keeps_the_other_curves_and_the_settings():
    start = dropped({"ves.csv": sounding(100), "arrivals.csv": b"offset_m,time_ms\n2,5\n6,15\n20,29\n40,39\n60,49\n"})
    case = start.state.case
    case.layers.count, case.curves = 2, case.curves | {"sounding": replace(case.curves["sounding"], error=0.08)}
    start.zone.on_files({"ves-2.csv": sounding(200)})
    answer(start, "A replacement")
    curve = case.curves["sounding"]
    assert (sorted(case.curves), curve.values[0], curve.error, case.layers.count) == (
        ["refraction", "sounding"],
        202,
        0.08,
        2,
    )
    assert sorted(start.reading.chooser.options) == ["arrivals.csv", "ves-2.csv"]


def test_a_line_does_not_join_a_3d_case():
    start = dropped({"grid.sgt": picks(np.array([(x, y, 0.0) for x in (0, 10, 20) for y in (0, 10, 20)]))})
    start.zone.on_files({"line.dat": ert()})
    assert start.state.case.ert.survey is None and list(start.question.answers.options) == ["A new case"]
    start.question.leave_out.press()
    assert len(start.state.documents) == 1 and not start.question.body.visible


def test_another_site_does_not_pass_as_a_time_step():
    start = dropped({"day-1.dat": ert()}, {"day-2.dat": ert(x=2.5 * X)})
    assert start.question.answers.value == "A new case" and "elsewhere" in start.question.words.text
    start = dropped({"day-1.dat": ert(), "day-2.dat": ert(z=300.0), "topo.txt": SLOPE})
    assert start.state.case is None
    start.question.go_on.press()
    assert [each.name for each in start.state.documents] == ["day-1.dat", "day-2.dat"]
    assert not any(each.case.ert.topography for each in start.state.documents)


def test_an_unclear_order_is_asked_for_and_can_be_changed():
    start = dropped({"05-03-2024.dat": ert(100), "03-05-2024.dat": ert(80)})
    assert start.state.case is None
    answer(start, "A new case, in the order 05-03")
    assert medians(start.state.case) == [100, 80]
    start.steps.later.press()
    assert medians(start.state.case) == [80, 100]


def test_dated_steps_come_and_go_with_their_times(tmp_path):
    start = dropped({"a_15-11-2023.dat": ert(100), "a_05-03-2024.dat": ert(70)}, {"a_20-01-2024.dat": ert(85)})
    answer(start, "A further")
    start = reopened(start, tmp_path)
    case = start.state.case
    assert (medians(case), case.times) == ([100, 85, 70], [0, 66, 111])
    start.steps.remove.press()
    assert (medians(case), case.timelapse.times) == ([85, 70], [date(2024, 1, 20), date(2024, 3, 5)])
    assert list(start.reading.chooser.options) == ["a_20-01-2024.dat", "a_05-03-2024.dat"]


def test_a_step_among_numbered_times_needs_its_own():
    start = dropped({"1.dat": ert(100), "2.dat": ert(70)})
    case = start.state.case
    start.steps.times.enter("0, 30")
    start.zone.on_files({"extra.dat": ert(85)})
    answer(start, "A further")
    assert "Type that of the new step" in start.state.message and case.time_steps == 2
    answer(start, "A further", "12")
    assert (medians(case), case.times) == ([100, 85, 70], [0, 12, 30])
    start.zone.on_files({"extra.dat": ert(90)})
    answer(start, "A replacement")
    assert (medians(case), case.times) == ([100, 90, 70], [0, 12, 30])


def test_topography_is_taken_after_a_reload_and_stays_when_the_line_moves(tmp_path):
    start = reopened(dropped({"line.dat": ert(), "line.sgt": picks()}), tmp_path)
    start.zone.on_files({"topo.txt": SLOPE})
    start.state.case.traveltime.param.update(reverse=True, shift=(3, 0))
    np.testing.assert_allclose(placed(start), np.column_stack([X[::-1] + 3, ground(X[::-1] + 3)]))
    assert not start.state.obstacle("separate")
    start = reopened(start, tmp_path)
    start.reading.chooser.receive("topo.txt")
    assert start.reading.use.value == "Topography of both surveys"


@pytest.mark.parametrize("datum", [0, 3000])
def test_topography_replaces_the_heights_of_a_lifted_line(datum):
    start = dropped({"line.sgt": picks(np.column_stack([X, ground(X) + 0.3 * (X == 4)]))})
    start.state.case.traveltime.shift = (40, 3000)
    start.zone.on_files({"topo.txt": "".join(f"{x} {ground(x) + datum}\n" for x in range(-4, 28)).encode()})
    start.reading.use.receive("Topography of the seismic line")
    start.reading.apply.press()
    np.testing.assert_allclose(placed(start), np.column_stack([X + 40, ground(X) + 3000]))


def test_a_refused_topography_is_not_given_to_another_site():
    start = dropped({"hill.dat": ert(z=ground(X))}, {"topo.txt": SLOPE})
    assert "have heights" in start.state.message
    start.zone.on_files({"plain.dat": ert(x=2.5 * X)})
    answer(start, "A new case")
    start.zone.on_files({"plain.sgt": picks()})
    assert start.state.case.ert.topography == start.state.case.traveltime.topography == []


def test_a_result_of_other_data_opens_its_own_case():
    start = dropped({"far.dat": ert(x=X + 500)}, {"old.nc": RESULT.read_bytes()}, {"again.nc": RESULT.read_bytes()})
    assert [each.name for each in start.state.documents] == ["far.dat", "old"]
    assert [run.title for run in start.state.own_runs] == ["old", "again"]


def test_files_are_read_beside_the_event_loop_and_fail_alone(monkeypatch):
    start, calls, go = StartView(State()), queue.Queue(), threading.Event()
    start.state.dispatch = calls.put

    def ended(task, name, seconds):
        assert go.wait(60)
        if name == "stuck.dat":
            raise InputError("stuck.dat: takes too long.")
        return task()

    monkeypatch.setattr(field_file, "isolated", ended)
    start.zone.on_files({"stuck.dat": b"", "line.dat": ert()})
    assert start.report.text == "Reading stuck.dat, line.dat" and start.state.case is None
    go.set()
    calls.get(timeout=60)()
    assert medians(start.state.case) == [100] and start.state.message == "stuck.dat: takes too long."


def test_a_reading_is_removed_from_this_step_or_from_all():
    state = dropped({"1.dat": ert(), "2.dat": ert(backwards=True), "3.dat": ert()}).state
    view = DataView(state)

    def press(label, rows, scope):
        view.scope.receive(scope)
        view.board.on_gesture({"action": "mark", "method": "ert", "rows": rows, "add": False})
        view.buttons[label].press()
        steps = (state.case.at_time(step).surveys()["ert"] for step in range(3))
        return [sorted(set(range(9)) - set(step.indices[:, 0].tolist())) for step in steps]

    state.time_step = 1
    assert press("Remove selected", [1], "In this step") == [[], [8], []]
    assert press("Remove selected", [2], "In all steps") == [[7], [7, 8], [7]]
    assert press("Restore selected", [2], "In this step") == [[7], [8], [7]]
    assert press("Restore all", [], "In this step") == [[], [], []]


def test_a_table_that_is_still_read_does_not_go_to_a_case_that_is_opened_meanwhile():
    start, calls = dropped({"a.dat": ert()}, {"b.dat": ert()}), queue.Queue()
    answer(start, "A new case")
    start.state.dispatch = calls.put
    start.zone.on_files({"topo.txt": SLOPE})
    start.state.open_named("a.dat")
    calls.get(timeout=60)()
    assert start.state.case.ert.topography == [] and "Another case" in start.state.message


def test_a_limit_is_told_in_the_unit_that_was_typed():
    view = DataView(dropped({"a.dat": ert()}).state)
    view.settings["ert"].fields["error"].boxes[0].enter("150")
    assert view.state.message.startswith("ERT error (%) must be below 100, not 150.")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_whatever_is_dropped_and_answered_the_files_are_those_of_the_case(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(field_file, "isolated", lambda task, name, seconds: task())
    chance, start = random.Random(seed), dropped()
    pool = [("topo.txt", SLOPE), ("junk.dat", b"?"), ("ves.csv", sounding(100)), ("ves.csv", sounding(200))]
    pool += [(f"{name}.dat", ert(50.0 + n)) for n, name in enumerate(["a", "a", "2024-01-05", "2024-02-05", "dry"])]
    pool += [("far.dat", ert(x=3 * X)), ("p.sgt", picks()), ("2024-01-05.sgt", picks()), ("2024-02-05.sgt", picks())]
    for _ in range(60):
        state, roll = start.state, chance.random()
        if start.question.body.visible and roll < 0.8:
            answer(start, chance.choice(list(start.question.answers.options)), chance.choice(["", "7", "2025-01-01"]))
        elif roll < 0.5 or state.case is None:
            start.zone.on_files(dict(chance.sample(pool, chance.randint(1, 3))))
        elif roll < 0.55:
            start = reopened(start, tmp_path)
        elif roll < 0.7:
            chance.choice([state.undo, state.redo])()
        elif roll < 0.8 and start.steps.body.visible and not state.layered:
            chance.choice([start.steps.remove, start.steps.later]).press()
        elif start.reading.body.visible:
            start.reading.chooser.receive(chance.choice(list(start.reading.chooser.options)))
            if chance.random() < 0.4:
                start.reading.use.receive(chance.choice(list(start.reading.use.options)))
            chance.choice([start.reading.apply, start.reading.discard]).press()
        steps = [step for data in surveyed(start.state).values() for step in (data.survey, *data.later)]
        assert len({step.name for step in steps}) == len(steps)
        for step in steps:
            assert read_survey(start.state.document.files[step.name]).values.tolist() == step.values.tolist()
        if steps:
            assert len(start.state.case.timelapse.times) in (0, start.state.case.time_steps)
