"""Keeping a session's cases and runs on disk as they change, and going on with what an earlier one left."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any
from weakref import WeakValueDictionary

import param

from pjpi_app.project import Project
from pjpi_app.project.store import KeptWork, WorkStore, WorkWriter, new_token
from pjpi_app.state.state import State
from pjpi_core.errors import InputError
from pjpi_core.examples import ALL_EXAMPLES

THIS_ACCOUNT = "account"
"""The owner of work that is done as the user who started pjpi."""
NOT_KEPT = "Your latest work is not kept on disk, so save the project under Results."
_EXAMPLE_TITLES = {example.title for example in ALL_EXAMPLES.values()}

# One thread for all sessions, so that writing and removing happen in order. Python waits for it before it exits.
_DISK = ThreadPoolExecutor(1, thread_name_prefix="pjpi-autosave")
_LIVE: WeakValueDictionary[tuple[str, str], "Autosave"] = WeakValueDictionary()


class Autosave(param.Parameterized):
    """Nothing is written until there is something to lose: a run, an edit, or a case that is not an example."""

    token = param.String(doc="Names this session's work among its owner's; empty until there is any.")

    def __init__(self, state: State, owner: str, store: WorkStore | None = None) -> None:
        super().__init__()
        self.store = store or WorkStore()
        self._state, self._owner = state, owner
        self._writer: WorkWriter | None = None
        self._lock = threading.Lock()
        self._waiting: Project | None = None
        self._failed = False
        self._edited: set[str] = set()  # the names of cases
        self._kept_runs = self._finished_runs()
        if self.store.max_bytes:
            _DISK.submit(self.store.prune)
            state.param.watch(self._changed, ["case", "edited", "runs", "scheme", "compared", "colours"])
            state.autosave = self

    def earlier(self) -> list[KeptWork]:
        """The owner's other work, the newest first."""
        return [work for work in self.store.listing(self._owner) if work.token != self.token]

    def resume(self, token: str, *, replace: bool = False) -> None:
        """Open kept work in this session, which keeps it from now on. Its runs join or `replace` those here."""
        if live := _LIVE.get((self._owner, token)):  # A page that was reloaded or closed a moment ago.
            live.finish()
        self.wait()
        project = self.store.read(self._owner, token)
        if replace:
            self._state.abort()
            self._state.param.update(selected=None, compared=[], runs=[], set_aside=[])
        self._edited |= {each.case_name for each in (project, *project.other_cases)}
        self._state.open_project(project)
        self._save()
        self.wait()
        if not self._failed:
            self.discard(token)

    def discard(self, token: str) -> None:
        _DISK.submit(self.store.discard, self._owner, token).result()

    def finish(self) -> None:
        """Keep a run that is under way as far as it has come, and try again what could not be written."""
        active = self._state.active
        if self._failed or (active and active.result is not None):
            self._save(unfinished=True)

    @staticmethod
    def wait() -> None:
        """Until everything has been written."""
        _DISK.submit(lambda: None).result()

    def _finished_runs(self) -> dict[Any, str]:
        return {run: run.title for run in self._state.set_aside + self._state.runs if run.finished}

    def _changed(self, *events: Any) -> None:
        state, names = self._state, {event.name for event in events}
        runs_changed, self._kept_runs = self._finished_runs() != self._kept_runs, self._finished_runs()
        if "edited" in names:
            self._edited.add(state.case_name)
        own_case = "case" in names and state.case_name not in _EXAMPLE_TITLES
        first = "edited" in names or own_case or state.active is not None
        if runs_changed or (names != {"runs"} if self.token else first):
            self._save()

    def _save(self, *, unfinished: bool = False) -> None:
        if self._state.case is None:
            return
        if not self.token:
            token = new_token()
            self._writer, _LIVE[self._owner, token] = WorkWriter(self.store, self._owner, token), self
            self.token = token
        project = self._state.project()
        project.runs = [run for run in project.runs if run.finished or unfinished]
        if project.selected is not None and project.selected not in project.runs:
            project.selected = next((r for r in reversed(project.runs) if r.case_name == project.case_name), None)
        project.other_cases = [
            Project(case, name, truth)
            for name, (case, truth) in self._state.opened.items()
            if name != project.case_name and (name in self._edited or name not in _EXAMPLE_TITLES)
        ]
        snapshot = project.snapshot()
        with self._lock:
            self._waiting = snapshot
        _DISK.submit(self._write)

    def _write(self) -> None:
        with self._lock:
            project, self._waiting = self._waiting, None
        if project is None or self._writer is None:  # A later change has overtaken this one.
            return
        failed_before, self._failed = self._failed, True
        try:
            self._writer.write(project)
            self._failed = False
        except Exception as error:  # Nobody reads what this thread raises.
            words = f"{NOT_KEPT} {error if isinstance(error, InputError) else repr(error)}"
            if not failed_before:
                with suppress(RuntimeError, AttributeError):  # The event loop or the document is closing.
                    (self._state.dispatch or (lambda tell: tell()))(lambda: self._state.param.update(message=words))


def finish_all() -> None:
    """For a server that is being stopped."""
    for autosave in list(_LIVE.values()):
        autosave.finish()
    Autosave.wait()
