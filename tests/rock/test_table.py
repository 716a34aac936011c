import math

import numpy as np
import pytest
import xarray as xr
from small_site import small_case

from pjpi_core import SCHEMES, ArchieGassmann, ArchieWyllie, Case, InputError, TabulatedLaw


@pytest.mark.parametrize("exact", [ArchieWyllie(), ArchieGassmann()])
def test_sampled_functions_give_the_law_its_slopes_and_its_inverses(exact):
    law = TabulatedLaw.from_functions(exact.resistivity, exact.velocity, exact.saturation_range)
    saturation = np.random.default_rng(0).uniform(0.05, 0.7, 50)
    for name in ("resistivity", "velocity"):
        values = getattr(exact, name)(saturation)
        assert getattr(law, name)(saturation) == pytest.approx(values, rel=1e-4)
        slopes = (getattr(either, f"{name}_derivative")(saturation) for either in (law, exact))
        assert next(slopes) == pytest.approx(next(slopes), rel=0.01)
        assert getattr(law, f"saturation_from_{name}")(values) == pytest.approx(saturation, abs=1e-4)


def test_a_function_that_fails_somewhere_is_named():
    with pytest.raises(InputError, match="resistivities has inf at saturation 0"):
        TabulatedLaw.from_functions(lambda s: 1 / s, lambda s: 1000.0, (0, 1))


@pytest.mark.parametrize("scheme", [name for name, scheme in SCHEMES.items() if scheme.law != "nowhere"])
def test_scalar_functions_work_in_every_scheme_and_the_result_repeats_without_them(scheme):
    case = small_case()
    case.solver.max_iterations = 2
    case.detection.method = "updates"  # whose first iterations already use the law
    built_in, exact = case.invert(scheme), case.rock
    case.rock = TabulatedLaw.from_functions(lambda s: 20 * math.pow(0.35, -1.5) / s**2, exact.velocity)
    own = case.invert(scheme)
    assert float(abs(own.saturation - built_in.saturation).mean()) < 0.005
    xr.testing.assert_allclose(Case.from_result(own).invert(scheme).saturation, own.saturation, atol=1e-6)


def test_bounds_beyond_the_table_are_refused():
    case = small_case()
    case.apply({"rock": {"model": "table"}, "bounds": {"saturation": [0.05, 1]}})
    with pytest.raises(InputError, match=r"within \[0.1, 1.0\]"):
        case.check("jpi")
