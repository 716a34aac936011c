"""The time slider changes the sections, and a click gives a cell's history."""

import numpy as np
from playwright.sync_api import expect
from wetting_site import wetting_case, wetting_result, wetting_truth

from pjpi_app import State
from pjpi_app.project import save_project


def test_the_slider_and_a_click_show_change_over_time(serve, visit, tmp_path):
    state, result = State(), wetting_result()
    state.open_case(wetting_case(), "Wetting", wetting_truth())
    state.add_result(result, true_model=state.true_model)
    save_project(state.project(), tmp_path / "series.pjpi")
    app = visit(serve("-m", "pjpi_app", "serve", "series.pjpi", "--no-browser", "--port", "{port}"))
    expect(app.button("Run")).to_be_enabled()
    app.open_step("Time")
    app.wait_for("time:model", "model.inner_width > 0 && Bokeh.index.find_one(model).has_finished()")
    app.page.get_by_role("slider").first.press("End")
    expect(app.text("time-step")).to_contain_text("Time 21")
    app.wait_for("time:change:cells", "model.data.value.some(value => value > 0)")
    shown, change = app.cell_values("time:change"), (result.saturation[2] - result.saturation[0]).values
    assert np.allclose(shown[np.isfinite(shown)], change[np.isfinite(shown)], atol=1e-6)
    app.page.mouse.click(*app.screen_position("time:model", 5, -16))
    app.wait_for("time:curves", "model.data.values.length === 2")
    assert np.all(np.diff(app.model("time:curves", "Array.from(model.data.values[1])")) > 0)
