"""Projects, uploads and the example cache."""

import io
import json
import pickle
import re
import zipfile
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
import pytest

from pjpi_app import State
from pjpi_app.cli import main
from pjpi_app.commands import serve
from pjpi_app.project import archive, load_project, save_project
from pjpi_app.project.content import UNFINISHED
from pjpi_app.state import example_store
from pjpi_app.steps.start.uploads import Uploads
from pjpi_app.widgets import transfer
from pjpi_app.worker.messages import Simulated
from pjpi_core import ArchieWyllie, InputError, load_result, save_result
from pjpi_core.methods import METHODS
from pjpi_core.survey import ErtSurvey

RELEASED = Path(__file__).parents[1] / "released" / "v1"


@pytest.fixture
def project():
    return load_project(RELEASED / "project.pjpi")


@pytest.fixture
def files(case_file):
    return {path.name: path.read_bytes() for path in case_file.parent.iterdir()}


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in members.items():
            file.writestr(name, data)
    return content.getvalue()


def test_a_project_keeps_survey_fields_that_it_has_never_heard_of(project, tmp_path, monkeypatch):
    @dataclass(frozen=True, eq=False, kw_only=True)
    class Richer(ErtSurvey):
        novelty: dict

    monkeypatch.setattr(METHODS["ert"], "survey", Richer)
    novelty = {"phase": np.arange(18.0), 3: ("a", [None, 2.5]), "none": np.empty((0, 2))}
    old = project.case.ert.survey
    survey = project.case.ert.survey = Richer(**{f.name: getattr(old, f.name) for f in fields(old)}, novelty=novelty)
    project.runs[0].param.update(title="<b>Ω</b>/../x", finished=False, case=project.case)
    save_project(project, tmp_path / "p.pjpi")
    again = load_project(tmp_path / "p.pjpi")
    for field in fields(survey):
        np.testing.assert_equal(getattr(again.case.ert.survey, field.name), getattr(survey, field.name))
    assert again.case.settings() == project.case.settings()
    assert (again.runs[0].title, again.runs[0].result.stop_reason) == ("<b>Ω</b>/../x", UNFINISHED)


def test_a_law_that_is_code_is_not_saved_as_its_parent(project, tmp_path):
    project.case.rock = type("Mine", (ArchieWyllie,), {})()
    with pytest.raises(InputError, match="TabulatedLaw"):
        save_project(project, tmp_path / "p.pjpi")
    assert not list(tmp_path.iterdir())


def test_damaged_newer_and_oversized_projects_are_refused(monkeypatch):
    content = (RELEASED / "project.pjpi").read_bytes()
    members, random = archive.unzip(content, "p"), np.random.default_rng(0)
    index = json.loads(members["project.json"])
    damaged = [content[:cut] for cut in random.integers(len(content), size=5)]
    damaged += [zipped(members | {name: b"\xff" + data[: len(data) // 2]}) for name, data in members.items()]
    damaged += [zipped(members | {"project.json": json.dumps(index | {k: [[7]]})}) for k in index if k != "case_name"]
    for source in damaged:
        with pytest.raises(InputError, match=r"^mine\.pjpi: "):
            load_project(source, name="mine.pjpi")
    with pytest.raises(InputError, match="Upgrade"):
        load_project(zipped(members | {"project.json": json.dumps(index | {"format_version": 2})}))
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(InputError, match="too large"):
        load_project(zipped(members | {"zeros": bytes(10**6)}))


def test_serve_takes_a_project_and_reports_a_damaged_one(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(serve, "listen", lambda arguments: None)
    (tmp_path / "p.pjpi").write_bytes(b"PK")
    assert [main(["serve", str(path)]) for path in (RELEASED / "project.pjpi", tmp_path / "p.pjpi")] == [0, 2]
    assert "p.pjpi: is not a project" in capsys.readouterr().err


def test_surveys_uploaded_one_by_one_make_one_case(files):
    state = State()
    uploads = Uploads(state)
    for name in ("ert.dat", "picks.sgt"):
        uploads.open({f"../{name}": files[name]})
    assert state.case_name == "ert.dat + picks.sgt"
    assert [len(survey) for survey in state.case.surveys().values()] == [18, 44]
    uploads.open({"a": files["ert.dat"], "b": files["ert.dat"]})
    uploads.answer(next(answer for answer in uploads.question.answers if answer.words == "A new case"))
    assert state.case.time_steps == 2 and state.case.traveltime.survey is None


def test_an_uploaded_case_file_finds_its_data_among_the_uploads_only(files, case_file, monkeypatch):
    monkeypatch.chdir(case_file.parent)
    text = files["case.toml"].replace(b"ert.dat", (case_file.parent / "ert.dat").as_posix().encode())
    state = State()
    uploads = Uploads(state)
    for batch, missing in (({"case.toml": text}, "ert.dat"), ({"ert.dat": files["ert.dat"]}, "picks.sgt")):
        uploads.open(batch)
        assert f"'{missing}', which has not been uploaded" in state.message
    assert state.case is None
    report = uploads.open({"picks.sgt": files["picks.sgt"], "stray.dat": b""})
    assert "stray.dat was not used" in report[1]
    assert (state.case.ert.error, state.case.ert.file) == (0.02, None)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda r: r.assign_attrs(case='[ert]\nfile = "ert.dat"'), "unknown key 'file'"),
        (lambda r: r.assign_attrs(case="a = " + "[" * 5000), "not valid TOML"),
        (lambda r: r.assign_attrs(scheme="pjpi; echo"), "unknown scheme"),
        (lambda r: r.assign(cell_nodes=r.cell_nodes + 1), "cell_nodes"),
        (lambda r: r.drop_vars("ert_error"), "ert_error"),
    ],
)
def test_an_unsound_result_is_refused_and_a_sound_one_beside_it_is_added(tmp_path, spoil, cause):
    save_result(spoil(load_result(RELEASED / "result.nc")), tmp_path / "r.nc")
    state, good = State(), {"good.nc": (RELEASED / "result.nc").read_bytes()}
    Uploads(state).open(good | {"bad.nc": (tmp_path / "r.nc").read_bytes()})
    assert re.match(rf"bad\.nc: .*{cause}", state.message)
    assert [run.title for run in state.runs] == ["good"]


def test_the_server_stops_an_upload_that_is_too_large(monkeypatch):
    monkeypatch.setattr(transfer, "MAX_UPLOAD_BYTES", 5)
    taken, refused = [], []
    zone = transfer.DropZone(on_files=taken.append, on_refusal=refused.append)
    for offsets in ([0], [0, 3]):
        for offset in offsets:
            zone.receive({"name": "a", "offset": offset, "piece": "YWJj"})
        zone.receive({"done": True})
    assert taken == [{"a": b"abc"}] and "at most" in refused[0]


def test_an_example_survives_in_the_cache_folder_unless_damaged(project, tmp_path, monkeypatch):
    monkeypatch.setenv("PJPI_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(example_store, "_READY", {})
    assert example_store.find("co2") is None
    example_store.keep(Simulated("co2", pickle.dumps((project.case.copy(), project.true_model))))
    example_store._READY.clear()
    assert example_store.find("co2").true_model.identical(project.true_model)
    example_store._READY.clear()
    next(tmp_path.rglob("*.pjpi")).write_bytes(b"PK")
    assert example_store.find("co2") is None


def test_a_copy_of_a_project_shares_nothing_with_it(project):
    twin = project.copy()
    twin.case.regions.untrusted[0].clear()
    twin.runs[0].result.velocity.values[:] = 0
    assert project.case.regions.untrusted[0] and project.runs[0].result.velocity.min() > 0
    assert twin.selected is twin.runs[0] is twin.compared[0]
