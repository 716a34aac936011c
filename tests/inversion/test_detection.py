from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from scoring import scores
from small_site import CLAY_BASE, SITE, between_holes, small_case, true_saturation
from wetting_site import wetting_case

from pjpi_core import SCHEMES, Case, FourPhase
from pjpi_core.examples.simulate import simulate
from pjpi_core.inversion.detection.evidence import Evidence
from pjpi_core.inversion.detection.outline import OutlineStage
from pjpi_core.inversion.detection.zones import Areas
from pjpi_core.inversion.site import Site
from pjpi_core.mesh.contours import Chain, area_where
from pjpi_core.results import mesh_of


def blind_case():
    case = small_case()
    case.regions.untrusted = []
    return case


@pytest.fixture(scope="module")
def site():
    return Site.of(blind_case(), ("ert", "traveltime"))


def test_the_default_detector_finds_the_clay_and_says_where_it_cannot_tell():
    result = blind_case().invert("pjpi-auto")
    centres = mesh_of(result).centres
    seen, clay = between_holes(centres), centres[:, 1] > CLAY_BASE
    assert (~result.trusted.values == clay)[seen].mean() > 0.96
    assert (result.law_state.values == np.where(clay, -1, 1))[seen].mean() > 0.9
    assert (result.law_state.values[(centres[:, 0] < -4) & (centres[:, 1] < -14)] == 0).all()
    assert np.median(result.law_evidence.values[seen & clay]) > 4 > np.median(result.law_evidence.values[seen & ~clay])
    assert np.isfinite(result.ert_update).all() and np.isfinite(result.traveltime_update).all()


def test_the_papers_rule_gives_up_the_clay():
    case = blind_case()
    case.detection.method = "updates"
    result = case.invert("pjpi-auto")
    centres, untrusted = mesh_of(result).centres, ~result.trusted.values
    assert untrusted[between_holes(centres) & (centres[:, 1] > CLAY_BASE)].mean() > 0.7
    assert untrusted[between_holes(centres) & (centres[:, 1] < CLAY_BASE - 8)].mean() < 0.3
    assert "ert_update" in result and "traveltime_update" in result


@pytest.mark.parametrize("method", ["evidence", "updates"])
def test_repeated_surveys_share_the_outline_that_is_found(method):
    case = wetting_case()
    case.regions.untrusted, case.detection.method, case.solver.max_iterations = [], method, 80
    for step in case.iterate("pjpi-auto"):
        assert step.result().sizes["time"] == 3  # each iteration can be shown
    result = step.result()
    centres, untrusted = mesh_of(result).centres, ~result.trusted.values
    assert (untrusted == untrusted[0]).all() and max(step.chi2.values()) < 1.3
    assert (untrusted[0] == (centres[:, 1] > CLAY_BASE))[between_holes(centres)].mean() > (
        0.95 if method == "evidence" else 0.6
    )


def test_ground_beyond_the_four_phase_model_is_found():
    def salty_over_frozen(points):
        law, frozen = FourPhase(), points[:, 1] < CLAY_BASE
        state = (0.3 * true_saturation(points), 0.8)
        return {
            "resistivity": np.where(frozen, law.resistivity(*state), 25.0),  # less than full pores could give
            "velocity": np.where(frozen, law.velocity(*state), 2200.0),
        }

    settings = {"rock": {"model": "four-phase"}, "mesh": SITE.settings["mesh"]}
    result = simulate(replace(SITE, ground=salty_over_frozen, settings=settings), 0).invert("pjpi-auto")
    centres = mesh_of(result).centres
    assert (result.trusted.values == (centres[:, 1] < CLAY_BASE))[between_holes(centres)].mean() > 0.9
    assert np.isfinite(result.ice_fraction.values[result.trusted.values]).all()


def test_a_contour_and_its_chain_match_a_circle(site):
    centre, radius = np.array([5, -14]), 4
    area = area_where(site.mesh, radius - np.linalg.norm(site.mesh.nodes - centre, axis=1))
    assert area.area == pytest.approx(np.pi * radius**2, rel=0.03)
    chain = Chain.along(area, site.domain.layout)
    assert chain.normals == pytest.approx((chain.points - centre) / radius, abs=0.1)
    assert np.sum((chain.curvature @ chain.points) ** 2) == pytest.approx(2 * np.pi / radius, rel=0.1)
    distance, weights = chain.locate(site.mesh.centres)
    assert distance == pytest.approx(radius - np.linalg.norm(site.mesh.centres - centre, axis=1), abs=0.15)
    assert weights.sum(axis=1) == pytest.approx(1)


def test_the_outlines_jacobian_agrees_with_finite_differences(site):
    stage = OutlineStage(site, SCHEMES["pjpi-auto"], Areas(site, shapely.Point(5, -14).buffer(4)), site.start, None)
    random, term = np.random.default_rng(0), stage.problem.terms["misfit", "ert"]
    x, direction = random.uniform(0.47, 0.53, len(stage.point.x)), random.normal(size=len(stage.point.x))
    numeric = (term(x + 1e-6 * direction).residual - term(x - 1e-6 * direction).residual) / 2e-6
    assert np.linalg.norm(term(x).jacobian.times(direction) - numeric) < 1e-3 * np.linalg.norm(numeric)


@pytest.mark.parametrize(
    ("name", "overlap", "falsely", "error", "chi2"),
    [
        ("co2-crosshole", 0.92, 0.03, 0.085, 1.15),
        ("co2-no-caprock", None, 0.0, 0.09, 1.15),
        ("hillslope", 0.88, 0.08, 0.04, 1.2),
    ],
)
def test_blind_reference_cases(shared, name, overlap, falsely, error, chi2):
    folder = shared / "cases" / name
    figures = scores(Case.load(folder / "blind.toml").invert("pjpi-auto"), folder / "truth.csv")
    assert figures["falsely_untrusted"] <= falsely
    if overlap is not None:  # or else the law holds everywhere
        assert figures["overlap"] >= overlap
    assert figures["saturation"] <= error and max(figures["ert"], figures["traveltime"]) <= chi2


@pytest.mark.parametrize(
    ("chi2", "other", "uncoupled", "same"),
    [(1.04, 1.0, False, True), (1.06, 1.0, False, False), (1.04, 0.7, False, False), (1.04, 0.7, True, True)],
)
def test_a_fit_is_the_same_within_the_scatter_of_chi2_and_fitted_noise_sets_no_standard(chi2, other, uncoupled, same):
    def stage(value):
        return SimpleNamespace(point=None, problem=SimpleNamespace(misfit=lambda point: {"ert": value}))

    site = SimpleNamespace(surveys={"ert": range(800)}, settings=small_case())  # χ² scatters by 5 %
    evidence = SimpleNamespace(site=site, alone=stage(other))
    assert Evidence.fitted_as_well(evidence, stage(chi2), None if uncoupled else stage(other)) == same
