"""Two runs on different meshes, side by side."""

import numpy as np
import pytest
from browser.driving import PJPI_SERVE
from matplotlib.tri import Triangulation
from playwright.sync_api import expect
from small_site import SITE, small_case

from pjpi_app.project import save_project
from pjpi_app.state import State
from pjpi_core.examples.simulate import true_section

HTML_NAME = "<img src=x onerror=alert(1)> $$x$$"
PAINTED = "model.data.value[0].some(Number.isFinite)"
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

    # The Run view's misfit plots follow its slider.
    app.wait_for("run:misfit:0:chi2", "model.data.text.length")
    last = app.model("run:misfit:0:chi2", "model.data.text.join()")
    page.get_by_role("slider").press("Home")
    app.wait_for("run:misfit:0:chi2", f"model.data.text.join() != '{last}'")

    app.open_step("Compare")
    app.wait_for("compare:2:2:picture", PAINTED)
    for row, result in enumerate((first, second)):
        printed = page.locator(".run-table tbody tr").nth(row).locator("td").all_inner_texts()[3:5]
        chi2 = [float(result[f"{method}_chi2"][-1]) for method in ("ert", "traveltime")]
        assert [float(text) for text in printed] == pytest.approx(chi2, abs=0.006, rel=0.005)

    name = page.get_by_label("Name of Separate")
    name.fill(HTML_NAME)
    name.press("Enter")
    expect(app.text("column-title").nth(2)).to_have_text(HTML_NAME)
    expect(page.locator(".run-table td").filter(has_text=HTML_NAME)).to_have_count(1)

    width = app.model("compare:0:0", "model.x_range.end - model.x_range.start")
    page.mouse.move(*app.screen_position("compare:2:2", X, Z))
    page.mouse.wheel(0, -400)
    app.wait_for("compare:0:0:picture", f"model.data.dw[0] < {0.9 * width}")

    # A cell's centre is further than a pixel from its edges.
    centres = np.column_stack([second[axis].values[second.cell_nodes].mean(axis=1) for axis in ("node_x", "node_z")])
    cell = np.hypot(*(centres - (X, Z)).T).argmin()
    position = app.screen_position("compare:2:2", *centres[cell])
    page.mouse.move(*position, steps=3)
    expect(page.locator(".bk-tooltip-row-value").first).to_have_text(f"{float(second.velocity[cell]):.4g} m/s")

    page.mouse.click(*position)
    app.choose("Quantity", "Velocity")
    app.wait_for("profile:curves", "model.data.values[2]?.some(value => value > 100)")
    x = float(page.get_by_label("At x (m)").input_value())
    assert x == pytest.approx(centres[cell, 0], abs=0.3)
    z, values = (np.array(app.model("profile:curves", f"[...model.data.{c}[2]]"), dtype=float) for c in ("z", "values"))
    assert np.isclose(values, velocity_at(second, np.full_like(z, x), z), equal_nan=True).mean() > 0.99

    app.button("Differences").click()
    app.choose("Minus", "P-JPI")
    expect(app.text("column-title").first).to_have_text(HTML_NAME)
    app.wait_for("compare:2:0:cells", f"model.data.value.length == {len(centres)}")
    expected = velocity_at(second, *centres.T) - velocity_at(first, *centres.T)
    assert np.isfinite(expected).sum() > 50
    assert np.isclose(app.cell_values("compare:2:0"), expected, atol=1e-3, equal_nan=True).mean() > 0.99
    app.choose("Minus", HTML_NAME)
    expect(app.text("compare-key")).to_contain_text(HTML_NAME)
    assert page.locator("img[src=x]").count() == 0

    app.button("Runs").click()
    app.button("Models").click()
    app.button("Delete P-JPI").dblclick()
    expect(page.locator(".run-table tbody tr")).to_have_count(1)

    # A figure queues the run that it lacks, which then fills its column.
    app.button("Show a figure of the paper").click()
    page.get_by_role("menuitem", name="Fig. 12").click()
    expect(app.text("column-title").nth(1)).to_have_text("P-JPI, automatic, the paper's rule")
    expect(page.locator(".run-table tbody tr")).to_have_count(2)
    app.wait_for("compare:2:1:cells", "model.data.value.some(value => value > 100)")
