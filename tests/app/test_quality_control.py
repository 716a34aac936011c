"""Removing readings, filters, reciprocals and frames in the Data step, without a browser."""

from dataclasses import replace

import numpy as np
import pytest
from boards import gesture, sent, tiles
from survey.made_up import two_lines

from pjpi_app.project import load_project, save_project
from pjpi_app.state import State
from pjpi_app.steps import PAGES, build_view
from pjpi_app.steps.data.fields import full_ranges, parse_numbers
from pjpi_app.steps.data.view import DataView
from pjpi_core import Case, InputError


@pytest.fixture
def view(case_file):
    return DataView(State(Case.load(case_file)))


def press(view, label):
    assert not view.buttons[label].disabled
    view.buttons[label].press()


def section(view):
    return tiles(view)["ERT"]


def grey_rows(tile):
    return tile["rows"].array[np.isnan(tile["shades"].array)].tolist()


def test_removals_are_greyed_counted_saved_and_undone(view, tmp_path):
    case, plots = view.state.case, view.tiles
    gesture(view, "mark", method="ert", rows=[3], add=False)
    gesture(view, "mark", method="ert", rows=[5], add=True)
    assert section(view)["selected"] == [3, 5]
    press(view, "Remove selected")
    assert case.ert.remove_rows == grey_rows(section(view)) == [3, 5]
    assert "2 dropped: row removed" in view.counts.text
    assert view.tiles is plots and view.buttons["Remove selected"].disabled
    gesture(view, "mark", method="traveltime", rows=[13], add=False)
    press(view, "Remove their shots")
    assert case.traveltime.remove_shots == [5]
    assert grey_rows(tiles(view)["curves"]) == list(range(12, 23))
    view.settings["ert"].lists["remove_sensors"].enter("1")
    assert view.board.columns[0].overlay["used"]["electrodes"].tolist() == [False] + 11 * [True]

    save_project(view.state.project(), tmp_path / "kept.pjpi")
    again = load_project(tmp_path / "kept.pjpi").case
    assert again.settings() == case.settings()
    assert again.surveys()["ert"].dropped == {"sensor removed": 3, "row removed": 2}

    view.state.undo()
    assert (case.ert.remove_sensors, view.settings["ert"].lists["remove_sensors"].value) == ([], "")
    gesture(view, "mark", method="ert", rows=[3], add=False)
    press(view, "Restore selected")
    assert case.ert.remove_rows == [5]
    press(view, "Restore all")
    assert [len(survey) for survey in case.surveys().values()] == [18, 44]
    view.state.undo()
    assert (case.ert.remove_rows, case.traveltime.remove_shots) == ([5], [5])


def test_one_end_of_a_range_is_enough_and_is_typed_in_milliseconds(view):
    picks = view.state.case.traveltime
    box = view.settings["traveltime"].fields["time_range"].boxes[1]
    box.enter("8")
    assert len(view.state.case.surveys()["traveltime"]) == np.sum(picks.survey.values <= 0.008) < 44
    box.enter("")
    assert picks.time_range is None


def test_the_limits_that_complete_a_range_leave_every_reading_in(view):
    picks, random = view.state.case.traveltime.survey, np.random.default_rng(0)
    for _ in range(200):
        times = np.round(random.uniform(1, 10, len(picks)), random.integers(4)) * 10.0 ** random.integers(-4, 2)
        low, high = full_ranges(replace(picks, values=times))["time_range"]
        assert 0 < low < times.min() and times.max() < high


def test_sensor_numbers_are_parsed_or_refused(view):
    assert parse_numbers("9, 3;5 - 7", "Shots") == [3, 5, 6, 7, 9]
    for bad in ("0", "7-3", "1.5", "x", "1-999999999"):
        with pytest.raises(InputError, match="Shots"):
            parse_numbers(bad, "Shots")
    view.settings["ert"].lists["remove_sensors"].enter("13")
    assert "the last is 12" in view.state.message and view.state.case.ert.remove_sensors == []


def test_the_fitted_error_model_is_plotted_and_used(view):
    ert, settings = view.state.case.ert, view.settings["ert"]
    assert not settings.reciprocals.children and not settings.fields["reciprocal_errors"].body.visible
    survey = ert.survey
    ert.survey = type(survey)(
        sensors=survey.sensors,
        indices=np.vstack([survey.indices, survey.indices[:, [2, 3, 0, 1]]]),
        values=np.concatenate([0.99 * survey.values, 1.01 * survey.values]),
    )
    ert.error = None
    settings.fields["reciprocal_errors"].boxes[0].enter(True)
    line = settings.reciprocals.children[0].named("model")._asdict()
    np.testing.assert_allclose(line["y"] / line["x"], view.state.case.surveys()["ert"].errors[0], rtol=1e-6)


def test_every_step_survives_no_readings_and_different_frames(view):
    state, case = view.state, view.state.case
    before = [build_view(page, state) for page in PAGES]
    for section_, changes in (
        (case.ert, {"apparent_resistivity_range": (1e6, 1e7)}),
        (case.ert, {"topography": [[500, 0], [600, 1]]}),
        (case.traveltime, {"shift": (1000.0, 0.0)}),
    ):
        with section_.param.update(changes):
            assert state.obstacle("jsi")
            assert all(sent(shown.body) for shown in (*before, *(build_view(page, state) for page in PAGES)))
            assert view.tiles is not None and "44 of 45 picks kept" in view.counts.text
            if "apparent_resistivity_range" in changes:
                assert "leave no reading" in view.counts.text and len(grey_rows(section(view))) == 18
    case.traveltime.shift = (1000.0, 0.0)
    view.shift.press()
    assert case.traveltime.shift == (0, 0) and not state.obstacle("jsi")


def test_a_mirrored_line_is_reversed_by_one_click_or_kept():
    case = two_lines(1, lambda x: 60 - x)
    view = DataView(state := State(case))
    assert view.shift.label == "Reverse and shift" and "Layout: surface line" in view.counts.text
    view.shift.press()
    assert case.traveltime.reverse and not state.obstacle("separate")
    case.traveltime.reverse = False
    assert "mirrored" in state.obstacle("separate")
    view.keep.press()
    assert not state.obstacle("separate")


def test_water_is_set_under_data(view):
    fields = view.settings["ert"].fields
    assert not fields["water_resistivity"].body.visible
    fields["water_level"].boxes[0].enter("1.5")
    fields["water_resistivity"].boxes[0].enter("30")
    survey = view.state.case.surveys()["ert"]
    assert (survey.water_level, survey.water_resistivity) == (1.5, 30) and fields["water_resistivity"].body.visible
