"""Ending a command on Ctrl-C, on `kill` or when its terminal closes, by way of every clean-up."""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_ENDINGS = {"SIGINT": "interrupted", "SIGTERM": "terminated", "SIGHUP": "hung up"}
_GRACE = 2.0  # s in which further signals leave the clean-up alone; `timeout` and shells send theirs twice
_AGAIN = 0.05  # s


class Signalled(KeyboardInterrupt):
    """Libraries and event loops let a KeyboardInterrupt through."""

    def __init__(self, number: int) -> None:
        super().__init__(_ENDINGS[signal.Signals(number).name])
        self.status = 128 + number


@contextmanager
def ended_by_signals() -> Iterator[None]:
    """A signal raises `Signalled`, also where a library turns that into an error of its own or swallows it."""
    received: list[tuple[int, float]] = []

    def handle(number: int, frame: Any) -> None:
        if not received or time.monotonic() > received[-1][1] + _GRACE:
            received.append((number, time.monotonic()))
            raise Signalled(number)

    def raise_again(lost: Any) -> None:
        """Python only prints what is raised in a destructor, or in a callback from C."""
        if not isinstance(lost.exc_value, Signalled):
            return hook(lost)
        threading.Timer(_AGAIN, _thread.interrupt_main, [received.pop()[0]]).start()

    before, hook = {}, sys.unraisablehook
    for name in _ENDINGS if threading.current_thread() is threading.main_thread() else ():
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) not in (signal.SIG_IGN, None):  # `nohup` and `&` ignore theirs.
            before[number] = signal.signal(number, handle)
    sys.unraisablehook = raise_again
    try:
        yield
    except Exception:
        if received:
            raise Signalled(received[0][0]) from None
        raise
    finally:
        sys.unraisablehook = hook
        for number, handler in before.items():
            signal.signal(number, handler)
