"""The owner's end of a worker process."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from pjpi_app.worker import messages as m
from pjpi_app.worker.slots import SLOTS, Slots

# One lock for all workers: a slot that one frees starts another's run, so locks of their own could deadlock.
_LOCK = threading.RLock()


class Worker:
    """One process, started on demand, kept between jobs and replaced if it dies.

    Every job ends with exactly one `Finished`, `Simulated` or `Failed`. `report` may be called on any thread
    and must not block. A run holds one of `slots` while it computes, and none while it is paused.

    The process is a fresh interpreter rather than a `multiprocessing` child, which would import the caller's
    script again.
    """

    def __init__(self, report: Callable[[m.Event], None], slots: Slots = SLOTS) -> None:
        self._report = report
        self._slots = slots
        self._process: subprocess.Popen[bytes] | None = None
        self._has_job = False
        self._held: list[m.Command] = []  # Commands that wait for a slot.

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    def warm_up(self) -> None:
        """Start the process, unless it is there."""
        with _LOCK:
            if self._process and (self._has_job or self._process.poll() is None):
                return
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "pjpi_app.worker.process"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            )
            threading.Thread(target=self._listen, args=(self._process,), daemon=True).start()

    def send(self, command: m.Command) -> None:
        with _LOCK:
            if isinstance(command, m.Start | m.Resume):
                self._held = [command]
                self._slots.request(self, self._begin)
            elif isinstance(command, m.Stop) and self._held:
                self._held = []
                self._slots.release(self)
                if self._has_job:
                    self._write(command)
                else:
                    self._report(m.Failed(m.STOPPED_BY_USER))
            elif self._held:
                self._held.append(command)
            else:
                self._write(command)

    def kill(self, reason: str) -> None:
        """End the process now; its job fails with `reason`. The next job starts a new process."""
        with _LOCK:
            process, self._process = self._process, None
            if process:
                process.kill()
            if self._has_job or self._held:
                self._relay(m.Failed(reason))

    def _begin(self) -> None:
        with _LOCK:
            commands, self._held = self._held, []
            self._report(m.Began())
            for command in commands:
                self._write(command)

    def _write(self, command: m.Command) -> None:
        try:
            if isinstance(command, m.Start | m.Simulate):
                try:
                    self.warm_up()
                finally:
                    self._has_job = True
            if self._process and self._process.stdin:
                with suppress(OSError, ValueError):  # The listener reports a process that has died.
                    m.write(self._process.stdin, command)
        except (OSError, TypeError, pickle.PicklingError) as error:
            self.kill(f"The job could not be handed to a worker process ({error}).")

    def _relay(self, event: m.Event) -> None:
        ended = isinstance(event, m.Finished | m.Simulated | m.Failed)
        if ended:
            self._has_job, self._held = False, []
        self._report(event)
        if ended or isinstance(event, m.Paused):
            self._slots.release(self)

    def _listen(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout is not None
        try:
            with suppress(BrokenPipeError), process:  # Leaving this closes the pipes and reaps the process.
                for packet in m.packets(process.stdout):
                    event = pickle.loads(packet)
                    with _LOCK:
                        if process is self._process:
                            self._relay(event)
        finally:
            self._mourn(process)

    def _mourn(self, process: subprocess.Popen[bytes]) -> None:
        with _LOCK:
            if process is not self._process:
                return
            self._process = None
            if self._has_job:
                self._relay(
                    m.Failed(
                        f"The worker process ended unexpectedly (exit status {process.returncode}); it may "
                        "have run out of memory. Earlier runs are intact, and you can run again."
                    )
                )
