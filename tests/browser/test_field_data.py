"""From two raw files to a joint inversion."""

import numpy as np
from browser.test_keep import download, upload
from playwright.sync_api import expect
from raw_line import ERT_COLUMNS, OFFSET, ert_table, reflexw_picks

from pjpi_app.project import load_project
from pjpi_core import SCHEMES
from pjpi_core.survey.headers import ROLES


def test_raw_files_are_read_aligned_cleaned_and_inverted_together(app, tmp_path):
    page, files = app.page, {"line.csv": ert_table(), "line.tom": reflexw_picks()}
    upload(app, [{"name": name, "mimeType": "text/plain", "buffer": content} for name, content in files.items()])
    expect(app.text("reading-status")).to_contain_text("line.csv")
    for number, role in enumerate(ERT_COLUMNS, start=1):
        app.choose(f"Column {number}", f"{role}: {ROLES[role]}")
    app.button("Read again").click()
    expect(app.text("case-summary")).to_contain_text("18 of 18 readings kept")

    app.open_step("Data")
    expect(app.text("data-frames")).to_contain_text("different frames")
    app.button("Apply the shift").click()
    expect(app.text("data-frames")).to_be_hidden()
    app.wait_for("data:curves", "Bokeh.index.find_one(model)?.frame.x_range.end < 100")
    app.wait_for("data:section:ERT", "Bokeh.index.find_one(model)?.has_finished()")
    x, z = app.model("data:section:ERT:readings", "[model.data.x[3], model.data.y[3]]")
    left, top = app.screen_position("data:section:ERT", x - 0.8, z + 0.3)
    right, bottom = app.screen_position("data:section:ERT", x + 2.8, z - 0.3)
    page.mouse.move(left, top)
    page.mouse.down()
    page.mouse.move(right, bottom, steps=4)
    page.mouse.up()
    expect(app.text("data-selected")).to_have_text("2 selected")
    app.button("Remove selected").click()
    expect(app.text("data-counts")).to_contain_text("16 of 18 readings kept")
    app.wait_for("data:section:ERT:readings", "isNaN(model.data.colour[3]) && !isNaN(model.data.colour[2])")

    app.choose("Scheme", SCHEMES["jsi"].title)
    app.button("Run").click()
    app.open_step("Run")
    expect(app.text("stop-reason")).to_contain_text(".")
    expect(app.text("run-status")).to_have_text("Ready")
    run = load_project(download(app, "Save project", tmp_path)).runs[0]
    assert (run.scheme, run.case.ert.remove_rows, run.case.traveltime.shift) == ("jsi", [4, 5], (-OFFSET, 0))
    assert (run.result.ert_residual.size, run.result.traveltime_residual.size) == (16, 44)
    for residual in (run.result.ert_residual, run.result.traveltime_residual):
        assert np.mean(residual**2) < 2
