"""Inversions for hydraulic conductivity."""

import json
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from flow_site import HALVES, LOWER, TIMES, UPPER, flow_case, true_at, true_plume, without_readings
from numpy.testing import assert_allclose

from pjpi_app.cli import main
from pjpi_core import Case, InputError, examples, load_result
from pjpi_core.examples import tracer
from pjpi_core.inversion.flow.run import FlowRun
from pjpi_core.results import at_iteration, at_time, mesh_of
from pjpi_core.results.checks import check_run

K = "hydraulic_conductivity"
SHARED = Path(__file__).parents[3] / "shared" / "cases" / "tracer"
COVER = [[[-5, 1], [25, 1], [25, -1], [-5, -1]]]


def halves(result, name=K):
    return result[name].values[mesh_of(result).locate(np.array([[8, -2], [8, -4]]))]


def mean_in(result, area):
    mesh = mesh_of(result)
    inside = shapely.contains_xy(area, *mesh.centres.T)
    return np.exp(np.average(np.log(result[K].values[inside]), weights=mesh.areas[inside]))


@pytest.mark.parametrize(("seed", "boreholes"), [(0, False), (1, False), (2, True)])
def test_two_zones_are_found_and_forecast(seed, boreholes):
    result = flow_case(seed, boreholes=boreholes, zones=HALVES, monitors=[[14, -2]]).invert("flow")
    assert result.verdict == "good" and 0.6 < result.ert_chi2[-1] < 1.1 and "K of zone 2 is" in result.notes
    assert_allclose(halves(result), [UPPER, LOWER], rtol=0.1)
    assert halves(result, f"{K}_resolved").all() and (halves(result, f"{K}_factor") < 1.2).all()
    true = [true_at([[14, -2]], time)[0] for time in result.flow_time.values]
    assert result.flow_time[-1] == 7.5 and np.abs(result.breakthrough[0] - true).max() < 0.15 * max(true)
    assert_allclose(result.mass_stored + result.mass_left, result.mass_entered, rtol=1e-8)
    assert result.mass_entered[-1] == pytest.approx(1.5e-5 * 1.5 * 86_400)


def test_the_first_survey_does_not_count_in_the_misfit():
    case = flow_case(zones=HALVES)
    case.ert.later = [without_readings(case.ert.later[0], range(40)), *case.ert.later[1:]]
    for step in islice(case.iterate("flow"), 2):
        result = step.result("Enough.")
        later = float((result.ert_residual[1:] ** 2).mean())
        assert [step.chi2["ert"], result.ert_chi2[-1]] == pytest.approx([later, later], rel=1e-9)
        assert (result.verdict == "bad") == (later > 8)


def test_the_gradient_is_that_of_the_misfit_through_all_of_the_chain():
    measured = {"heads": [[9, -2, 0, 0.11, 0.01]], "concentrations": [[8, -4, 2.2, 0.1, 0.02]]}
    case = flow_case(block_size=4, dispersivity_range=[0.1, 1], conductivity=5e-4, **measured)
    case.tracer.formation_factor_range = (2, 8)
    run = FlowRun(case)
    next(run.steps())
    problem, random = run._descent.problem, np.random.default_rng(0)
    x = run._descent.trial.x + random.normal(0, 0.05, len(run._descent.trial.x))

    def half_misfit(x):
        trial = problem.at(x)
        return np.sum(np.concatenate([*trial.residuals, *trial.measured.values()]) ** 2) / 2

    gradient = problem.linearise(problem.at(x), [1.0] * 4).gradient
    for direction in (random.normal(size=len(x)), *np.eye(len(x))[-2:]):
        difference = (half_misfit(x + 1e-5 * direction) - half_misfit(x - 1e-5 * direction)) / 2e-5
        assert gradient @ direction == pytest.approx(difference, rel=1e-3)


def test_guessed_constants_are_solved_for():
    case = flow_case(zones=HALVES, dispersivity=1.0, dispersivity_range=[0.05, 2])
    case.apply({"tracer": {"slope": 0.18, "formation_factor": 7, "formation_factor_range": [2, 12]}})
    result = case.invert("flow")
    assert result.calibrated_dispersivity[-1] == pytest.approx(0.4, rel=0.3) and result.verdict == "good"
    assert result.calibrated_formation_factor[-1] == pytest.approx(4, rel=0.1)
    assert_allclose(halves(result), [UPPER, LOWER], rtol=0.15)


def test_rain_is_blamed_on_the_flow_model_until_the_cover_is_untrusted():
    case = flow_case(rain=0.6, zones=HALVES)
    assert "an ordinary time-lapse image fits" in json.loads(case.invert("flow").warnings)[0]
    case.regions.untrusted = COVER
    result = case.invert("flow")
    assert result.verdict == "good" and not result.trusted.all()
    assert_allclose(halves(result), [UPPER, LOWER], rtol=0.15)
    wettest = result.resistivity.values[:, mesh_of(result).locate(np.array([[11, -0.4]]))[0]]
    assert np.log(wettest[0] / wettest[-1]) == pytest.approx(0.6, abs=0.15)


def test_bad_readings_are_not_blamed_on_the_flow_model():
    case = flow_case(zones=HALVES)
    case.ert.later[1].values[::7] *= 1.6
    assert "Survey 3 of 5 is fitted neither" in case.invert("flow").warnings
    case.ert.robust = True
    assert_allclose(halves(case.invert("flow")), [UPPER, LOWER], rtol=0.15)


def test_heads_fix_the_level_of_k_where_a_well_drives_the_flow():
    inflow = float(true_plume().periods[0].darcy.flux[true_plume().aquifer.heads == 0.2].sum())
    wells = [
        {"x": 0.1, "z": z, "rate": -inflow * k / (UPPER + LOWER)} for z, k in (([-3, -1], UPPER), ([-5, -3], LOWER))
    ]
    case = flow_case(zones=HALVES, left_head=None, wells=wells)
    without = case.invert("flow")
    assert (halves(without, f"{K}_factor") > 10).all() and "Measured heads" in without.notes
    case.flow.heads = [[x, -3, 0, 0.2 * (1 - x / 18), 0.003] for x in (4, 9)]
    case.flow.concentrations = [[8, -4, time, float(true_at([[8, -4]], time)[0]), 0.02] for time in (1, 2, 3)]
    result = case.invert("flow")
    assert_allclose(halves(result), [UPPER, LOWER], rtol=0.15)
    assert result.heads_chi2[-1] < 2 and result.concentrations_chi2[-1] < 3 and result.monitor_x.values.tolist() == [8]


def test_k_is_not_resolved_where_the_tracer_never_comes():
    result = flow_case(
        z=[-12, -1], zones=[{"area": [[0, -5], [18, -5], [18, -6], [0, -6]], "conductivity": 1e-10}], block_size=2
    ).invert("flow")
    cells = mesh_of(result).locate(np.array([[8, -3], [8, -5.5], [8, -9]]))
    assert result[f"{K}_resolved"][cells].values.tolist() == [True, False, False]
    assert result[K][cells[1]] == pytest.approx(1e-10) and result[f"{K}_held"][cells].values.tolist() == [
        False,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("flow", "cause"),
    [
        ({"sources": [{"x": 3, "z": 3, "rate": 1e-5}]}, "flow.sources.1, .*outside the ground"),
        ({"z": [-5, 5], "wells": [{"x": 14, "z": [-2, 0.1], "rate": 1e-5}]}, "flow.wells.*outside the ground"),
        ({"sources": [{"x": 3, "z": -3, "rate": 1e-5, "start": 86_400}]}, "only after the last survey"),
        ({"sources": [{"x": 3, "z": -3, "rate": 1e-5, "start": -1}]}, "before the first survey"),
        ({"sources": [{"x": 3, "z": -3, "rat": 1e-5}]}, "flow.sources.1.rat is not known. Did you mean 'rate'"),
        ({"sources": []}, "no tracer enters"),
        ({"right_head": 0.2}, "allow no flow"),
        ({"left_head": None}, "allow no flow"),
        ({"left_head": None, "right_head": None, "recharge": 1e-8}, "do not balance"),
        ({"boundaries": [{"line": [[40, 0], [50, 0]], "head": 1}]}, "does not touch"),
        ({"zones": [{"area": [[40, 0], [50, 0], [50, -3]]}]}, "holds no cell"),
        ({"zones": [zone | {"conductivity": 1e-4} for zone in HALVES]}, "none to find"),
        ({"heads": [[5, -3, 9, 0.1, 0.01]]}, "a time within the surveys"),
        ({"forecast": [4]}, "after the last survey"),
        ({"effective_porosity": None}, "needs flow.effective_porosity"),
        ({"cell_size": 0.002}, "would not fit in memory"),
        ({"x": [100, 200]}, "flow.x lies outside the imaged ground"),
        ({"z": [-5e7, -1e7]}, "flow.z reaches over 100 times"),
        ({"x": [0, 1e7]}, "flow.x reaches over 100 times"),
        ({"cell_size": 1e4}, "flow.cell_size of 10000 m leaves fewer"),
        ({"forecast": np.linspace(6, 9, 20_000).tolist()}, "flow.forecast .* may have up to 400"),
        ({"zones": [HALVES[0], HALVES[1] | {"conductivity": 50}]}, "flow.zones.2.conductivity must be from"),
        ({"zones": [{"area": np.random.default_rng(0).uniform(-5, 5, (4000, 2)).tolist()}]}, "flow.zones .* tangled"),
    ],
)
def test_what_cannot_be_is_named(flow, cause):
    with pytest.raises(InputError, match=cause):
        flow_case(**flow).check("flow")


def test_times_must_match_the_surveys():
    case = flow_case()
    for case.timelapse.times, cause in ((TIMES[:3], "3 values for 5 steps"), ([], "needs timelapse.times")):
        with pytest.raises(InputError, match=cause):
            case.check("flow")
    with pytest.raises(InputError, match="repeated ERT surveys"):
        case.at_time(0).check("flow")


def test_flow_is_suggested_only_for_repeated_surveys():
    for case, suggested in ((flow_case(), True), (flow_case().at_time(0), False)):
        with pytest.raises(InputError, match="or use one of") as refusal:
            case.check("tt")
        assert ("flow" in str(refusal.value)) == suggested


def test_lists_that_together_outgrow_the_memory_are_refused_by_the_largest():
    case = flow_case(
        block_size=0.4, time_steps=2000, heads=[[9, -2, time, 0.1, 0.01] for time in np.linspace(0, 5, 999)]
    )
    case.solver.memory = 3
    with pytest.raises(InputError, match=r"about 1\d GB.* fewer flow\.heads"):
        case.check("flow")
    case.flow.heads = case.flow.heads[::10]
    case.check("flow")


def test_the_command_line_and_the_files(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    case = flow_case(zones=HALVES)
    case.ert.param.update(
        survey=without_readings(case.ert.survey, [3, 4]),
        later=[without_readings(case.ert.later[0], [9]), *case.ert.later[1:]],
    )
    case.save("case.toml")
    assert not main(["run", "case.toml", "--scheme", "flow", "--out", "r.nc"])
    assert "8 readings are not in the first survey" in capsys.readouterr().out
    result = load_result("r.nc")
    check_run(result, "r.nc")
    assert result[K].dims == ("cell",) and result.concentration.dims == ("time", "cell")
    assert not at_time(result, 0).ert_residual.any() and all("units" in v.attrs for v in result.variables.values())
    assert np.ptp(halves(at_iteration(result, 0))) == 0 and halves(result)[1] > 3 * halves(result)[0]
    for name in ("r.csv", "r.vtk", "r.png", "r.zip", "r.xyz"):
        assert not main(["export", "r.nc", "--out", name])
    assert not main(["export", "r.nc", "--out", "k.grd", "--quantity", K])
    assert pd.read_csv("r.csv")[f"{K} (m/s)"].max() == pytest.approx(halves(result)[1], rel=1e-4)
    assert "forecast_concentration_at_7.5 (kg/m3)" in pd.read_csv("r.csv")
    assert_allclose(halves(Case.from_result(result).invert("flow")), halves(result), rtol=1e-3)


def test_the_example_shows_its_block():
    result = examples.load("tracer").invert("flow")
    assert result.verdict == "good" and (result.ert_residual[1:] ** 2).mean() < 1.3
    assert 0.5 < mean_in(result, tracer.BLOCK) / tracer.CONDUCTIVITY["block"] < 2
    assert mean_in(result, tracer.AQUIFER - tracer.BLOCK) == pytest.approx(tracer.CONDUCTIVITY["aquifer"], rel=0.25)


@pytest.mark.skipif(not SHARED.is_dir(), reason="the reference cases are not beside the project")
def test_a_tracer_that_another_code_simulated():
    case, block = Case.load(SHARED / "case.toml"), shapely.box(-6, -6, 6, -3.5)
    case.solver.appraise = False
    result = case.invert("flow")
    aquifer = mean_in(result, shapely.box(-20, -8, 20, -2) - block)
    contrast, chi2 = mean_in(result, block) / aquifer, result.ert_chi2.values
    assert aquifer == pytest.approx(5e-3, rel=0.25) and contrast < 0.6 and chi2[-1] < chi2[0] / 3
    # Its coarse cells spread the tracer as no flow model does. So it need not be fitted, but a miss must not pass.
    assert result.verdict != "good" or (chi2[-1] < 1.5 and contrast == pytest.approx(8e-4 / 5e-3, rel=0.5))
