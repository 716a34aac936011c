"""Drawing regions, steering weights and editing the rock law, with mouse and keyboard."""

import json
import re
import sys

import numpy as np
import pytest
from browser.driving import PJPI_SERVE, running_server
from matplotlib.path import Path
from playwright.sync_api import expect
from small_site import small_case

MAP = "regions"


@pytest.fixture(scope="module")
def small_server(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("editing")
    small_case().save(folder / "case.toml")
    with running_server([sys.executable, *PJPI_SERVE, folder / "case.toml"], folder) as server:
        yield server


@pytest.fixture
def app(visit, small_server):
    app = visit(small_server)
    expect(app.button("Run")).to_be_enabled()
    return app


def box(app, label):
    return app.page.get_by_role("textbox", name=label)


def enter(field, text):
    field.fill(text)
    field.press("Enter")


def drag(app, *points):
    first, *rest = (app.screen_position(MAP, *point) for point in points)
    app.page.mouse.move(*first)
    app.page.mouse.down()
    for position in rest:
        app.page.mouse.move(*position, steps=2)
    app.page.mouse.up()


def outlines(app, count):
    app.wait_for(f"{MAP}:outlines", f"model.data.json.length == {count}")
    return [np.array(json.loads(text)["points"]) for text in app.model(f"{MAP}:outlines", "model.data.json")]


def trusted_cells(app):
    return int(re.search(r"([\d,]+) of [\d,]+ cells", app.text("trust-summary").locator("div").inner_text())[1])


def test_a_drawn_region_changes_the_trusted_cells_and_the_next_run(app):
    app.open_step("Regions")
    summary = app.text("trust-summary")
    expect(summary).to_contain_text("m²")
    app.button("Step").click()
    expect(summary).to_contain_text("cells")
    app.button("Stop").click()
    expect(app.text("run-status")).to_have_text("Ready")
    before, text = trusted_cells(app), summary.locator("div").inner_text()

    square = np.array([(2, -14), (8, -14), (8, -20), (2, -20)])
    drag(app, *square)
    assert outlines(app, 2)[1] == pytest.approx(square, abs=0.15)
    expect(summary).not_to_have_text(text)
    assert trusted_cells(app) < before

    app.button("Interface").click()
    app.wait_for(f"{MAP}:mode", "model.data.tool[0] == 'interfaces'")
    for point in ((0, -23), (10, -22)):
        app.page.mouse.click(*app.screen_position(MAP, *point))
    app.wait_for(f"{MAP}:draft", "model.data.x.length == 2")
    app.button("Finish").click()
    assert outlines(app, 3)[2] == pytest.approx(np.array([(0, -23), (10, -22)]), abs=0.15)
    app.button("Undo").click()
    outlines(app, 2)

    app.button("Edit").click()
    app.wait_for(f"{MAP}:mode", "model.data.tool[0] == 'edit'")
    drag(app, (5, -17), (5, -15))
    app.wait_for(f"{MAP}:corners", "model.data.z[0] > -13")
    drag(app, (8, -18), (9, -21))
    app.wait_for(f"{MAP}:corners", "model.data.z[2] < -20")
    drawn = outlines(app, 2)[1]
    assert drawn == pytest.approx(np.array([(2, -12), (8, -12), (9, -21), (2, -18)]), abs=0.25)

    app.button("Step").click()
    expect(app.text("run-status")).to_have_text("Paused at the start model")
    app.choose("Draw over", "Saturation")
    app.wait_for("regions:cells", "Math.max(...model.data.value.filter(Number.isFinite)) <= 1")
    mesh = app.model("regions:mesh", "['x0','z0','x1','z1','x2','z2'].map(c => Array.from(model.data[c]))")
    centres = np.array(mesh).T.reshape(-1, 3, 2).mean(axis=1)
    between_holes = (np.abs(centres[:, 0] - 5) < 5) & (np.abs(centres[:, 1] + 16) < 6)
    inside, saturation = Path(drawn).contains_points(centres), app.cell_values(MAP)
    assert inside.sum() > 10 and np.isnan(saturation[inside]).all()
    assert np.isfinite(saturation[between_holes & ~inside]).mean() > 0.9


def test_a_weight_changed_while_paused_acts_when_resumed(app):
    app.button("Step").click()
    expect(app.text("run-status")).to_have_text("Paused at the start model")
    alpha = box(app, "Smooth α, ERT")
    expect(alpha).to_have_attribute("placeholder", re.compile(r"auto \d"))
    enter(alpha, "-3")
    expect(app.text("message")).to_contain_text("above 0")
    expect(alpha).to_have_value("")
    enter(alpha, "77.5")
    app.open_step("Tune")
    expect(box(app, "Smoothing α, ERT")).to_have_value("77.5")
    expect(box(app, "Cross-gradient weight")).to_have_count(0)
    app.button("Resume").click()
    expect(app.text("run-status")).to_have_text("Ready")
    expect(alpha).to_have_attribute("placeholder", "auto 77.5")  # Read from the result's last iteration.


def test_editing_a_constant_moves_the_curve(app):
    app.open_step("Rock law")
    enter(box(app, "Pore water resistivity"), "5")
    app.wait_for("rock:curve0", f"Math.abs(model.data.resistivity.at(-1) - {5 * 0.35**-1.5}) < 1e-3")
    enter(box(app, "Air velocity"), "2000")
    expect(app.text("message")).to_contain_text("slower in air")
    expect(box(app, "Air velocity")).to_have_value("343")
