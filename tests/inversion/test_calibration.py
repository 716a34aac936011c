"""Solving for the law's constants on the small site, whose true law is the default sand."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from small_site import SITE, between_holes, ground, small_case, true_saturation
from wetting_site import wetting_case

from pjpi_core import MATERIALS, SCHEMES, ArchieWyllie, Case, InputError, amount, load_result, save_result
from pjpi_core.examples.simulate import simulate
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.site import Site
from pjpi_core.mesh.bumps import bumps
from pjpi_core.results import calibration_of, mesh_of
from pjpi_core.rock import ROCK_LAWS
from pjpi_core.rock.constants import solvable_keys, unchecked

RANGES = {"porosity": [0.25, 0.45], "water_resistivity": [10, 60]}
DEEP = [[-50, -19], [50, -19], [50, -60], [-50, -60]]
BOX = [[0, -10], [10, -10], [10, -22], [0, -22]]


def guessed(case, **calibration):
    case.rock.param.update(porosity=0.28, water_resistivity=35.0)
    case.apply({"calibration": calibration})
    return case


@cache
def calibrated(seed):
    return guessed(small_case(seed), ranges=RANGES, porosity_scatter=0.01).invert("pjpi")


def errors_of(result):
    centres = mesh_of(result).centres
    judged = between_holes(centres) & result.trusted.values
    return (result.saturation.values - true_saturation(centres))[judged], result.saturation_std.values[judged]


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize("seed", range(3))
def test_guessed_constants_are_found_and_their_intervals_hold_the_truth(seed):
    result = calibrated(seed)
    porosity, water = calibration_of(result).constants
    assert porosity.low < 0.35 < porosity.high and water.low < 20 < water.high and porosity.fixed and water.fixed
    errors, spread = errors_of(result)
    assert rms(errors) < 0.04 and np.mean(np.abs(errors) < 2 * spread) > 0.85
    assert result.attrs["verdict"] == "good" and float(result.calibrated_porosity[0]) == pytest.approx(0.28)


def test_the_same_guesses_taken_as_exact_give_a_far_worse_image():
    assert rms(errors_of(guessed(small_case()).invert("pjpi"))[0]) > 3 * rms(errors_of(calibrated(0))[0])


def test_spreads_and_amounts_include_the_constants():
    exact, solved = small_case().invert("pjpi"), calibrated(0)
    x, z = np.meshgrid(np.linspace(0.05, 9.95, 100), np.linspace(-10.05, -21.95, 120))
    truth = 0.35 * 120 * true_saturation(np.column_stack([x.ravel(), z.ravel()])).mean()
    found = amount(solved, BOX)
    assert found.low < truth < found.high and found.data_std > 2 * amount(exact, BOX).data_std
    assert np.median(errors_of(solved)[1]) > np.median(errors_of(exact)[1])


def test_of_two_constants_that_only_act_together_the_product_is_named():
    case = small_case()
    case.calibration.ranges = {"cementation_exponent": [1.2, 2.0], "water_resistivity": [10, 40]}
    fitted = calibration_of(case.invert("pjpi"))
    (product,) = fitted.combinations
    # ρw φ^-m is fixed, so a relative change of m counts -m ln φ times as much as one of ρw.
    assert product.powers["water_resistivity"] == 1
    assert product.powers["cementation_exponent"] == pytest.approx(-1.5 * np.log(0.35), abs=0.15)
    assert product.high / product.low < 1.1 and not any(each.fixed for each in fitted.constants)
    assert product.formula.startswith("water_resistivity × cementation_exponent^1.")
    assert "hardly tell cementation exponent from water resistivity" in str(fitted) and "left open" in str(fitted)


def test_borehole_values_fix_what_one_method_cannot():
    def water(points):
        case = small_case()
        case.regions.untrusted, case.rock.water_resistivity = [], 35.0
        case.bounds.saturation = (0.02, 1.0)
        case.ert.survey = simulate(replace(SITE, ground=sand_only), 0).ert.survey
        case.calibration.ranges, case.points.saturation = {"water_resistivity": [12, 80]}, points
        return calibration_of(case.invert("ert-petro")).constants[0]

    def sand_only(points):
        return ground(points) | {"resistivity": ArchieWyllie().resistivity(true_saturation(points))}

    places = np.array([[0.5, -12], [0.5, -20], [9.5, -16]])
    tied = water(np.column_stack([places, true_saturation(places), np.full(3, 0.01)]).tolist())
    assert not water([]).fixed and tied.fixed and tied.value == pytest.approx(20, rel=0.1)


def test_a_zone_has_a_constant_of_its_own():
    def brackish(points):
        cells = ground(points)
        return cells | {"resistivity": cells["resistivity"] * np.where(points[:, 1] < -19, 0.4, 1)}

    case = simulate(replace(SITE, ground=brackish, contacts=[*SITE.contacts, np.array(DEEP[:2])]), 0)
    case.rock.zones = [{"outline": DEEP, "ranges": {"water_resistivity": [3, 40]}}]
    case.calibration.ranges = {"water_resistivity": [10, 60]}
    law = calibration_of(result := case.invert("pjpi")).law
    assert law.water_resistivity == pytest.approx(20, rel=0.1)
    assert law.zone_laws()[0].water_resistivity == pytest.approx(8, rel=0.15)
    assert result.calibrated_water_resistivity_zone_1.units == "ohm m"


@pytest.mark.parametrize("mode", ["joint", "independent", "baseline"])
def test_all_time_steps_have_one_rock(mode):
    case = guessed(wetting_case(), ranges=RANGES, porosity_scatter=0.01)
    case.timelapse.mode, case.solver.max_iterations, case.solver.appraise = mode, 40, False
    result = case.invert("pjpi")
    law = calibration_of(result).law
    assert law.porosity == pytest.approx(0.35, abs=0.02) and law.water_resistivity == pytest.approx(20, rel=0.15)
    assert np.nanmax(np.ptp(result.porosity.values[:, result.trusted.values[0]], axis=0)) < 1e-3
    assert max(result.ert_chi2[-1], result.traveltime_chi2[-1]) < 1.3


@pytest.mark.parametrize("model", sorted(set(ROCK_LAWS) - {"table"}))
def test_the_derivatives_by_every_unknown_agree_with_finite_differences(model):
    case = small_case()
    case.rock = law = ROCK_LAWS[model](zones=[{"outline": DEEP, "ranges": {"water_resistivity": [0.01, 90]}}])
    case.calibration.ranges = {key: [0.97 * getattr(law, key), 1.03 * getattr(law, key)] for key in solvable_keys(law)}
    case.calibration.porosity_scatter = 0.02 if "porosity" in case.calibration.ranges else None
    site, random = Site.of(case, ("ert", "traveltime")), np.random.default_rng(0)
    unknowns = Problem(site, SCHEMES["pjpi"], site.drawn_trusted).unknowns
    x, direction = random.uniform(0.3, 0.7, unknowns.size), random.normal(size=unknowns.size)
    for name in ("resistivity", "velocity"):
        after, before = (np.log(unknowns.property(name, x + step * direction)) for step in (1e-6, -1e-6))
        assert unknowns.derivative(name, x) @ direction == pytest.approx((after - before) / 2e-6, abs=1e-5)


@pytest.mark.parametrize("model", sorted(ROCK_LAWS))
def test_a_stand_in_with_an_array_of_porosities_is_the_law_at_each_of_them(model):
    law, porosities = ROCK_LAWS[model](), np.array([0.1, 0.25, 0.4])
    each = [law.with_constants(porosity=value).velocity(0.5) for value in porosities.tolist()]
    assert unchecked(law, porosity=porosities).velocity(np.full(3, 0.5)) == pytest.approx(each)
    assert isinstance(law.porosity, float)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_bumps_have_unit_variance_and_the_stated_correlation(dimensions):
    points = np.random.default_rng(0).uniform(0, 20, (200, dimensions))
    corners = np.array([[0] * dimensions, [40] * dimensions])
    here, beside, far = (bumps(points + step * np.eye(dimensions)[0], corners, 4.0) for step in (0, 4, 13))
    assert here.multiply(here).sum(axis=1) == pytest.approx(1)
    assert here.multiply(beside).sum(axis=1).mean() == pytest.approx(1 / np.e, abs=0.05)
    assert not here.multiply(far).sum()


def test_a_calibrated_run_is_saved_whole_and_can_be_repeated(tmp_path):
    save_result(calibrated(0), tmp_path / "run.nc")
    loaded = load_result(tmp_path / "run.nc")
    assert str(calibration_of(loaded)) == str(calibration_of(calibrated(0)))
    Case.from_result(loaded).save(tmp_path / "case.toml")
    again = Case.load(tmp_path / "case.toml")
    assert (again.calibration.ranges, again.calibration.porosity_scatter, again.rock.porosity) == (RANGES, 0.01, 0.28)
    with pytest.raises(InputError, match="solved for no constant"):
        calibration_of(loaded.drop_attrs())


@pytest.mark.parametrize(
    ("rock", "calibration", "words"),
    [
        ({}, {"ranges": {"porosity": [0.4, 0.2]}}, r"porosity = \[0.4, 0.2\] does not rise"),
        ({}, {"ranges": {"porosity": 0.3}}, r"must give \[lower, upper\]"),
        ({}, {"ranges": {"porosity": [20, 40]}}, "ranges.porosity = .* reaches too far"),
        ({}, {"ranges": {"water_resistivity": [0, 40]}}, "lower end above 0"),
        ({}, {"ranges": {"porosty": [0.2, 0.4]}}, "names no constant.*porosity"),
        ({}, {"ranges": {"zones": [1, 2]}}, "names no constant"),
        ({}, {"ranges": {"surface_conductivity": [0.01, 0.1]}}, "Give rock.surface_conductivity"),
        ({}, {"ranges": {"water_velocity": [1400, 2500], "matrix_velocity": [2000, 5000]}}, "with .* reaches too far"),
        ({}, {"porosity_scatter": 2}, "at most 0.15"),
        ({"porosity": 0.05}, {"porosity_scatter": 0.04}, "more than half the porosity"),
        ({"model": "four-phase"}, {"porosity_scatter": 0.02}, "every cell anyway"),
        ({"model": "saturated"}, {"ranges": {"porosity": [0.1, 0.3]}}, "every cell anyway"),
        ({"zones": [{"outline": DEEP, "ranges": {"porosity": [0.4, 0.2]}}]}, {}, "zone 1.*does not rise"),
        ({"zones": [{"outline": DEEP, "ranges": {"pores": [0.1, 0.2]}}]}, {}, "zone 1, ranges.pores names no"),
    ],
)
def test_ranges_that_no_rock_could_have_are_refused(rock, calibration, words):
    case = small_case()
    with pytest.raises(InputError, match=words):
        case.apply({"rock": {"model": "archie-wyllie", **rock}, "calibration": calibration})
        case.check("pjpi")


def test_a_value_outside_its_range_is_refused_and_a_default_or_unused_ranges_are_noted():
    case = guessed(small_case(), ranges={"porosity": [0.4, 0.45]})
    with pytest.raises(InputError, match=r"rock.porosity = 0.28 lies outside calibration.ranges.porosity, 0.4 to 0.45"):
        case.check("pjpi")
    case.solver.max_iterations, case.rock.porosity = 0, (default := type(case.rock).param.porosity.default)
    assert f"porosity = {default} lies outside its range" in case.invert("pjpi").attrs["notes"]
    assert "does not use [calibration]" in case.invert("cpi").attrs["notes"]


@pytest.mark.parametrize("name", MATERIALS)
def test_every_material_gives_a_case_that_can_run(name):
    case = small_case()
    case.apply(MATERIALS[name].settings)
    case.check("pjpi-auto")
    assert all(low < getattr(case.rock, key) < high for key, (low, high) in case.calibration.ranges.items())


def test_the_law_is_fitted_to_an_uncoupled_run_whose_clay_is_not_marked():
    case = guessed(small_case(), ranges=RANGES)
    case.regions.untrusted = []
    law = case.fit_law(separate := case.invert("separate")).law
    assert law.porosity == pytest.approx(0.35, abs=0.04) and case.rock.porosity == 0.28
    assert law.resistivity(law.saturation_from_velocity(1200)) == pytest.approx(
        ArchieWyllie().resistivity(ArchieWyllie().saturation_from_velocity(1200)), rel=0.3
    )  # the guess is seven times too high
    assert not case.fit_law(separate).misses
    case.calibration.ranges = {"water_resistivity": [20_000, 90_000]}
    assert str(case.fit_law(separate)).startswith("Most cells lie off this law")
    with pytest.raises(InputError, match="'separate' first"):
        case.fit_law(calibrated(0))
    with pytest.raises(InputError, match="taken as known"):
        small_case().fit_law(separate)
