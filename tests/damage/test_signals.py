"""A signal, a lack of memory or a closed pipe ends a command with one line, and leaves no file behind."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from pjpi_app.cli import main
from pjpi_app.commands import export

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
RESULT = Path(__file__).parents[1] / "released" / "v1" / "result.nc"


@pytest.fixture(autouse=True)
def usual_signals():
    """Background jobs ignore Ctrl-C, and `nohup` the closing of the terminal."""
    usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL, signal.SIGHUP: signal.SIG_DFL}
    before = {number: signal.signal(number, handler) for number, handler in usual.items()}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


def exported(folder):
    return main(["export", str(RESULT), "--out", str(folder / "out.nc")])


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_a_signal_while_writing_leaves_no_file_even_if_it_comes_twice(name, status, tmp_path, monkeypatch, capsys):
    number, unlink = getattr(signal, name), Path.unlink

    def fsync(descriptor):
        monkeypatch.setattr(Path, "unlink", lambda path: (signal.raise_signal(number), unlink(path)))
        signal.raise_signal(number)

    before = signal.getsignal(number)
    monkeypatch.setattr(os, "fsync", fsync)
    assert exported(tmp_path) == status
    assert (os.listdir(tmp_path), len(capsys.readouterr().err.splitlines())) == ([], 1)
    assert signal.getsignal(number) is before


def turned_into_another_error():
    try:
        signal.raise_signal(signal.SIGTERM)
    except BaseException as error:
        raise ImportError("initialisation failed") from error


def swallowed_in_a_destructor():
    type("Doomed", (), {"__del__": lambda self: signal.raise_signal(signal.SIGTERM)})()
    for _ in range(6000):
        time.sleep(0.01)


@pytest.mark.parametrize("library", [turned_into_another_error, swallowed_in_a_destructor])
def test_a_library_cannot_hide_a_signal(library, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(export, "execute", lambda arguments: library())
    assert (exported(tmp_path), capsys.readouterr().err) == (143, "pjpi: terminated.\n")


def test_a_signal_that_is_ignored_stays_so(tmp_path, monkeypatch):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    monkeypatch.setattr(export, "execute", lambda arguments: signal.raise_signal(signal.SIGHUP))
    assert exported(tmp_path) == 0


def test_running_out_of_memory_is_told_in_one_line(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(export, "execute", lambda arguments: bytearray(2**60))
    assert exported(tmp_path) == 2
    assert capsys.readouterr().err.startswith("pjpi: there is not enough memory. Raise mesh.cell_size")


@pytest.mark.parametrize("buffering", ["", "1"])
def test_a_reader_that_has_left_gets_no_traceback(buffering):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "pjpi_app", "inspect", str(RESULT.with_name("case-ert.dat"))]
    environment = os.environ | {"PYTHONUNBUFFERED": buffering}
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, env=environment)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
