"""Time-lapse cases and runs in the dashboard."""

import numpy as np
import pytest
from boards import curves_in, gesture, limits, tiles, values
from wetting_site import TIMES, wetting_case, wetting_result, wetting_truth

from pjpi_app import Dashboard, State, compare
from pjpi_app.commands.run import print_readings
from pjpi_app.project import load_project, save_project
from pjpi_app.steps.common.strips import Strips
from pjpi_app.steps.compare.restore import restore_settings
from pjpi_app.steps.invert.settings import SettingsView
from pjpi_app.steps.results.time import TimeView
from pjpi_app.steps.start.uploads import Uploads
from pjpi_core import Case
from pjpi_core.survey import write_unified


@pytest.fixture
def state():
    state = State()
    state.open_case(wetting_case(), "Wetting", wetting_truth())
    state.add_result(wetting_result(), true_model=state.true_model).case_name = "Wetting"
    return state


def counts(case):
    return [len(survey) for survey in (case.ert.survey, *case.ert.later)]


def drawn(tile, expected):
    shown = np.isfinite(values(tile))
    return shown.any() and np.allclose(values(tile)[shown], np.asarray(expected)[shown], atol=1e-6)


def test_the_slider_moves_every_view(state):
    dashboard, result = Dashboard(state), wetting_result()
    for step in ("Data", "Regions", "Time", "Compare", "Certainty", "Misfit"):
        dashboard.step = step
    views = dashboard.views
    for view in views.values():
        view.shown = True
    views["Compare"].tabulated = True
    before, table = limits(views["Run"], "saturation"), views["Compare"].table.table.rows
    Strips(state).slider.enter(1)
    assert drawn(tiles(views["Run"])["saturation"], result.saturation[1])
    assert before == limits(views["Run"], "saturation")
    assert len(views["Data"].tiles.surveys["ert"]) == state.result.sizes["ert_reading"] == counts(state.case)[1]
    assert views["Compare"].table.table.rows != table
    assert drawn(tiles(views["Time"])["change"], result.saturation[1] - result.saturation[0])
    views["Run"].show_truth = True
    assert drawn(tiles(views["Run"])["saturation"], wetting_truth().saturation[1])
    assert not state.message


def test_a_comparison_on_its_own_has_a_slider_and_keeps_its_colours():
    shown = compare(wetting_result())
    before = limits(shown, "saturation")
    (slider,) = (control for control in shown.layout._controls.values() if control.kind == "slider")
    slider.enter(2)
    assert drawn(tiles(shown)["saturation"], wetting_result().saturation[2]) and before == limits(shown, "saturation")


def test_time_controls_show_only_for_a_series(state):
    slider, form = Strips(state), SettingsView(state).forms["timelapse"]
    assert slider.time.visible and form.fields["mode"].body.visible
    form.fields["times"].boxes[0].enter("1 2 4")
    assert state.case.timelapse.times == [1, 2, 4]
    restore_settings(state, state.selected)
    assert state.case.timelapse.times == TIMES and state.case.time_steps == 3
    state.open_case(state.case.at_time(0))
    assert not slider.time.visible and not form.fields["mode"].body.visible


def test_the_time_step_plots_every_run_of_the_case(state):
    state.add_result(wetting_result()).param.update(case_name="Wetting", true_model=state.true_model)
    view = TimeView(state)
    curves = view.curves
    gesture(view, "corner", points=[[5, -16]])
    true, first, second = curves_in(curves.plot)
    assert true == pytest.approx([0.42, 0.6, 0.78], abs=0.05) and np.array_equal(first, second)
    curves.topic = "Front"
    gesture(view, "stroke", points=[[5, -10], [5, -23]])
    curves.level.enter("0.6")
    assert curves_in(curves.plot)[0] == pytest.approx([3, 6, 9], abs=0.3)
    curves.topic = "Amount"
    assert (np.diff(curves_in(curves.plot)) > 0).all() and len(curves_in(curves.plot)) == 2
    curves.choose([[0, 5], [1, 5], [1, 6]])
    assert "no trusted ground" in curves.note.text


def test_a_project_keeps_every_step(state, tmp_path):
    state.time_step = 2
    save_project(state.project().copy(), tmp_path / "series.pjpi")
    project = load_project(tmp_path / "series.pjpi")
    assert counts(project.case) == counts(project.runs[0].case) == counts(state.case)
    assert project.runs[0].result.equals(wetting_result()) and project.true_model.equals(wetting_truth())


def test_files_of_one_method_become_steps_in_the_order_of_their_names(capsys):
    case, state = wetting_case(), State()
    whole, thinned, _ = counts(case)
    surveys = {"day-10.dat": case.ert.later[1], "day-1.dat": case.ert.survey, "day-2.dat": case.ert.later[0]}
    files = {name: write_unified(survey).encode() for name, survey in surveys.items()}
    uploads = Uploads(state)
    assert "in this order: day-1.dat, day-2.dat, day-10.dat" in uploads.open(files)[-1]
    second = next(file for file in uploads.files if file.name == "day-2.dat")
    uploads.read_again(second, "readings", {})
    assert counts(state.case) == [whole, thinned, whole]
    uploads.discard(second)
    assert counts(state.case) == [whole, whole]
    assert uploads.open(files | {"case.toml": b'[ert]\nfiles = "data/day-*.dat"'}) == ["Opened case.toml."]
    assert counts(state.case) == [whole, thinned, whole]
    print_readings(state.case, ("ert",))
    assert f"ERT, step 1: {thinned} readings" in capsys.readouterr().out


def test_one_table_of_sensors_serves_every_step():
    readings = b"a,b,m,n,resistance\n1,4,2,3,%d\n2,5,3,4,2\n"
    sensors = b"x,z\n0,0\n2,0\n4,0.5\n6,0.5\n8,1\n"
    state = State()
    Uploads(state).open({"b.csv": readings % 7, "a.csv": readings % 5, "sensors.csv": sensors})
    assert not state.message
    assert [(s.values[0], s.sensors[-1, 0]) for s in (state.case.ert.survey, *state.case.ert.later)] == [(5, 8), (7, 8)]


def test_methods_with_unequal_steps_are_shown_and_refused():
    case = wetting_case()
    state = State(case)
    case.traveltime.later = []
    state.time_step = 2
    assert isinstance(state.shown_case, Case) and "3 ERT and 1 traveltime" in state.obstacle()
