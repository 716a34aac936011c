"""Gravity and IP, added through the registries alone. `test_extending.py` runs this file in a process of its own."""

import csv
import logging
from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest
from boards import sent, tiles, values
from extension import two_bodies as site
from extension.induced_polarisation import Ip, IpSurvey
from extension.two_bodies import HEAVY, LIGHT, ground, inside, manual
from small_site import small_case

import pjpi_app
from pjpi_app.project import load_project, save_project
from pjpi_app.steps import PAGES
from pjpi_core import Case, InputError, load_result, save_result, sweep
from pjpi_core.extend import Method, Property, Response, Scheme, Sensitivity, Survey, register
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.site import Site
from pjpi_core.results import at_iteration, at_time, mesh_of, slice_of, used_weights
from pjpi_core.results.figure import draw_figure
from pjpi_core.settings.schemes import SCHEMES


class SecondSurvey(IpSurvey):
    kind = "second"


class ChargeabilitySecond(Ip):
    survey, properties = SecondSurvey, ("resistivity", "chargeability")


register(
    ChargeabilitySecond(),
    Scheme("second", "Chargeability second", ("ert", "second"), "nowhere", ""),
    Scheme("apart", "Apart", ("ert", "gravity"), "nowhere", ""),
    Scheme("gravity", "Gravity alone", ("gravity",), "nowhere", ""),
    Scheme("three", "Three", ("ert", "gravity", "ip"), "nowhere", "", cross_gradients=True, shared_edges=True),
    Scheme("law-gravity", "PS-JPI with gravity", ("ert", "traveltime", "gravity"), "drawn", "", cross_gradients=True),
)
SIMULATED = site.simulated()
OWN = {"gravity": "density_contrast", "ip": "chargeability"}
LABELS = {"gravity": "Density contrast Δd (kg/m³)", "ip": "Chargeability M (mV/V)"}


@pytest.fixture
def case():
    return SIMULATED.copy()


@pytest.fixture(scope="module")
def results():
    return {method: SIMULATED.invert(f"ert-{method}") for method in OWN}


@pytest.fixture(params=OWN)
def method(request):
    return request.param


@pytest.fixture
def result(results, method):
    return results[method]


def in_bodies(result, name):
    mesh = mesh_of(result)
    cells = (inside(mesh.centres, centre) for centre in (HEAVY, LIGHT))
    return [np.average(result[name].values[own], weights=mesh.volumes[own]) for own in cells]


def likeness(result, name):
    return np.corrcoef(result[name], ground(mesh_of(result).centres)[name])[0, 1]


@pytest.mark.parametrize("turn", [1, -1])
def test_the_gravity_kernel_gives_a_cylinder(turn):
    angles, stations = turn * np.linspace(0, 2 * np.pi, 721), site.line(46, 1.0)
    rim = HEAVY + site.RADIUS * np.column_stack([np.cos(angles), np.sin(angles)])
    fan = np.stack([0 * rim[1:] + HEAVY, rim[:-1], rim[1:]], axis=1)
    found = manual.attraction(fan, stations).sum(axis=1)
    np.testing.assert_allclose(found, site.cylinder(stations, HEAVY, 1.0), rtol=2e-5)


def test_the_gravity_operator_gives_a_block_under_stations_on_its_nodes(case):
    built = Site.of(case, ("ert", "gravity"))
    (left, depth), (right, _) = built.domain.layout.imaged_corners * [1, -1]

    def out_to(width):
        return depth * np.arctan(width / depth) + width / 2 * np.log1p((depth / width) ** 2)

    x = case.gravity.survey.sensors[:, 0]
    found = built.forwards["gravity"](np.full(len(built.mesh), -300.0)).values
    np.testing.assert_allclose(found, -600 * site.G * (out_to(x - left) + out_to(right - x)), rtol=1e-9)


def test_the_jacobians_of_all_terms_agree_with_differences(case):
    case.apply({"points": {"density_contrast": [[14, -4, -50, 20]], "chargeability": [[14, -4, 50, 5]]}})
    built, random = Site.of(case, SCHEMES["three"].methods), np.random.default_rng(0)
    problem = Problem(built, SCHEMES["three"], np.zeros(len(built.mesh), bool))
    x = random.uniform(0.4, 0.5, problem.unknowns.size)
    for name in problem.unknowns.fields:
        step = np.zeros(len(x))
        step[problem.unknowns.places[name]] = random.normal(0, 1e-3, len(built.mesh))
        for key in (key for key in problem.terms if key[0] in ("misfit", "cross-gradient", "points")):
            term = problem.terms[key]
            jacobian, change = term(x).jacobian, (term(x + step).residual - term(x - step).residual) / 2
            linear = jacobian.times(step) if key[0] == "misfit" else jacobian @ step
            assert np.linalg.norm(linear - change) <= 0.02 * np.linalg.norm(change), (name, key)
            assert change.any() or key not in (("misfit", "ip"), ("cross-gradient", "")) or name == "density_contrast"


def test_both_kinds_of_data_are_fitted(result, method):
    assert result.attrs["verdict"] == "good" and result.attrs["stop_reason"].startswith("Converged")
    for each in ("ert", method):
        assert 0.7 < result[f"{each}_chi2"][-1] < 1.15 < 10 < result[f"{each}_chi2"][0]
    by_hand = (result[f"{method}_observed"] - result[f"{method}_predicted"]) / result[f"{method}_error"]
    np.testing.assert_allclose(result[f"{method}_residual"], by_hand, atol=1e-9)


def test_ert_puts_a_signed_density_contrast_at_its_depth(results, case):
    joint, apart = results["gravity"], case.invert("apart")
    assert joint.gravity_observed.min() < -0.02 and joint.gravity_observed.max() > 0.02
    heavy, light = in_bodies(joint, "density_contrast")
    assert 150 < heavy < site.CONTRAST and -site.CONTRAST < light < -150
    centres, density = mesh_of(joint).centres, joint.density_contrast.values
    assert inside(centres, HEAVY)[density.argmax()] and inside(centres, LIGHT)[density.argmin()]
    assert likeness(joint, "density_contrast") > 0.6 > 0.5 > likeness(apart, "density_contrast")
    assert joint.density_contrast.units == joint.density_contrast_std.units == "kg/m3"
    assert joint.density_contrast_std.min() > 1 and joint.density_contrast_std.max() < 200


def test_both_properties_of_ip_are_found_in_either_order(results, case):
    case.second.survey = SecondSurvey(**vars(case.ip.survey))
    second = case.invert("second")
    for result in (results["ip"], second):
        charged, plain = in_bodies(result, "chargeability")
        assert 40 < charged < 120 and plain == pytest.approx(10, abs=2)
        assert min(likeness(result, "chargeability"), likeness(result, "resistivity")) > 0.7
    assert 0.7 < second.second_chi2[-1] < 1.15 and "alpha_chargeability" in used_weights(second)
    case.weights.alpha_chargeability = 1e4
    assert np.ptp(case.invert("second").chargeability.values) < 0.1 * np.ptp(second.chargeability.values)


def test_a_method_runs_alone_and_beside_two_others(case):
    alone, three = case.invert("gravity"), case.invert("three")
    assert "resistivity" not in alone and alone.gravity_chi2[-1] < 1.15
    assert np.sign(in_bodies(alone, "density_contrast")).tolist() == [1, -1]
    assert max(three[f"{each}_chi2"][-1] for each in ("ert", "gravity", "ip")) < 1.15
    assert likeness(three, "density_contrast") > 0.6 and likeness(three, "chargeability") > 0.7
    assert next(case.iterate()).chi2.keys() == {"ert", "gravity", "ip"}


def test_a_property_that_the_law_does_not_give_is_found_in_trusted_cells_too():
    case, stations = small_case(), site.line(21, 1.0, -5.0)
    anomaly = np.random.default_rng(0).normal(site.cylinder(stations, (5, -12), -400), 2e-4)
    case.gravity.survey = manual.GravitySurvey(sensors=stations, indices=np.arange(21)[:, None], values=anomaly)
    case.apply({"gravity": {"error": 2e-4}, "calibration": {"ranges": {"porosity": [0.2, 0.4]}}})
    result = case.invert("law-gravity")
    assert max(result[f"{each}_chi2"][-1] for each in ("ert", "traveltime", "gravity")) < 1.3
    trusted = result.trusted.values
    assert np.isfinite(result.saturation[trusted]).all() and result.density_contrast[trusted].min() < -10
    assert np.isfinite(result.density_contrast_std).all() and "extra_smoothing_gravity" not in result


class MassesSurvey(Survey):
    kind = "masses"


class PointMasses(Method):
    survey, properties = MassesSurvey, ("density_contrast",)

    def forward(self, domain, survey, backend="fast"):
        kernel = pull(survey.sensors[:, None] - domain.mesh.centres) * domain.mesh.volumes
        return lambda density: Response(kernel @ density, lambda: Sensitivity.of(kernel))


def pull(apart):
    return site.G * apart[..., 2] / np.linalg.norm(apart, axis=-1) ** 3


def test_a_method_images_a_volume():
    register(PointMasses(), Scheme("masses", "Masses", ("masses",), "nowhere", ""))
    stations = np.array([(x, y, 0.0) for x in range(0, 16, 2) for y in range(0, 16, 2)])
    anomaly = -3e4 * pull(stations - (4, 10, -4))
    case = Case(masses=MassesSurvey(sensors=stations, indices=np.arange(64)[:, None], values=anomaly))
    case.masses.error, case.mesh.cell_size = 2e-4, 2.0
    result = case.invert("masses")
    lightest = mesh_of(result).centres[result.density_contrast.values.argmin()]
    assert result.masses_chi2[-1] < 1.15 and lightest[:2] == pytest.approx((4, 10), abs=1.5)
    plan = slice_of(result, depth=1)
    assert plan.density_contrast.min() < -30 and plan.sizes["masses_station"] == 64


def test_the_weights_that_were_used_repeat_the_run(result, method, case):
    used = used_weights(result)
    assert {f"{method}_weight", f"alpha_{method}", "alpha_ert", "delta"} <= set(used)
    case.apply({"weights": {key: each.value for key, each in used.items()}})
    again = case.invert(f"ert-{method}")
    for each in ("ert", method):
        assert again[f"{each}_chi2"][-1] == pytest.approx(float(result[f"{each}_chi2"][-1]), rel=0.1)
    assert np.corrcoef(again[OWN[method]], result[OWN[method]])[0, 1] > 0.97


def test_its_keys_act(case, results):
    case.apply(
        {
            "gravity": {"error": 0.001, "relative_error": 0.1, "remove_rows": [1, 2], "remove_readings": [[5]]},
            "weights": {"gravity_weight": 2, "alpha_gravity": 3, "beta_gravity": 0.1},
            "bounds": {"density_contrast": [-60, 400]},
            "start": {"density_contrast_layers": [[0, -20], [5, 0]]},
            "step_limits": {"density_contrast": 25},
            "points": {"density_contrast": [[23, -8, -30, 0.1]]},
            "solver": {"max_iterations": 4},
        }
    )
    result = case.invert("ert-gravity")
    history, mesh = result.density_contrast_history.values, mesh_of(result)
    assert result.gravity_row.values[:3].tolist() == [3, 4, 6]
    np.testing.assert_allclose(result.gravity_error, 0.001 + 0.1 * np.abs(result.gravity_observed))
    assert [float(result[key][-1]) for key in ("gravity_weight", "alpha_gravity", "beta_gravity")] == [2, 3, 0.1]
    assert (history[0].min(), history[0].max()) == pytest.approx((-20, 0), abs=0.1)
    assert np.abs(np.diff(history, axis=0)).max() == pytest.approx(25, rel=1e-3) and -60 < history.min() < -55
    assert history[-1, mesh.nearest(np.array([[23, -8]]))[0]] == pytest.approx(-30, abs=0.5)


def test_the_verdict_names_data_that_cannot_be_fitted(case):
    case.gravity.error, case.bounds.density_contrast = 0.001, (-10, 10)
    result = case.invert("ert-gravity")
    assert result.attrs["verdict"] == "bad"
    assert "gravity data are not fitted" in result.attrs["warnings"] and "bound of density" in result.attrs["warnings"]


def test_repeated_surveys_and_warm_starts(case, results):
    case.weights.gravity_weight = 2
    warm = case.invert("ert-gravity", start=results["gravity"])
    np.testing.assert_allclose(warm.density_contrast_history[0], results["gravity"].density_contrast, atol=1e-3)
    assert warm.gravity_chi2[-1] < 1.15
    series = Case(gravity=case.gravity.survey)
    series.gravity.param.update(error=0.001, later=[replace(case.gravity.survey, values=-case.gravity.survey.values)])
    result = series.invert()
    assert [np.sign(in_bodies(at_time(result, n), "density_contrast")[0]) for n in (0, 1)] == [1, -1]


def test_a_result_is_saved_and_repeats_its_run(result, method, tmp_path):
    save_result(result, tmp_path / "with.nc")
    result.to_netcdf(tmp_path / "without-checksum.nc", engine="h5netcdf")
    for name in ("with.nc", "without-checksum.nc"):
        loaded = load_result(tmp_path / name)
        np.testing.assert_array_equal(loaded[OWN[method]], result[OWN[method]])
    again = Case.from_result(loaded).invert(result.attrs["scheme"])
    np.testing.assert_allclose(again[OWN[method]], result[OWN[method]], rtol=1e-9)
    assert np.unique(at_iteration(loaded, 0)[OWN[method]]).tolist() == [{"gravity": 0, "ip": 10}[method]]


def test_a_case_file_keeps_the_surveys_and_keys(case, tmp_path):
    case.weights.alpha_ip, case.bounds.density_contrast, case.gravity.remove_rows = 7, (-5, 5), [3]
    case.save(tmp_path / "case.toml")
    loaded = Case.load(tmp_path / "case.toml")
    assert loaded.settings() == case.settings()
    for name in OWN:
        for field in ("sensors", "indices", "values", "errors"):
            np.testing.assert_array_equal(*(getattr(each.surveys()[name], field) for each in (loaded, case)))


def test_other_cases_stay_as_they_were(tmp_path):
    small_case().save(tmp_path / "case.toml")
    assert not any(word in (tmp_path / "case.toml").read_text() for word in ("gravity", "density", "chargeab", "[ip]"))
    assert next(small_case().iterate()).chi2.keys() == {"ert", "traveltime"}
    site.EARLIER.gravity.error = 3
    assert site.EARLIER.copy().gravity.error == 3 and Case().gravity.error is None


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("# station value", "# value station", "line 7: name the columns above this line, as '# station value'"),
        ("2 0.004", "3 0.004", "line 8: names a sensor that is not among those from 1 to 2"),
        ("0.004", "nan", "line 8: has a value that is no number"),
        ("2 0.004\n", "", "announces 2 readings, but 1 follow"),
    ],
)
def test_a_faulty_file_is_refused(old, new, words):
    text = "2\n# x z\n0 0\n2 0\n2\n# station value\n1 -0.012\n2 0.004\n"
    assert manual.Gravity().read(text.encode()).values.tolist() == [-0.012, 0.004]
    with pytest.raises(InputError, match=words):
        manual.Gravity().read(text.replace(old, new).encode())


def test_surveys_are_brought_into_one_frame(case):
    case.ert.topography = [[-5, 300], [50, 311]]
    for method in OWN:  # Both lack heights.
        x, z = case.surveys()[method].sensors.T
        np.testing.assert_allclose(z, 301 + x / 5)
    case.ert.topography, case.gravity.shift = [[-5, 300], [50, 300]], (0, -40)
    case.check("ert-ip")
    with pytest.raises(InputError, match=r"ERT and gravity surveys seem to be in different frames.*gravity\.shift"):
        case.check("ert-gravity")
    page = pjpi_app.view("Data", case)
    page._shift()
    page.state.close()
    assert (case.gravity.shift, case.traveltime.shift) == ((0, 300), (0, 0))
    case.check("ert-gravity")


def test_a_sweep_sets_its_alpha_and_lists_its_fit(case, tmp_path):
    case.solver.max_iterations = 1
    sweep(case, "ert-gravity", tmp_path, alpha=[30], workers=1)
    (row,) = csv.DictReader((tmp_path / "summary.csv").read_text().splitlines())
    result = load_result(tmp_path / row["file"])
    assert result.alpha_gravity[-1] == 30 and float(row["gravity_chi2"]) == pytest.approx(
        float(result.gravity_chi2[-1])
    )


def test_faulty_data_are_refused(case):
    survey = case.gravity.survey
    for changes, words in (
        ({"indices": survey.indices + 1}, "do not fit together"),
        ({"values": np.where(survey.rows == 4, np.nan, survey.values)}, r"row 4 of \[gravity\] needs a value"),
    ):
        case.gravity.survey = replace(survey, **changes)
        with pytest.raises(InputError, match=words):
            case.check("ert-gravity")
    case.gravity.survey, case.start.density_contrast = survey, 2670
    with pytest.raises(InputError, match=r"2670 lies outside bounds\.density_contrast"):
        case.check("ert-gravity")


@pytest.mark.parametrize(
    ("item", "words"),
    [
        (Property("velocity", "v", "m/s", (1, 2)), "'velocity' is in use"),
        (Property("porosity", "n", "1", (0, 1)), "'porosity' is in use"),
        (Scheme("pjpi", "Mine", ("ert",), "nowhere", ""), "'pjpi' is in use"),
        (Scheme("mine", "Mine", ("ert", "gravty"), "nowhere", ""), "'gravty', which is not registered.*gravity"),
        (Scheme("mine", "Mine", ("gravity",), "drawn", ""), "needs resistivity or velocity"),
        (Scheme("mine", "Mine", ("ert", "gravity"), "detected", ""), "can detect only"),
        (Ip, "an instance of a Method"),
    ],
)
def test_what_cannot_work_is_not_registered(item, words):
    with pytest.raises(InputError, match=words):
        register(item)


def test_a_figure_draws_it(result, method):
    figure = draw_figure({"Run": result})
    (bar,) = (axes for axes in figure.axes if LABELS[method] in (axes.get_xlabel(), axes.get_ylabel()))
    low, high = bar.get_xlim() if bar.get_xlabel() else bar.get_ylim()
    assert high == pytest.approx(np.percentile(np.abs(result[OWN[method]]), 99), rel=0.15)
    assert (low == -high) == (method == "gravity")


def test_a_notebook_draws_it(result, method):
    section, misfits = pjpi_app.hv.section(result, OWN[method]), pjpi_app.hv.residuals(result, method)
    image = section.get(0).dframe()[OWN[method]]
    assert image.max() == pytest.approx(float(result[OWN[method]].max()), rel=0.05)
    np.testing.assert_allclose(np.sort(misfits[0].get(0).dframe()["residual"]), np.sort(result[f"{method}_residual"]))
    observed, curve = pjpi_app.hv.observed(result, method), pjpi_app.hv.convergence(result, method)
    np.testing.assert_allclose(
        observed[0].get(0).dframe()[f"{method}_observed"].sum(), result[f"{method}_observed"].sum()
    )
    np.testing.assert_allclose(curve.get(0).dframe()["chi2"], result[f"{method}_chi2"])
    for plot in (section, misfits, observed, curve):
        hv.render(plot)


def test_the_page_runs_it_in_its_worker_draws_it_and_keeps_it(case, results, tmp_path, caplog):
    state = pjpi_app.State(case)
    try:
        for method, name in OWN.items():
            state.param.update(scheme=f"ert-{method}", beside=None)
            run = state.start()
            state.wait(180)
            assert (state.message, run.finished) == ("", True)
            np.testing.assert_allclose(run.result[name], results[method][name], atol=0.5)
            pages = {title: pjpi_app.view(title, state) for title, page in PAGES.items() if page.usable(state)}
            for page in pages.values():
                sent(page.body)
            drawn, title = tiles(pages["Run"]), {"gravity": "Gravity", "ip": "IP"}[method]
            assert drawn[name]["title"] == LABELS[method]
            assert np.nanmax(values(drawn[name])) == pytest.approx(float(run.result[name].max()))
            np.testing.assert_allclose(values(drawn[title]), run.result[f"{method}_residual"], rtol=1e-5)
            np.testing.assert_allclose(values(tiles(pages["Data"])[title]), getattr(case, method).survey.values, 1e-5)
            shown = {key for form in pages["Tune"].forms.values() for key, f in form.fields.items() if f.body.visible}
            assert {name, f"{method}_weight", f"alpha_{method}", f"beta_{method}", "delta"} <= shown
            assert not shown & {"tt_weight", "velocity", "alpha_resistivity", *set(OWN.values()) - {name}}
        save_project(state.project(), tmp_path / "work.pjpi")
    finally:
        state.close()
    assert not [record.getMessage() for record in caplog.records if record.levelno >= logging.ERROR]
    project = load_project(tmp_path / "work.pjpi")
    assert [run.scheme for run in project.runs] == ["ert-gravity", "ert-ip"]
    assert project.case.settings() == case.settings()
    np.testing.assert_array_equal(project.case.gravity.survey.values, case.gravity.survey.values)
