"""Drawing regions, steering weights and editing the rock law, with mouse and keyboard."""

import re
import sys

import numpy as np
import pytest
import shapely
from browser.driving import PJPI_SERVE, running_server
from playwright.sync_api import expect
from small_site import small_case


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


def sketch_when(app, condition):
    app.eventually(lambda: condition(app.board()["sketch"]))
    app.page.evaluate("new Promise(painted => requestAnimationFrame(painted))")
    return [np.array(outline["points"]) for outline in app.board()["sketch"]["outlines"]]


def outlines(app, count):
    return sketch_when(app, lambda sketch: len(sketch["outlines"]) == count)


def take(app, label, tool):
    app.button(label).click()
    sketch_when(app, lambda sketch: sketch["tool"] == tool)


def trusted_cells(app):
    return int(re.search(r"([\d,]+) of [\d,]+ cells", app.text("trust-summary").inner_text())[1])


def test_a_region_drawn_on_a_tomogram_changes_the_trusted_cells_and_the_next_run(app):
    take(app, "Draw untrusted", "untrusted")
    summary, tomogram = app.text("trust-summary"), app.tile("resistivity")
    expect(summary).to_contain_text("m²")
    app.button("Step").click()
    expect(summary).to_contain_text("cells")
    app.button("Stop").click()
    expect(app.text("run-status")).to_have_text("Ready")
    before, text = trusted_cells(app), summary.inner_text()

    square = np.array([(2, -14), (8, -14), (8, -20), (2, -20)])
    app.drag(tomogram, *square)
    assert outlines(app, 2)[1] == pytest.approx(square, abs=0.15)
    expect(summary).not_to_have_text(text)
    assert trusted_cells(app) < before

    take(app, "Interface", "interfaces")
    for point in ((0, -23), (10, -22)):
        app.page.mouse.click(*app.position(app.tile("velocity"), *point))
    sketch_when(app, lambda sketch: len(sketch["draft"]) == 2)
    app.button("Finish").click()
    assert outlines(app, 3)[2] == pytest.approx(np.array([(0, -23), (10, -22)]), abs=0.15)
    app.button("Undo").click()
    outlines(app, 2)

    take(app, "Edit", "edit")
    app.drag(tomogram, (5, -17), (5, -15))
    sketch_when(app, lambda sketch: sketch["selected"] == 1 and sketch["outlines"][1]["points"][0][1] > -13)
    app.drag(tomogram, (8, -18), (9, -21))
    drawn = sketch_when(app, lambda sketch: sketch["outlines"][1]["points"][2][1] < -20)[1]
    assert drawn == pytest.approx(np.array([(2, -12), (8, -12), (9, -21), (2, -18)]), abs=0.25)

    take(app, "Pan", "pan")
    app.button("Step").click()
    expect(app.text("run-status")).to_have_text("Paused at the start model")
    expect(app.text("column-title")).to_have_count(2)
    app.page.evaluate("new Promise(painted => requestAnimationFrame(painted))")
    for column, has_the_region in enumerate((False, True)):
        places, painted = app.pixels(app.tile("saturation", column))
        between_holes = (np.abs(places[:, 0] - 5) < 4.5) & (np.abs(places[:, 1] + 16) < 6)
        grey = (painted[:, :3] == (185, 190, 194)).all(axis=1)
        inside, near = (shapely.contains_xy(shapely.Polygon(drawn).buffer(rim), *places.T) for rim in (-0.4, 0.4))
        assert grey[inside].mean() == float(has_the_region) and not grey[between_holes & ~near].any()


def test_a_weight_changed_while_paused_acts_when_resumed(app):
    app.button("Step").click()
    expect(app.text("run-status")).to_have_text("Paused at the start model")
    alpha = box(app, "Smooth α, ERT")
    expect(alpha).to_have_attribute("placeholder", "auto")  # The start model has used none.
    app.button("Step").click()
    expect(app.text("run-status")).to_have_text("Paused at iteration 1")
    expect(alpha).to_have_attribute("placeholder", re.compile(r"auto \d"))
    enter(alpha, "-3")
    expect(app.text("message")).to_contain_text("above 0")
    expect(alpha).to_have_value("")
    enter(alpha, "77.5")
    app.open_page("Invert", "All settings")
    expect(box(app, "Regularisation weight α, ERT")).to_have_value("77.5")
    expect(box(app, "Cross-gradient weight")).to_have_count(0)
    app.button("Resume").click()
    app.open_page("Invert", "Workspace")
    expect(app.text("run-status")).to_have_text("Ready")
    expect(alpha).to_have_attribute("placeholder", "auto 77.5")  # Read from the result's last iteration.


def tip_at_full_saturation(app):
    return app.tip_at(app.graph("saturation-resistivity"), 1, np.log10(5 * 0.35**-1.5)).first.text_content()


def test_editing_a_constant_moves_the_curve(app):
    app.open_step("Rock law")
    enter(box(app, "Pore water resistivity"), "5")
    app.eventually(lambda: abs(app.series("saturation-resistivity", "law")[1][-1] - 5 * 0.35**-1.5) < 1e-3)
    graph = app.graph("saturation-resistivity")
    app.eventually(lambda: app.view_of(graph)[2] < np.log10(5 * 0.35**-1.5) and "24.15" in tip_at_full_saturation(app))
    before = app.view_of(graph)
    app.page.mouse.wheel(0, -300)
    app.eventually(lambda: np.ptp(app.view_of(graph)[:2]) < 0.7 * np.ptp(before[:2]))
    app.button("Reset zoom").click()
    app.eventually(lambda: app.view_of(graph) == before)
    enter(box(app, "Air velocity"), "2000")
    expect(app.text("message")).to_contain_text("slower in air")
    expect(box(app, "Air velocity")).to_have_value("343")
