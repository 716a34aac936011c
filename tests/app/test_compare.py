import numpy as np
import pytest
from boards import sent, tiles, values
from small_site import SITE, small_case

from pjpi_app import compare
from pjpi_app.project.runs import Run
from pjpi_app.state import State
from pjpi_app.steps.compare import paper
from pjpi_app.steps.compare.restore import restore_settings
from pjpi_app.steps.compare.table import model_errors, table_of
from pjpi_app.steps.compare.view import CompareView
from pjpi_core.errors import InputError
from pjpi_core.examples.simulate import true_section
from pjpi_core.mesh import Mesh
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.dataset import section
from pjpi_core.results.scene.curves import profile
from pjpi_core.results.scene.differences import differences

SQUARE = Mesh(np.array([[0.0, 0], [8, 0], [8, -8], [0, -8]]), np.array([[0, 1, 2], [0, 2, 3]]))


@pytest.fixture(scope="module")
def results():
    case = small_case()
    case.solver.max_iterations = 1
    return [case.invert(scheme) for scheme in ("pjpi", "separate")]


@pytest.fixture
def state(monkeypatch):
    """A session whose runs are queued but never computed."""
    state = State(small_case())
    monkeypatch.setattr(state.worker, "send", lambda command: None)
    return state


def difference(model, reference, row):
    return cell_values(differences(model, reference, [row]), f"{row}_difference")


@pytest.mark.parametrize("seed", range(3))
def test_a_difference_reads_the_reference_on_its_own_mesh(seed):
    coarse, random = SQUARE.refined(), np.random.default_rng(seed)
    old, new = random.uniform(1, 9, len(coarse)), random.uniform(1, 9, 4 * len(coarse))
    reference = section(coarse, {"velocity": old, "resistivity": old})
    model = section(coarse.refined(), {"velocity": new, "resistivity": new, "saturation": new})
    assert difference(model, reference, "velocity")[0] == pytest.approx(new - old.repeat(4))
    assert 10 ** difference(model, reference, "resistivity")[0] == pytest.approx(new / old.repeat(4))
    assert "saturation_difference" not in differences(model, reference, ["saturation"])


def test_a_difference_is_grey_without_a_law_and_blank_where_unresolved_or_outside():
    model = section(SQUARE, {"saturation": np.array([0.5, 0.5])})
    reference = section(SQUARE, {"saturation": np.full(2, np.nan), "saturation_resolved": np.array([True, False])})
    values, grey = difference(model, reference, "saturation")
    assert np.isnan(values).all() and grey.tolist() == [True, False]
    elsewhere = section(Mesh(SQUARE.nodes + 50, SQUARE.cells), {"saturation": np.array([0.1, np.nan])})
    values, grey = difference(model, elsewhere, "saturation")
    assert np.isnan(values).all() and not grey.any()


def test_a_profile_crosses_the_diagonal_at_its_depth():
    model = section(SQUARE, {"velocity": np.array([1.0, 2.0])})
    values, z = profile(model, "velocity", 3.0, between=(-8, 0))
    assert values.tolist() == np.where(z > -3, 1, 2).tolist()
    assert np.isnan(profile(model, "velocity", 9.0, between=(-8, 0))[0]).all()


def test_runs_are_judged_on_the_ground_that_all_resolve():
    truth = section(SQUARE.refined(), {"velocity": np.full(8, 1000.0)})
    velocity = 1000 * np.exp([0.03, 0.04])
    wide = Run(true_model=truth, result=section(SQUARE, {"velocity": velocity}))
    narrow = Run(true_model=truth, result=wide.result.assign(velocity_resolved=("cell", [False, True])))
    assert model_errors([wide])[wide]["velocity"] == pytest.approx(np.sqrt((9 + 16) / 2))
    assert [errors["velocity"] for errors in model_errors([wide, narrow]).values()] == pytest.approx([4, 4])


def test_the_paper_is_queued_and_figures_pick_from_it(state):
    view = CompareView(state)
    view.queue_paper()
    runs = state.runs + state.pending
    assert " ".join(run.scheme for run in runs) == "ert-petro tt-petro separate jpi jpi jpi jsi pjpi pjpi-auto"
    assert runs[-2].case.regions.untrusted and not runs[-1].case.regions.untrusted
    assert (runs[-1].case.detection.method, state.case.detection.method) == ("updates", "evidence")
    assert not paper.FIGURES[11].entries[0].describes(Run(scheme="pjpi-auto", case=state.case))
    assert state.compared == runs[:1]
    view.show_figure(7)
    assert [run.case.weights.tt_weight for run in state.compared] == [0.1, 2, 10]
    for number in paper.FIGURES:
        view.show_figure(number)
    assert state.runs + state.pending == runs and state.case.weights.tt_weight == 1
    state.stop()
    assert state.compared == []


def test_what_the_case_cannot_run_is_left_out_and_named(state):
    state.case.rock = None
    runs, note = paper.queue(state, paper.COMPARISON)
    assert [run.scheme for run in runs] == ["separate", "jsi"]
    assert "P-JPI" in note and "needs a rock law" in note
    with pytest.raises(InputError, match="needs a rock law"):
        paper.queue(state, paper.FIGURES[7].entries)


def test_settings_are_restored_only_to_their_own_case(state):
    run = Run(scheme="jsi", case=state.case.copy(), case_name=state.case_name)
    state.case.weights.tt_weight, state.case.regions.untrusted, state.case.rock = 5, [], None
    restore_settings(state, run)
    assert state.case.settings() == run.case.settings() and state.scheme == "jsi"
    state.runs = [run]
    state.open_case(small_case(), "Another line")
    with pytest.raises(InputError, match="belongs to Your case"):
        restore_settings(state, run)


def test_results_show_without_a_worker_with_any_cell_variable(results):
    view = compare(*results, truth=true_section(SITE), titles=["<b>one</b>", "two"])
    view.param.update(rows=["ert_coverage", "cross_gradient", "trusted"], side="Depth profile")
    assert sent(view.body) and view.profile.body.visible
    assert values(tiles(view, 2)["cross_gradient"]) == pytest.approx(
        results[1].cross_gradient.values, rel=1e-6, abs=1e-30
    )
    rows = table_of(view.state, view.state.runs)
    assert "from ρ" in rows[1]["Error in S"] and view.table.table.rows[0][0] == "<b>one</b>"
    with pytest.raises(InputError, match="one for each"):
        compare(*results, titles=["one"])


def test_each_run_has_a_column_with_its_cross_plots_and_all_share_their_colours(results):
    view = compare(*results, truth=true_section(SITE))
    assert [column.title for column in view.board.columns] == ["True model", "P-JPI", "Separate"]
    assert list(tiles(view, 0)) == ["saturation", "resistivity", "velocity"]
    for column, result in enumerate(results, start=1):
        quadrants = tiles(view, column)["Traveltime"]["numbers"]
        mean = np.average([float(q["text"]) for q in quadrants], weights=[q["readings"] for q in quadrants])
        assert mean == pytest.approx(float(result.traveltime_chi2[-1]), rel=0.01)
    assert list(view.board.scales) == ["saturation", "resistivity", "velocity", "residual"]
    left, right, bottom, top = view.board.frame
    assert results[0].node_x.min() < left < 0 and 10 < right < results[0].node_x.max() and bottom < -24 < -2 < top
