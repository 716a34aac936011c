import pytest
from flow_site import HALVES, flow_case
from playwright.sync_api import expect


def test_a_source_is_drawn_and_the_model_is_run(app, tmp_path):
    flow_case(zones=HALVES, sources=[]).save(tmp_path / "site.toml")
    app.page.locator("input[type=file]").set_input_files(sorted(tmp_path.glob("site*")))
    expect(app.text("upload-report")).to_contain_text("Opened site.toml")
    app.open_page("Invert", "Flow model")
    expect(app.text("flow-obstacle")).to_contain_text("no tracer enters")
    app.button("Source").click()
    expect(app.page.locator(".board")).to_have_attribute("data-tool", "sources")
    app.drag(app.tile("concentration"), (3, -1.2), (3, -3), (3, -4.8))
    app.enter("Tracer (kg/s per m)", "1.5e-5")
    app.enter("To time", "1.5")
    expect(app.graph("breakthrough")).to_be_visible()
    app.button("Run the flow model").click()
    expect(app.text("verdict")).to_contain_text("Good")
    app.open_step("Results")
    expect(app.tile("hydraulic_conductivity_factor")).to_be_visible()
    assert app.series("masses", "mass_entered")[1][-1] == pytest.approx(1.944)


def test_a_monitor_follows_the_mouse_all_the_way(app, tmp_path):
    flow_case(monitors=[[6, -3]]).save(tmp_path / "site.toml")
    app.page.locator("input[type=file]").set_input_files(sorted(tmp_path.glob("site*")))
    expect(app.text("upload-report")).to_contain_text("Opened site.toml")
    app.open_page("Invert", "Flow model")
    expect(app.tile("concentration")).to_be_visible()
    app.button("Edit").click()
    expect(app.page.locator(".board")).to_have_attribute("data-tool", "edit")
    app.choose("Selected", "Monitor 1")
    expect(app.field("x (m)")).to_have_value("6")
    app.drag(app.tile("concentration"), (6, -3), (8, -3), (10, -3))
    app.eventually(lambda: app.field("x (m)").input_value() != "6")
    assert float(app.field("x (m)").input_value()) == pytest.approx(10, abs=0.2)
