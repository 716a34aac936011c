"""Slices that are painted, clicked, drawn on and turned."""

import re

import numpy as np
from browser.driving import unfaded
from four_holes import four_holes_result
from playwright.sync_api import expect

from pjpi_core.results import Colours, save_result, slice_of
from pjpi_core.results.colours import STANDARD_COLOURS


def test_slices_follow_a_click_and_take_a_body(app, tmp_path):
    save_result(result := four_holes_result(), tmp_path / "site.nc")
    app.page.locator("input[type=file]").set_input_files(tmp_path / "site.nc")
    expect(app.text("upload-report")).to_contain_text("Added site.nc")
    app.open_step("Invert")
    app.button("Velocity").click()
    app.page.mouse.click(*app.position(app.tile("velocity:xy"), 3, 8))
    expect(app.field("x (m)")).to_have_value(re.compile(r"^(2\.9|3|3\.1)$"))

    cut, scale = slice_of(result, x=float(app.field("x (m)").input_value())), app.board()["scales"]["velocity"]
    colours = Colours(STANDARD_COLOURS["velocity"].colour_map, scale["low"], scale["high"])
    upright = app.tile("velocity:yz")
    app.eventually(lambda: app.share_painted_as(app.pixels(upright), cut, unfaded(cut, "velocity"), colours) > 0.85)

    app.button("Draw untrusted").click()
    app.page.wait_for_selector(".board[data-tool=untrusted]")
    app.drag(upright, (2, -8), (8, -8), (8, -12), (2, -12))
    app.enter("x from (m)", "2")
    app.eventually(lambda: len(app.board()["sketch"]["planes"]["xz"]["borders"]) == 2)

    app.button("Rotate").click()
    turned = app.tile("velocity:rotating")
    before = app.pixels(turned)[1][:, 3] == 255
    assert before.mean() > 0.1
    app.drag(turned, (0.5, 0.5), (0.7, 0.6))
    app.eventually(lambda: np.mean((app.pixels(turned)[1][:, 3] == 255) != before) > 0.02)
