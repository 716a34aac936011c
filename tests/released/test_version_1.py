"""Files as format version 1 wrote them. They must open for good: never write them anew."""

from pathlib import Path

import numpy as np
import pytest
from two_layer_line import first_arrival

from pjpi_app.project import load_project
from pjpi_core import Case, load_result

FOLDER = Path(__file__).parent / "v1"


def check_case(case, tt_weight):
    picks = case.traveltime.survey
    assert (len(case.ert.survey), len(picks), case.weights.tt_weight) == (18, 44, tt_weight)
    np.testing.assert_allclose(picks.values, [first_arrival(offset) for offset in picks.offsets])
    assert (case.rock.model, case.rock.water_resistivity) == ("archie-wyllie", 20)
    assert case.regions.untrusted == [[[-20, -2.5], [40, -2.5], [40, -50], [-20, -50]]]
    case.check("pjpi")


def test_the_case_file_opens():
    check_case(Case.load(FOLDER / "case.toml"), 2)


def test_the_result_opens():
    result = load_result(FOLDER / "result.nc")
    check_case(Case.from_result(result), 2)
    assert (result.scheme, result.iterations, result.velocity_history.shape[0]) == ("pjpi", 2, 3)
    assert float((result.ert_residual**2).mean()) == pytest.approx(float(result.ert_chi2[-1]))
    np.testing.assert_array_equal(np.isnan(result.saturation), ~result.trusted)


def test_the_project_opens():
    project = load_project(FOLDER / "project.pjpi")
    (run,) = project.runs
    check_case(project.case, 5)
    check_case(run.case, 2)
    assert (project.case_name, project.scheme, run.title) == ("Two layers", "jsi", "First try")
    assert (project.selected, project.compared) == (run, [run])
    assert sum(project.case.traveltime.survey.dropped.values()) == 1
    assert run.result.identical(load_result(FOLDER / "result.nc"))
    assert set(project.true_model.velocity.values) == set(run.true_model.velocity.values) == {900, 1900}
