"""The dashboard in a cell of real JupyterLab, without the internet."""

import json
import sys

import nbformat
import numpy as np
import pytest
from browser.driving import running_server, unfaded
from browser.test_keep import download
from playwright.sync_api import expect
from small_site import small_case
from wetting_site import wetting_result

from pjpi_app.project import load_project
from pjpi_app.steps.common.run_words import judged
from pjpi_core import SCHEMES, Case, load_result, save_result
from pjpi_core.results import Colours, mesh_of, monitoring

CELLS = (
    """import pjpi_app, pjpi_core
case = pjpi_core.Case.load("case.toml")
dashboard = pjpi_app.Dashboard(case)
dashboard""",
    """for number, run in enumerate(dashboard.state.runs):
    pjpi_core.save_result(run.result, f"{number}.nc")
print("corners", [len(outline) for outline in case.regions.untrusted])""",
)
VELOCITIES = Colours("YlGnBu_r", 600, 1400)


@pytest.fixture
def lab(chromium, visit, tmp_path, monkeypatch):
    for name in ("CONFIG", "DATA", "RUNTIME"):
        monkeypatch.setenv(f"JUPYTER_{name}_DIR", str(tmp_path / "jupyter" / name))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    small_case().save(tmp_path / "case.toml")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in CELLS])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(notebook, tmp_path / "work.ipynb")
    command = (
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port={port}"),
        *("--IdentityProvider.token=test", "--LabApp.expose_app_in_browser=True", "--LabApp.news_url=None"),
        *("--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate", "--LabApp.extension_manager=readonly"),
    )
    with running_server(command, tmp_path) as server:
        app = visit(server, "/lab/tree/work.ipynb?token=test")
        app.page.set_viewport_size({"width": 1500, "height": 1100})
        expect(app.page.get_by_text("| Idle")).to_be_visible()
        yield app
        app.page.goto("about:blank")


def run_cell(app, number):
    app.page.locator(".jp-CodeCell .cm-content").nth(number).click()
    app.page.keyboard.press("Control+Enter")


def test_four_runs_in_a_row_end_on_their_final_models_and_every_page_works(lab, tmp_path):
    page, notebook = lab.page, lab.page.locator(".sheet")
    lab.button = lambda label: notebook.get_by_role("button", name=label, exact=True)
    lab.open_step = lambda label: notebook.get_by_role("tab", name=label).click()
    run_cell(lab, 0)
    lab.button("Draw untrusted").click()
    expect(lab.text("trust-summary")).to_contain_text("Trusted")
    lab.drag(lab.tile("sensors"), (2, -18), (8, -18), (8, -22), (2, -22))
    expect(lab.button("Undo")).to_be_enabled()
    lab.button("Pan").click()

    painted = []
    for number, weight in enumerate((1, 4, 0.3, 10)):
        lab.field("TT-weight γ").fill("")
        lab.field("TT-weight γ").press_sequentially(f"{weight}\n")  # Digits are also JupyterLab's shortcuts.
        lab.run(f"P-JPI ({number + 1})" if number else "P-JPI")
        if not number:
            lab.button("Colours").click()
            lab.choose("Colours of", "Velocity v (m/s)")
            expect(lab.field("Colour map")).to_have_value("YlGnBu")
            lab.enter("Lowest", "600")
            lab.enter("Highest", "1400")
            lab.button("Colours").click()
            lab.eventually(lambda: lab.board()["scales"]["velocity"]["high"] == 1400)
        page.evaluate("new Promise(painted => requestAnimationFrame(painted))")
        curve = lab.series("convergence", "ert")[1]
        painted.append((lab.pixels(lab.tile("velocity", min(number, 1))), curve))

    run_cell(lab, 1)
    expect(page.get_by_text("corners [4, 4]")).to_be_visible()
    results = [load_result(tmp_path / f"{number}.nc") for number in range(4)]
    for result, weight, (pixels, curve) in zip(results, (1, 4, 0.3, 10), painted, strict=True):
        assert float(result.tt_weight[-1]) == weight
        np.testing.assert_allclose(curve, result.ert_chi2)
        assert lab.share_painted_as(pixels, result, unfaded(result, "velocity"), VELOCITIES) > 0.85

    lab.open_step("Compare")
    expect(lab.text("column-title")).to_have_count(4)
    expect(lab.tile("Traveltime", 3).locator(".numbers span")).to_have_count(4)
    for step, sign in (("Data", "data-counts"), ("Rock law", "rock-note"), ("Results", "certainty-caption")):
        lab.open_step(step)
        expect(lab.text(sign)).to_be_visible()
    assert len(load_project(download(lab, "Save project", tmp_path)).runs) == 4
    lab.open_step("Start")
    save_result(results[0], tmp_path / "again.nc")
    page.get_by_label("Drop files here").set_input_files(tmp_path / "again.nc")
    expect(lab.text("upload-report")).to_contain_text("Added again.nc")

    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    lab.eventually(lambda: (tmp_path / "work.ipynb").stat().st_size > 1e6)
    assert (tmp_path / "work.ipynb").stat().st_size < 15e6
    (index,) = (tmp_path / "work").glob("*/*/project.json")
    lab.eventually(lambda: len(json.loads(index.read_text())["runs"]) == 5)


def test_the_dashboard_survives_a_second_showing_a_cell_run_again_and_a_reload(lab, tmp_path):
    page, sheets, saved = lab.page, lab.page.locator(".sheet"), tmp_path / "work.ipynb"
    for count in (1, 2):
        run_cell(lab, 0)
        expect(page.locator(".jp-InputPrompt").first).to_have_text(f"[{count}]:")
        expect(sheets.get_by_role("button", name="Pan", exact=True)).to_be_visible()
    sheets.get_by_role("button", name="Pan", exact=True).click()
    page.keyboard.press("Control+s")
    lab.eventually(lambda: saved.stat().st_size > 1e6)
    assert saved.stat().st_size < 15e6

    page.reload()
    expect(page.get_by_text("| Idle")).to_be_visible()
    run_cell(lab, 0)
    expect(page.locator(".jp-InputPrompt").first).to_have_text("[3]:")
    expect(sheets.get_by_role("button", name="Pan", exact=True)).to_be_visible()
    page.locator(".jp-CodeCell .cm-content").nth(1).fill("dashboard")
    run_cell(lab, 1)
    expect(sheets.get_by_role("button", name="Pan", exact=True)).to_have_count(2)
    lab.button = lambda label: sheets.last.get_by_role("button", name=label, exact=True)
    lab.text = lambda css_class: sheets.last.locator(f".{css_class}")
    lab.run("P-JPI")
    expect(sheets.last.locator('[data-graph="convergence"]')).to_be_visible()
    expect(sheets.first.locator(".stop-reason")).to_have_text(sheets.last.locator(".stop-reason").inner_text())


def test_history_and_depth_profile_follow_their_place(lab, tmp_path):
    result, page = wetting_result(), lab.page
    save_result(result, tmp_path / "series.nc")
    code = 'import pjpi_app, pjpi_core; pjpi_app.view("{}", pjpi_core.load_result("series.nc"))'

    def painted(graph):
        page.evaluate("new Promise(painted => requestAnimationFrame(painted))")
        return lab.pixels(lab.graph(graph))[1].tobytes()

    page.locator(".jp-CodeCell .cm-content").first.fill(code.format("Time"))
    run_cell(lab, 0)
    expect(lab.tile("model")).to_be_visible()
    pictures, title = set(), SCHEMES[result.scheme].title + ", " + Case.from_result(result).timelapse.mode
    for place in ([5, -16], [4, -12], [6, -20]):
        lab.field("x, z (m), one point a line").fill("{}, {}".format(*place))
        lab.button("Apply").click()
        expect(lab.text("keys")).to_contain_text(title)
        wanted = monitoring.history(result, "saturation", place).values
        lab.eventually(lambda wanted=wanted: np.allclose(lab.series("time", judged(title, result))[1], wanted))
        pictures.add(painted("time"))

    page.locator(".jp-CodeCell .cm-content").first.fill(code.format("Compare"))
    run_cell(lab, 0)
    lab.field("Depth profile").check()
    for x in (2, 5, 8):
        lab.enter("At x (m)", str(x))

        def follows(x=x):
            values, z = lab.series("profile", title)
            cells = mesh_of(result).locate(np.column_stack([np.full_like(z, x), z]))[np.isfinite(values)]
            return np.allclose(values[np.isfinite(values)], result.saturation.values[0, cells])

        lab.eventually(follows)
        pictures.add(painted("profile"))
    assert len(pictures) == 6
