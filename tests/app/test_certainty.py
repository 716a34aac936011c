"""The Certainty step and the settings that feed it, without a browser."""

import csv

import numpy as np
import pytest
from boards import gesture, tiles, values
from small_site import small_case

from pjpi_app.project import load_project, save_project
from pjpi_app.state import State
from pjpi_app.steps.compare.restore import restore_settings
from pjpi_app.steps.invert.settings import SettingsView
from pjpi_app.steps.results.certainty import AMOUNT, DETECTION, LAW_RANGES, TOPICS, CertaintyView
from pjpi_app.steps.results.summary import mean_shifts
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.results import at_iteration, export_result
from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.scene.scales import Scales, scale_for

POINT = [5.0, -16.0, 0.85, 0.02]


@pytest.fixture(scope="module")
def result():
    case = small_case()
    case.solver.max_iterations = 4
    case.apply({"doubt": {"ranges": {"porosity": [0.9 * case.rock.porosity, 1.1 * case.rock.porosity]}}})
    case.points.saturation, case.weights.regularisation = [POINT], "sharp"
    return case.invert("pjpi")


@pytest.fixture
def state(result):
    state = State(Case.from_result(result))
    state.add_result(result)
    yield state
    state.close()


def painted(view):
    return [values(tile) for tile in tiles(view).values()]


def test_each_topic_paints_its_variables(state, result):
    view = CertaintyView(state)
    view.subject = "velocity"
    np.testing.assert_allclose(painted(view)[1], result.velocity_std, rtol=1e-6)
    assert view.board.columns[0].overlay["points"].tolist() == [[5, -16]]
    view.topic = LAW_RANGES
    np.testing.assert_allclose(painted(view)[1], result.saturation_shift_porosity_high, rtol=1e-6)
    low, high = mean_shifts(result)["porosity"]
    assert low > 0 > high  # By Archie's law, less pore space needs more of it filled with water.
    assert list(view.bars.named("Low end").x) == [0, low, low, 0]
    view.topic = DETECTION
    assert not painted(view) and "did not test" in view.notice.text
    verdict = np.arange(result.sizes["cell"]) % 3 - 1
    state.add_result(result.assign(law_state=("cell", verdict), law_evidence=("cell", 2.0 + verdict)))
    assert painted(view)[1].tolist() == verdict.tolist()


def test_what_is_not_appraised_says_so(state, result):
    view = CertaintyView(state)
    state.add_result(at_iteration(result, 1))
    assert "not appraised" in view.caption.text
    for view.topic in TOPICS:
        assert len(painted(view)) <= 1
    assert "not appraised" in view.amount.details.text and not view.amount.headline.text
    state.selected = None
    assert not painted(view) and not view.amount.details.text


def test_the_amount_follows_the_area(state, result):
    view = CertaintyView(state, topic=AMOUNT)
    whole = np.nansum(mesh_of(result).areas * result.saturation.values) * state.case.rock.porosity
    assert float(view.amount.headline.text.split()[0]) == pytest.approx(whole, rel=0.01)
    view.amount.typed.enter("1, -5\n9, -5\n9, -20\n1, -20")
    view.amount.apply_typed()
    assert "Counted: 88.0 m²" in view.amount.details.text and "imaged: 32.0 m²" in view.amount.details.text
    gesture(view, "stroke", points=[[1, -1], [5, -1], [5, -4]])
    assert "no trusted ground" in view.amount.details.text and not view.amount.headline.text
    gesture(view, "stroke", points=[[1, -1], [5, -1]])
    assert "three corners" in state.message


def test_ranges_are_checked_and_go_into_the_next_run(state, monkeypatch):
    monkeypatch.setattr(state.worker, "send", lambda message: None)
    editor = CertaintyView(state, topic=LAW_RANGES).ranges
    editor.constant.enter("porosity")
    editor.remove_range()
    for ends, complaint in ((("0.8", "0.9"), "must hold"), (("0.1", ""), "both"), (("0.6", "0.1"), "lower, upper")):
        editor.ends[0].value, editor.ends[1].value = ends
        with pytest.raises(InputError, match=complaint):
            editor.set_range()
        assert state.case.doubt.ranges == {}
    editor.ends[0].value, editor.ends[1].value = "0.1", "0.6"
    editor.set_range()
    editor.run_again()
    assert state.active.case.doubt.ranges == {"porosity": [0.1, 0.6]}


def test_tune_edits_points_and_offers_the_threshold_only_for_the_papers_rule(state):
    state.scheme = "pjpi-auto"
    view = SettingsView(state)
    fields = view.forms["detection"].fields
    assert not fields["threshold"].body.visible
    fields["method"].boxes[0].enter("updates")
    assert fields["threshold"].body.visible and state.case.detection.method == "updates"
    view.points.rows["velocity"].box.enter("2\t-12\t900\t50\n")
    view.points.apply()
    view.points.rows["velocity"].box.enter("2, 120, 900, 50")
    with pytest.raises(InputError, match="outside the imaged area"):
        view.points.apply()
    assert (state.case.points.saturation, state.case.points.velocity) == ([POINT], [[2, -12, 900, 50]])


def test_the_settings_survive_restoring_projects_and_exports(state, result, tmp_path):
    settings = state.case.settings()
    state.case.apply({"points": {}, "doubt": {}, "weights": {}})
    restore_settings(state, state.selected)
    save_project(state.project(), tmp_path / "line.pjpi")
    project = load_project(tmp_path / "line.pjpi")
    assert project.case.settings() == settings and settings["doubt"]["ranges"]
    np.testing.assert_array_equal(project.runs[0].result.saturation_draws, result.saturation_draws)
    for suffix in ("csv", "vtk", "svg", "zip"):
        export_result(result, tmp_path / f"run.{suffix}")
    columns = next(csv.reader((tmp_path / "run.csv").read_text().splitlines()))
    assert {"saturation_total_std", "saturation_shift_porosity_low"} <= set(columns)
    assert b"SCALARS saturation_std" in (vtk := (tmp_path / "run.vtk").read_bytes()) and b"_draws" not in vtk


def test_the_three_states_keep_their_colours_and_names():
    scales = Scales({})
    scales.cover(scale_for("law_state"), np.ones(5))
    bar = scales.bar("law_state")
    assert (bar.low, bar.high, len(bar.palette)) == (-1.5, 1.5, 3)
    assert bar.ticks == {-1: "fails", 0: "cannot tell", 1: "holds"}
