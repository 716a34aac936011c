"""The page paints what notebook and figure do, and keeps what matters in view in small windows."""

import numpy as np
import pytest
from browser.driving import PJPI_SERVE
from four_holes import four_holes_result
from playwright.sync_api import expect
from renderings import LOOKS, in_figure, share_alike, with_fade_and_rays

from pjpi_app import State
from pjpi_app.project import save_project
from pjpi_core import Case, load_result
from pjpi_core.results.extent import frame_of

TOGGLES = {"contours": "Smooth contours", "blank_unresolved": "Hide unresolved"}


@pytest.fixture
def opened(serve, visit, tmp_path):
    def open_runs(result, count, size):
        state = State(Case.from_result(result))
        state.compared = [state.add_result(result) for _ in range(count)]
        save_project(state.project(), tmp_path / "runs.pjpi")
        app = visit(serve(*PJPI_SERVE, "runs.pjpi"))
        app.page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
        expect(app.text("column-title").first).to_contain_text("P-JPI")
        return app

    return open_runs


def test_the_page_paints_what_the_figure_has(opened):
    result = with_fade_and_rays()
    app, (low, high) = opened(result, 1, (1600, 1100)), frame_of(result).corners
    app.button("View").click()
    for (variable, look), sent in zip(LOOKS, ({"opacity"}, {"opacity", "corners"}, set()), strict=True):
        for key, label in TOGGLES.items():
            app.field(label).set_checked(look.get(key, key == "blank_unresolved"))

        tile = app.tile(variable)
        app.eventually(lambda sent=sent: {*app.board()["columns"][0]["sections"][1]} & {"corners", "opacity"} == sent)
        app.page.evaluate("new Promise(painted => requestAnimationFrame(() => requestAnimationFrame(painted)))")
        places, painted = app.pixels(tile)
        seen = ((places > low) & (places < high)).all(axis=1)
        over_white = 255 + (painted[seen, :3] - 255.0) * painted[seen, 3:] / 255
        assert share_alike(over_white, in_figure(result, variable, places[seen], **look)) > 0.9


def test_headers_are_whole_and_an_outline_can_begin_beyond_the_picture(opened):
    app = opened(with_fade_and_rays(), 5, (1366, 768))
    app.button("Draw untrusted").click()
    tile = app.tile("velocity", 1)
    expect(app.page.locator(".board")).to_have_attribute("data-tool", "untrusted")
    box, (left, right, *_) = tile.bounding_box(), app.view_of(tile)
    app.page.mouse.click(box["x"] - 4, box["y"] + 50)
    app.eventually(lambda: app.board()["sketch"]["draft"])
    assert left - 5 * (right - left) / box["width"] < app.board()["sketch"]["draft"][0][0] < left

    app.open_step("Compare")
    captions = app.page.locator(".heads .caption")
    expect(captions).to_have_count(5)
    expect(captions.last).to_contain_text("αS")
    assert not np.any(
        captions.evaluate_all(
            "all => all.map(e => [e.scrollWidth > e.clientWidth, e.scrollHeight > e.clientHeight + 1])"
        )
    )


def test_slices_of_two_runs_stay_large_in_a_small_window(opened):
    app = opened(four_holes_result(), 2, (1280, 800))
    for plane in ("xy", "xz", "yz"):
        tile = app.tile(f"saturation:{plane}", 1)
        app.eventually(lambda tile=tile: 150 < tile.bounding_box()["width"] < 300)
        expect(tile).to_be_in_viewport(ratio=0.99)


def test_the_data_of_a_surface_line_have_axes_in_a_small_window(opened, request):
    app = opened(load_result(request.config.rootpath / "tests/released/v1/result.nc"), 1, (1280, 720))
    app.open_step("Data")
    expect(app.tile("curves")).to_be_visible()
    for chart in app.page.locator(".charts .frame").all():
        assert chart.evaluate(_INK_LEFT_OF_THE_FRAME) > 100


_INK_LEFT_OF_THE_FRAME = """frame => {
    const canvas = frame.querySelector("canvas"), margin = -canvas.offsetLeft
    return margin && canvas.getContext("2d").getImageData(0, 0, margin, canvas.height).data.filter(Boolean).length
}"""
