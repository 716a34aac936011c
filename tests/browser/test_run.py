"""From the opening page to a finished run."""

import io
from pathlib import Path

import numpy as np
from browser.driving import PJPI_SERVE, unfaded
from browser.test_keep import download, velocity_sent
from matplotlib.image import imread
from playwright.sync_api import expect
from small_site import small_case
from two_layer_line import write_case

from pjpi_core import load_result
from pjpi_core.results import Colours

APP = Path(__file__).resolve().parents[2] / "app"


def check_pixels_against_cells(app, name, folder):
    """Each pixel has the colour of the triangle that matplotlib finds under it, but for sensors and outlines."""
    app.page.evaluate("new Promise(painted => requestAnimationFrame(painted))")
    scale, pixels = app.board()["scales"][name], app.pixels(app.tile(name))
    colours = Colours(
        {"velocity": "YlGnBu_r", "resistivity": "plasma"}[name], scale["low"], scale["high"], scale["log"]
    )
    result = load_result(download(app, "NetCDF", folder))
    app.open_step("Invert")
    assert app.share_painted_as(pixels, result, unfaded(result, name), colours) > 0.94
    return colours


def fits(app):
    """The χ² of both methods above the last column."""
    words = app.page.locator(".heads .caption").last.inner_text().partition("χ²")[2].replace(",", "").split()
    return float(words[1]), float(words[3])


def test_the_opening_example_runs_to_its_end_and_replays(app, tmp_path):
    assert (
        app.page.get_by_text("Your own files").bounding_box()["y"]
        < app.page.get_by_text("Examples", exact=True).bounding_box()["y"]
    )
    expect(app.page.get_by_role("tab")).to_have_count(6)
    app.open_step("Invert")
    expect(app.text("column-title")).to_contain_text("True model")
    app.run("P-JPI")
    assert max(fits(app)) < 1.5
    colours = check_pixels_against_cells(app, "velocity", tmp_path)

    # The screen itself shows the colour of the cell under a point of the reservoir.
    x, y = app.position(app.tile("velocity"), 40, -110)
    shot = imread(io.BytesIO(app.page.screenshot(clip={"x": x, "y": y, "width": 1, "height": 1})))
    assert np.abs(colours.palette() - shot[0, 0, :3]).max(axis=1).min() < 0.01

    app.page.get_by_role("slider").press("Home")
    app.eventually(lambda: fits(app)[0] > 10)


def test_at_the_first_start_the_page_is_there_while_kernels_compile(serve, visit, tmp_path, monkeypatch):
    for name in ("NUMBA_CACHE_DIR", "PJPI_CACHE_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    app = visit(serve(*PJPI_SERVE))
    expect(app.text("case-summary")).to_contain_text("Compiling kernel")
    expect(app.page.get_by_role("progressbar").first).to_be_visible()
    app.page.get_by_label("Drop files here").set_input_files(write_case(tmp_path).with_name("ert.dat"))
    expect(app.text("case-summary")).to_contain_text("18 of 18 readings kept")


def test_stepping_keeps_the_zoom_and_a_killed_worker_keeps_the_run(serve, visit, tmp_path):
    folder = tmp_path / "<img src=x onerror=alert(1)>"
    folder.mkdir()
    server = serve(*PJPI_SERVE, write_case(folder))
    app = visit(server)
    app.button("Step").click()
    expect(app.text("run-status")).to_have_text("Paused at the start model")
    expect(app.text("column-title")).to_contain_text(folder.name)

    velocity = app.tile("velocity")
    whole = app.view_of(velocity)
    app.page.mouse.move(*app.position(app.tile("resistivity"), 11, -2))
    app.page.mouse.wheel(0, -200)
    app.eventually(lambda: app.view_of(velocity)[0] > whole[0])
    zoomed = app.view_of(velocity)
    app.button("Step").click()
    expect(app.text("run-status")).to_have_text("Paused at iteration 1")
    check_pixels_against_cells(app, "resistivity", tmp_path)  # By way of another step.
    assert app.view_of(velocity) == zoomed

    app.button("Reset zoom").click()
    app.eventually(lambda: np.allclose(app.view_of(velocity), whole))

    before = velocity_sent(app)
    (worker,) = server.workers()
    worker.kill()
    expect(app.text("message")).to_contain_text("ended unexpectedly")
    assert velocity_sent(app) == before
    app.choose("Scheme", "Traveltime alone")
    app.run("Traveltime alone")
    expect(app.page.locator(".heads .caption").last).not_to_contain_text("ERT")


def test_panel_serve_gives_each_visitor_a_session_and_a_worker_that_ends_with_it(serve, visit, tmp_path, monkeypatch):
    monkeypatch.setenv("PJPI_IDLE_MINUTES", "0.02")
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
    expect(second.text("heads")).to_contain_text("press Run")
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


def test_changing_pages_in_haste_during_runs_breaks_nothing(serve, visit, tmp_path):
    small_case().save(tmp_path / "case.toml")
    app, random = visit(serve(*PJPI_SERVE, "case.toml")), np.random.default_rng(0)
    app.open_page("Invert", "Sweep")
    app.enter("TT-weight γ values", "0.5, 1, 2, 4, 8")
    app.button("Run sweep").click()
    expect(app.field("Open")).to_be_visible()
    for _ in range(60):
        app.page.get_by_role("tab").nth(int(random.integers(6))).click()
        app.page.wait_for_timeout(int(random.choice([0, 30, 200])))
    app.open_page("Invert", "Sweep")
    expect(app.field("Open").locator("option")).to_have_count(6)
    expect(app.page.locator(".graph")).to_have_count(2)  # Those of other pages have left the browser.
