"""The laws beyond one saturation, and zones: against hand-worked values, differences and true models."""

from dataclasses import replace

import numpy as np
import pytest
from small_site import CLAY, CLAY_BASE, SITE, between_holes, small_case, true_saturation

from pjpi_core import Case, InputError, amount
from pjpi_core.examples.simulate import simulate
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.site import Site
from pjpi_core.results import mesh_of
from pjpi_core.rock import ArchieGassmann, ArchieWood, ArchieWyllie, FourPhase, Saturated
from pjpi_core.rock.four_phase import FRACTIONS
from pjpi_core.settings.schemes import SCHEMES

DEEP = [[-50.0, -16.0], [50.0, -16.0], [50.0, -90.0], [-50.0, -90.0]]
LAWS = [
    ArchieWood(),
    ArchieWyllie(surface_conductivity=0.02),
    ArchieGassmann(surface_conductivity=2.0),
    Saturated(surface_conductivity=0.01),
    FourPhase(),
    FourPhase(surface_conductivity=0.003),
]


def case_over(rock, law_at):
    """The small site, with the sand's properties from `law_at(name, points)`."""

    def ground(points):
        clay = SITE.ground(points)
        return {n: np.where(clay["trusted"], law_at(n, points), clay[n]) for n in ("resistivity", "velocity")}

    contacts = [*SITE.contacts, np.array(DEEP[:2])]
    return simulate(replace(SITE, ground=ground, contacts=contacts, settings={**SITE.settings, "rock": rock}), 0)


def judged(result):
    centres = mesh_of(result).centres
    return centres, between_holes(centres) & result.trusted.values


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.model)
@pytest.mark.parametrize("name", ["resistivity", "velocity"])
def test_slopes_match_differences(law, name):
    fields = np.random.default_rng(0).uniform(0.05, 0.9, (len(law.fields), 50))
    for step, slope in zip(1e-6 * np.eye(len(fields))[:, :, None], law.slopes(name, *fields), strict=True):
        difference = (getattr(law, name)(*(fields + step)) - getattr(law, name)(*(fields - step))) / 2e-6
        np.testing.assert_allclose(slope, difference, rtol=1e-5, atol=1e-5)


def test_four_fractions_sum_to_one_and_give_the_published_equations():
    law, fields = FourPhase(), np.random.default_rng(1).uniform(0, 1, (3, 500))
    water, ice, air, rock = (law.quantities(*fields)[name] for name in FRACTIONS)
    assert min(water.min(), ice.min(), air.min(), rock.min()) >= 0
    np.testing.assert_allclose(water + ice + air + rock, 1)
    np.testing.assert_allclose(1 / law.velocity(*fields), water / 1500 + ice / 3500 + air / 300 + rock / 6000)
    np.testing.assert_allclose(law.resistivity(*fields), 60 * (1 - rock) ** -1.4 * (water / (1 - rock)) ** -2.4)


def test_clay_conducts_when_dry():
    law = ArchieWyllie(porosity=0.25, cementation_exponent=2, water_resistivity=10, surface_conductivity=0.01)
    assert 1 / law.resistivity([0, 0.5]) == pytest.approx([0.01 / 16, (0.025 + 0.01) / 16])


def test_wood_meets_brie_in_pure_fluids_and_is_softer_between():
    wood, brie = ArchieWood(), ArchieGassmann()
    assert wood.velocity([0, 1]) == pytest.approx(brie.velocity([0, 1]))
    fluid = 1 / (0.9 / 3.63 + 0.1 / 0.01)
    bulk = 3.5 + (1 - 3.5 / 37.78) ** 2 / (0.28 / fluid + 0.72 / 37.78 - 3.5 / 37.78**2)
    density = 0.72 * 2670.89 + 0.28 * (0.9 * 1164.59 + 0.1 * 231.53)
    assert wood.velocity(0.1) == pytest.approx(np.sqrt(1e9 * (bulk + 4 / 3 * 8.1) / density))


def test_saturated_ground_is_the_wet_end_of_archie_and_wyllie():
    wet = ArchieWyllie(porosity=0.2, cementation_exponent=2, surface_conductivity=0.01)
    law = Saturated(surface_conductivity=0.01)
    assert (law.resistivity(0.2), law.velocity(0.2)) == pytest.approx((wet.resistivity(1), wet.velocity(1)))


@pytest.mark.parametrize("model", ["four-phase", "saturated", "archie-wyllie"])
def test_cell_derivatives_match_differences_in_zones_and_untrusted_cells(model):
    case = small_case()
    case.apply({"rock": {"model": model, "zones": [{"outline": DEEP, "porosity": 0.2, "matrix_velocity": 5000}]}})
    site = Site.of(case, ("ert", "traveltime"))
    problem = Problem(site, SCHEMES["pjpi"], site.drawn_trusted)
    unknowns, random = problem.unknowns, np.random.default_rng(2)
    x, step = random.uniform(0.1, 0.9, unknowns.size), 1e-6 * random.standard_normal(unknowns.size)
    for name in ("resistivity", "velocity"):
        difference = np.log(unknowns.property(name, x + step) / unknowns.property(name, x - step)) / 2
        np.testing.assert_allclose(unknowns.derivative(name, x) @ step, difference, atol=1e-12, rtol=1e-5)
    carried = problem.model_on(site.mesh, problem.start().x)
    assert all(np.isfinite(carried[name]).all() for name in case.rock.fields)


def test_zones_use_their_own_constants_in_the_image_the_doubt_and_the_amount():
    def law_at(name, points):
        upper, lower = (getattr(ArchieWyllie(porosity=p), name)(true_saturation(points)) for p in (0.35, 0.2))
        return np.where(points[:, 1] < -16, lower, upper)

    case = case_over({"model": "archie-wyllie", "zones": [{"outline": DEEP, "porosity": 0.2}]}, law_at)
    case.doubt.ranges = {"porosity": [0.33, 0.37]}
    result = case.invert("pjpi")
    (centres, cells), mesh = judged(result), mesh_of(result)
    assert np.abs(result.saturation.values - true_saturation(centres))[cells].mean() < 0.03
    heights = mesh.nodes[mesh.cells][..., 1]
    assert not ((heights.min(axis=1) < -16 - 1e-6) & (heights.max(axis=1) > -16 + 1e-6)).any()
    deep = centres[:, 1] < -16
    assert (result.porosity.values[deep] == 0.2).all() and (result.zone.values == deep).all()
    found = amount(result, [[0, -18], [10, -18], [10, -23], [0, -23]])
    grid = np.stack(np.meshgrid(np.linspace(0, 10, 40), np.linspace(-23, -18, 40)), axis=-1).reshape(-1, 2)
    assert found.volume == pytest.approx(50 * 0.2 * true_saturation(grid).mean(), rel=0.05)
    assert np.abs(found.shifts["porosity"]).max() < 0.02 * found.volume  # the zone keeps its own porosity
    assert Case.from_result(result).rock.zones == case.rock.zones


def test_porosity_is_found_and_so_is_the_clay_above_it():
    def porosity(points):
        return 0.4 * true_saturation(points)

    case = case_over({"model": "saturated"}, lambda name, points: getattr(Saturated(), name)(porosity(points)))
    case.regions.untrusted = []
    result = case.invert("pjpi-auto")
    centres, cells = judged(result)
    assert np.mean((result.trusted.values == (centres[:, 1] < CLAY_BASE))[between_holes(centres)]) > 0.9
    assert np.abs(result.porosity.values - porosity(centres))[cells].mean() < 0.015
    assert amount(result).data_std > 0 and "saturation_from_velocity" not in result


def test_four_phase_finds_the_ice_below_untrusted_ground():
    def fields(points):
        return true_saturation(points) / 2, np.where(points[:, 1] < -16, 0.9, 0.3), np.full(len(points), 0.6)

    law = FourPhase(porosity=0.4)
    case = case_over({"model": "four-phase", "porosity": 0.4}, lambda name, at: getattr(law, name)(*fields(at)))
    assert case.regions.untrusted == [CLAY]
    result = case.invert("pjpi")
    centres, cells = judged(result)
    total = sum(result[name].values for name in FRACTIONS)
    np.testing.assert_allclose(total, np.where(result.trusted, 1, np.nan))
    for name, true in law.quantities(*fields(centres)).items():
        if name in FRACTIONS:
            error = np.abs(result[name].values - true)[cells]
            assert error.mean() < 0.05 and np.mean(error < 2 * result[f"{name}_std"].values[cells]) > 0.8


@pytest.mark.parametrize(
    ("tables", "scheme", "words"),
    [
        ({"rock": {"model": "four-phase"}}, "ert-petro", "one method cannot tell"),
        ({"rock": {"model": "four-phase"}}, "cpi", "needs a curve"),
        ({"rock": {"model": "four-phase"}, "bounds": {"rock_fraction": [0.6, 0.9]}}, "jpi", "outside bounds.rock_fr"),
        ({"bounds": {"porosity": [0.1, 0.4]}}, "jpi", "no unknown of the model"),
        ({"rock": {"model": "saturated", "zones": [{"porosity": 0.2}]}}, "jpi", "zone 1, needs an outline"),
        ({"rock": {"model": "saturated", "zones": [{"outline": DEEP, "porosty": 0.2}]}}, "jpi", "zone 1: unknown key"),
        ({"rock": {"model": "saturated", "zones": [{"outline": DEEP, "matrix_velocity": 9}]}}, "jpi", "zone 1: rock"),
        ({"rock": {"model": "table", "zones": [{"outline": DEEP, "fluid": "CO2"}]}}, "jpi", "cannot differ"),
    ],
)
def test_what_has_no_meaning_is_refused(tables, scheme, words):
    case = small_case()
    with pytest.raises(InputError, match=words):
        case.apply(tables)
        case.check(scheme)
