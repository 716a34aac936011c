import numpy as np
import pytest
import xarray as xr

from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.scene.scales import Scales, standard_scales, ticks_between


def test_unresolved_cells_are_blank_and_untrusted_ones_grey():
    result = xr.Dataset(
        {
            "saturation": ("cell", [0.2, np.nan, 0.4, np.nan]),
            "saturation_resolved": ("cell", [True, True, False, False]),
            "trusted": ("cell", [True, False, True, False]),
        }
    )
    values, grey = cell_values(result, "saturation")
    np.testing.assert_array_equal(values, [0.2, np.nan, np.nan, np.nan])
    assert grey.tolist() == [False, True, False, False]
    assert cell_values(result, "saturation", blank_unresolved=False)[0][2] == 0.4


@pytest.mark.parametrize("value", [0.0, 0.5, 3000.0])
def test_a_uniform_model_gets_a_scale_around_it(value):
    scales = Scales({})
    scales.cover(standard_scales()["velocity"], np.full(9, value), np.full(3, np.nan))
    assert scales.fitted("velocity").low < value < scales.fitted("velocity").high


@pytest.mark.parametrize("log", [False, True])
def test_every_colour_bar_has_a_few_ticks_inside_it(log):
    random = np.random.default_rng(1)
    for low, factor in zip(10 ** random.uniform(-2, 4, 300), 1 + 10 ** random.uniform(-2, 7, 300), strict=True):
        ticks = ticks_between(low, low * factor, log=log)
        assert 2 <= len(ticks) <= 6
        assert low <= ticks[0] < ticks[-1] <= low * factor
