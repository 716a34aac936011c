"""A project or kept work with one sector zeroed is read rightly or refused by name, and the other runs open."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from pjpi_app import State
from pjpi_app.project import archive, load_project, save_project
from pjpi_app.project.file import project_bytes
from pjpi_app.project.store import WorkStore
from pjpi_app.state.autosave import THIS_ACCOUNT, Autosave
from pjpi_core import InputError

pytestmark = pytest.mark.slow

RELEASED = Path(__file__).parents[1] / "released"
SECTOR = 512


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    state, store = State(), WorkStore(tmp_path_factory.mktemp("kept"))
    autosave = Autosave(state, "anna", store)
    state.open_project(load_project(RELEASED / "v1" / "project.pjpi"))
    state.add_result(state.runs[0].result.assign_attrs(notes="Another."), "Second try")
    with state.editing():
        state.document.files = {"line.dat": bytes(range(1, 256)) * 8}
        state.case.weights.tt_weight = 7
    state.close()
    autosave.wait()
    return state, store.folder("anna", autosave.token).path


def zeroed(content, sector):
    start = sector * SECTOR
    return content[:start] + bytes(len(content[start : start + SECTOR])) + content[start + SECTOR :]


def lost_runs(project, state):
    """All that came back is as it was, and whatever did not is named."""
    notes, runs = " ".join(project.notes), {run.title: run for run in project.runs}
    for run in state.runs:
        assert runs[run.title].result.identical(run.result) if run.title in runs else f"'{run.title}'" in notes
    assert project.case.settings() == state.case.settings() or f"The case '{state.case_name}'" in notes
    assert project.files == state.document.files or "line.dat" in notes
    if not notes:
        np.testing.assert_equal(project.case.ert.survey.values, state.case.ert.survey.values)
    return len(state.runs) - len(runs)


def test_a_saved_project(work):
    state, outcomes = work[0], []
    content = project_bytes(state.project())
    sectors = range(-(-len(content) // SECTOR))
    for sector in {*np.random.default_rng(0).choice(sectors, 20).tolist(), *sectors[-5:]}:
        try:
            outcomes.append(lost_runs(load_project(zeroed(content, sector), name="p.pjpi", partly=True), state))
        except InputError as error:
            assert str(error).startswith("p.pjpi: ")
            outcomes.append("refused")
    assert set(outcomes) == {0, 1, "refused"} and outcomes.count("refused") <= 5


def test_each_file_of_kept_work(work, tmp_path):
    (state, folder), lost = work, []
    for number, path in enumerate(sorted(folder.glob("*"))):
        store = WorkStore(tmp_path / str(number))
        copy = shutil.copytree(folder, store.folder("anna", folder.name).path)
        (copy / path.name).write_bytes(zeroed(path.read_bytes(), path.stat().st_size // SECTOR // 2))
        assert store.listing("anna")[0].run_titles == ["First try", "Second try"]
        autosave = Autosave(again := State(), "anna", store, folder.name)
        project = again.project()
        project.notes = [again.message] * bool(again.message)
        lost.append(lost_runs(project, state))
        again.case.weights.tt_weight = 8
        again.close()
        autosave.wait()
        assert lost[-1] == 0 or (copy / f"unread-{path.name}").exists()
        assert not store.folder("anna", folder.name).read().notes
    assert sorted(lost)[-3:] == [0, 1, 1]


def test_the_runs_of_released_work_are_recovered_without_its_index(tmp_path):
    shutil.copytree(RELEASED / "0.1.0" / "kept", tmp_path / "work", copy_function=shutil.copy)
    (index,) = tmp_path.rglob("project.json")
    index.write_bytes(zeroed(index.read_bytes(), 1))
    autosave = Autosave(state := State(), THIS_ACCOUNT, WorkStore(tmp_path / "work"))
    (damaged,) = autosave.earlier()
    autosave.resume(damaged.token)
    assert damaged.case_name == "Damaged work" and "index is damaged" in state.message
    wanted = load_project(RELEASED / "0.1.0" / "several.pjpi").runs
    found = state.runs + state.set_aside
    assert len(found) == 3 and all(any(run.result.equals(each.result) for each in found) for run in wanted)
    assert index.exists()


def test_a_project_that_is_too_large_for_an_upload_opens_from_its_path(work, tmp_path, monkeypatch):
    save_project(work[0].project(), tmp_path / "large.pjpi")
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(InputError, match="pjpi serve PROJECT"):
        load_project((tmp_path / "large.pjpi").read_bytes())
    assert lost_runs(load_project(tmp_path / "large.pjpi"), work[0]) == 0
