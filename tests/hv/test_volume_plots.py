"""The plots of 3D results and of their slices."""

import holoviews as hv
import numpy as np
import pytest
from four_holes import four_holes_result

import pjpi_app
from pjpi_core import InputError
from pjpi_core.results import mesh_of, slice_of

plots = pjpi_app.hv


def test_a_volume_is_three_slices_and_a_slice_has_its_own_axes():
    result = four_holes_result()
    three = plots.section(result, "velocity")
    assert [[axis.name for axis in plot.get(0).kdims] for plot in three] == [["x", "y"], ["x", "z"], ["y", "z"]]
    assert hv.render(three)
    there = result.velocity.values[mesh_of(result).locate([[4.2, 6.3, -9.1]])[0]]
    image = plots.section(slice_of(result, x=4.2), "velocity").get(0)
    assert image.kdims[0].name == "y" and image[6.3, -9.1] == pytest.approx(there)
    log = plots.profile(result, "velocity", 4.2, y=6.3)
    assert log["velocity"][np.abs(log["z"] + 9.1).argmin()] == pytest.approx(there)


def test_readings_are_drawn_whole_or_between_two_holes():
    result = four_holes_result()
    assert [len(plot.get(0)) for plot in plots.observed(result)] == [result.sizes["ert_reading"]] * 2 + [216]
    (pair,) = plots.residuals(result, "traveltime", holes=(4, 2))
    readings = pair.get(0).dframe()
    assert set(readings["shot"]) == set(range(7, 13)) and set(readings["receiver"]) == set(range(19, 25))
    assert hv.render(plots.residuals(result, "ert", holes=(1, 2)))
    assert plots.traveltimes(result).get(0).kdims[0].name == "offset"


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda result: plots.profile(result, "velocity", 4), "needs y"),
        (lambda result: plots.profile(slice_of(result, z=-9), "velocity", 4), "plan has no depth"),
        (lambda result: plots.residuals(slice_of(result, z=-9)), "slice holds no readings"),
        (lambda result: plots.residuals(result, holes=(1, 5)), "holes 1 and 4"),
        (lambda result: plots.section(result, "velocity", frame=(0, 1, 0, 1)), "slice_of"),
        (lambda result: pjpi_app.view("Run", slice_of(result, z=-9)), "whole 3D result"),
    ],
)
def test_what_has_no_meaning_is_refused(draw, words):
    with pytest.raises(InputError, match=words):
        draw(four_holes_result())
