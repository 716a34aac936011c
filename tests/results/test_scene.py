"""Notebook and figure show what the scene says. tests/browser/test_pictures.py adds the page."""

from pathlib import Path

import holoviews as hv
import numpy as np
import pytest
from four_holes import four_holes_result
from matplotlib.colors import to_hex
from renderings import LOOKS, in_figure, in_notebook, share_alike, with_fade_and_rays

import pjpi_app
from pjpi_core import Case, load_result
from pjpi_core.results import mesh_of
from pjpi_core.results.colours import RUN_COLOURS
from pjpi_core.results.figure import draw_figure
from pjpi_core.results.scene.scales import scale_for

pytestmark = pytest.mark.slow
RELEASED = Path(__file__).parents[1] / "released" / "0.1.0"


def lines_of(axes, name):
    return [line.get_xydata() for line in axes.lines if line.get_gid() == name]


@pytest.mark.parametrize(("variable", "look"), LOOKS)
def test_notebook_and_figure_paint_the_same_colours(variable, look):
    places, notebook = in_notebook(with_fade_and_rays(), variable, **look)
    assert share_alike(notebook, in_figure(with_fade_and_rays(), variable, places, **look)) > 0.9


@pytest.mark.parametrize("other", [{"contours": True}, {"blank_unresolved": False}])
def test_another_look_would_be_noticed(other):
    places, notebook = in_notebook(with_fade_and_rays(), "velocity")
    assert share_alike(notebook, in_figure(with_fade_and_rays(), "velocity", places, **other)) < 0.9


def test_both_draw_the_rays_and_every_kind_of_outline():
    result = with_fade_and_rays()
    case, square = Case.from_result(result), [[2, -20], [4, -20], [4, -22], [2, -22]]
    result = result.assign_attrs(
        case=f"[regions]\ntrusted = [{square}]\nuntrusted = {case.regions.untrusted}\ninterfaces = [{square[:2]}]"
    )
    notebook = pjpi_app.hv.section(result, "velocity", rays=True)
    axes = draw_figure({"": result}, quantities=["velocity"], rays=True).axes[0]
    wanted = {
        "rays": np.column_stack([result.ray_x, result.ray_z]),
        "regions": np.vstack([[*outline, outline[0]] for outline in (*case.regions.untrusted, square)]),
        "interfaces": np.array(square[:2]),
    }
    for name, points in wanted.items():
        for drawn in (getattr(notebook, name.capitalize()).I.array(), *lines_of(axes, name)):
            np.testing.assert_allclose(*(each[~np.isnan(each[:, 0])] for each in (drawn, points)))
        assert len(lines_of(axes, name)) == 1


def test_slices_in_a_figure_have_the_regions_that_the_notebook_has():
    result = four_holes_result()
    upright = draw_figure({"": result}, quantities=["velocity"]).axes[1]
    (border,) = lines_of(upright, "regions")
    np.testing.assert_allclose(border[:, 1], -7 + border[:, 0] / 3, atol=0.05)
    np.testing.assert_allclose(pjpi_app.hv.section(result, "velocity")[1].Regions.I.array(), border)


def test_the_notebook_has_the_colours_of_the_page_for_every_variable():
    result = load_result(RELEASED / "calibrated" / "result.nc")
    x, z = mesh_of(result).centres[0]
    for name in (name for name in result if result[name].dims == ("cell",)):
        image = pjpi_app.hv.section(result, name, frame=(x, x + 1, z, z + 0.01)).get(0)
        scale = scale_for(name, result[name])
        options = hv.Store.lookup_options("bokeh", image, "style").kwargs
        colours = [colour for _, colour in scale.categories.values()] or scale.colours.palette()
        assert options["cmap"] == list(map(to_hex, colours)), name


def test_layered_runs_have_the_colours_of_the_page():
    result = load_result(RELEASED / "layered" / "result.nc")
    for axes in draw_figure({"one": result, "two": result.assign_attrs(colour="#123456")}).axes:
        colours = {line.get_gid(): line.get_color() for line in axes.lines}
        assert (colours["one"], colours["two"]) == (RUN_COLOURS[0], "#123456")
