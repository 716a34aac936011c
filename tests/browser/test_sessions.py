"""The server holds the work: runs go on through a reload, tabs share a session, and a logout ends them."""

import pytest
from browser.driving import PJPI_SERVE
from browser.test_keep import download, log_in
from four_holes import four_holes_case
from playwright.sync_api import expect
from two_layer_line import write_case

from pjpi_app.project import load_project
from pjpi_core import Case


def test_a_3d_run_and_its_queue_go_on_through_a_reload_and_end_with_the_same_result(serve, visit, tmp_path):
    case = four_holes_case()
    case.solver.max_iterations = 5
    case.save(tmp_path / "case.toml")
    app = visit(serve(*PJPI_SERVE, tmp_path / "case.toml"))
    app.button("Step").dblclick()
    expect(app.text("run-status")).to_contain_text("Paused")
    app.open_page("Invert", "Sweep")
    app.enter("TT-weight γ values", "2, 3")
    app.button("Run sweep").dblclick()
    app.button("Workspace").click()
    app.button("Resume").click()
    app.page.reload()
    expect(app.text("column-title").last).to_contain_text("tt-weight 3")
    expect(app.text("run-status")).to_have_text("Ready")
    runs = load_project(download(app, "Save project", tmp_path)).runs
    assert [float(run.result.tt_weight[-1]) for run in runs] == [1, 2, 3]
    direct = Case.load(tmp_path / "case.toml").invert("pjpi")
    assert runs[0].result.iterations == direct.iterations
    assert runs[0].result.velocity.values == pytest.approx(direct.velocity.values, rel=1e-3)


def test_a_second_tab_joins_open_work_and_cannot_discard_it(serve, visit, tmp_path):
    first = visit(server := serve(*PJPI_SERVE, write_case(tmp_path)))
    first.enter("TT-weight γ", "3")
    first.eventually(lambda: list(tmp_path.glob("work/*/*/project.json")))
    second = visit(server)
    second.open_step("Start")
    expect(second.text("earlier-work")).to_contain_text("open elsewhere")
    expect(second.button("Discard")).to_be_disabled()
    second.button("Go on with it").click()
    expect(second.field("TT-weight γ")).to_have_value("3")
    second.button("Undo").click()
    expect(first.field("TT-weight γ")).to_have_value("1")
    first.page.reload()
    first.button("Redo").click()
    expect(second.field("TT-weight γ")).to_have_value("3")


def test_after_a_logout_an_open_tab_shows_and_gives_nothing(serve, visit, tmp_path):
    (tmp_path / "users.json").write_text("""{"anna": "anna's own"}""")
    app = visit(server := serve(*PJPI_SERVE, write_case(tmp_path), "--basic-auth", "users.json"))
    log_in(app, "anna")
    app.enter("TT-weight γ", "3")
    app.open_step("Results")
    expect(app.button("Save project")).to_be_visible()
    app.page.request.get(f"{server.url}/logout")
    expect(app.page.get_by_text("You have logged out")).to_be_visible()
    expect(app.button("Save project")).to_have_count(0)
    app.page.reload()
    log_in(app, "anna")
    app.open_step("Invert")
    expect(app.field("TT-weight γ")).to_have_value("3")
