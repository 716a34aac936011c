"""The time slider changes the sections, and a click gives a cell's history."""

import numpy as np
from playwright.sync_api import expect
from wetting_site import wetting_case, wetting_result, wetting_truth

from pjpi_app import State
from pjpi_app.project import save_project
from pjpi_app.steps.common.run_words import judged
from pjpi_core.results import Colours


def test_the_slider_and_a_click_show_change_over_time(serve, visit, tmp_path):
    state, result = State(), wetting_result()
    state.open_case(wetting_case(), "Wetting", wetting_truth())
    state.add_result(result, true_model=state.true_model)
    save_project(state.project(), tmp_path / "series.pjpi")
    app = visit(serve("-m", "pjpi_app", "serve", "series.pjpi", "--no-browser", "--port", "{port}"))
    expect(app.button("Run")).to_be_enabled()
    app.open_page("Results", "Time")
    app.field("Time step").press("End")
    expect(app.text("time-step")).to_contain_text("Time 21")
    scale, change = app.board()["scales"]["saturation difference"], (result.saturation[2] - result.saturation[0]).values
    change = np.where(result.saturation_resolved[2] & result.saturation_resolved[0], change, np.nan)
    colours = Colours("RdYlBu_r", scale["low"], scale["high"])
    expect(app.text("tile-title").nth(1)).to_contain_text("Time 21")
    assert app.share_painted_as(app.pixels(app.tile("change")), result, change, colours) > 0.95
    app.page.mouse.click(*app.position(app.tile("model"), 5, -16))
    expect(app.text("keys").locator("span")).to_have_count(2)
    assert np.all(np.diff(app.series("time", judged(state.selected.title, result))[1]) > 0)
