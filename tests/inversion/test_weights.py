"""Whatever a run used can be read from its result, and giving it repeats the run."""

from dataclasses import replace

import numpy as np
import pytest
from small_site import SITE, small_case, true_saturation
from wetting_site import wetting_case

from pjpi_core import SCHEMES, Case, InputError, examples
from pjpi_core.examples.simulate import simulate
from pjpi_core.results import mesh_of, used_weights
from pjpi_core.results.verdict import notes_of, stop_reason_of, warnings_of
from pjpi_core.rock import ArchieWyllie
from pjpi_core.settings import Weights, toml


def without_clay():
    """So that the schemes that trust every cell can fit it."""
    law = ArchieWyllie()

    def ground(points):
        saturation = true_saturation(points)
        return {"resistivity": law.resistivity(saturation), "velocity": law.velocity(saturation)}

    return simulate(replace(SITE, ground=ground), 0)


def with_settings(make, **tables):
    case = make()
    for title, table in tables.items():
        getattr(case, title).param.update(table)
    return case


def in_time(mode):
    return with_settings(wetting_case, solver={"max_iterations": 80}, timelapse={"mode": mode})


def calibrated():
    return with_settings(small_case, calibration={"ranges": {"porosity": [0.2, 0.45]}, "porosity_scatter": 0.01})


def too_exact_picks():
    case = without_clay()
    for data, factor in ((case.traveltime, 0.2), (case.ert, 2.5)):
        data.survey = replace(data.survey, errors=factor * data.survey.errors)
    return case


def shown(result):
    used = {key: each.value for key, each in used_weights(result).items()}
    return {key: value if isinstance(value, str) else float(f"{value:.3g}") for key, value in used.items()}


RUNS = {
    name: (without_clay if scheme.law == "everywhere" else small_case, name)
    for name, scheme in SCHEMES.items()
    if not scheme.flow
} | {
    "calibrated": (calibrated, "pjpi"),
    "sharp": (lambda: with_settings(small_case, weights={"regularisation": "sharp", "tt_weight": 2}), "pjpi"),
    "one alpha given": (lambda: with_settings(small_case, weights={"alpha_tt": 20}), "pjpi"),
    "one method unfitted": (too_exact_picks, "jpi"),
    "joint in time": (lambda: in_time("joint"), "psjpi"),
    "baseline": (lambda: in_time("baseline"), "pjpi"),
    "slope": (lambda: examples.load("hillside"), "pjpi"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_typing_the_weights_back_repeats_the_fit_and_the_image(name):
    make, scheme = RUNS[name]
    case = make()
    first = case.invert(scheme)
    case.apply({"weights": shown(first)})
    again = case.invert(scheme)
    assert shown(again) == shown(first) and not any(each.automatic for each in used_weights(again).values())
    assert again.attrs["verdict"] == first.attrs["verdict"]
    assert np.array_equal(mesh_of(again).nodes, mesh_of(first).nodes)
    for method, quantity in (("ert", "resistivity"), ("traveltime", "velocity")):
        if quantity in first:
            assert float(again[f"{method}_chi2"][-1]) == pytest.approx(float(first[f"{method}_chi2"][-1]), rel=0.05)
            one, other = (
                np.log(each[quantity].values[first[f"{quantity}_resolved"].values]) for each in (first, again)
            )
            assert np.sqrt(np.mean((one - other) ** 2)) < 0.08 * one.std()
    if name == "one method unfitted":
        assert shown(first)["extra_smoothing_ert"] > 1.5


def test_the_papers_rule_searches_with_its_own_weights_and_ends_with_the_given_one():
    case = with_settings(small_case, detection={"method": "updates"}, weights={"alpha_saturation": 12})
    result = case.invert("pjpi-auto")
    assert used_weights(result, 1)["alpha_saturation"].automatic
    assert used_weights(result)["alpha_saturation"] == (12, False)


def test_two_given_alphas_mean_the_papers_equation_and_the_verdict_blames_the_weight():
    case = with_settings(small_case, weights={"alpha_ert": 60, "alpha_tt": 300, "tt_weight": 2})
    result = case.invert("pjpi")
    assert used_weights(result)["alpha_saturation"] == (pytest.approx(np.hypot(60, 2 * 300)), True)
    (warning,) = warnings_of(result)
    assert (warning.code, warning.settings) == ("too-smooth", ["weights.alpha_saturation"])
    case.weights.alpha_saturation = warning.values["better"]
    assert case.invert("pjpi").attrs["verdict"] == "good"


@pytest.mark.parametrize(
    ("make", "scheme", "weights", "blamed"),
    [
        (small_case, "pjpi", {"alpha_tt": 900}, "alpha_saturation"),
        (without_clay, "jpi", {"alpha_ert": 900, "alpha_tt": 900}, "alpha_saturation"),
        (without_clay, "jpi", {"alpha_saturation": 15, "extra_smoothing_tt": 200}, "extra_smoothing_tt"),
    ],
)
def test_the_weight_that_is_blamed_is_the_one_to_change(make, scheme, weights, blamed):
    (warning, *_) = warnings_of(with_settings(make, weights=weights).invert(scheme))
    assert (warning.code, warning.settings) == ("too-smooth", [f"weights.{blamed}"])


def test_given_weights_do_not_hide_a_law_that_fails():
    result = with_settings(small_case, weights={"alpha_saturation": 50}).invert("jpi")
    assert result.attrs["verdict"] == "bad" and [each.code for each in warnings_of(result)] == ["law"]
    assert "in test runs with automatic weights" in warnings_of(result)[0]  # for those χ² are not the run's


def test_each_iteration_tells_its_own_weights_and_none_that_never_acted():
    case = with_settings(small_case, weights={"tt_weight": 7})
    changes = {0: {"tt_weight": 2}, 1: {"alpha_ert": 40, "beta_tt": 3, "regularisation": "sharp"}, 2: {"alpha_ert": 9}}
    for step in case.iterate("pjpi"):
        case.weights.param.update(changes[step.iteration])
        if step.iteration == 2:
            break
    result = step.result("Stopped.")
    first, second = used_weights(result, 1), used_weights(result)
    assert used_weights(result, 0) == {} and result.tt_weight.values.tolist() == [2, 2, 2]
    assert first["alpha_ert"].automatic and first["regularisation"].value == "smooth" and "beta_tt" not in first
    assert [second[key].value for key in changes[1]] == [40, 3, "sharp"] and not second["alpha_ert"].automatic
    assert "delta" not in second and Case.from_result(result).weights.alpha_ert == 40
    with pytest.raises(InputError, match="no iteration 3"):
        used_weights(result, 3)


def test_a_result_has_the_settings_and_outlines_that_it_ran_with():
    case = small_case()
    steps = case.iterate("pjpi")
    case.solver.max_iterations, outlines = 1, case.regions.untrusted
    next(steps)
    last = next(steps)
    case.regions.untrusted = []
    tables = toml.parse(last.result().attrs["case"])
    assert tables["solver"]["max_iterations"] == 1 and tables["regions"]["untrusted"] == outlines


def test_a_weight_that_cannot_act_is_named():
    case = with_settings(small_case, weights={"alpha_ert": 5, "alpha_saturation": 50}, solver={"max_iterations": 1})
    result = case.invert("ert-petro")
    assert "alpha_ert" not in used_weights(result)
    assert [each.settings for each in notes_of(result) if each.code == "unused-weight"] == [
        ["weights.alpha_ert", "weights.alpha_saturation"]
    ]


def test_results_without_flags_are_read_by_their_settings():
    result = with_settings(small_case, weights={"alpha_tt": 20}, solver={"max_iterations": 2}).invert("psjpi")
    bare = result.drop_vars([name for name in result if name.endswith("_given")] + ["regularisation"])
    assert used_weights(bare) == used_weights(result)


def test_the_search_for_outlines_leaves_the_image_its_iterations():
    result = with_settings(small_case, solver={"max_iterations": 10}).invert("pjpi-auto")
    assert result.attrs["iterations"] > 10 and stop_reason_of(result).code == "converged"


def test_every_weight_has_a_label_and_help():
    assert all(each.doc and "_" not in each.label for key, each in Weights.param.objects().items() if key != "name")
