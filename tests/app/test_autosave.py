"""Work that is kept on disk: when, how much, and for whom."""

import os
import socket
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from pjpi_app import State, view
from pjpi_app.project import load_project
from pjpi_app.project import store as storing
from pjpi_app.project.content import UNFINISHED
from pjpi_app.project.runs import Run
from pjpi_app.project.store import DAYS, WorkStore
from pjpi_app.server import owners
from pjpi_app.server.owners import Audience, identify
from pjpi_app.state.autosave import NOT_KEPT, THIS_ACCOUNT, Autosave
from pjpi_app.steps.start.earlier import EarlierWork
from pjpi_core import InputError
from pjpi_core.examples import EXAMPLES

pytestmark = pytest.mark.slow

PROJECT = Path(__file__).parents[1] / "released" / "v1" / "project.pjpi"
SECRET, OTHER_SECRET = "a" * 40, "b" * 40


@pytest.fixture
def store(tmp_path):
    return WorkStore(tmp_path / "work")


def session(store, owner="anna", *, working=True):
    state = State()
    autosave = Autosave(state, owner, store)
    if working:
        state.open_project(load_project(PROJECT))
        autosave.wait()
    return state, autosave


def closed(store, owner):
    state, autosave = session(store, owner)
    state.close()
    autosave.wait()
    return autosave.token


def other_result(state):
    """Equal ones would share a file."""
    return state.runs[0].result.assign_attrs(notes=f"Number {len(state.runs)}.")


def size(store):
    return sum(path.stat().st_size for path in store.root.rglob("*") if path.is_file())


def test_an_untouched_example_is_not_kept_but_its_first_edit_is(store):
    state, autosave = session(store, working=False)
    state.open_case(load_project(PROJECT).case, EXAMPLES["co2"].title)
    state.scheme = "jsi"
    autosave.wait()
    assert store.listing("anna") == []
    state.case.weights.tt_weight = 7
    autosave.wait()
    kept = store.folder("anna", autosave.token).read()
    assert (kept.case.weights.tt_weight, kept.scheme) == (7, "jsi")


def test_cases_that_were_left_without_a_run_come_back_unless_they_are_untouched_examples(store):
    state, autosave = session(store, working=False)
    edited, untouched = (EXAMPLES[name].title for name in ("co2", "hillside"))
    for name in ("Mine", edited, untouched, "Last"):
        state.open_case(load_project(PROJECT).case, name)
        if name == edited:
            state.case.weights.tt_weight = 7
    for _ in range(2):  # reloads
        state.close()
        token, (state, autosave) = autosave.token, session(store, working=False)
        autosave.resume(token)
        assert set(state.opened) == {"Mine", edited, "Last"} and state.case_name == "Last"
    state.open_named(edited)
    assert state.case.weights.tt_weight == 7 and {each.case_name for each in state.project().other_cases} == {
        "Mine",
        "Last",
    }


def test_runs_are_written_once_and_renaming_and_deleting_are_followed(store):
    state, autosave = session(store)
    folder = store.folder("anna", autosave.token).path
    first = {path: path.stat().st_mtime_ns for path in folder.glob("*.nc")}
    second = state.add_result(other_result(state), "Second")
    state.rename(state.runs[0], "Mine")
    autosave.wait()
    assert store.listing("anna")[0].run_titles == ["Mine", "Second"]
    assert first.items() < {path: path.stat().st_mtime_ns for path in folder.glob("*.nc")}.items()
    state.delete(second)
    autosave.wait()
    assert set(folder.glob("*.nc")) == set(first)
    assert store.folder("anna", autosave.token).read().runs[0].result.identical(state.runs[0].result)
    assert sys.platform == "win32" or folder.parent.stat().st_mode & 0o077 == 0


def test_work_is_offered_to_its_owner_alone_and_moves_to_the_session_that_restores_it(store):
    earlier, token = (first := session(store))[0], first[1].token
    stranger, theirs = session(store, "bert", working=False)
    assert not EarlierWork(stranger).body.visible
    for wrong in (token, f"../{store.folder('anna', token).path.parent.name}/{token}", ""):
        with pytest.raises(InputError, match="kept here"):
            theirs.resume(wrong)
    earlier.close()
    state, autosave = session(store, working=False)
    autosave.wait()
    offer = EarlierWork(state)
    offer.rows.children[0].children[1].press()
    assert [run.title for run in state.runs] == ["First try"] and state.case.settings() == earlier.case.settings()
    assert [work.token for work in store.listing("anna")] == [autosave.token] and not offer.body.visible
    assert state.runs[0].result.identical(earlier.runs[0].result)


def test_work_that_is_open_elsewhere_can_be_copied_but_neither_taken_nor_discarded_nor_pruned(store):
    first, theirs = session(store)
    state, autosave = session(store, working=False)
    offer = EarlierWork(state)
    _, restore, discard = offer.rows.children[0].children
    assert (restore.label, discard.disabled) == ("Open a copy", True)
    with pytest.raises(InputError, match="open in another"):
        autosave.discard(theirs.token)
    with pytest.raises(InputError, match="open in another"):
        Autosave(State(), "anna", store, theirs.token)
    restore.press()
    WorkStore(store.root, max_bytes=1).prune()
    first.delete(first.runs[0])
    autosave.wait()
    assert {work.token: work.run_titles for work in store.listing("anna")} == {
        theirs.token: [],
        autosave.token: ["First try"],
    }
    assert state.runs[0].result.identical(load_project(PROJECT).runs[0].result)


def test_going_on_with_kept_work_rewrites_no_run_reads_only_those_on_show_and_takes_no_more_room(store):
    state, autosave = session(store)
    for _ in range(5):
        state.add_result(other_result(state))
    state.close()
    closed(store, "anna")
    files = {path: path.stat().st_mtime_ns for path in store.folder("anna", autosave.token).path.glob("*.nc")}
    store.max_bytes = 1.05 * size(store)
    Autosave(later := State(), "anna", store, autosave.token)
    assert view("Run", later).board.columns[-1].title == state.selected.title
    later.case.weights.tt_weight = 3
    autosave.wait()
    assert ["dataset" in vars(run.held) for run in later.runs] == [False] * 4 + [True] * 2
    assert all(path.stat().st_mtime_ns == time for path, time in files.items())
    assert len(store.listing("anna")) == 2 and not later.message


def test_a_run_under_way_is_kept_when_its_session_ends(store):
    state, autosave = session(store)
    run = Run(title="Half", scheme="pjpi", case=state.case.copy(), result=state.runs[0].result)
    state.param.update(runs=[*state.runs, run], active=run)
    autosave.wait()
    assert store.listing("anna")[0].run_titles == ["First try"]
    assert "again: Half." in store.folder("anna", autosave.token).read().notes[0]
    state.close()
    autosave.wait()
    assert store.folder("anna", autosave.token).read().runs[1].result.stop_reason == UNFINISHED


def test_the_oldest_work_of_the_largest_user_goes_first_and_nothing_foreign_is_touched(store):
    closed(store, "bert")
    store.max_bytes = 3.5 * size(store)
    (foreign := store.root / "notes" / "mine").mkdir(parents=True)
    tokens = [closed(store, "anna") for _ in range(4)]
    assert [work.token for work in store.listing("anna")] == tokens[:1:-1] and len(store.listing("bert")) == 1
    assert size(store) <= store.max_bytes
    for path in store.folder("anna", tokens[2]).path.iterdir():
        os.utime(path, (0, time.time() - (DAYS + 1) * 86400))
    store.prune()
    assert [work.token for work in store.listing("anna")] == tokens[3:] and foreign.exists()


def test_work_beyond_the_limit_is_reported_and_what_was_kept_stays(store):
    state, autosave = session(store)
    store.max_bytes = 1.1 * size(store)
    state.add_result(other_result(state))
    autosave.wait()
    assert NOT_KEPT in state.message and "Delete some runs" in state.message
    assert len(store.folder("anna", autosave.token).read().runs) == 1 and size(store) <= store.max_bytes


def test_a_full_disk_gives_a_message_and_is_tried_again(store, monkeypatch):
    state, autosave = session(store)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        state.add_result(other_result(state))
        autosave.wait()
    assert NOT_KEPT in state.message and "No space left" in state.message
    assert len(state.runs) == 2 and len(store.folder("anna", autosave.token).read().runs) == 1
    state.close()
    autosave.wait()
    assert len(store.folder("anna", autosave.token).read().runs) == 2


def test_keeping_can_be_switched_off(store, monkeypatch):
    monkeypatch.setenv("PJPI_WORK_GB", "0")
    state, _ = session(off := WorkStore(store.root / "off"))
    assert state.autosave is None and not off.root.exists()
    monkeypatch.setenv("PJPI_WORK_GB", "much")
    with pytest.raises(InputError, match="PJPI_WORK_GB"):
        storing.WorkStore()


@pytest.fixture
def peer():
    """The address of a connection that this very process has made."""
    with socket.create_server(("127.0.0.1", 0)) as server, socket.create_connection(server.getsockname()) as client:
        yield client.getsockname()


def request(peer, **headers):
    connection = SimpleNamespace(context=SimpleNamespace(address=peer))
    return SimpleNamespace(headers={"Host": "localhost:5006"} | headers, connection=connection)


def test_only_the_account_that_started_a_personal_server_sees_its_work(peer, monkeypatch):
    personal = Audience(personal=True)
    assert identify(request(peer), None, personal)(SECRET) == THIS_ACCOUNT
    others = [
        identify(request(peer), None, Audience()),
        identify(request(peer, Host="proxy.example"), None, personal),
        identify(request(peer, **{"X-Forwarded-For": "192.0.2.1"}), None, personal),
    ]
    monkeypatch.setattr(owners, "_user", lambda pid: "someone else")
    for owner in (*others, identify(request(peer), None, personal)):
        assert len({owner(SECRET), owner(OTHER_SECRET), THIS_ACCOUNT}) == 3 and owner("") is None


def test_a_name_is_believed_only_with_a_password_of_its_own(peer):
    def owner(user, secret, **audience):
        return identify(request(peer), user, Audience(**audience))(secret)

    assert owner("anna", SECRET, own_passwords=True) == owner("anna", OTHER_SECRET, own_passwords=True)
    assert owner("anna", SECRET, own_passwords=True) != owner("bert", SECRET, own_passwords=True)
    assert owner("guest", SECRET, own_passwords=True) != owner("guest", OTHER_SECRET, own_passwords=True)
    assert len({owner("anna", SECRET), owner("anna", OTHER_SECRET), owner("bert", SECRET)}) == 3
