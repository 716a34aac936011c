"""Setting up a flow model by drawing, and looking at its run."""

import numpy as np
import pytest
from flow_site import FLOW, HALVES, flow_case

import pjpi_app
from pjpi_app.project import load_project, save_project
from pjpi_app.steps import NAMES
from pjpi_app.wording import in_page_words

pytestmark = pytest.mark.slow


def draw(page, tool, *points):
    page.tool = tool
    page.board.receive({"action": "stroke" if len(points) > 1 else "corner", "points": list(points), "pixel": 0.02})


def test_a_model_is_built_from_nothing_by_following_the_notices():
    case = flow_case()
    case.apply({"flow": {}, "tracer": {}, "timelapse": {}})
    page = pjpi_app.view("Flow model", case)

    def type_in(form, key, text):
        page.forms[form].fields[key].boxes[0].enter(text)

    assert page.obstacle.text.settings == ["timelapse.times"]
    type_in("times", "times", "0 1 2 3.5 5")
    assert "effective porosity" in in_page_words(page.obstacle.text).lower()
    type_in("Transport", "effective_porosity", "0.25")
    assert "no tracer" in page.obstacle.text
    draw(page, "sources", [3, -1.5], [3.1, -4])
    page.entry.boxes["end"].enter("1.5")
    assert (
        case.flow.sources == [{"x": 3, "z": [-4, -1.5], "rate": 1e-5, "end": 1.5}] and "no flow" in page.obstacle.text
    )
    assert "Source 1" in page.reminder.text
    page.entry.boxes["rate"].enter("1e-5")
    assert not page.reminder.text
    type_in("What drives the water", "left_head", "0.2")
    draw(page, "boundaries", [20, -0.5], [20, -6])
    page.entry.boxes["head"].enter("0")
    assert "slope" in page.obstacle.text and page.use.disabled
    assert float(page.preview.mass_entered[-1]) == pytest.approx(1e-5 * 1.5 * 86_400)
    type_in("Tracer law", "slope", "0.18")
    type_in("Tracer law", "formation_factor", "4")
    assert not page.obstacle.text and not page.use.disabled and page.state.scheme == "flow"


def test_what_is_drawn_moves_the_preview_and_can_be_undone():
    case = flow_case()
    page = pjpi_app.view("Flow model", case)
    page.guess = 1e-3
    draw(page, "monitors", [12, -3])
    early = float(page.preview.breakthrough.idxmax("flow_time")[0])
    draw(page, "zones", [6, 0], [8, -6])
    page.entry.boxes["conductivity"].enter("1e-4")
    assert page.preview.breakthrough.idxmax("flow_time")[0] > 1.5 * early
    page.entry.boxes["conductivity"].enter("-3")
    assert "Nothing was changed" in page.state.message and page.entry.boxes["conductivity"].value == "0.0001"

    page.forms["What drives the water"].fields["left_head"].boxes[0].enter("0.5")
    page.state.undo()
    assert case.flow.left_head == 0.2 and case.flow.zones[0]["conductivity"] == 1e-4

    diamond = next(each for each in page.board.sketch["outlines"] if each["handle"].kind == "monitors")
    moved = np.add(diamond["points"], [2, 0]).tolist()
    page.board.receive({"action": "reshape", "handle": ["monitors", 0], "points": moved, "pixel": 0.02})
    assert case.flow.monitors == [pytest.approx([14, -3], abs=1e-3)]
    page.delete.press()
    assert case.flow.monitors == []
    while page.state.document.done[1:]:
        page.state.undo()
    assert (case.flow.monitors, case.flow.zones, case.flow.sources) == ([], [], FLOW["sources"])


def test_a_run_shows_on_every_page_beside_the_images_and_is_kept(tmp_path):
    state = pjpi_app.State(flow_case(zones=HALVES))
    dashboard = pjpi_app.Dashboard(state, step="Flow model")
    try:
        dashboard.views["Flow model"].use.press()
        state.wait(300)
        assert dashboard.step == "Run" and state.selected.title == "Flow model" and state.result.verdict == "good"
        assert dashboard.views["Run"].board.columns[0].sections[0]["name"] == "hydraulic_conductivity"
        assert state.time == state.case.times[-1]
        for dashboard.step in NAMES:
            state.time_step = 0 if state.time_step else 2
        dashboard.step = "Results"
        page = dashboard.views["Flow"]
        page.param.update(topic="Plume and forecast", ahead=1)
        assert len(page.board.columns[0].sections) == 2
        page.topic = "Against time-lapse"
        page.image.press()
        state.wait(300)
        assert [tile["name"] for tile in page.board.columns[0].sections] == ["concentration", "imaged"]
        assert page.download.on_click()[1].startswith(b"time (days),mass_entered (kg/m)")
        save_project(state.project(), tmp_path / "flow.pjpi")
    finally:
        state.close()
    project = load_project(tmp_path / "flow.pjpi")
    assert project.runs[0].result.equals(state.runs[0].result) and project.case.flow.zones == HALVES
