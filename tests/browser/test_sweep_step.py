"""A sweep fills its curves, and a click on a point opens that run."""

import numpy as np
from browser.driving import PJPI_SERVE
from playwright.sync_api import expect
from small_site import small_case

from pjpi_app import State
from pjpi_app.project import save_project


def test_a_click_on_a_swept_point_opens_its_run(serve, visit, tmp_path):
    case = small_case()
    case.solver.param.update(max_iterations=2, appraise=False)
    case.save(tmp_path / "case.toml")
    app = visit(serve("-m", "pjpi_app", "serve", "case.toml", "--no-browser", "--port", "{port}"))
    expect(app.text("heads")).to_contain_text("press Run")
    for tab in app.page.get_by_role("tab").all():
        expect(tab).to_be_in_viewport(ratio=0.99)
    app.open_page("Invert", "Sweep")
    app.page.get_by_label("TT-weight γ values").fill("0.5, 4")
    expect(app.text("sweep-count")).to_contain_text("2 runs")
    app.button("Run sweep").dblclick()
    expect(app.field("Open").locator("option")).to_have_count(3)
    expect(app.text("run-status")).to_have_text("Ready")
    graph, (x, y) = app.graph("sweep:misfit"), np.log10(app.series("sweep:misfit", "P-JPI"))
    assert len(x) == 2
    width = np.ptp(app.view_of(graph)[:2])
    expect(app.tip_at(graph, x[0], y[0])).to_contain_text("tt-weight 0.5")
    app.page.mouse.wheel(0, -200)
    app.eventually(lambda: np.ptp(app.view_of(graph)[:2]) < 0.9 * width)
    app.page.mouse.click(*app.position(graph, x[0], y[0]))
    expect(app.text("column-title")).to_contain_text("tt-weight 0.5 ")


def test_of_overlapping_points_a_click_opens_the_newest_and_the_list_any(serve, visit, tmp_path):
    case = small_case()
    case.solver.param.update(max_iterations=1, appraise=False)
    state, result = State(case), case.invert("pjpi")
    for title in ("Oldest", "Newest"):
        state.add_result(result, title)
    state.selected = state.runs[0]
    save_project(state.project(), tmp_path / "twins.pjpi")
    app = visit(serve(*PJPI_SERVE, "twins.pjpi"))
    app.open_page("Invert", "Sweep")
    expect(app.field("Open").locator("option")).to_have_count(3)
    graph, (x, y) = app.graph("sweep:misfit"), np.log10(app.series("sweep:misfit", "P-JPI"))
    expect(app.tip_at(graph, x[0], y[0])).to_contain_text("Oldest\nNewest")
    app.page.mouse.click(*app.position(graph, x[0], y[0]))
    expect(app.field("Run shown")).to_have_value("Newest")
    app.open_page("Invert", "Sweep")
    app.choose("Open", "Oldest")
    expect(app.field("Run shown")).to_have_value("Oldest")
