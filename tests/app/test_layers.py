"""Flat layers in a session: uploads, the start model, runs, projects, and their place beside sections."""

import numpy as np
import pytest
from layered_site import AB2, TRUE, case_of, table, tables
from numpy.testing import assert_allclose

import pjpi_app
from pjpi_app.project import load_project, save_project
from pjpi_app.steps import NAMES
from pjpi_app.steps.layers.editing import StartModel
from pjpi_app.steps.start.uploads import Uploads
from pjpi_core import InputError, examples

pytestmark = pytest.mark.slow


@pytest.fixture
def state():
    state = pjpi_app.State()
    yield state
    state.close()


def test_curves_are_told_by_their_content_and_join_one_case(state):
    view, files = pjpi_app.view("Start", state), {f"{kind}.csv": content for kind, content in tables(0).items()}
    view.zone.on_files({"dispersion.csv": files.pop("dispersion.csv")})
    view.zone.on_files(files)
    assert set(state.case.curves) == {"dispersion", "refraction", "sounding"} and state.scheme == "layers-physical"

    view.zone.on_files({"two.csv": table("AB/2,MN/2,S1,S2", AB2, AB2 / 5, 10 * AB2, 20 * AB2)})
    assert "Choose the sounding" in state.message and view.reading.use.value == "A sounding"
    view.reading.column.enter("S2")
    view.reading.apply.press()
    view.question.answers.receive("A new case")
    view.question.go_on.press()
    assert list(state.case.curves) == ["sounding"] and not state.message
    view.reading.column.enter("3")
    view.reading.apply.press()
    assert_allclose(state.case.curves["sounding"].values, 10 * AB2)
    view.reading.discard.press()
    assert not state.case.curves and "no curve" in state.obstacle()


def test_a_case_file_is_uploaded_with_its_curves_and_two_of_a_kind_are_refused(state):
    uploads, sounding = Uploads(state), tables(0)["sounding"]
    uploads.open({"site.toml": b'[sounding]\nfile = "data/s.csv"\n[layers]\ncount = 4', "s.csv": sounding})
    assert state.case.layers.count == 4
    uploads.open({"a.csv": sounding, "b.csv": sounding})
    assert "one of several sounding curves" in state.message and state.case.layers.count == 4


@pytest.mark.parametrize("seed", range(6))
def test_any_edits_leave_a_case_that_can_run_and_can_be_undone(seed):
    random = np.random.default_rng(seed)
    kinds = [["dispersion", "refraction", "sounding"], ["dispersion"], ["sounding"]][seed % 3]
    rich = {"density": [1600, 2000, 2300], "saturated": [2, 3], "tortuosity": [1, 0.8], "porosity": [0.3, 0.2]}
    case = case_of(0, kinds, **(TRUE | rich | {"bounds": {"thickness": [[0.1, 90], [0.1, 99]]}} if seed > 2 else {}))
    state, start, before, refused = pjpi_app.State(case), StartModel(case), repr(case), 0
    for _ in range(40):
        name = str(random.choice([name for name, values in start.values().items() if len(values)]))
        layer, on = int(random.integers(len(start.values()[name]))), bool(random.integers(2))
        edits = [
            (start.drag, name.replace("thickness", "depth"), layer, random.uniform(-50, 3000)),
            (start.split, layer),
            (start.remove, layer) if start.count > 1 else (start.split, 0),
            (start.hold, name, layer, on),
            (start.saturate, layer, on),
            (start.set_count, int(random.integers(1, 6)) if on else None),
            (start.forget,),
        ]
        edit, *arguments = edits[random.integers(len(edits))]
        try:
            edit(*arguments)
        except InputError:
            refused += 1
        case.check()
        assert start.dataset(kinds).sizes["layer"] == start.count
    while state.document.done[1:]:
        state.undo()
    assert repr(case) == before and refused < 5


def test_layers_keep_what_is_theirs_when_one_is_split():
    case = case_of(**TRUE, saturated=[2, 3], tortuosity=[1, 0.8], held={"vp": [3]})
    StartModel(case).split(1)
    layers = case.layers
    assert (layers.thickness, layers.saturated, layers.tortuosity) == ([3, 4, 4], [2, 3, 4], [1, 1, 0.8])
    assert layers.held == {"vp": [4]} and layers.resistivity == [900, 145, 145, 1500]


def test_a_run_can_be_stepped_and_its_result_dragged(state):
    state.open_example("layers")
    state.wait(120)
    page = pjpi_app.view("Run", state)
    for _ in range(3):
        state.step()
        state.wait(120)
    assert state.result.iterations == 2
    state.resume()
    state.wait(120)
    assert state.result.verdict == "good" and page.table.rows[1][-2].startswith("0.40")
    fitted = page.plots.curves["sounding"].named(state.selected.title).y
    page.plots.profiles["sounding"].receive({"handle": "resistivity 0", "at": 1000, "first": True})
    assert state.case.layers.resistivity[:2] == [1000, pytest.approx(float(state.result.resistivity[1]), rel=1e-3)]
    assert page.plots.curves["sounding"].named("Start model").y[0] < fitted[0] / 4
    state.undo()
    assert state.case.layers.resistivity == [5000, 700, 3000]


def test_sections_and_layers_share_a_session_and_a_project(state, tmp_path):
    line = examples.load("hillside")
    state.open_case(line, "Line")
    section, dashboard = state.add_result(next(line.iterate("tt")).result("Enough.")), pjpi_app.Dashboard(state)
    for dashboard.step in NAMES:
        assert dashboard.views
    dashboard.step = "Data"
    taking = dashboard.views["Data"].to_layers
    taking.position.enter("55")
    taking.width.enter("30")
    taking.take.press()
    assert state.layered and state.runs == [] and state.set_aside == [section]
    state.case.layers.param.update(count=2, starts=2)
    layers = state.add_result(state.case.invert(), "Layers")
    for dashboard.step in NAMES:
        assert dashboard.views[dashboard._page].suits
    save_project(state.project(), tmp_path / "both.pjpi")

    dashboard.step = "Keep"
    dashboard.views["Keep"].start.press()
    assert state.runs == [section] and state.scheme == "pjpi" and dashboard.step == "Run"
    assert state.case.start.velocity_layers[0] == [0, pytest.approx(float(layers.result.vp[0]), rel=1e-4)]

    later = pjpi_app.State()
    start = pjpi_app.view("Start", later)
    later.open_project(load_project(tmp_path / "both.pjpi"))
    assert later.case.invert().equals(layers.result) and later.selected.result.identical(layers.result)
    start.cases.receive("Line")
    assert later.runs[0].result.equals(section.result)
