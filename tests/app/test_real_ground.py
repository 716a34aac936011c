"""From a case without a law to a calibrated run, and its verdict, as the page and the command line show them."""

import pytest
from boards import tiles
from small_site import small_case

from pjpi_app import State
from pjpi_app.cli import main
from pjpi_app.steps.invert.workspace import Workspace
from pjpi_app.steps.results.law_ranges import RangesEditor
from pjpi_app.steps.rock.view import RockView
from pjpi_app.wording import in_page_words
from pjpi_core import MATERIALS


@pytest.fixture
def state():
    state = State(small_case())
    yield state
    state.close()


def test_a_constant_is_known_or_within_a_range(state):
    row, wanted = RockView(state).constants.rows["porosity"], state.case.calibration
    row.kind.enter(True)
    assert wanted.ranges["porosity"][0] < 0.35 < wanted.ranges["porosity"][1]
    row.ends[0].enter("0.2")
    assert wanted.ranges["porosity"][0] == 0.2
    for text, words in (("0.9", "does not rise"), ("many", "not a number"), ("-1", "above 0")):
        row.ends[0].enter(text)
        assert words in state.message and wanted.ranges["porosity"][0] == 0.2 and row.ends[0].value == "0.2"
    row.kind.enter(False)
    assert wanted.ranges == {}
    row.kind.enter(True)
    assert wanted.ranges["porosity"][0] == 0.2


def test_a_constant_is_either_solved_for_or_held_with_a_range(state):
    state.case.calibration.ranges, state.case.doubt.ranges = {"porosity": [0.3, 0.4]}, {"air_velocity": [300, 350]}
    assert "porosity" not in RangesEditor(state).constant.options.values()
    RockView(state).constants.rows["air_velocity"].kind.enter(True)
    assert "Law uncertainty" in in_page_words(state.message) and not state.obstacle("pjpi")


def test_a_constant_at_a_limit_of_the_law_still_gets_a_range(state):
    state.case.rock.cementation_exponent = 0.5
    RockView(state).constants.rows["cementation_exponent"].kind.enter(True)
    assert state.case.calibration.ranges["cementation_exponent"][0] == 0.5 and not state.message


def test_another_law_keeps_the_ranges_that_it_can_use_and_names_the_others(state):
    view = RockView(state)
    view.materials.material.enter("sand")
    assert view.materials.source.text == MATERIALS["sand"].source and view.constants.scatter.value == "0.02"
    view.law.enter("saturated")
    assert "porosity, air_velocity, the porosity scatter" in state.message and not state.obstacle("pjpi")
    assert "water_resistivity" in state.case.calibration.ranges and not view.materials.source.text


def test_two_files_a_material_and_one_fit_lead_to_a_good_run(state):
    state.case.rock = None
    view = RockView(state)
    assert not view.fitting.fit.visible
    state.add_result(state.case.invert("separate"))
    view.fitting.fit.press()
    assert "no rock law" in state.message
    view.materials.material.enter("sand")
    before = state.case.rock.water_resistivity
    view.fitting.fit.press()
    assert state.case.rock.water_resistivity != before and "water resistivity =" in view.fitting.found.text
    state.add_result(state.case.invert("pjpi"))
    assert "narrowed by the data" in view.fitting.found.text and not view.fitting.fit.visible
    view.fitting.adopt.press()
    assert state.case.rock.porosity == pytest.approx(float(state.result.calibrated_porosity[-1]), abs=1e-4)
    workspace = Workspace(state)
    assert workspace.verdict.headline.text.startswith("Good") and "saturation" in tiles(workspace, -1)


def test_a_bad_run_says_so_in_the_workspace_and_on_the_command_line(state, tmp_path, capsys):
    state.add_result(state.case.invert("jpi"))
    view = Workspace(state)
    assert "rock law does not fit" in view.verdict.reasons.text and view.board.columns[0].caption.startswith("Bad")
    state.case.save(tmp_path / "case.toml")
    assert main(["run", str(tmp_path / "case.toml"), "--scheme", "jpi", "--out", str(tmp_path / "run.nc")]) == 0
    assert "Verdict: bad\n  The rock law does not fit" in capsys.readouterr().out
