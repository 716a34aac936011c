from functools import cache

import numpy as np
import pytest
import xarray as xr
from small_site import CLAY_BASE, between_holes, ground, small_case

from pjpi_core import SCHEMES, Case, InputError, load_result, save_result
from pjpi_core.mesh.operators import differences
from pjpi_core.results import at_iteration, mesh_of


@cache
def result_of(scheme):
    return small_case().invert(scheme)


def chi2(result, method):
    return float((result[f"{method}_residual"] ** 2).mean())


def error_in(result, name):
    centres = mesh_of(result).centres
    found, true = result[name].values, ground(centres)[name]
    difference = found - true if name == "saturation" else np.log(found / true)
    return np.sqrt(np.nanmean(difference[between_holes(centres)] ** 2))


def roughness(result, name):
    return np.linalg.norm(differences(mesh_of(result)) @ np.log(result[name].values))


@pytest.mark.parametrize("name", [name for name, scheme in SCHEMES.items() if not scheme.flow])  # see tests/flow
def test_every_scheme_writes_what_the_interface_promises(name, tmp_path):
    scheme = SCHEMES[name]
    save_result(result_of(name), tmp_path / "result.nc")
    result = xr.load_dataset(tmp_path / "result.nc")
    assert all("units" in variable.attrs for variable in result.variables.values())
    fitted = all(result[f"{method}_chi2"][-1] <= 1.15 for method in scheme.methods)
    assert fitted or scheme.law == "everywhere"  # the clay breaks the law
    assert result.attrs["scheme"] == name and result.attrs["stop_reason"].startswith(
        "Converged" if fitted else "Stalled"
    )
    assert result.attrs["verdict"] == {"jpi": "bad", "tt-petro": "bad", "ert-petro": "doubtful"}.get(name, "good")
    assert (result.attrs["warnings"] == "[]") == (result.attrs["verdict"] == "good")
    for method, quantity in (("ert", "resistivity"), ("traveltime", "velocity")):
        assert (quantity in result) == (method in scheme.methods)
        if method in scheme.methods:
            assert np.isfinite(result[quantity]).all()
            assert chi2(result, method) == pytest.approx(float(result[f"{method}_chi2"][-1]))
    misfit = sum(result[f"{m}_chi2"] * result[f"{m}_residual"].size for m in scheme.methods).values
    assert misfit[-1] < misfit[0] / 2
    assert ("saturation" in result) == (scheme.law != "nowhere")
    assert all(
        f"{quantity}_std" in result for quantity in ("resistivity", "velocity", "saturation") if quantity in result
    )
    if "saturation" in result:
        assert (np.isfinite(result.saturation_std) == result.trusted).all()
        assert (np.isfinite(result.saturation) == result.trusted).all()
    xr.testing.assert_identical(load_result(tmp_path / "result.nc"), result_of(name))


def test_pjpi_fits_the_data_that_jpi_cannot_and_finds_the_saturation():
    partial, full = result_of("pjpi"), result_of("jpi")
    assert max(chi2(partial, "ert"), chi2(partial, "traveltime")) < 1.15
    assert max(chi2(full, "ert"), chi2(full, "traveltime")) > 3
    assert error_in(partial, "saturation") < 0.03
    assert error_in(partial, "velocity") < error_in(result_of("separate"), "velocity")
    assert (partial.trusted.values == (mesh_of(partial).centres[:, 1] < CLAY_BASE)).all()


def test_cross_gradients_align_the_two_images():
    assert abs(result_of("jsi").cross_gradient).sum() < 0.5 * abs(result_of("separate").cross_gradient).sum()


def test_uncoupled_schemes_read_saturation_through_the_law():
    result, law = result_of("separate"), small_case().rock
    for name in ("resistivity", "velocity"):
        read = result[f"saturation_from_{name}"].values
        known = np.isfinite(read)
        assert known.mean() > 0.3
        assert getattr(law, name)(read[known]) == pytest.approx(result[name].values[known])


def test_rays_cover_the_ground_between_the_holes_only():
    result = result_of("separate")
    centres = mesh_of(result).centres
    assert result.velocity_resolved.values[between_holes(centres)].mean() > 0.9
    assert not result.velocity_resolved.values[centres[:, 0] < -3.5].any()


def test_more_smoothing_gives_a_smoother_image_and_a_worse_fit():
    results = []
    for alpha in (10, 300):
        case = small_case()
        case.regions.untrusted, case.weights.alpha_ert = [], alpha
        results.append(case.invert("ert"))
        assert (results[-1].alpha_ert == alpha).all()
    assert roughness(results[1], "resistivity") < roughness(results[0], "resistivity")
    assert chi2(results[1], "ert") > chi2(results[0], "ert")


def test_less_vertical_smoothing_favours_layers():
    def vertical_share(weight):
        case = small_case()
        case.regions.untrusted, case.weights.vertical_smoothing = [], weight
        result = case.invert("tt")
        mesh = mesh_of(result)
        dx, dz = np.abs(differences(mesh) @ mesh.centres).T
        jumps = (differences(mesh) @ np.log(result.velocity.values)) ** 2
        return jumps[dz > dx].sum() / jumps.sum()

    assert vertical_share(0.2) > vertical_share(3.0) + 0.1


def test_an_interface_lets_the_image_jump():
    errors = []
    for strength in (0.0, 1.0):
        case = small_case()
        case.apply({"regions": {"interfaces": [[[-50, CLAY_BASE], [50, CLAY_BASE]]], "interface_strength": strength}})
        errors.append(error_in(case.invert("ert"), "resistivity"))
    assert errors[1] < 0.7 * errors[0]


def test_bounds_step_limits_start_and_damping_hold():
    case = small_case()
    case.apply(
        {
            "bounds": {"resistivity": [150, 400]},
            "start": {"resistivity": 200},
            "step_limits": {"resistivity": 1.1},
            "solver": {"max_iterations": 5},
        }
    )
    result = case.invert("ert")
    history = result.resistivity_history.values
    assert history[0] == pytest.approx(200) and history.min() >= 150 and history.max() <= 400
    assert np.abs(np.diff(np.log(history), axis=0)).max() == pytest.approx(np.log(1.1), rel=1e-3)
    assert result.attrs["iterations"] == 5 and "limit" in result.attrs["stop_reason"]
    case.weights.beta_ert = 1e5
    damped = case.invert("ert").resistivity_history.values
    assert np.abs(damped[1] - 200).mean() < 0.2 * np.abs(history[1] - 200).mean()


def test_a_weight_changed_between_steps_acts_on_the_next():
    case = small_case()
    for step in case.iterate("pjpi"):
        if step.iteration == 2:
            case.weights.tt_weight = 3.0
    assert step.result().tt_weight.values[:4].tolist() == [1, 1, 1, 3]


def test_changed_regions_carry_the_model_over():
    case = small_case()
    clay, case.regions.untrusted = case.regions.untrusted, []
    for step in case.iterate("pjpi"):
        if step.iteration == 3:
            case.regions.untrusted = clay
    result = step.result()
    assert at_iteration(result, 3).trusted.all() and not at_iteration(result, 4).trusted.all()
    assert result.ert_chi2[4] < result.ert_chi2[1] and chi2(result, "ert") < 1.15


def test_a_result_repeats_its_run():
    case = small_case()
    case.ert.shift = case.traveltime.shift = (2.0, 0.0)
    case.weights.tt_weight = 2
    first = case.invert("pjpi")
    xr.testing.assert_allclose(Case.from_result(first).invert("pjpi").saturation, first.saturation, atol=1e-6)


@pytest.mark.parametrize(
    ("change", "scheme", "message"),
    [
        (lambda case: setattr(case, "rock", None), "pjpi", r"needs a rock law.*\[rock\].*'separate', 'jsi'"),
        (lambda case: setattr(case.ert, "survey", None), "jsi", r"needs ert data.*'tt', 'tt-petro'\.$"),
        (lambda case: None, "pjpy", "Did you mean 'pjpi'"),
        (
            lambda case: case.apply({"regions": {"untrusted": [[[-99, -99], [99, -99], [99, 9], [-99, 9]]]}}),
            "pjpi",
            "no trusted cell.*Shrink",
        ),
        (
            lambda case: case.apply({"regions": {"trusted": [[[500, 0], [510, 0], [510, -9]]]}}),
            "psjpi",
            "move regions.trusted",
        ),
        (lambda case: case.apply({"bounds": {"saturation": [0, 1]}}), "jpi", "dry rock"),
        (
            lambda case: case.apply({"bounds": {"velocity": [1, 2]}, "start": {"velocity": 3}}),
            "tt",
            "outside",
        ),
    ],
)
def test_a_run_that_cannot_work_says_what_to_change(change, scheme, message):
    case = small_case()
    change(case)
    with pytest.raises(InputError, match=message):
        case.iterate(scheme)
