"""Planning a sweep in the dashboard, and its curves."""

import numpy as np
import pytest
from boards import curves_in
from small_site import small_case

from pjpi_app import Dashboard, State, view
from pjpi_app.steps.invert import sweep_plan as plan
from pjpi_app.worker.slots import Slots
from pjpi_core.errors import InputError
from pjpi_core.results import load_result, save_result

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def case():
    case = small_case()
    case.solver.param.update(max_iterations=2, appraise=False)
    return case


def test_lists_follow_the_scheme_and_give_the_command():
    texts = {"tt_weight": "0.1, 2;10", "alpha": " 3 1e-3", "beta": "", "delta": "5"}
    assert plan.parse_lists(texts, "ert") == {"alpha": [3, 0.001]}
    assert plan.command_line(plan.parse_lists(texts, "pjpi"), "pjpi") == (
        "pjpi sweep case.toml --scheme pjpi --tt-weight 0.1,2,10 --alpha 3,0.001 --out sweep"
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [("1, x", "'x' is not a number"), ("1 1", "twice"), ("0", "above 0"), (str([*range(1, 52)])[1:-1], "51 runs")],
)
def test_bad_lists_are_explained_and_queue_nothing(case, text, words):
    sweep = view("Sweep", case)
    sweep.boxes["tt_weight"].enter(text)
    assert words in sweep.count.text and sweep.run.disabled
    with pytest.raises(InputError):
        sweep.start()
    assert not sweep.state.runs


def test_a_sweep_waits_for_a_slot_and_leaves_an_opened_run_on_screen(case):
    slots = Slots(1)
    slots.request("another session", lambda: None)
    state = State(case.copy(), slots=slots)
    dashboard = Dashboard(state, step="Sweep")
    sweep = dashboard.views["Sweep"]
    earlier = state.add_result(case.invert("pjpi"))
    sweep.boxes["tt_weight"].enter("4, 0.5")
    try:
        sweep.start()
        state.poll()
        assert (state.status, len(state.pending)) == ("waiting", 1)
        sweep.plots[0].receive({"picked": [earlier.title]})
        slots.release("another session")
        state.wait(120)
    finally:
        state.close()
    assert (dashboard.step, state.selected) == ("Run", earlier)
    assert [float(run.result["tt_weight"][-1]) for run in state.runs] == [1, 4, 0.5]
    dashboard.step = "Sweep"
    assert sweep.plots[0].series[-1].notes == ["γ 0.5", "γ 1", "γ 4"]


def test_saved_results_are_joined_only_where_all_else_is_equal(case, tmp_path):
    def saved(source, alpha, **weights):
        twin = source.copy()
        twin.weights.param.update(alpha_ert=alpha, alpha_tt=alpha, **weights)
        twin.solver.param.update(max_iterations=2, appraise=False)
        save_result(twin.invert("pjpi"), tmp_path / "run.nc")
        return load_result(tmp_path / "run.nc")

    line = [saved(case, alpha) for alpha in (30, 3, 10)]
    apart = [saved(case, None), saved(case, 3, tt_weight=2), saved(case, 3, vertical_smoothing=0.5)]
    sweep = view("Sweep", saved(small_case(seed=1), 3), *line, *apart)
    assert list(map(len, curves_in(sweep.plots[1]))) == [3, 1, 1, 1]
    for drawn, name in zip(sweep.plots[1].series[0], ("traveltime_chi2", "ert_chi2"), strict=False):
        np.testing.assert_allclose(drawn, [line[n][name].values[-1] for n in (1, 2, 0)], rtol=1e-5)
