"""Own files in, projects out, and a reload in between."""

from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import expect
from two_layer_line import write_case

from pjpi_app.project import load_project
from pjpi_core import load_result

PROJECT = Path(__file__).parents[1] / "released" / "v1" / "project.pjpi"


def upload(app, files):
    app.open_step("Start")
    app.page.get_by_label("Drop files here").set_input_files(files)


def download(app, label, folder):
    app.open_step("Keep")
    with app.page.expect_download() as arrival:
        app.button(label).click()
    path = folder / arrival.value.suggested_filename
    arrival.value.save_as(path)
    return path


def test_own_files_are_run_saved_and_found_again_in_another_session(app, visit, server, tmp_path):
    write_case(tmp_path)
    upload(app, [{"name": "notes.txt", "mimeType": "text/plain", "buffer": b"no survey\n" * 400_000}])
    expect(app.text("message")).to_contain_text("notes.txt")
    name = "<img src=x onerror=alert(1)>.dat"
    contents = {name: (tmp_path / "ert.dat").read_bytes(), "picks.sgt": (tmp_path / "picks.sgt").read_bytes()}
    upload(app, [{"name": key, "mimeType": "text/plain", "buffer": value} for key, value in contents.items()])
    expect(app.text("case-name")).to_contain_text(name)
    expect(app.text("case-summary")).to_contain_text("44 of 45 readings kept")
    app.button("Run").click()
    expect(app.text("stop-reason")).to_contain_text(".")
    expect(app.text("run-status")).to_have_text("Ready")
    shown = app.cell_values("run:velocity")
    saved = download(app, "Save project", tmp_path)
    assert load_result(download(app, "NetCDF", tmp_path)).identical(load_project(saved).runs[0].result)
    assert download(app, "PDF", tmp_path).read_bytes().startswith(b"%PDF")

    other = visit(server)
    expect(other.text("case-name")).to_contain_text("CO")
    upload(other, saved)
    expect(other.text("upload-report")).to_contain_text("with 1 run")
    expect(other.text("case-summary")).to_contain_text("44 of 45 readings kept")
    other.open_step("Run")
    expect(other.text("stop-reason")).to_contain_text(".")
    np.testing.assert_array_equal(other.cell_values("run:velocity"), shown)


def test_a_reload_or_an_ended_session_keeps_the_case_regions_and_runs(serve, visit, tmp_path):
    server = serve(
        *("-m", "panel", "serve", Path(__file__).parents[2] / "app", "--address", "127.0.0.1", "--port", "{port}"),
        *("--allow-websocket-origin", "127.0.0.1:{port}"),
        *("--check-unused-sessions", "500", "--unused-session-lifetime", "8000"),
        *("--args", PROJECT),
    )
    app = visit(server, "/app")
    expect(app.text("run-title")).to_contain_text("First try")
    case_file = write_case(tmp_path)
    case_file.write_text(case_file.read_text().replace("-50.0", "-33.0"))
    upload(app, [case_file, tmp_path / "ert.dat", tmp_path / "picks.sgt", PROJECT.with_name("result.nc")])
    expect(app.text("upload-report")).to_contain_text("Added result.nc")

    def check_the_work():
        expect(app.text("run-title")).to_contain_text("result")
        project = load_project(download(app, "Save project", tmp_path))
        assert [run.title for run in project.runs] == ["First try", "result"]
        assert project.case.regions.untrusted[0][-1] == [-20, -33]

    app.page.reload()
    check_the_work()
    workers = server.workers()
    app.page.goto("about:blank")
    assert workers and not psutil.wait_procs(workers, timeout=120)[1]
    app.page.goto(f"{server.url}/app")
    check_the_work()
