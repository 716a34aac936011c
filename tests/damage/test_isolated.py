"""Calls in a process that can be ended."""

import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil
import pytest

from pjpi_core import InputError
from pjpi_core.isolated import isolated
from pjpi_core.messages import Message, key, message_of

SPIN = partial(re.fullmatch, "(a+)+b", "a" * 99)  # holds the interpreter lock, as a library's endless loop does


def pid():
    return isolated(os.getpid, "x")


def has_ended(process):
    try:
        return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


def test_the_value_comes_from_one_other_process_whatever_that_prints(tmp_path, monkeypatch):
    first = pid()
    assert isolated(partial(os.write, 1, b"noise"), "x") == 5
    assert isolated(partial(bytes.upper, b"a" * 10**7), "x") == b"A" * 10**7
    monkeypatch.chdir(tmp_path)
    Path("here.txt").write_text("found")
    assert isolated(Path("here.txt").read_text, "x") == "found"
    assert pid() == first != os.getpid()


def test_errors_come_back_as_they_were():
    def refuse():
        raise InputError(Message("limit", "Raise {limit}.", limit=key("mesh.depth")))

    with pytest.raises(InputError) as caught:
        isolated(refuse, "x")
    assert (message_of(caught.value).code, message_of(caught.value).settings) == ("limit", ["mesh.depth"])
    with pytest.raises(ZeroDivisionError):
        isolated(lambda: 1 / 0, "x")


@pytest.mark.parametrize(
    ("task", "limits", "code"),
    [
        (SPIN, {"seconds": 0.2}, "hang"),
        (partial(time.sleep, 1000), {"seconds": 0.1}, "hang"),
        (partial(os._exit, 3), {}, "crash"),
        (partial(bytearray, 2**60), {}, "memory"),
        (lambda: (b"x" * 10**8, time.sleep(1000)), {"memory": 3e7}, "memory"),
    ],
)
def test_a_task_that_fails_badly_is_refused_by_name_and_the_next_one_runs(task, limits, code):
    process = pid()
    with pytest.raises(InputError, match=r"^line\.nc: ") as caught:
        isolated(task, "line.nc", **limits)
    assert message_of(caught.value).code == f"isolated.{code}"
    assert has_ended(process) or pid() == process
    assert isolated(partial(pow, 2, 5), "x") == 32


def test_a_process_that_died_while_idle_is_not_blamed_on_the_next_file():
    psutil.Process(first := pid()).kill()
    assert pid() != first


def test_threads_do_not_wait_for_each_other(tmp_path):
    def meet(own, other):
        (tmp_path / own).touch()
        while not (tmp_path / other).exists():
            time.sleep(0.01)
        return own

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda pair: isolated(partial(meet, *pair), "x"), ["ab", "ba"])) == ["a", "b"]


def test_a_script_needs_no_guard_and_its_hanging_task_does_not_outlive_it(tmp_path):
    (tmp_path / "script.py").write_text(
        "import os, re\n"
        "from pjpi_core.isolated import isolated\n"
        "print(isolated(os.getpid, 'x'), flush=True)\n"
        "def hang(caller=os.getpid()):\n"
        "    os.kill(caller, 9)\n"
        "    re.fullmatch('(a+)+b', 'a' * 99)\n"
        "isolated(hang, 'x', seconds=0.1)\n"
    )
    ran = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert ran.stderr == "" and ran.returncode != 0
    wait_until(partial(has_ended, int(ran.stdout)))
