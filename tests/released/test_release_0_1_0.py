"""Files of every kind as pjpi 0.1.0 saved them, and what that release read from them. Never write either anew."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from pjpi_app import State
from pjpi_app.project import load_project
from pjpi_app.project.store import WorkStore
from pjpi_app.state.autosave import THIS_ACCOUNT, Autosave
from pjpi_core import Case, LayeredCase, load_result
from pjpi_core.settings.tables import to_table

FOLDER = Path(__file__).parent / "0.1.0"
KINDS = ["calibrated", "timelapse", "layered", "flow", "volume", "placed"]
PLACING = ("topography", "reverse", "shift", "remove_rows")  # These are held by what they do to the surveys.


def kind_of_case(kind):
    return LayeredCase if kind == "layered" else Case


def fingerprint(values):
    """The sum depends on the order."""
    values = np.asarray(values, dtype=float).ravel()
    finite = np.isfinite(values)
    return [len(values), int(finite.sum()), float(values[finite] @ np.linspace(1, 2, len(values))[finite])]


def case_facts(case):
    if isinstance(case, LayeredCase):
        parts = ("abscissa", "values", "errors")
        curves = {kind: {p: fingerprint(getattr(curve, p)) for p in parts} for kind, curve in case.curves.items()}
        return {"layers": to_table(case.layers), "curves": curves}
    facts = {title: {k: v for k, v in table.items() if k not in PLACING} for title, table in case.settings().items()}
    for step in range(case.time_steps):
        for method, survey in case.at_time(step).surveys().items():
            readings = {part: fingerprint(getattr(survey, part)) for part in ("indices", "values", "errors")}
            facts[f"{method} {step}"] = readings | {"sensors": survey.sensors.tolist()}
    return facts | {"steps": case.time_steps}


def result_facts(result):
    words = {key: result.attrs[key] for key in ("scheme", "verdict", "stop_reason", "warnings")}
    return words | {name: [*each.dims, *fingerprint(each)] for name, each in result.variables.items()}


def recorded(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def assert_holds(found, expected, place=""):
    """Later releases may add keys."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert key in found, f"{place} has lost {key}"
            assert_holds(found[key], value, f"{place}/{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for number, value in enumerate(expected):
            assert_holds(found[number], value, f"{place}/{number}")
    else:
        assert found == (pytest.approx(expected, rel=1e-9, abs=1e-12) if type(expected) is float else expected), place


def assert_run(run, kind):
    facts = recorded(f"{kind}/recorded")
    assert_holds(result_facts(run.result), facts["result"])
    assert_holds(case_facts(run.case), facts["case"])
    assert (run.scheme, run.case_name) == (facts["result"]["scheme"], kind.title())


@pytest.mark.parametrize("kind", KINDS)
def test_a_case_file_means_what_it_meant_also_once_saved_again(kind, tmp_path):
    case, facts = kind_of_case(kind).load(FOLDER / kind / "case.toml"), recorded(f"{kind}/recorded")
    case.check(facts["result"]["scheme"])
    case.save(tmp_path / "again.toml")
    for each in (case, case.copy(), kind_of_case(kind).load(tmp_path / "again.toml")):
        assert_holds(case_facts(each), facts["case"])


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_opens_whole_and_gives_its_case(kind):
    result, facts = load_result(FOLDER / kind / "result.nc"), recorded(f"{kind}/recorded")
    assert_holds(result_facts(result), facts["result"])
    assert_holds(case_facts(kind_of_case(kind).from_result(result)), facts["case of the result"])


@pytest.mark.parametrize("kind", KINDS)
def test_a_project_opens_whole(kind):
    project = load_project(FOLDER / kind / "project.pjpi")
    (run,) = project.runs
    assert_run(run, kind)
    assert_holds(case_facts(project.case), recorded(f"{kind}/recorded")["case"])
    assert (project.case_name, project.scheme, project.selected) == (kind.title(), run.scheme, run)


def assert_several(project):
    runs = {run.title: run for run in project.runs}
    assert sorted(runs) == ["Run of calibrated", "Run of layered", "Run of placed"]
    for title, run in runs.items():
        assert_run(run, title.split()[-1])
    assert (project.case_name, project.scheme, project.case.weights.tt_weight) == ("Calibrated", "jsi", 5)
    assert project.selected is runs["Run of calibrated"]
    assert project.compared == [runs["Run of placed"], runs["Run of calibrated"]]
    assert (project.colours["velocity"].low, project.colours["velocity"].high) == (500, 2500)


def test_a_project_of_several_cases_opens_whole():
    assert_several(load_project(FOLDER / "several.pjpi"))


def test_kept_work_is_found_and_resumed_with_the_cases_that_have_no_run(tmp_path):
    shutil.copytree(FOLDER / "kept", tmp_path / "work", copy_function=shutil.copy)  # dated today, so it is not pruned
    state = State()
    autosave = Autosave(state, THIS_ACCOUNT, WorkStore(tmp_path / "work"))
    (work,) = autosave.earlier()
    autosave.resume(work.token)
    assert_several(state.project())
    for name, facts in recorded("kept").items():
        state.open_named(name)
        assert_holds(case_facts(state.case), facts, name)
    state.close()
