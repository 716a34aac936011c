"""A limit on the size of files stands in for a full disk: both make a write fail part-way."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from two_layer_line import write_case

from pjpi_app.cli import main
from pjpi_app.commands import rescue, run
from pjpi_core import Case, InputError, load_result, save_result
from pjpi_core.files import atomic_path

pytestmark = pytest.mark.slow

needs_limits = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX resource limits")
LIMIT = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({0}, {0}))\n"
EVERY_WRITER = """
import json, pickle
from pathlib import Path
from pjpi_app.state import example_store
from pjpi_app.project import Project, save_project
from pjpi_app.project.runs import Run
from pjpi_app.worker.messages import Simulated
from pjpi_core import Case, InputError, load_result, save_result
from pjpi_core.results import export_result
from pjpi_core.sweeps.folder import Folder
from pjpi_core.sweeps.member import Member

case, result, member = Case.load("case.toml"), load_result("old.nc"), Member({"tt_weight": 2.0})
project = Project(case, runs=[Run(scheme="tt", case=case, result=result, finished=True)])
sweep = Folder(Path("sweep"), case, "tt", [member])
sweep.create()
messages = []
for write in (
    lambda: save_result(result, "old.nc"),
    lambda: export_result(result, "old.nc"),
    lambda: save_project(project, "old.pjpi"),
    lambda: sweep.add(member, result),
):
    try:
        write()
    except InputError as error:
        messages.append(str(error))
example_store.keep(Simulated(example="co2", pickled=pickle.dumps((case, result))))
assert example_store.find("co2") is not None
print(json.dumps(messages))
"""


def python(code, folder, **options):
    places = dict.fromkeys(("PJPI_CACHE_DIR", "XDG_DATA_HOME"), str(folder / "home"))
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL} | options
    return subprocess.run([sys.executable, "-B", *code], cwd=folder, env=os.environ | places, text=True, **options)


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return Case.load(write_case(tmp_path_factory.mktemp("line"))).invert("tt")


@needs_limits
def test_every_writer_names_the_cause_and_leaves_the_old_file(result, case_file, tmp_path):
    save_result(result, tmp_path / "old.nc")
    (tmp_path / "old.pjpi").write_text("the old project")
    before = files_in(tmp_path)
    done = python(["-c", LIMIT.format(3000) + EVERY_WRITER], tmp_path)
    assert done.returncode == 0, done.stderr
    messages = json.loads(done.stdout)
    assert [Path(message.partition(":")[0]).suffix for message in messages] == [".nc", ".nc", ".pjpi", ".nc"]
    assert all(os.strerror(errno.EFBIG) in message for message in messages)
    after = files_in(tmp_path)
    del after["sweep/summary.csv"]
    assert after == before


@needs_limits
def test_a_run_with_no_room_anywhere_ends_with_a_message(result, case_file, tmp_path):
    save_result(result, tmp_path / "r.nc")
    before = files_in(tmp_path)
    code = LIMIT.format(3000) + "import pjpi_app.__main__"
    done = python(["-c", code, "run", "case.toml", "--scheme", "tt", "--out", "r.nc"], tmp_path)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert "r.nc: cannot be written" in done.stderr and "No other place has room" in done.stderr
    assert files_in(tmp_path) == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_log_on_a_full_disk_does_not_end_the_run(case_file, tmp_path):
    with open("/dev/full", "w") as log:
        command = ["-m", "pjpi_app", "run", "case.toml", "--scheme", "tt", "--out", "r.nc"]
        assert python(command, tmp_path, stdout=log, stderr=log).returncode == 0
    assert load_result(tmp_path / "r.nc").attrs["scheme"] == "tt"


def full(result, out):
    raise InputError(f"{out}: cannot be written (No space left on device).")


def test_a_run_is_kept_in_the_first_place_that_takes_it(case_file, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(run, "write_result", full)
    monkeypatch.setattr(rescue, "_places", lambda: [case_file / "no folder", tmp_path / "spare"])
    assert main(["run", str(case_file), "--scheme", "tt", "--out", str(tmp_path / "line.csv")]) == 2
    (kept,) = (tmp_path / "spare").rglob("line.nc")
    assert f"No space left on device). The result is kept as {kept}" in capsys.readouterr().err
    assert load_result(kept).attrs["scheme"] == "tt"


def test_at_a_terminal_one_can_make_room_and_try_again(result, tmp_path, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    writers = iter([full, full, save_result])
    monkeypatch.setattr(rescue, "_places", list)
    monkeypatch.setattr(sys, "stdin", Terminal("\n\n"))
    monkeypatch.setattr(sys, "stderr", Terminal())
    rescue.save_or_rescue(result, tmp_path / "r.nc", lambda *arguments: next(writers)(*arguments))
    assert sys.stderr.getvalue().count("Press Enter") == 2
    assert load_result(tmp_path / "r.nc").equals(result)
    with pytest.raises(InputError, match="lost"):  # The input has ended.
        rescue.save_or_rescue(result, tmp_path / "r.nc", full)


@needs_limits
def test_a_kernel_that_cannot_be_cached_runs_and_leaves_no_stale_code(tmp_path):
    source = "from pjpi_core.compute import kernel\n@kernel\ndef answer():\n    return {}\n"
    answers = []
    # The limit lets the index through, but not the machine code.
    for value, limit in [(1, ""), (200, LIMIT.format(3000)), (None, "")]:
        if value:
            (tmp_path / "kernels.py").write_text(source.format(value))
        done = python(["-c", limit + "import kernels; print(kernels.answer())"], tmp_path)
        answers.append(done.stdout.strip() or done.stderr)
    assert answers == ["1", "200", "200"]


def test_content_is_on_the_disk_before_it_takes_the_name(tmp_path, monkeypatch):
    def no_room(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "file").write_text("old")
    monkeypatch.setattr(os, "fsync", no_room)
    with pytest.raises(InputError, match="No space left"), atomic_path(tmp_path / "file") as scratch:
        scratch.write_text("new")
    assert files_in(tmp_path) == {"file": b"old"}


@pytest.mark.skipif(sys.platform != "linux", reason="names pyGIMLi's folder on Linux")
@pytest.mark.parametrize("fault", ["left empty", "cannot be written"])
def test_pygimli_starts_whatever_a_full_disk_did_to_its_settings(tmp_path, monkeypatch, fault):
    pytest.importorskip("pygimli")
    file = tmp_path / ("pygimli/config.json" if fault == "left empty" else "pygimli")
    file.parent.mkdir(exist_ok=True)
    file.touch()
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    code = "import os, pjpi_core.optional as o; print(o.import_pygimli().Mesh(2).dim(), os.environ['XDG_CONFIG_HOME'])"
    done = python(["-c", code], tmp_path)
    assert done.stdout.strip() == f"2 {tmp_path}", done.stderr
