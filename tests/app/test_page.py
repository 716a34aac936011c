"""The page's wiring, without a browser."""

import numpy as np
import pytest

from pjpi_app import Dashboard, State, session
from pjpi_app.views.run import RunView
from pjpi_core import Case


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
    monkeypatch.setattr(session, "open_page", lambda source: "the dashboard")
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
    assert set(titles) <= {t.figure.title.text for t in view.tomograms.values() if t.figure.visible}
    history = dashboard.state.result[f"{quantity}_history"].values
    drawn = dashboard.__panel__().get_root().select_one({"name": f"run:{quantity}:cells"}).data["value"]
    np.testing.assert_allclose(drawn, history[1], rtol=1e-6)


def test_a_hidden_view_catches_up_once_when_it_is_shown(case_file):
    state, calls = State(Case.load(case_file)), []
    view = RunView(state)
    view.follow(lambda: calls.append(state.case.weights.tt_weight), "edited")
    view.shown = False
    for weight in (2, 3):
        state.case.weights.tt_weight = weight
    view.shown = True
    assert calls == [1, 3]
