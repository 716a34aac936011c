import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from volumes import dipoles, grid, small_storage, volume_of

from pjpi_app.cli import main
from pjpi_core import SCHEMES, Case, InputError, amount, load_result, save_result
from pjpi_core.examples import storage
from pjpi_core.forward.ert import ErtForward
from pjpi_core.inversion.detection.evidence import Evidence
from pjpi_core.inversion.detection.zones import zones_around
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.verdict.image import region_findings
from pjpi_core.results import at_time, mesh_of, monitoring, slice_of
from pjpi_core.results.checks import check_run
from pjpi_core.results.scene.space import space_of


@pytest.fixture(scope="module")
def result():
    return small_storage().invert("pjpi")


def between_the_holes(result):
    centres = mesh_of(result).centres
    return ((centres > [0, 2, -36]) & (centres < [19, 18, -8])).all(axis=1), storage.ground(centres)


def test_a_run_from_the_result_begins_with_its_fit_and_soon_ends(result):
    warm = small_storage().invert("pjpi", start=result)
    assert float(warm.ert_chi2[0]) == pytest.approx(float(result.ert_chi2[-1]), rel=0.01)
    assert warm.attrs["iterations"] <= 2 and float(abs(warm.saturation - result.saturation).mean()) < 0.005


def test_pjpi_finds_the_plume(result):
    seen, truth = between_the_holes(result)
    assert max(float(result[f"{method}_chi2"][-1]) for method in ("ert", "traveltime")) < 1.3
    assert np.array_equal(result.trusted, truth["trusted"]) and result.attrs["verdict"] == "good"
    seen &= truth["trusted"]
    errors = (result.saturation.values - truth["saturation"])[seen]
    assert np.sqrt(np.mean(errors**2)) < 0.55 * truth["saturation"][seen].std()
    assert result.saturation_resolved.values[seen].all() and (result.saturation_std.values[seen] > 0).all()


def test_amounts_are_in_cubic_metres(result):
    box = [[0, 2], [19, 2], [19, 18], [0, 18]]
    plume = amount(result, box, [-36, -8])
    places = np.random.default_rng(0).uniform([0, 2, -36], [19, 18, -8], (100_000, 3))
    true = 0.28 * 19 * 16 * 28 * np.nan_to_num(storage.ground(places)["saturation"]).mean()
    assert plume.volume == pytest.approx(true, rel=0.15) and "m³ of CO2" in str(plume)
    assert plume.area + plume.left_out_area == pytest.approx(19 * 16 * 28)
    assert plume.volume == pytest.approx(sum(amount(result, box, z).volume for z in ([-36, -21], [-21, -8])))
    with pytest.raises(InputError, match="lowest and the highest"):
        amount(result, box, [-8, -36])


def test_a_result_is_saved_repeated_and_exported(result, tmp_path):
    save_result(result, tmp_path / "run.nc")
    loaded = load_result(tmp_path / "run.nc")
    check_run(loaded, "run")
    assert loaded.sizes["corner"] == 6 and all("units" in each.attrs for each in loaded.data_vars.values())
    with pytest.raises(InputError, match="cell_nodes"):
        check_run(loaded.assign(cell_nodes=loaded.cell_nodes[::-1]), "run")
    again = Case.from_result(loaded)
    assert np.array_equal(Site.of(again, ("ert", "traveltime")).mesh.nodes, mesh_of(result).nodes)

    for name, flags, start in (
        ("cells.csv", [], b"x (m),y (m),z (m),volume (m3)"),
        ("plan.xyz", ["--slice", "z=-22"], b"x (m),y (m),"),
        ("fence.svg", ["--slice", "fence"], b"<?xml"),
    ):
        assert main(["export", str(tmp_path / "run.nc"), "--out", str(tmp_path / name), *flags]) == 0
        assert (tmp_path / name).read_bytes().startswith(start)
    assert main(["export", str(tmp_path / "run.nc"), "--out", str(tmp_path / "plan.grd")]) == 2


def test_a_slice_shows_the_cells_that_it_cuts(result):
    section = slice_of(result, x=10)
    y, z = mesh_of(section).centres.T
    cells = mesh_of(result).locate(np.column_stack([np.full_like(y, 10), y, z]))
    assert np.array_equal(section.velocity, result.velocity[cells]) and section.attrs["axes"] == "y z"
    fence = slice_of(result, fence=[space_of(result).holes[2], [9, 9], [9, 12]])
    assert fence.attrs["post_holes"].tolist() == [3, 0, 0] and np.diff(fence.attrs["posts"])[1] == pytest.approx(3)
    for where, words in (({"z": 5}, "misses"), ({"x": 900}, "misses"), ({}, "Give one"), ({"fence": [[0, 0]]}, "two")):
        with pytest.raises(InputError, match=words):
            slice_of(result, **where)


@pytest.mark.parametrize(
    ("scheme", "settings", "gives"),
    [
        ("psjpi", {"points": {"saturation": [[10, 9, -22, 0.4, 0.02]]}}, "saturation_points_chi2"),
        (
            "jpi",
            {"calibration": {"ranges": {"porosity": [0.22, 0.32]}, "porosity_scatter": 0.01}},
            "calibrated_porosity",
        ),
        ("scci", {"weights": {"regularisation": "sharp"}}, "cross_gradient"),
    ],
)
def test_other_couplings_lower_the_misfit(scheme, settings, gives):
    case = small_storage()
    case.apply(settings | {"solver": {"max_iterations": 1, "appraise": False}})
    result = case.invert(scheme)
    assert np.isfinite(result[gives]).all() and result.ert_chi2[1] < result.ert_chi2[0] / 2


def test_the_caprock_is_found_without_regions():
    case = small_storage()
    case.apply({"regions": {}, "solver": {"appraise": False}})
    assert not case.regions.untrusted_above
    result = case.invert("pjpi-auto")
    seen, truth = between_the_holes(result)
    assert np.mean((result.trusted.values == truth["trusted"])[seen]) > 0.95
    assert max(float(result[f"{method}_chi2"][-1]) for method in ("ert", "traveltime")) < 1.5


def test_a_wrong_constant_is_calibrated():
    case = small_storage()
    true = case.rock.water_resistivity
    case.rock.water_resistivity = 2 * true
    case.apply({"calibration": {"ranges": {"water_resistivity": [true / 3, 4 * true]}}, "solver": {"appraise": False}})
    assert float(case.invert("pjpi").calibrated_water_resistivity[-1]) == pytest.approx(true, rel=0.15)


def test_a_border_moves_outwards_by_what_it_is_told():
    site = Site.of(small_storage(), ("ert", "traveltime"))
    radius = np.linalg.norm(site.mesh.centres - [10, 10, -22], axis=1)
    ball = zones_around(site, radius < 11)
    border = ball.border()
    assert ((border.chain.points - [10, 10, -22]) * border.chain.normals).sum(axis=1).min() > 7
    radii = [np.cbrt(ball.moved(border, np.full(len(border.chain.points), m)).size * 3 / (4 * np.pi)) for m in (0, 2)]
    assert np.diff(radii) == pytest.approx(2, abs=0.6) and len(ball.parts()) == 1 and ball.only([]).size == 0


def test_bodies_that_grow_together_can_be_given_up_one_by_one():
    site = Site.of(small_storage(), ("ert", "traveltime"))
    upper, lower = (np.linalg.norm(site.mesh.centres - [10, 10, z], axis=1) < 7 for z in (-10, -31))
    apart = zones_around(site, upper | lower)
    border = apart.border()
    grown = apart.moved(border, np.full(len(border.chain.points), 5.0))
    assert len(apart.parts()) == 2 and len(zones_around(site, grown.cells).parts()) == 1
    kept = grown.only([part for part in grown.parts() if part.cells[upper].any()])
    assert len(grown.parts()) == 2 and kept.cells[upper].all() and not kept.cells[lower].any()


def test_a_patch_counts_whole_if_enough_of_it_lies_far_off_the_law():
    site = Site.of(small_storage(), ("ert", "traveltime"))
    upper, lower = (np.linalg.norm(site.mesh.centres - [10, 10, z], axis=1) for z in (-10, -31))
    distance = 5.0 * (upper < 7) + 5.0 * (upper < 5) + 5.0 * (lower < 7)
    evidence = Evidence(None, site, np.array([]), distance, {}, distance >= 0)
    assert np.array_equal(evidence.reaching(distance > 0, 4), distance > 0)
    assert np.array_equal(evidence.reaching(distance > 0, 8), upper < 7)


def test_a_change_is_found_under_a_hill():
    survey = dipoles(grid(height=lambda x, y: 50 + np.sin(x / 4) + 0.1 * y))
    fine, place, random = volume_of(survey, cell_size=1.0), np.array([5, 5, 50.2]), np.random.default_rng(0)
    forward, wetted = ErtForward(fine, survey), np.linalg.norm(fine.mesh.centres - place, axis=1) < 2
    values = [forward(np.where(wetted, inside, 100.0)).values for inside in (100.0, 30.0)]
    steps = [replace(survey, values=each * random.normal(1, 0.02, len(survey))) for each in values]
    case = Case(ert=steps[0])
    case.apply({"ert": {"error": 0.02}, "mesh": {"cell_size": 2.0}})
    case.ert.later = steps[1:]
    result = case.invert("ert")
    before, after = monitoring.history(result, "resistivity", place).values
    assert result.ert_chi2[-1] < 1.3 and after < 0.6 * before
    assert float(at_time(result, 0).resistivity.median()) == pytest.approx(100, rel=0.05)
    assert slice_of(result, depth=1).resistivity.dims == ("time", "cell")


def test_a_run_that_cannot_fit_is_refused_with_a_cell_size_that_can():
    case = small_storage()
    case.apply({"mesh": {"cell_size": 0.3}, "solver": {"memory": 2}})
    assert case.estimate("pjpi").memory > 2e9
    with pytest.raises(InputError, match=r"needs about .* GB") as refusal:
        case.check("pjpi")
    case.mesh.cell_size = float(re.search(r"to about ([\d.]+) m", str(refusal.value))[1])
    case.check("pjpi")
    assert 1e9 < case.estimate("pjpi").memory < 2e9


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"regions": {"untrusted_below": [[0, 0, 5]]}}, "no trusted cell.*y from"),
        ({"regions": {"untrusted_bodies": [{"outline": [[0, 0], [1, 0], [1, 1]], "between": [-1, -5]}]}}, "deeper end"),
        ({"regions": {"untrusted_bodies": [{"outline": []}]}}, "without just the keys"),
        ({"points": {"velocity": [[5, -20, 3000, 50]]}}, "must hold x, y, z"),
        ({"mesh": {"cell_size": 1e-6}}, "too fine"),
    ],
)
def test_settings_that_do_not_suit_are_refused(settings, words):
    case = small_storage()
    with pytest.raises(InputError, match=words):
        case.apply(settings)
        case.check("pjpi")


def test_a_surface_of_depths_in_place_of_heights_is_named():
    case = small_storage()
    case.apply({"regions": {"untrusted_above": [[0, 0, 19]]}, "solver": {"appraise": False}})
    site = Site.of(case, ("ert", "traveltime"))
    problem = Problem(site, SCHEMES["pjpi"], site.drawn_trusted)
    [finding] = region_findings(SimpleNamespace(problem=problem))
    assert "regions.untrusted_above holds no cell" in finding.words and "to 0 m" in finding.words
