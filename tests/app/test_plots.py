import numpy as np
import pytest
import xarray as xr

from pjpi_app.plots.scales import standard_scales, ticks_between
from pjpi_app.plots.section import Extent, Section
from pjpi_app.plots.tomogram import cell_values


def test_any_section_keeps_true_aspect_and_shows_its_whole_extent():
    random = np.random.default_rng(0)
    for _ in range(200):
        width, height = 10 ** random.uniform(0, 3.5, 2)
        section = Section()
        section.arrange(Extent(5e5, 5e5 + width, -height, 0), (750, 600), int(random.integers(1, 4)))
        x, z = section.x_range, section.z_range
        assert (x.end - x.start) / section.frame[0] == pytest.approx((z.end - z.start) / section.frame[1])
        assert x.end - x.start > 0.99 * width and z.end - z.start > 0.99 * height
        assert section.frame[0] < 750 and section.frame[1] < 600


def test_tall_sections_stand_in_a_row_and_long_ones_in_a_stack():
    section = Section()
    section.arrange(Extent(20, 90, -190, -20), (750, 600), 3)
    assert section.side_by_side
    section.arrange(Extent(0, 100, -25, 0), (750, 600), 3)
    assert not section.side_by_side


def test_zoom_survives_a_remesh_but_not_another_site():
    section = Section()
    section.fit(Extent(0, 100, -25, 0), (600, 200))
    section.x_range.start = 40
    section.fit(Extent(0, 100.2, -25.1, 0), (600, 200))
    assert section.x_range.start == 40
    section.fit(Extent(200, 300, -25, 0), (600, 200))
    assert section.x_range.start == pytest.approx(200, abs=0.2)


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
    scale = standard_scales()["velocity"]
    scale.fit([np.full(9, value), np.full(3, np.nan)])
    assert scale.mapper.low < value < scale.mapper.high


@pytest.mark.parametrize("log", [False, True])
def test_every_colour_bar_has_a_few_ticks_inside_it(log):
    random = np.random.default_rng(1)
    for low, factor in zip(10 ** random.uniform(-2, 4, 300), 1 + 10 ** random.uniform(-2, 7, 300), strict=True):
        ticks = ticks_between(low, low * factor, log=log)
        assert 2 <= len(ticks) <= 6
        assert low <= ticks[0] < ticks[-1] <= low * factor
