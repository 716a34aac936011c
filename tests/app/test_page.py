"""The page's wiring, without a browser."""

import numpy as np
import pytest
from boards import sent, tiles, values

from pjpi_app import Dashboard, State, view
from pjpi_app.server import page as session
from pjpi_app.steps.invert.workspace import Workspace
from pjpi_core import Case, InputError


@pytest.mark.parametrize(
    ("address", "arguments", "admitted"),
    [
        ("127.0.0.1", [], True),
        ("192.0.2.1", [], False),
        (None, [], False),
        ("192.0.2.1", ["--allow-unauthenticated"], True),
    ],
)
def test_panel_serve_turns_away_other_machines(monkeypatch, address, arguments, admitted):
    monkeypatch.setattr(session, "visitor_address", lambda: address)
    monkeypatch.setattr(session, "open_page", lambda source, audience: "the dashboard")
    page = session.page_from_arguments(arguments)
    assert page == "the dashboard" if admitted else "has no login" in page.object


@pytest.mark.parametrize(
    ("scheme", "titles"),
    [
        ("ert", ["Resistivity ρ (Ω m)"]),
        ("tt-petro", ["Water saturation S", "Velocity v (m/s)"]),
        ("separate", ["Resistivity ρ (Ω m)", "Velocity v (m/s)"]),
    ],
)
def test_a_finished_result_is_shown_and_replayed(case_file, scheme, titles):
    case = Case.load(case_file)
    case.solver.max_iterations = 2
    dashboard = Dashboard(case)
    dashboard.state.add_result(case.invert(scheme))
    view = dashboard.views["Run"]
    view.param.update(replay=1, blank_unresolved=False)
    quantity = "resistivity" if scheme == "ert" else "velocity"
    assert set(titles) <= {tile["title"] for tile in tiles(view).values()}
    history = dashboard.state.result[f"{quantity}_history"].values
    drawn = values(tiles(view)[quantity])
    np.testing.assert_allclose(drawn, history[1], rtol=1e-6)


def test_a_hidden_view_catches_up_once_when_it_is_shown(case_file):
    state, calls = State(Case.load(case_file)), []
    view = Workspace(state)
    view.follow(lambda: calls.append(state.case.weights.tt_weight))
    view.shown = False
    for weight in (2, 3):
        state.case.weights.tt_weight = weight
    view.shown = True
    assert calls == [1, 3]


RELEASED_STEPS = (
    "Start",
    "Data",
    "Rock law",
    "Regions",
    "Tune",
    "Run",
    "Time",
    "Sweep",
    "Compare",
    "Certainty",
    "Misfit",
    "Keep",
)


@pytest.mark.parametrize("step", RELEASED_STEPS)
def test_every_released_name_of_a_step_opens_with_and_without_a_run(case_file, step):
    case = Case.load(case_file)
    case.solver.max_iterations = 0
    for state in (State(), State(case)):
        dashboard = Dashboard(state, step=step)
        assert dashboard.step == step and dashboard.page().get_root()
    state.add_result(result := case.invert("pjpi"))
    assert dashboard.step == step and sent(dashboard._body)
    shown = view(step, case, result)
    assert shown.state.case is case and shown.layout.get_root()
    if step == "Regions":
        assert shown.regions.tool == dashboard.views["Run"].regions.tool == "untrusted"


def test_an_unknown_step_is_named():
    with pytest.raises(InputError, match="Did you mean 'Regions'"):
        view("Region", Case())


def test_only_what_the_case_can_use_is_offered_and_only_the_open_page_is_sent(case_file):
    case = Case.load(case_file)
    assert list(Dashboard(State(), step="Start").tabs.options) == ["Start"]
    dashboard = Dashboard(case)
    assert list(dashboard.tabs.options) == ["Start", "Data", "Rock law", "Invert", "Compare", "Results"]
    before = sent(dashboard._body)
    for step in (*dashboard.tabs.options, "Invert"):
        dashboard.tabs.enter(step)
        assert not {"Time", "Certainty", "Misfit"} & set(dashboard.pages.options)
    assert str(sent(dashboard._body)).count("'kind'") == str(before).count("'kind'")
    workspace = dashboard.views["Run"]
    delta = workspace.weights.fields["delta"]
    assert delta.body.visible and delta.boxes[0].disabled
    workspace.controls.scheme.receive("JSI")
    assert not delta.boxes[0].disabled
    single = case.copy()
    single.traveltime.survey = None
    dashboard.state.open_case(single)
    assert set(workspace.controls.scheme.options.values()) == {"ert", "ert-petro"} and not delta.body.visible
