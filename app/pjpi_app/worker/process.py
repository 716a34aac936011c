"""The program that runs in the worker process. It ends when its standard input does."""

import os
import pickle
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any

from pjpi_app.worker import messages as m
from pjpi_core.errors import InputError
from pjpi_core.isolated import take_standard_streams
from pjpi_core.messages import message_of
from pjpi_core.optional import has_pygimli, import_pygimli

_BETWEEN_NEWS = 0.15  # s

Send = Callable[[m.Event], None]


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the owner to act on.
    if hasattr(os, "nice"):
        os.nice(10)  # The page comes first when cores are few.
    commands, events = take_standard_streams()
    inbox: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=listen, args=(commands, inbox), daemon=True).start()
    send = partial(m.write, events)
    report_compiling(send)
    for module in ("pjpi_core.case", "xarray"):
        import_module(module)  # While the user is still looking at the page.
    if has_pygimli():
        import_pygimli()
    while True:
        try:
            match pickle.loads(inbox.get()):  # Anything else was meant for a run that has ended since.
                case m.Simulate(name):
                    send(simulate(name))
                case m.Start() as start:
                    send(invert(start, inbox, send))
        except InputError as error:
            send(m.Failed(message_of(error)))
        except MemoryError:
            send(m.Failed("There is not enough memory for this run. Choose larger mesh cells."))
        except BrokenPipeError:
            os._exit(0)
        except Exception as error:
            traceback.print_exc()
            send(m.Failed(f"The computation failed unexpectedly ({type(error).__name__}: {error})."))


def report_compiling(send: Send) -> None:
    from numba.core import event

    class Reporter(event.Listener):
        def on_start(self, happening: Any) -> None:
            if happening.data["dispatcher"].py_func.__module__.startswith("pjpi_core"):
                send(m.Compiling())

        def on_end(self, happening: Any) -> None:
            """Numba demands this method."""

    event.register("numba:compile", Reporter())


def listen(commands: IO[bytes], inbox: SimpleQueue[bytes]) -> None:
    for packet in m.packets(commands):
        inbox.put(packet)
    os._exit(0)


def simulate(name: str) -> m.Simulated:
    from pjpi_core import examples

    return m.Simulated(name, pickle.dumps((examples.load(name).copy(), examples.true_model(name))))


def steps_of(start: m.Start) -> Iterator[Any]:
    try:
        return start.case.iterate(start.scheme, start=start.earlier)
    except InputError as error:
        if message_of(error).code != "start-mismatch":
            raise
        return start.case.iterate(start.scheme)  # The readings have changed since.


def invert(start: m.Start, inbox: SimpleQueue[bytes], send: Send) -> m.Finished:
    """Iterate, obeying between two iterations the commands that have arrived."""
    single_step, due = start.single_step, 0.0
    for step in steps_of(start):
        if step.stop_reason:
            break
        if not single_step and inbox.empty() and time.monotonic() < due:
            continue  # Those of flat layers come by the hundred a second.
        send(m.Progress(step.result()))
        due = time.monotonic() + _BETWEEN_NEWS
        hold, announced = single_step, False
        while hold or not inbox.empty():
            if inbox.empty() and not announced:
                send(m.Paused())
                announced = True
            match pickle.loads(inbox.get()):
                case m.Pause():
                    hold = True
                case m.Resume(single_step):
                    hold = announced = False
                case m.Apply(settings):
                    start.case.apply(settings)
                case m.Stop():
                    return m.Finished(step.result(stop_reason=m.STOPPED_BY_USER))
    return m.Finished(step.result())


if __name__ == "__main__":
    main()
