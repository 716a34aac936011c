"""Each kind of fault, put into the small site, is named by the verdict."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from small_site import small_case
from wetting_site import wetting_case

from pjpi_core.appraisal.findings import Finding, verdict_of
from pjpi_core.appraisal.residuals import geometry_findings


def judged(case, scheme):
    result = case.invert(scheme)
    return result.attrs["verdict"], " ".join(json.loads(result.attrs["warnings"]))


def changed(case, method, **changes):
    data = getattr(case, method)
    data.survey = replace(data.survey, **{key: change(getattr(data.survey, key)) for key, change in changes.items()})
    return case


@pytest.mark.parametrize("scheme", ["ert", "tt", "separate", "jsi", "pjpi", "psjpi"])
def test_a_sound_run_is_good(scheme):
    assert judged(small_case(1), scheme) == ("good", "")


def test_wrong_constants_are_named_with_better_values():
    case = small_case()
    case.rock.water_resistivity = 70.0
    verdict, words = judged(case, "pjpi")
    assert verdict == "bad" and "constants are the likely cause" in words and "errors" not in words


def test_a_law_applied_where_it_fails_is_blamed_and_the_run_is_not_called_converged():
    result = small_case().invert("jpi")
    (words,) = json.loads(result.attrs["warnings"])
    assert result.attrs["verdict"] == "bad" and "does not hold in all of the trusted ground" in words
    assert not result.attrs["stop_reason"].startswith("Converged")


def test_errors_that_are_too_small_are_not_blamed_on_the_law():
    verdict, words = judged(changed(small_case(), "traveltime", errors=lambda errors: errors / 2.5), "pjpi")
    assert verdict == "doubtful" and "times as large" in words and "rock law" not in words


def test_errors_that_are_too_large_and_an_alpha_that_is_too_high():
    verdict, words = judged(changed(small_case(), "ert", errors=lambda errors: 40 * errors), "ert")
    assert verdict == "doubtful" and "overfitted" in words
    case = small_case()
    case.weights.alpha_ert = 3000
    verdict, words = judged(case, "ert")
    assert verdict == "bad" and "α may be too high" in words


def test_outliers_lead_to_robust_weighting_which_mends_them():
    case = changed(small_case(), "ert", values=lambda values: values * np.where(np.arange(len(values)) % 70, 1, 1.6))
    verdict, words = judged(case, "ert")
    assert verdict != "good" and "Switch on ert.robust" in words
    case.ert.robust = True
    assert judged(case, "ert") == ("good", "")
    halved = re.search(r"Robust weighting leaves (\d+) readings", case.invert("ert").attrs["notes"])
    assert int(halved[1]) == pytest.approx(len(case.ert.survey) / 70, abs=1.5)


def test_a_faulty_trigger_names_its_station():
    case = small_case()
    faulty = case.traveltime.survey.indices[:, 0] == 5
    verdict, words = judged(changed(case, "traveltime", values=lambda values: values - 0.004 * faulty), "tt")
    assert verdict != "good" and re.search("station [567] ", words)


@pytest.mark.parametrize(("others", "is_the_cause"), [(1.0, True), (4.0, False)])
def test_one_sensor_is_not_made_the_whole_cause_where_all_fit_badly(others, is_the_cause):
    survey = small_case().traveltime.survey
    [finding] = geometry_findings(survey, np.where(survey.indices[:, 0] == 5, 20.0, others), 1.0)
    assert "station 6 " in finding.words and finding.bad == is_the_cause


def test_shots_that_all_have_one_position_are_bad_geometry():
    case = changed(small_case(), "traveltime", indices=lambda ends: np.column_stack([0 * ends[:, 0], ends[:, 1]]))
    verdict, words = judged(case, "tt")
    assert verdict == "bad" and words.startswith("Every shot has the same position")


def test_cells_at_a_bound_name_it():
    case = small_case()
    case.bounds.resistivity = (150.0, 5000.0)  # the clay has 60 ohm m
    verdict, words = judged(case, "ert")
    assert verdict == "bad" and "bound of resistivity, 150" in words


def test_an_image_far_beyond_its_data_is_not_good():
    noise = np.exp(0.1 * np.random.default_rng(0).standard_normal(len(small_case().ert.survey)))
    case = changed(small_case(), "ert", values=lambda values: values * noise)
    case.weights.alpha_ert = 1.0
    verdict, words = judged(case, "ert")
    assert verdict == "bad" and "far beyond the apparent values" in words


def test_a_range_that_misses_the_truth_is_named():
    case = small_case()
    case.rock.water_resistivity, case.calibration.ranges = 30.0, {"water_resistivity": [22, 60]}
    verdict, words = judged(case, "pjpi")
    assert verdict != "good" and "water_resistivity ended at 22" in words
    case.rock.water_resistivity, case.calibration.ranges = 60.0, {"water_resistivity": [60, 90], "porosity": [0.3, 0.4]}
    verdict, words = judged(case, "pjpi")
    assert verdict == "bad" and "ranges of its constants are the likely cause" in words and "Solve for" not in words


def test_calibration_without_regions_blames_the_unmarked_ground_first():
    case = small_case()
    case.regions.untrusted, case.calibration.ranges = [], {"water_resistivity": [10, 60], "porosity": [0.25, 0.45]}
    verdict, words = judged(case, "pjpi")
    assert verdict == "bad" and "applied to all the ground" in words and "likely cause" not in words


def test_an_unfinished_run_is_never_good():
    case = small_case()
    steps = case.iterate("pjpi")
    first, second = next(steps), next(steps)
    assert "verdict" not in second.result().attrs
    assert first.result("Stopped.").attrs["verdict"] == "bad" and second.result("Stopped.").attrs["verdict"] != "good"
    case.solver.max_iterations = case.invert("pjpi").attrs["iterations"] - 1
    verdict, words = judged(case, "pjpi")
    assert verdict == "doubtful" and "before it had settled" in words


def test_a_series_names_the_step_at_fault():
    case = wetting_case()
    second, third = case.traveltime.later
    case.traveltime.later, case.solver.max_iterations = [second, replace(third, errors=third.errors / 3)], 40
    verdict, words = judged(case, "tt")
    assert verdict != "good" and "In time step 3 of 3" in words


def test_the_gravest_finding_of_each_topic_is_told_first():
    found = verdict_of([Finding("a", False, "mild"), Finding("b", False, "other"), Finding("a", True, "grave")])
    assert (found["verdict"], found["warnings"]) == ("bad", '["grave", "other"]')
