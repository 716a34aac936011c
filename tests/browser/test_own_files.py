import numpy as np
from browser.test_keep import upload
from playwright.sync_api import expect

from pjpi_core.survey import ErtSurvey, write_unified


def day(name, resistivity):
    x, rows = 2.0 * np.arange(12), np.array([(a, a + 3, a + 1, a + 2) for a in range(9)])
    survey = ErtSurvey(sensors=np.column_stack([x, 0 * x]), indices=rows, values=np.full(9, resistivity / (4 * np.pi)))
    return {"name": name, "mimeType": "text/plain", "buffer": write_unified(survey).encode()}


def test_steps_and_topography_are_added_and_removed_across_reloads(app):
    upload(app, [day("05-03-2024.dat", 70), day("15-11-2023.dat", 100)])
    expect(app.field("Times")).to_have_value("2023-11-15, 2024-03-05")
    upload(app, [day("20-01-2024.dat", 85)])
    expect(app.text("drop-question")).to_contain_text("What is 20-01-2024.dat?")
    app.page.reload()
    app.open_step("Start")
    app.button("Go on").click()
    expect(app.field("Times")).to_have_value("2023-11-15, 2024-01-20, 2024-03-05")
    app.page.reload()
    upload(app, [{"name": "levels.txt", "mimeType": "text/plain", "buffer": b"x z\n-5 100\n30 107\n"}])
    expect(app.text("upload-report")).to_contain_text("levels.txt as topography")
    app.button("Remove this step").click()
    expect(app.field("Times")).to_have_value("2024-01-20, 2024-03-05")
