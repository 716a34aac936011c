"""From the opening page to a finished run."""

import io
from pathlib import Path

import numpy as np
import pytest
from browser.driving import PJPI_SERVE
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from matplotlib.tri import Triangulation
from playwright.sync_api import expect
from two_layer_line import write_case

from pjpi_app.plots.scales import standard_scales

APP = Path(__file__).resolve().parents[2] / "app"


def check_pixels_against_cells(app, name):
    """Each pixel holds the value of the triangle that matplotlib finds under it."""
    app.page.evaluate("new Promise(painted => requestAnimationFrame(painted))")
    assert app.model(f"{name}:picture", "model.data.x[0]") == app.model(name, "model.x_range.start")
    mesh = app.model(f"{name}:mesh", "['x0','z0','x1','z1','x2','z2'].map(c => Array.from(model.data[c]))")
    nodes, corners = np.unique(np.array(mesh).T.reshape(-1, 2), axis=0, return_inverse=True)
    left, bottom, width, height = app.model(f"{name}:picture", "['x','y','dw','dh'].map(c => model.data[c][0])")
    rows, columns = app.model(f"{name}:picture", "model.data.value[0].shape")
    pixels = np.array(app.model(f"{name}:picture", "Array.from(model.data.value[0])"), dtype=float)
    x, z = np.meshgrid(
        left + (np.arange(columns) + 0.5) * width / columns, bottom + (np.arange(rows) + 0.5) * height / rows
    )
    cell = Triangulation(*nodes.T, corners.reshape(-1, 3)).get_trifinder()(x.ravel(), z.ravel())
    expected = np.where(cell >= 0, app.cell_values(name)[cell], np.nan)
    assert len(np.unique(expected[np.isfinite(expected)])) > 20
    assert np.isclose(pixels, expected, equal_nan=True).mean() > 0.999  # The rest lie on an edge.
    assert width / columns == pytest.approx(height / rows, rel=0.01)


def test_the_opening_example_runs_to_its_end_and_replays(app):
    app.open_step("Run")
    expect(app.text("run-title")).to_contain_text("True model")
    check_painted = "model.data.value[0].some(Number.isFinite)"
    app.wait_for("run:saturation:picture", check_painted)
    app.button("Run").click()
    expect(app.text("stop-reason")).to_contain_text(".")
    expect(app.text("run-status")).to_have_text("Ready")
    for method in ("ert", "traveltime"):
        assert float(app.text(f"chi2-{method}").locator("div").inner_text().split()[-1]) < 1.5
    check_pixels_against_cells(app, "run:velocity")

    # The screen itself shows the colour of the cell under a point of the reservoir.
    x, y = app.screen_position("run:velocity", 40, -110)
    shot = imread(io.BytesIO(app.page.screenshot(clip={"x": x, "y": y, "width": 1, "height": 1})))
    palette = np.array([to_rgb(colour) for colour in standard_scales()["velocity"].mapper.palette])
    assert np.abs(palette - shot[0, 0, :3]).max(axis=1).min() < 0.01

    final = app.text("chi2-ert").locator("div").inner_text()
    app.page.get_by_role("slider").press("Home")
    expect(app.text("chi2-ert")).not_to_have_text(final)
    assert float(app.text("chi2-ert").locator("div").inner_text().split()[-1]) > 10


def test_stepping_keeps_the_zoom_and_a_killed_worker_keeps_the_run(serve, visit, tmp_path):
    folder = tmp_path / "<img src=x onerror=alert(1)>"
    folder.mkdir()
    server = serve(*PJPI_SERVE, write_case(folder))
    app = visit(server)
    app.button("Step").click()
    expect(app.text("run-status")).to_have_text("Paused at the start model")
    expect(app.text("run-title")).to_contain_text(folder.name)

    app.wait_for("run:resistivity:picture", "model.data.value[0].some(Number.isFinite)")
    whole = app.model("run:resistivity", "model.x_range.start")
    app.page.mouse.move(*app.screen_position("run:resistivity", 11, -2))
    app.page.mouse.wheel(0, -200)
    app.wait_for("run:velocity", f"model.x_range.start > {whole}")
    zoomed = app.model("run:velocity", "model.x_range.start")
    app.button("Step").click()
    expect(app.text("run-status")).to_have_text("Paused at iteration 1")
    assert app.model("run:velocity", "model.x_range.start") == zoomed
    check_pixels_against_cells(app, "run:resistivity")

    app.button("Reset zoom").click()
    app.wait_for("run:velocity", f"model.x_range.start === {whole}")

    before = app.cell_values("run:resistivity")
    (worker,) = server.workers()
    worker.kill()
    expect(app.text("message")).to_contain_text("ended unexpectedly")
    np.testing.assert_array_equal(app.cell_values("run:resistivity"), before)
    app.choose("Scheme", "Traveltime alone")
    app.button("Run").click()
    expect(app.text("run-title")).to_contain_text("Traveltime alone")
    expect(app.text("run-status")).to_have_text("Ready")
    expect(app.text("chi2-ert")).to_be_hidden()


def test_panel_serve_gives_each_visitor_a_session_and_a_worker_that_ends_with_it(serve, visit, tmp_path):
    server = serve(
        *("-m", "panel", "serve", APP, "--address", "127.0.0.1", "--port", "{port}"),
        *("--allow-websocket-origin", "127.0.0.1:{port}"),
        *("--check-unused-sessions", "500", "--unused-session-lifetime", "8000"),
        *("--args", write_case(tmp_path)),
    )
    first = visit(server, "/app")
    first.button("Step").click()
    expect(first.text("run-status")).to_have_text("Paused at the start model")
    (worker,) = server.workers()
    second = visit(server, "/app")
    expect(second.text("run-status")).to_have_text("Ready")
    expect(second.text("run-title")).to_contain_text("press Run")
    first.page.close()
    worker.wait(120)
    second.button("Step").click()
    expect(second.text("run-status")).to_have_text("Paused at the start model")


def test_the_login_works_offline_and_refuses_a_wrong_password(serve, visit, tmp_path):
    app = visit(serve(*PJPI_SERVE, write_case(tmp_path), "--basic-auth", "right"))
    for password, outcome in (("wrong", app.page.get_by_text("Invalid")), ("right", app.button("Run"))):
        app.page.get_by_label("User name").fill("visitor")
        app.page.get_by_label("Password").fill(password)
        app.button("Log in").click()
        expect(outcome).to_be_visible()
