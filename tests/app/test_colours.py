"""Colours that the user chooses, on screen and in files."""

import numpy as np
import pytest
from boards import limits
from small_site import SITE, small_case

from pjpi_app import Dashboard, State
from pjpi_app.project import load_project, save_project
from pjpi_core.examples.simulate import true_section
from pjpi_core.results import figure

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def results():
    case = small_case()
    case.solver.max_iterations = 2
    return [case.invert(scheme) for scheme in ("jpi", "pjpi")]


@pytest.fixture
def dashboard(results):
    state = State(small_case())
    state.compared = [state.add_result(result, true_model=true_section(SITE)) for result in results]
    return Dashboard(state)


def colour_bars(button, monkeypatch):
    """By label, the limits and the colours of the figure that a button exports."""
    drawn, draw = [], figure.draw_figure
    monkeypatch.setattr(figure, "draw_figure", lambda *a, **k: drawn.append(draw(*a, **k)) or drawn[-1])
    assert button.receive(None)["name"].endswith(".svg")
    bars = [axes._colorbar for axes in drawn[0].axes if hasattr(axes, "_colorbar")]
    return [(bar.mappable.get_clim(), np.round(255 * bar.cmap(np.arange(256))[:, :3])) for bar in bars]


@pytest.mark.parametrize(("page", "subject"), [("Run", "The run above"), ("Compare", "The compared runs")])
def test_an_export_has_the_colours_of_the_screen(dashboard, monkeypatch, page, subject):
    dashboard.step = page
    view = dashboard.views[page]
    view.colours.quantity.receive("Resistivity ρ (Ω m)")
    view.colours.colour_map.receive("turbo")
    view.colours.reversed.enter(True)
    view.colours.limits["high"].enter("900")
    assert limits(view, "resistivity")[1] == 900
    dashboard.step = "Keep"
    dashboard.views["Keep"].subject.receive(subject)
    for button in (view._export.children[1], dashboard.views["Keep"].figures[1]):
        bars = colour_bars(button, monkeypatch)
        for key, (ends, palette) in zip(("saturation", "resistivity", "velocity"), bars, strict=True):
            assert ends == pytest.approx(limits(view, key))
            np.testing.assert_array_equal(palette, np.round(255 * view.board.scales[key].palette))


def test_bad_limits_are_refused_and_good_ones_are_saved(dashboard, tmp_path):
    state, menu = dashboard.state, dashboard.views["Run"].colours
    menu.quantity.receive("Resistivity ρ (Ω m)")
    menu.limits["high"].enter("500")
    for text, cause in (
        ("0", "above 0"),
        ("600", "below the highest"),
        ("nan", "not a number"),
        ("1,5", "not a number"),
    ):
        menu.limits["low"].enter(text)
        assert cause in state.message and menu.limits["low"].value == "" and state.colours["resistivity"].low is None
    save_project(state.project(), tmp_path / "line.pjpi")
    other = State()
    other.open_project(load_project(tmp_path / "line.pjpi"))
    assert other.colours == state.colours and other.colours["resistivity"].high == 500
