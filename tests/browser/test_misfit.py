"""Two runs side by side in the quadrant cross-plots, and the data before them."""

from contextlib import suppress

import numpy as np
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect
from small_site import CLAY_BASE, small_case

from pjpi_core.results import save_result

PAGE = """
from pjpi_app.dashboard import Dashboard
from pjpi_app.state import State
from pjpi_core.case import Case
from pjpi_core.results import load_result

state = State(Case.from_result(load_result("pjpi.nc")))
for scheme in ("jpi", "pjpi"):
    state.add_result(load_result(f"{scheme}.nc"), title=f"<b>{scheme}</b>")
Dashboard(state, step="Data").page().servable()
"""
# Through the views on screen, because the models of replaced plots linger under the same names.
PRINTED = """([name, expected]) => {
    const plot = Bokeh.index.query_one(view => view.model.name === name)?.model
    const source = plot?.renderers.map(renderer => renderer.data_source).find(s => s.name === `${name}:chi2`)
    return source?.data.text.map(text => text.split(" ").pop()).join() === expected.join()
}"""
POSITION = """([name, x, y]) => {
    const view = Bokeh.index.query_one(view => view.model.name === name)
    if (!view?.has_finished()) return null
    const box = view.canvas_view.el.getBoundingClientRect()
    return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
}"""


def hovered_row(app, name, x, y):
    """Points again until a tooltip shows, since the plots are laid out anew once the window's size is known."""
    app.page.get_by_role("tab", name="Data").hover()  # Waits until nothing covers the page.
    values = app.page.locator(".bk-tooltip-row-value")
    for attempt in range(60):
        left, top = app.page.wait_for_function(POSITION, arg=[name, x, y]).json_value()
        app.page.mouse.move(left + attempt % 2, top)
        with suppress(PlaywrightTimeout):
            return values.last.inner_text(timeout=1000)
    return None


def direct_chi2(result, chart, left, right):
    """Upper left, upper right, lower left, lower right, from the sensors' heights alone."""
    if chart == "Traveltime":
        (in_left, in_right), residuals = result.station_z.values[result.pick_stations].T, result.traveltime_residual
    else:
        a, b, m, n = result.electrode_z.values[result.ert_electrodes].T
        chosen = np.isclose(np.abs(a - m), 2 * int(chart[-1]))
        in_left, in_right, residuals = np.maximum(a, m)[chosen], np.maximum(b, n)[chosen], result.ert_residual[chosen]
    quadrants = [
        row & column for row in (in_left > left, in_left < left) for column in (in_right > right, in_right < right)
    ]
    return [np.mean(residuals.values[quadrant] ** 2) for quadrant in quadrants]


def check_printed(app, results, left, right):
    for column, result in enumerate(results):
        for chart in ("Traveltime", "ERT offset ±1", "ERT offset ±2"):
            expected = [f"{v:.2f}" if v < 100 else f"{v:.0f}" for v in direct_chi2(result, chart, left, right)]
            app.page.wait_for_function(PRINTED, arg=[f"misfit:{column}:{chart}", expected])


def test_quadrant_chi2_of_two_runs_matches_their_results_and_follows_the_split(serve, visit, tmp_path):
    case = small_case()
    case.solver.max_iterations = 3
    results = [case.invert(scheme) for scheme in ("jpi", "pjpi")]
    for result in results:
        save_result(result, tmp_path / f"{result.scheme}.nc")
    (tmp_path / "page.py").write_text(PAGE)
    address = ("--address", "127.0.0.1", "--port", "{port}", "--allow-websocket-origin", "127.0.0.1:{port}")
    app = visit(serve("-m", "panel", "serve", "page.py", *address), "/page")

    expect(app.text("data-counts")).to_contain_text("144 of 144 picks kept")
    assert hovered_row(app, "data:holes:Traveltime", 3, 2) == "15"  # The second shot's third pick.

    app.open_step("Misfit")
    check_printed(app, results[1:], CLAY_BASE, CLAY_BASE)
    app.page.get_by_role("combobox", name="Runs side by side").click()
    for scheme in ("jpi", "pjpi"):
        app.page.get_by_role("listbox").get_by_text(f"<b>{scheme}</b>", exact=True).click()
    app.page.get_by_role("listbox").press("Escape")
    expect(app.page.get_by_role("listbox")).to_have_count(0)
    check_printed(app, results, CLAY_BASE, CLAY_BASE)
    expect(app.text("split-source")).to_contain_text("the trusted cells")

    app.text("split-left").get_by_role("slider").fill("-15")
    check_printed(app, results, -15, CLAY_BASE)
    expect(app.text("split-source")).to_contain_text("your choice")
    app.button("Reset split").click()
    check_printed(app, results, CLAY_BASE, CLAY_BASE)
