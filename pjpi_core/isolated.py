"""Calls in a process that can be ended, for libraries that hang or crash on a damaged file.

The process is a fresh interpreter rather than a `multiprocessing` child, which would import the caller's script again.
"""

import atexit
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeVar

import cloudpickle
import psutil

from pjpi_core.errors import InputError
from pjpi_core.messages import Message, message_of

Value = TypeVar("Value")

_PATIENCE = 5  # A busy machine must not make a sound file look damaged, so the clock may run this many times longer.
_START_SECONDS = 120  # for Python and the imports, perhaps without bytecode and from a network drive
_GLANCE_SECONDS = 0.05
_MOST_IDLE = 2
_REFUSALS = {
    "hang": "{name}: was still not read after {seconds:.0f} s, so it is damaged or far too large. Use another copy.",
    "memory": "{name}: takes more memory to read than it can have, so it is damaged or far too large. "
    "Use another copy.",
    "crash": "{name}: crashed the library that reads it, so it is damaged or far too large. Use another copy.",
    "start": "{name}: cannot be read, because no Python process could be started for that. Close other programs, "
    "and try again.",
}
_idle: list["_Process"] = []  # Appending and popping are atomic, so threads need no lock.


class _Ended(Exception):
    """The process gave no answer. It holds a key of `_REFUSALS`."""


def isolated(task: Callable[[], Value], name: str, *, seconds: float = 20, memory: float = 2e9) -> Value:
    """What `task` returns or raises in another process; or an `InputError` about the file `name`.

    The task is an importable function, or a `partial` of one, and sees nothing that this process has changed in its
    modules. It may take `seconds` of processor time after its module is imported, and `memory` more bytes. The code
    of a refusal is "isolated.hang", ".memory", ".crash" or ".start". Threads do not wait for each other.
    """
    request = cloudpickle.dumps(task), [os.path.abspath(path) for path in sys.path], _folder(), seconds
    try:
        failed, outcome = pickle.loads(_answer(request, seconds, memory))
    except _Ended as ended:
        (cause,) = ended.args
    else:
        if not failed:
            return outcome
        if not isinstance(outcome, MemoryError):
            raise outcome
        cause = "memory"
    raise InputError(Message(f"isolated.{cause}", _REFUSALS[cause], name=name, seconds=seconds))


def _folder() -> str:
    try:
        return os.getcwd()
    except OSError:  # It has been removed.
        return os.sep


def _answer(request: object, seconds: float, memory: float) -> bytes:
    while True:
        try:
            process, reused = _idle.pop(), True
        except IndexError:
            process, reused = _Process(), False
        try:
            answer = process.ask(request, seconds, memory)
        except BaseException as error:  # also Ctrl-C
            process.end()
            if reused and isinstance(error, _Ended) and error.args == ("start",):  # It died while it was idle.
                continue
            raise
        if len(_idle) < _MOST_IDLE:
            _idle.append(process)
        else:
            process.end()
        return answer


class _Process:
    def __init__(self) -> None:
        try:
            self._popen = subprocess.Popen(
                [sys.executable, "-P", "-m", "pjpi_core.isolated"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise _Ended("start") from error

    def ask(self, request: object, seconds: float, memory: float) -> bytes:
        """On Windows a pipe cannot be read with a time limit, so a thread does the talking."""
        news: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(target=self._talk, args=(request, news), daemon=True, name="pjpi-isolated").start()
        try:
            pid, used, held = news.get(timeout=_START_SECONDS)
        except (Empty, TypeError):
            raise _Ended("start") from None
        deadline = time.monotonic() + _PATIENCE * seconds
        while True:
            with suppress(Empty):
                if (answer := news.get(timeout=_GLANCE_SECONDS)) is not None:
                    return answer
                raise _Ended("crash" if time.monotonic() < deadline else "hang")
            with suppress(psutil.Error):  # It has just ended, which the thread tells next.
                now_used, now_held = _usage(pid)
                if now_held - held > memory:
                    raise _Ended("memory")
                if now_used - used > seconds or time.monotonic() > deadline:
                    raise _Ended("hang")

    def _talk(self, request: object, news: SimpleQueue[Any]) -> None:
        assert self._popen.stdin and self._popen.stdout
        try:
            _send(self._popen.stdin, request)
            for _ in ("began", "answer"):
                news.put(pickle.load(self._popen.stdout))
        except Exception:  # A pipe that breaks raises all sorts.
            news.put(None)

    def end(self) -> None:
        self._popen.kill()
        with suppress(OSError, ValueError), self._popen:  # Leaving this closes the pipes and reaps the process.
            pass


def _usage(pid: int) -> tuple[float, int]:
    process = psutil.Process(pid)
    return sum(process.cpu_times()[:2]), process.memory_info().rss


def _send(pipe: IO[bytes], item: object) -> None:
    pickle.dump(item, pipe)
    pipe.flush()


@atexit.register
def _end_idle() -> None:
    while _idle:
        _idle.pop().end()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Move a child's pipes to private descriptors, where nothing that a library prints can corrupt them."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return requests, answers


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the caller to act on.
    requests, answers = take_standard_streams()
    while requests.peek(1):  # type: ignore[attr-defined]
        _send(answers, _carry_out(answers, *pickle.load(requests)))
        os.chdir(sys.prefix)  # Windows cannot remove a folder that a process is in.


def _carry_out(answers: IO[bytes], packed: bytes, paths: list[str], folder: str, seconds: float) -> bytes:
    try:
        try:
            sys.path[:] = paths
            os.chdir(folder)
            task = pickle.loads(packed)
        finally:
            _send(answers, (os.getpid(), *_usage(os.getpid())))  # On Windows, the caller knows only a launcher's id.
        # This ends a hang even if the caller has been killed, and needs no interpreter lock.
        faulthandler.dump_traceback_later(_PATIENCE * seconds + 1, exit=True)
        return pickle.dumps((False, task()))
    except Exception as error:
        return _packed_error(error)
    finally:
        faulthandler.cancel_dump_traceback_later()


def _packed_error(error: Exception) -> bytes:
    if not isinstance(error, InputError):
        error.add_note("In the other process:\n" + "".join(traceback.format_exception(error)))
    with suppress(Exception):  # Not every error survives pickling.
        pickle.loads(packed := pickle.dumps((True, error)))
        return packed
    plain = InputError(message_of(error)) if isinstance(error, InputError) else RuntimeError(repr(error))
    return pickle.dumps((True, plain))


if __name__ == "__main__":
    _serve()
