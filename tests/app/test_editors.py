"""The forms, the outline editor and the rock-law plots, without a browser."""

from itertools import islice

import numpy as np
import pytest
import shapely
from small_site import CLAY, small_case

from pjpi_app import view
from pjpi_app.state import State
from pjpi_app.steps.common.applies import applies, keys_used_by
from pjpi_app.steps.common.outlines import Handle, OutlineEditor, detected_outlines, reaching_out
from pjpi_app.steps.common.values import format_rows, parse_rows
from pjpi_app.steps.invert.regions import RegionTools
from pjpi_app.steps.invert.settings import SettingsView
from pjpi_app.steps.invert.trust import describe_trust, untrusted_part
from pjpi_app.steps.rock.curves import curves, resolved_cells
from pjpi_app.steps.rock.view import RockView
from pjpi_app.widgets import Board
from pjpi_app.wording import in_page_words
from pjpi_core import SCHEMES
from pjpi_core.errors import InputError
from pjpi_core.inputs import SECTIONS
from pjpi_core.mesh.regions import area_of, trusted_at
from pjpi_core.results.dataset import mesh_of
from pjpi_core.rock import ROCK_LAWS, ArchieGassmann


@pytest.fixture(scope="module")
def case():
    return small_case()


@pytest.fixture(scope="module")
def result(case):
    return next(case.iterate("pjpi")).result()


@pytest.fixture
def state(case):
    return State(case.copy())


def test_the_table_names_real_settings_and_follows_the_scheme(state):
    unkeyed = {"weights.ert_weight", "weights.alpha_resistivity", "weights.alpha_velocity"}  # Other methods have such.
    for name in set(keys_used_by(SCHEMES["pjpi"])) - unkeyed:
        title, _, key = name.partition(".")
        assert (key or "name") in SECTIONS[title].param
    weights = SettingsView(state).forms["weights"].fields
    state.scheme = "ert"
    shown = {key for key, field in weights.items() if field.body.visible}
    assert {"alpha_ert", "vertical_smoothing"} <= shown and not shown & {"tt_weight", "alpha_tt", "delta"}
    assert applies("weights", "delta", "psjpi") and not applies("bounds", "velocity", "jpi")


@pytest.mark.parametrize("text", ["-1", "0", "nan", "inf", "two", "1,5"])
def test_a_bad_value_gives_a_message_and_changes_nothing(state, text):
    (box,) = SettingsView(state).forms["weights"].fields["tt_weight"].boxes
    box.enter(text)
    assert "TT-weight" in in_page_words(state.message) and state.case.weights.tt_weight == 1 and box.value == "1"
    box.enter("2.5")
    assert state.case.weights.tt_weight == 2.5 and not state.message
    box.enter("")
    assert (state.case.weights.tt_weight, box.value, state.message) == (1, "1", "")


def test_automatic_values_intervals_and_outside_changes(state, case):
    state.add_result(result := next(islice(case.iterate("pjpi"), 1, None)).result())
    forms = SettingsView(state).forms
    alpha, bounds = forms["weights"].fields["alpha_ert"], forms["bounds"].fields["saturation"]
    alpha.automatic.enter(False)
    assert state.case.weights.alpha_ert == pytest.approx(float(result.alpha_ert[-1]), rel=0.005)
    alpha.automatic.enter(True)
    assert state.case.weights.alpha_ert is None
    bounds.boxes[1].enter("0.9")
    assert state.case.bounds.saturation == (0.02, 0.9)
    bounds.boxes[0].enter("0.95")
    assert state.case.bounds.saturation == (0.02, 0.9) and "lower limit" in state.message
    state.case.weights.alpha_ert = 7
    assert (alpha.boxes[0].value, alpha.automatic.value) == ("7", False)
    state.open_case(case.copy())
    assert (alpha.boxes[0].value, alpha.automatic.value) == ("", True)


def test_the_weights_on_show_are_those_of_the_iteration_on_show_and_typed_back_repeat_the_run(state):
    first = state.add_result(state.case.invert("pjpi")).result
    page = view("Run", state)
    box = page.weights.fields["alpha_saturation"].boxes[0]
    page.replay = 1
    assert float(box.placeholder.split()[1]) == pytest.approx(float(first.alpha_saturation[1]), rel=0.005)
    page.replay = None
    page.weights.take.press()
    assert float(box.value) == pytest.approx(float(first.alpha_saturation[-1]), rel=0.005)
    again = state.case.invert("pjpi")
    assert float(again.ert_chi2[-1]) == pytest.approx(float(first.ert_chi2[-1]), rel=0.05)
    assert float(abs(again.saturation - first.saturation).mean()) < 0.005
    box.enter("")
    derived = float(state.case.invert("pjpi").alpha_saturation[-1])
    assert float(box.placeholder) == pytest.approx(derived, rel=1e-3) and box.placeholder in page.weights.caution.text
    page.weights.free.press()
    assert not page.weights.caution.text
    assert (state.case.weights.alpha_saturation, state.case.weights.alpha_ert) == (None, None)


def test_undo_and_redo_retrace_random_edits(state):
    random, editor = np.random.default_rng(0), OutlineEditor(state.case.regions)
    history = [editor.outlines()]
    for _ in range(40):
        handles, points = list(editor.outlines()), random.normal(size=(5, 2)).round(6).tolist()
        assert parse_rows(format_rows(points), 2, "") == points
        match random.integers(4) if handles else 0:
            case 0 | 1:
                editor.add(str(random.choice(["trusted", "untrusted", "interfaces"])), points)
            case 2:
                editor.replace(handles[-1], points)
            case 3:
                editor.delete(handles[0])
        history.append(editor.outlines())
    for earlier in history[-2::-1]:
        state.undo()
        assert editor.outlines() == earlier
    assert not state.document.done[1:]
    for later in history[1:]:
        state.redo()
        assert editor.outlines() == later
    with pytest.raises(InputError, match="three corners"):
        editor.add("untrusted", [[0, 0], [1, 1], [2, 2]])


def test_typed_corners_and_clearing(state):
    view = RegionTools(state, Board(), tool="untrusted")
    view.coordinates.enter("0, -12\n4 -12\n\n4;-15")
    view.apply_typed()
    assert state.case.regions.untrusted == [CLAY, [[0, -12], [4, -12], [4, -15]]]
    assert view.chosen == Handle("untrusted", 1)
    view.coordinates.enter("0, -12\n4,5, -12")
    with pytest.raises(InputError, match="Line 2"):
        view.apply_typed()
    view.editor.clear()
    assert "100 %" in view.summary.text and view.chosen is None


def test_shading_agrees_with_the_run(case, result):
    mesh = mesh_of(result)
    imaged = shapely.union_all(shapely.polygons(mesh.nodes[mesh.cells]))
    assert f"{int(result.trusted.sum())} of" in describe_trust(case.regions, imaged, result)
    assert untrusted_part(case.regions, imaged).area == pytest.approx(mesh.areas[~result.trusted.values].sum())
    assert untrusted_part(case.regions, area_of([[[0, 0], [10, 0], [10, -20], [0, -20]]])).area == 90


def test_an_adopted_region_keeps_its_cells_and_its_hole(state, result):
    mesh = mesh_of(result)
    distance = np.hypot(mesh.centres[:, 0] - 5, mesh.centres[:, 1] + 16)
    trusted = result.trusted.values & ((distance < 2.5) | (distance > 5))
    detected = result.assign(trusted=("cell", trusted)).assign_attrs(scheme="pjpi-auto")
    state.add_result(detected)
    RegionTools(state, Board(), tool="untrusted").adopt()
    assert state.case.regions.untrusted == detected_outlines(detected)
    assert (trusted_at(state.case.regions, mesh.centres) == trusted).mean() > 0.99


def test_curves_pass_through_known_values():
    own, *others = curves(ArchieGassmann()).values()
    assert np.interp(0.5, own["saturation"], own["resistivity"]) == pytest.approx(1.17618, rel=1e-3)
    assert own["velocity"][0] == pytest.approx(3203.6, abs=0.1)
    assert others[0]["resistivity"][0] > own["resistivity"][0] > others[1]["resistivity"][0]


def test_trusted_cells_lie_on_the_curve(case, result):
    cells = resolved_cells(result, case.rock, trusted=True)
    seen = np.isfinite(cells["velocity"])
    assert seen.sum() == (result.trusted & result.velocity_resolved).sum() > 0
    assert cells["velocity"][seen] == pytest.approx(case.rock.velocity(cells["saturation_for_velocity"][seen]))


def test_every_law_can_be_chosen_and_keeps_its_constants(state, result):
    state.add_result(result)
    view = RockView(state)
    view.constants.rows["porosity"].value.enter("0.2")
    for model in ROCK_LAWS:
        view.law.enter(model)
        assert state.case.rock.model == model
    view.law.enter("table")
    view.table.enter("0.1, 900, 800\n1, 50, 2000")
    view.apply.press()
    assert state.case.rock.resistivities == [900, 50]
    view.law.enter("None")
    assert state.case.rock is None and not view.constants.rows
    view.law.enter("archie-wyllie")
    assert state.case.rock.porosity == 0.2


def test_corners_just_inside_the_imaged_area_reach_its_sides_and_bottom_but_not_its_top():
    corners = [[-3.0, 19.9], [50.0, 1.0], [97.0, 10.0], [120.0, -5.0]]
    imaged = (-4.32, 99.55, 0.07, 20)
    assert reaching_out(corners, 0.3, imaged, imaged, closed=True) == [[-4.4, 19.9], [50, 0], [99.6, 10], [120, -5]]


def test_what_is_drawn_to_the_edge_of_the_picture_goes_on_through_the_hidden_ground_and_keeps_its_dip():
    seen, imaged = (0, 100, -100, -20), (-50, 150, -150, 0)
    cap = [[0.3, -20.2], [99.8, -20.2], [99.8, -40], [0.3, -60]]
    area = area_of([reaching_out(cap, 0.1, seen, imaged, closed=True)])
    assert area.intersection(shapely.box(0.3, -100, 99.8, -20.2)).equals(area_of([cap]))
    assert area.equals(area_of([[[-50, 0], [150, 0], [150, -40], [99.8, -40], [0.3, -60], [-50, -60]]]))
    line = reaching_out([[0.3, -60], [50, -50], [99.8, -40]], 0.1, seen, imaged, closed=False)
    assert line == [[-50, -60], [0.3, -60], [50, -50], [99.8, -40], [150, -40]]
    for meant in ([[0.3, -50], [40, -40], [40, -60]], [[10, -30], [90, -30], [90, -90]]):  # a tip, and a body
        assert reaching_out(meant, 0.1, seen, imaged, closed=True) == meant


def test_a_caprock_drawn_from_edge_to_edge_of_the_page_leaves_none_of_it_trusted(state, result):
    state.case.regions.untrusted = []
    state.add_result(result)
    page = view("Regions", state)
    (left, right, _, top), mesh = page.board.frame, mesh_of(result)
    assert mesh.nodes[:, 0].min() < left - 0.5
    for corner in ([left, top], [right, top], [right, -9], [left, -9]):
        page.board.receive({"action": "corner", "points": [corner], "pixel": 0.02, "view": list(page.board.frame)})
    page.controls.run.press()
    assert "not finished" in state.message and state.status == "idle"
    page.regions.finish()
    assert (trusted_at(state.case.regions, mesh.centres) == (mesh.centres[:, 1] < -9)).all()
    assert page.board.columns[0].sketched and "before these outlines" in page.board.columns[0].caption
    page.regions.tool = "pan"
    assert not page.board.columns[0].sketched and "its own" in page.board.columns[0].caption
