import tomllib

import numpy as np
import pytest

from pjpi_core.errors import InputError
from pjpi_core.rock import ROCK_LAWS, ArchieGassmann, ArchieWyllie


def varied_laws():
    random = np.random.default_rng(1)
    for law in (ArchieGassmann, ArchieWyllie):
        yield law()
        defaults = {key: value for key, value in law().param.values().items() if isinstance(value, float)}
        for _ in range(4):
            yield law(**{key: value * random.uniform(0.75, 1.3) for key, value in defaults.items()})


every_law = pytest.mark.parametrize("law", list(varied_laws()), ids=lambda law: law.model)


@pytest.mark.parametrize(
    ("porosity", "saturation", "resistivity", "velocity"),
    [(0.28, 0, 0.38265, 3203.6), (0.28, 0.5, 1.17618, 2715.7), (0.12, 0, 2.08333, 3446.3)],
)
def test_ketzin_values(porosity, saturation, resistivity, velocity):
    law = ArchieGassmann(porosity=porosity)
    assert law.resistivity(saturation) == pytest.approx(resistivity, abs=5e-6)
    assert law.velocity(saturation) == pytest.approx(velocity, abs=0.05)


def test_archie_wyllie_values():
    law = ArchieWyllie(porosity=0.25, water_resistivity=10, water_velocity=1500, air_velocity=300)
    assert law.resistivity([1, 0.5, 0]) == pytest.approx([80, 320, np.inf])
    # One metre of ground is 0.75 m of mineral, and 0.125 m each of water and air.
    assert 1 / law.velocity(0.5) == pytest.approx(0.75 / 4000 + 0.125 / 1500 + 0.125 / 300)


@every_law
@pytest.mark.parametrize("quantity", ["resistivity", "velocity"])
def test_derivatives_match_finite_differences(law, quantity):
    saturation, step = np.linspace(0.03, 0.94, 30), 1e-6
    value = getattr(law, quantity)
    expected = (value(saturation + step) - value(saturation - step)) / (2 * step)
    assert getattr(law, f"{quantity}_derivative")(saturation) == pytest.approx(expected, rel=1e-6, abs=1e-5)


@every_law
def test_inverses_undo_the_law(law):
    saturation = np.linspace(*law.saturation_range, 24).reshape(4, 6)
    assert law.saturation_from_resistivity(law.resistivity(saturation)) == pytest.approx(saturation, abs=1e-9)
    first_branch = saturation[law.velocity_derivative(saturation) * law.velocity_derivative(0) > 0]
    assert len(first_branch) > 12
    assert law.saturation_from_velocity(law.velocity(first_branch)) == pytest.approx(first_branch, abs=1e-9)


@every_law
def test_values_out_of_reach_give_nan(law):
    saturation, expected = [0.1, 0.2, 0.3, 0.4, 0.45], [np.nan, 0.2, 0.3, 0.4, np.nan]
    for inverse, forward in (
        (law.saturation_from_resistivity, law.resistivity),
        (law.saturation_from_velocity, law.velocity),
    ):
        np.testing.assert_allclose(inverse(forward(saturation), (0.2, 0.4)), expected)
        assert np.isnan(inverse([np.nan, -1, 0])).all()


def test_velocity_inverse_gives_the_least_gas_that_the_bounds_allow():
    law = ArchieGassmann()
    velocity = law.velocity(0.95)
    least = law.saturation_from_velocity(velocity)
    assert least < 0.75
    assert law.velocity(least) == pytest.approx(velocity)
    assert law.saturation_from_velocity(velocity, (0.8, 1)) == pytest.approx(0.95)


@pytest.mark.parametrize(
    ("law", "key", "value"),
    [
        (ArchieGassmann, "dry_bulk_modulus", 40),
        (ArchieGassmann, "water_bulk_modulus", 3.63e9),
        (ArchieGassmann, "gas_bulk_modulus", 10),
        (ArchieGassmann, "water_density", 1.16),
        (ArchieGassmann, "matrix_density", 2.67),
        (ArchieWyllie, "matrix_velocity", 4),
        (ArchieWyllie, "air_velocity", 3430),
        (ArchieWyllie, "water_resistivity", np.inf),
    ],
)
def test_check_names_the_inconsistent_constant(law, key, value):
    law().check()
    with pytest.raises(InputError, match=f"rock.{key}"):
        law(**{key: value}).check()


@pytest.mark.parametrize("law", ROCK_LAWS.values())
def test_constants_are_bounded_and_explained(law):
    for key in set(law.param) - {"name"}:
        assert law.param[key].doc and law.param[key].label
        with pytest.raises(ValueError, match=key):
            law(**{key: 0})


@pytest.mark.parametrize("case", ["co2-crosshole", "hillslope"])
def test_constants_are_the_keys_of_the_case_files(shared, case):
    rock = tomllib.loads((shared / "cases" / case / "case.toml").read_text())["rock"]
    law = ROCK_LAWS[rock.pop("model")]
    assert set(law.param) - {"name"} == {*rock, "zones", "surface_conductivity"}  # these two are off unless given
    law(**rock).check()
