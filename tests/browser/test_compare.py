"""Runs side by side."""

import sys
from contextlib import ExitStack

import numpy as np
import pytest
from browser.driving import PJPI_SERVE, running_server
from matplotlib.tri import Triangulation
from playwright.sync_api import expect
from small_site import SITE, small_case

from pjpi_app.project import save_project
from pjpi_app.state import State
from pjpi_core import examples
from pjpi_core.examples.simulate import true_section
from pjpi_core.results import Colours

HTML_NAME = "<img src=x onerror=alert(1)> $$x$$"
X, Z = 5.3, -15.2


def velocity_at(result, x, z):
    cells = Triangulation(result.node_x, result.node_z, result.cell_nodes).get_trifinder()(x, z)
    return np.where((cells >= 0) & result.velocity_resolved.values[cells], result.velocity.values[cells], np.nan)


def test_two_runs_side_by_side(visit, serve, tmp_path):
    case, state = small_case(), State()
    case.solver.max_iterations = 2
    first = case.invert("pjpi")
    case.mesh.cell_size = 1.6
    second = case.invert("separate")
    state.open_case(case, "Site", true_section(SITE))
    for result in (first, second):
        state.add_result(result, true_model=state.true_model).case_name = "Site"
    save_project(state.project(), tmp_path / "two.pjpi")
    app = visit(serve(*PJPI_SERVE, "two.pjpi"))
    page = app.page

    # The workspace's cross-plots follow its slider.
    numbers = app.tile("Traveltime", 1).locator(".numbers")
    last = numbers.inner_text()
    page.get_by_role("slider").press("Home")
    expect(numbers).not_to_have_text(last, use_inner_text=True)

    app.open_step("Compare")
    app.field("Table").check()
    expect(page.locator(".run-table tbody tr")).to_have_count(2)
    for row, result in enumerate((first, second)):
        printed = page.locator(".run-table tbody tr").nth(row).locator("td").all_inner_texts()[4:6]
        chi2 = [float(result[f"{method}_chi2"][-1]) for method in ("ert", "traveltime")]
        assert [float(text) for text in printed] == pytest.approx(chi2, abs=0.006, rel=0.005)

    app.button("Runs: 2 of 2").click()
    app.enter("Name of Separate", HTML_NAME)
    page.keyboard.press("Escape")
    expect(app.text("column-title").nth(2)).to_have_text(HTML_NAME)
    expect(page.locator(".run-table td").filter(has_text=HTML_NAME)).to_have_count(1)
    app.field("Table").uncheck()
    for row in ("Saturation", "Resistivity"):
        app.field(row).uncheck()
    expect(app.tile("resistivity")).to_have_count(0)

    velocity, width = app.tile("velocity", 2), np.ptp(app.view_of(app.tile("velocity"))[:2])
    page.mouse.move(*app.position(velocity, X, Z))
    page.mouse.wheel(0, -400)
    app.eventually(lambda: np.ptp(app.view_of(app.tile("velocity"))[:2]) < 0.9 * width)

    # A cell's centre is further than a pixel from its edges.
    centres = np.column_stack([second[axis].values[second.cell_nodes].mean(axis=1) for axis in ("node_x", "node_z")])
    cell = np.hypot(*(centres - (X, Z)).T).argmin()
    expect(app.tip_at(velocity, *centres[cell])).to_contain_text(f"{float(second.velocity[cell]):.4g} m/s")

    app.field("Depth profile").check()
    expect(app.text("keys")).to_contain_text(HTML_NAME)
    page.mouse.click(*app.position(velocity, *centres[cell]))
    expect(app.field("At x (m)")).not_to_have_value("5")
    x = float(app.field("At x (m)").input_value())
    assert x == pytest.approx(centres[cell, 0], abs=0.1)

    def profile_is_that_of_the_result():
        values, z = app.series("profile", HTML_NAME)
        return np.isclose(values, velocity_at(second, np.full_like(z, x), z), equal_nan=True).mean() > 0.99

    app.eventually(profile_is_that_of_the_result)

    app.button("Differences").click()
    app.choose("Minus", "P-JPI")
    expect(app.text("column-title")).to_have_text([f"{HTML_NAME} − P-JPI"])
    expected, scale = velocity_at(second, *centres.T) - velocity_at(first, *centres.T), app.board()["scales"]
    colours = Colours("RdYlBu_r", scale["velocity difference"]["low"], scale["velocity difference"]["high"])
    app.eventually(lambda: app.share_painted_as(app.pixels(app.tile("velocity")), second, expected, colours) > 0.95)
    assert page.locator("img[src=x]").count() == 0

    app.button("Models").click()
    app.button("Runs: 2 of 2").click()
    app.button("Delete P-JPI").dblclick()
    expect(app.button("Runs: 1 of 1")).to_be_visible()

    # A figure queues the run that it lacks, which then fills its column.
    app.button("Paper").click()
    page.get_by_role("button", name="Fig. 12").click()
    expect(app.text("column-title").nth(1)).to_have_text("P-JPI, automatic, the paper's rule")
    expect(app.tile("Traveltime", 1)).to_be_visible()


@pytest.fixture(scope="module")
def five_runs(chromium, tmp_path_factory):
    """A server for each of a cross-hole and a surface site, with five runs side by side."""
    with ExitStack() as stack:
        servers = {}
        for name in ("co2", "hillside"):
            case, folder = examples.load(name), tmp_path_factory.mktemp(name)
            case.mesh.cell_size, state = 4.0, State(case)
            result = next(case.iterate("pjpi")).result()
            state.compared = [state.add_result(result, f"Run {n}", examples.true_model(name)) for n in range(5)]
            save_project(state.project(), folder / "five.pjpi")
            servers[name] = stack.enter_context(running_server([sys.executable, *PJPI_SERVE, "five.pjpi"], folder))
        yield servers


@pytest.mark.parametrize("site", ["co2", "hillside"])
def test_columns_fill_the_window_with_large_tomograms_at_true_scale(visit, five_runs, site):
    app = visit(five_runs[site])
    app.open_step("Compare")
    for runs in (5, 2):
        expect(app.text("column-title")).to_have_count(runs + 1)
        for width, height, narrowest in ((1366, 768, 125), (1920, 1080, 190)):
            app.page.set_viewport_size({"width": width, "height": height})
            app.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
            app.eventually(
                lambda width=width: app.text("heads").locator("> div").last.bounding_box()["x"] > 0.6 * width
            )
            for column in range(1, runs + 1):
                tomogram, charts = app.tile("saturation", column), app.page.locator(f'.charts [data-column="{column}"]')
                (left, right, bottom, top), box = app.view_of(tomogram), tomogram.bounding_box()
                assert box["width"] >= narrowest
                assert (right - left) / box["width"] == pytest.approx((top - bottom) / box["height"], rel=1e-6)
                expect(charts).to_have_count(4 if site == "co2" else 2)
                for tile in (tomogram, *charts.all()):
                    expect(tile).to_be_in_viewport(ratio=0.99)
            corner = charts.last.bounding_box()
            assert corner["x"] + corner["width"] > 0.9 * width and corner["y"] + corner["height"] > 0.85 * height
        if runs == 5:
            app.button("Runs: 5 of 5").click()
            for number in range(3):
                app.field(f"Show Run {number}").uncheck()
            app.page.keyboard.press("Escape")
