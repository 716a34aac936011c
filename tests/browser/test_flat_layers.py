import pytest
from layered_site import tables
from playwright.sync_api import expect


def test_curves_are_dropped_dragged_inverted_and_kept(app):
    files = [{"name": f"{kind}.csv", "mimeType": "text/csv", "buffer": content} for kind, content in tables(0).items()]
    app.page.locator("input[type=file]").set_input_files(files)
    expect(app.text("upload-report")).to_contain_text("flat layers")
    app.open_step("Rock law")
    app.enter("Water resistivity (Ω m)", "30")
    app.open_step("Invert")
    expect(app.text("layers-summary")).to_contain_text("Dispersion χ²")
    (vp, depth), before = app.series("vp", "Start model"), app.series("refraction", "Start model")[1]
    app.drag(app.graph("vp"), (vp[-1], 1.2 * depth[-2]), (1.1 * vp[-1], depth[-2]), (1.25 * vp[-1], depth[-2]))
    app.eventually(lambda: app.series("vp", "Start model")[0][-1] == pytest.approx(1.25 * vp[-1], rel=0.02))
    assert app.series("refraction", "Start model")[1][-1] < 0.95 * before[-1]
    app.button("Undo").click()
    expect(app.button("Clear start values")).to_be_disabled()

    app.button("Run").click()
    expect(app.text("stop-reason")).to_contain_text("Best fit")
    assert app.series("vs", "Layers with porosity")[0][::2] == pytest.approx([160, 220, 480], rel=0.1)
    app.choose("Scheme", "Shared layers")
    app.button("Run").click()
    expect(app.text("legend")).to_contain_text("Shared layers")
    expect(app.text("run-status")).to_have_text("Ready")
    app.page.reload()
    expect(app.text("layer-table")).to_be_visible()
    app.open_step("Compare")
    expect(app.text("column-title")).to_have_text(["Layers with porosity", "Shared layers"])
    app.open_step("Results")
    with app.page.expect_download() as download:
        app.button("CSV").click()
    assert download.value.path().read_text().startswith("layer,thickness (m)")
