"""Keeping a session's cases and runs on disk as they change, and going on with what an earlier one left."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from pjpi_app.project import Project
from pjpi_app.project.runs import Run
from pjpi_app.project.store import KeptWork, WorkStore, new_token
from pjpi_app.state.state import State
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, message_of

THIS_ACCOUNT = "account"
"""The owner of work that is done as the user who started pjpi."""
NOT_KEPT = "Your latest work is not kept on disk. Download it with “Save project”, under Results."

# One thread for all sessions, so that writing and removing happen in order. Python waits for it before it exits.
_DISK = ThreadPoolExecutor(1, thread_name_prefix="pjpi-autosave")


class Autosave:
    """Nothing is written until there is something to lose: a run, an edit, or a case that is not an example.

    With a `token`, the state opens that work, and goes on in its folder. From the first write until `finish`, the
    folder is locked against other sessions.
    """

    def __init__(self, state: State, owner: str, store: WorkStore | None = None, token: str = "") -> None:
        self.store, self.token = store or WorkStore(), token or new_token()
        self.failed = False
        self._state, self._owner = state, owner
        self._folder = self.store.folder(owner, self.token)
        self._lock = threading.Lock()
        self._waiting: Project | None = None
        self._saved: tuple[Any, ...] = ()
        if token:
            self.wait()
            try:
                self._folder.lock()
                state.open_project(self._folder.read())
            except InputError:
                self._folder.release()
                raise
            self._saved = self._summary()
        if self.store.max_bytes:
            _DISK.submit(self.store.prune)
            state.observers.append(self._follow)
            state.autosave = self

    @property
    def begun(self) -> bool:
        return bool(self._saved)

    def earlier(self) -> list[KeptWork]:
        """The owner's other work, the newest first."""
        return [work for work in self.store.listing(self._owner) if work.token != self.token]

    def resume(self, token: str) -> None:
        """Add kept work to this session, which keeps it from now on. Work that is open elsewhere stays there too."""
        self.wait()
        folder, taken = self.store.folder(self._owner, token), False
        with suppress(InputError):
            folder.lock()
            taken = True
        try:
            self._state.open_project(project := folder.read())
            self._save(prune=False)
            self.wait()
            if self.failed:  # The folder may go, so nothing is left to be read from it later.
                for run in project.runs:
                    run.result = run.result
            elif taken and folder.whole:
                folder.remove()
        finally:
            folder.release()

    def discard(self, token: str) -> None:
        """Raises an `InputError` if the work is open anywhere."""
        _DISK.submit(self.store.folder(self._owner, token).remove).result()

    def finish(self) -> None:
        """Keep a run that is under way as far as it has come, try again what was not written, and free the folder."""
        if self._state.autosave and (self.failed or self._state.active):
            self._save(unfinished=True)
        with suppress(RuntimeError):  # Python is exiting, and so frees it.
            _DISK.submit(self._folder.release)

    @staticmethod
    def wait() -> None:
        """Until everything has been written."""
        _DISK.submit(lambda: None).result()

    def _summary(self) -> tuple[Any, ...]:
        """Differs whenever the project does. It holds its items, so that their identities are not reused."""
        state = self._state
        cases = [(each, each.done[-1].case, each.name, dict(each.files)) for each in state.documents]
        runs = [(run, run.title, run.finished) for run in state.set_aside + state.runs + state.pending]
        return state.document, cases, runs, state.scheme, state.selected, list(state.compared), dict(state.colours)

    def _follow(self) -> None:
        if (self.begun or not all(each.spare for each in self._state.documents)) and self._summary() != self._saved:
            self._save()

    def _save(self, *, unfinished: bool = False, prune: bool = True) -> None:
        state = self._state
        if state.case is None:
            return
        self._saved, project = self._summary(), state.project()
        to_come = [run for run in project.runs if not (run.finished or (unfinished and run.has_result))]
        project.runs = [run for run in project.runs if run not in to_come]
        if project.selected in to_come:
            project.selected = next((run for run in reversed(project.runs) if state.owns(run)), None)
        snapshot = project.snapshot()
        snapshot.runs += [Run(title=run.title) for run in to_come + state.pending]
        with self._lock:
            self._waiting = snapshot
        _DISK.submit(self._write, prune)

    def _write(self, prune: bool) -> None:
        with self._lock:
            project, self._waiting = self._waiting, None
        if project is None:  # A later change has overtaken this one.
            return
        failed_before, self.failed, words = self.failed, True, ""
        try:
            self._folder.write(project, self.store.max_bytes)
            self.failed = False
            if prune:
                self.store.prune()
        except Exception as error:  # Nobody reads what this thread raises.
            cause = error if isinstance(error, InputError) else repr(error)
            words = Message("not-kept", NOT_KEPT + " {cause}", cause=cause)
        if self.failed != failed_before:
            with suppress(RuntimeError):  # The event loop is closing.
                (self._state.dispatch or (lambda tell: tell()))(lambda: self._tell(words))

    def _tell(self, words: str) -> None:
        if words or message_of(self._state.message).code == "not-kept":
            self._state.message = words
