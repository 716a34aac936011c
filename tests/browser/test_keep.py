"""Own files in, projects out, and work that outlives a tab or a server."""

from pathlib import Path

import psutil
import pytest
from browser.driving import PJPI_SERVE
from playwright.sync_api import expect
from two_layer_line import write_case

from pjpi_app.project import load_project
from pjpi_core import load_result

PROJECT = Path(__file__).parents[1] / "released" / "v1" / "project.pjpi"


def upload(app, files):
    app.open_step("Start")
    app.page.get_by_label("Drop files here").set_input_files(files)


def download(app, label, folder):
    app.open_page("Results", "Save and export")
    with app.page.expect_download() as arrival:
        app.button(label).click()
    path = folder / arrival.value.suggested_filename
    arrival.value.save_as(path)
    return path


def velocity_sent(app):
    """The key of an array is a digest of its content."""
    return next(tile["values"] for tile in app.board()["columns"][-1]["sections"] if tile["name"] == "velocity")


def test_own_files_are_run_saved_and_found_again_in_another_session(app, visit, server, tmp_path):
    write_case(tmp_path)
    upload(app, [{"name": "notes.txt", "mimeType": "text/plain", "buffer": b"no survey\n" * 400_000}])
    expect(app.text("message")).to_contain_text("notes.txt")
    name = "<img src=x onerror=alert(1)>.dat"
    contents = {name: (tmp_path / "ert.dat").read_bytes(), "picks.sgt": (tmp_path / "picks.sgt").read_bytes()}
    upload(app, [{"name": key, "mimeType": "text/plain", "buffer": value} for key, value in contents.items()])
    expect(app.text("case-name")).to_contain_text(name)
    expect(app.text("case-summary")).to_contain_text("44 of 45 readings kept")
    app.run(name)
    shown = velocity_sent(app)
    saved = download(app, "Save project", tmp_path)
    assert load_result(download(app, "NetCDF", tmp_path)).identical(load_project(saved).runs[0].result)
    assert download(app, "PDF", tmp_path).read_bytes().startswith(b"%PDF")
    assert download(app, "Surfer grid", tmp_path).read_text().startswith("DSAA")

    other = visit(server)
    expect(other.text("case-name")).to_contain_text("CO")
    upload(other, saved)
    expect(other.text("upload-report")).to_contain_text("with 1 run")
    expect(other.text("case-summary")).to_contain_text("44 of 45 readings kept")
    other.open_step("Invert")
    expect(other.text("stop-reason")).to_contain_text(".")
    assert velocity_sent(other) == shown


def test_a_reload_or_an_ended_session_keeps_the_case_regions_and_runs(serve, visit, tmp_path):
    server = serve(
        *("-m", "panel", "serve", Path(__file__).parents[2] / "app", "--address", "127.0.0.1", "--port", "{port}"),
        *("--allow-websocket-origin", "127.0.0.1:{port}"),
        *("--check-unused-sessions", "500", "--unused-session-lifetime", "8000"),
        *("--args", PROJECT),
    )
    app = visit(server, "/app")
    expect(app.text("column-title").last).to_contain_text("First try")
    case_file = write_case(tmp_path)
    case_file.write_text(case_file.read_text().replace("-50.0", "-33.0"))
    upload(app, [case_file, tmp_path / "ert.dat", tmp_path / "picks.sgt", PROJECT.with_name("result.nc")])
    expect(app.text("upload-report")).to_contain_text("Added result.nc")

    def check_the_work():
        app.open_step("Invert")
        expect(app.text("column-title").last).to_contain_text("result")
        project = load_project(download(app, "Save project", tmp_path))
        assert [run.title for run in project.runs] == ["First try", "result"]
        assert project.case.regions.untrusted[0][-1] == [-20, -33]

    app.page.reload()
    expect(app.text("case-name")).to_have_text("case.toml")
    check_the_work()
    workers = server.workers()
    app.page.goto("about:blank")
    assert workers and not psutil.wait_procs(workers, timeout=120)[1]
    app.page.goto(f"{server.url}/app")
    check_the_work()


def log_in(app, user):
    app.page.get_by_label("User name").fill(user)
    app.page.get_by_label("Password").fill(f"{user}'s own")
    app.button("Log in").click()
    expect(app.button("Run")).to_be_enabled()


@pytest.mark.parametrize("login", [False, True], ids=["this account", "logins"])
def test_work_survives_a_crash_and_is_offered_to_its_owner_alone(serve, visit, tmp_path, login):
    (tmp_path / "users.json").write_text("""{"anna": "anna's own", "bert": "bert's own"}""")
    arguments = (*PJPI_SERVE, write_case(tmp_path), *(("--basic-auth", "users.json") if login else ()))

    def enter(server, user):
        app = visit(server)  # In a browser that remembers nothing.
        if login:
            log_in(app, user)
        return app

    app = enter(server := serve(*arguments), "anna")
    app.enter("TT-weight γ", "3")
    app.run("P-JPI")
    shown = velocity_sent(app)
    indexes = list(tmp_path.glob("work/*/*/project.json"))
    app.eventually(lambda: any('"title": "P-JPI"' in index.read_text() for index in indexes))
    app.page.close()
    server.process.kill()

    app = enter(server := serve(*arguments), "anna")
    other = enter(server, "bert") if login else visit(serve(*arguments, "--allow-unauthenticated"))
    for visitor in (other, app):
        visitor.enter("TT-weight γ", "x")  # Its answer shows that the server knows by now who this is.
        expect(visitor.text("message")).to_be_visible()
        visitor.open_step("Start")
        expect(visitor.text("case-name")).to_be_visible()
    expect(other.text("earlier-work")).to_have_count(0)
    expect(app.text("earlier-work")).to_contain_text("1 run: P-JPI")
    app.button("Restore").click()
    expect(app.field("TT-weight γ")).to_have_value("3")
    assert velocity_sent(app) == shown


def test_stopping_the_server_keeps_a_run_as_far_as_it_has_come(serve, visit, tmp_path):
    app = visit(server := serve(*PJPI_SERVE, write_case(tmp_path)))
    app.button("Step").click()
    expect(app.text("run-status")).to_have_text("Paused at the start model")
    app.page.close()
    server.process.terminate()
    server.process.wait(60)
    app = visit(serve(*PJPI_SERVE, tmp_path / "case.toml"))
    app.open_step("Start")
    app.button("Restore").click()
    expect(app.text("stop-reason")).to_contain_text("still running")
