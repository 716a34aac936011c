"""The session's state, with a real worker process behind it."""

import asyncio
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from two_layer_line import write_case

from pjpi_app.state import State
from pjpi_app.worker.slots import Slots
from pjpi_core import Case, InputError
from pjpi_core.results import Colours

pytestmark = pytest.mark.slow

PATIENCE = 180
SLOTS = Slots(1)


@pytest.fixture(scope="module")
def warm_state():
    state = State(slots=SLOTS)
    yield state
    state.close()


@pytest.fixture
def state(warm_state, tmp_path):
    warm_state.param.update(runs=[], scheme="pjpi")
    warm_state.open_case(Case.load(write_case(tmp_path)))
    yield warm_state
    warm_state.stop()
    warm_state.wait(PATIENCE)


def advance(state):
    state.step()
    state.wait(PATIENCE)
    assert (state.status, state.message) == ("paused", "")


def has_ended(pid):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


def test_queued_runs_share_one_worker_and_equal_a_direct_inversion(state):
    first, second = state.start("tt"), state.start("tt")
    pid = state.worker.pid
    assert state.pending == [second]
    state.wait(PATIENCE)
    assert [run.title for run in state.runs] == ["Traveltime alone", "Traveltime alone (2)"]
    assert (state.worker.pid, state.message) == (pid, "")
    assert state.result is second.result
    np.testing.assert_allclose(first.result.velocity, state.case.invert("tt").velocity, rtol=1e-3)


def test_a_weight_changed_while_paused_acts_on_the_next_step(state):
    advance(state)
    advance(state)
    state.case.weights.tt_weight = 3
    advance(state)
    assert state.result.tt_weight.values[1:].tolist() == [1, 3]
    state.stop()
    state.wait(PATIENCE)
    assert (state.result.attrs["iterations"], state.result.attrs["stop_reason"]) == (
        2,
        "Stopped by the user.",
    )


def test_a_region_changed_while_paused_changes_the_trusted_cells(state):
    def deepest_trusted_node():
        return state.result.node_z.values[state.result.cell_nodes.values[state.result.trusted.values]].min()

    advance(state)
    assert deepest_trusted_node() == pytest.approx(-2.5, abs=0.05)
    state.case.regions.untrusted = [[[-20, -4], [40, -4], [40, -50], [-20, -50]]]
    advance(state)
    assert deepest_trusted_node() == pytest.approx(-4, abs=0.05)


def test_pause_holds_a_free_run_and_resume_finishes_it(state):
    state.worker.kill("")  # A cold worker has the pause in its inbox before the start model is ready.
    run = state.start()
    state.poll()
    state.pause()
    state.wait(PATIENCE)
    assert (state.status, run.finished) == ("paused", False)
    state.resume()
    state.wait(PATIENCE)
    assert run.finished and run.result.attrs["iterations"] > 1


def test_piled_up_iterations_are_skipped_but_their_history_is_kept(state):
    shown = []
    run = state.start()
    run.param.watch(lambda event: shown.append(event.new), "result")
    freed = []
    SLOTS.request("next in line", lambda: freed.append(True))
    deadline = time.monotonic() + PATIENCE
    while not freed and time.monotonic() < deadline:
        time.sleep(0.05)
    SLOTS.release("next in line")
    state.poll()
    assert len(shown) == 1
    assert run.result.sizes["iteration"] == run.result.attrs["iterations"] + 1 > 2


def test_a_killed_worker_leaves_a_message_and_the_runs_so_far(state):
    earlier = state.start("tt")
    state.wait(PATIENCE)
    advance(state)
    psutil.Process(state.worker.pid).kill()
    state.resume()
    state.wait(PATIENCE)
    assert "ended unexpectedly" in state.message
    assert state.runs[0] is earlier and "velocity" in earlier.result
    assert "ended unexpectedly" in state.runs[1].result.attrs["stop_reason"]
    again = state.start("tt")
    state.wait(PATIENCE)
    assert again.result.attrs["stop_reason"] == earlier.result.attrs["stop_reason"]


def test_a_run_waits_for_a_slot_and_gives_it_up_while_paused(state):
    SLOTS.request("another session", lambda: None)
    state.start()
    state.poll()
    assert state.status == "waiting"
    state.stop()
    state.wait(PATIENCE)
    assert (state.status, state.runs, state.message) == ("idle", [], "")

    state.step()
    SLOTS.release("another session")
    state.wait(PATIENCE)
    state.worker.warm_up()  # Takes the workers' lock, so the pause has been dealt with in full.
    granted = []
    SLOTS.request("another session", lambda: granted.append(True))
    SLOTS.release("another session")
    assert state.status == "paused" and granted


def test_a_scheme_that_cannot_run_is_refused_before_the_worker_sees_it(state):
    state.case.rock = None
    with pytest.raises(InputError, match="rock"):
        state.start("jpi")
    assert (state.status, state.runs) == ("idle", [])


def test_runs_are_renamed_and_deleted(state):
    first, second = state.start("tt"), state.start("tt")
    with pytest.raises(InputError, match="still running"):
        state.delete(first)
    state.wait(PATIENCE)
    state.rename(first, "Mine")
    state.rename(second, "Mine")
    assert second.title == "Mine (2)"
    state.delete(second)
    assert state.runs == [first] and state.result is first.result


def test_an_example_is_simulated_once_and_sessions_get_their_own_copy(state):
    state.open_example("hillside")
    state.wait(PATIENCE)
    other = State()
    other.open_example("hillside")
    assert (other.status, other.worker.pid) == ("idle", None)
    state.case.weights.tt_weight = 7
    assert other.case.weights.tt_weight != 7
    assert other.true_model.equals(state.true_model) and other.true_model is not state.true_model


def test_a_state_made_in_an_event_loop_updates_itself_as_in_a_notebook(case_file):
    async def cell():
        state, done = State(Case.load(case_file)), asyncio.Event()
        state.start("tt").param.watch(lambda event: done.set(), "finished")
        await asyncio.wait_for(done.wait(), PATIENCE)
        pid = state.worker.pid
        state.close()
        return state.result, pid

    result, pid = asyncio.run(cell())
    assert result.attrs["iterations"] > 0
    assert has_ended(pid)


def test_a_plain_script_needs_no_main_guard_and_its_worker_ends_with_it(case_file):
    script = case_file.with_name("script.py")
    script.write_text(
        "import os, sys, pjpi_app, pjpi_core\n"
        "state = pjpi_app.State(pjpi_core.Case.load('case.toml'))\n"
        "state.step(); state.wait()\n"
        "print(state.status, 'pygimli' in sys.modules, state.worker.pid, flush=True)\n"
        "os._exit(0)\n"
    )
    done = subprocess.run([sys.executable, script], cwd=script.parent, stdout=subprocess.PIPE, timeout=PATIENCE)
    status, imported_pygimli, pid = done.stdout.decode().split()
    assert (status, imported_pygimli) == ("paused", "False")
    assert has_ended(int(pid))


def test_colour_limits_and_the_scheme_stay_with_their_case_and_a_chosen_scheme_goes_on_to_a_new_one(case_file):
    with_law, without = Case.load(case_file), Case.load(case_file)
    without.rock = None
    state = State()
    state.open_case(without, "first")
    state.colours = {"velocity": Colours("jet", 500, 900)}
    assert state.scheme == "separate"
    state.open_case(with_law, "second")
    assert (state.scheme, state.colours) == ("pjpi", {"velocity": Colours("jet")})
    state.scheme = "jsi"
    state.open_named("first")
    assert (state.scheme, state.colours) == ("separate", {"velocity": Colours("jet", 500, 900)})
    state.open_named("second")
    assert state.scheme == "jsi"
    state.open_case(without.copy(), "third")
    assert state.scheme == "jsi"
