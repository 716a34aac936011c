"""The server holds each user's work, and runs it. Tabs attach to it, and may come and go."""

import asyncio
import os
from collections.abc import Callable
from contextlib import suppress

from pjpi_app.project.store import WorkStore
from pjpi_app.state import State
from pjpi_app.state.autosave import Autosave
from pjpi_core.errors import InputError

IDLE_MINUTES = 30.0

SESSIONS: dict[tuple[str, str], "Session"] = {}
"""By owner and token."""


class Session:
    """With a `token`, it goes on with that kept work. Without an `owner`, nothing is kept and no tab finds it again."""

    def __init__(self, owner: str | None, token: str = "") -> None:
        self.state = State()
        self.autosave = Autosave(self.state, owner or "", None if owner else WorkStore(max_bytes=0), token)
        self.step = ""
        """The page that a tab last showed."""
        self.tabs: set[object] = set()
        self._key = owner or "", self.autosave.token
        self._stop_timer: Callable[[], None] = lambda: None
        self._idle = False
        self.state.observers.append(self._follow)
        SESSIONS[self._key] = self

    @property
    def unattended(self) -> bool:
        return not self.tabs and self.state.status in ("idle", "paused")

    def attach(self, tab: object) -> None:
        self.tabs.add(tab)
        self.state.warm_up()
        self._follow()

    def detach(self, tab: object) -> None:
        self.tabs.discard(tab)
        self._follow()

    def close(self) -> None:
        self._stop_timer()
        SESSIONS.pop(self._key, None)
        self.state.observers = []
        self.state.close()

    def _follow(self) -> None:
        was_idle, self._idle = self._idle, self.unattended
        if self._idle == was_idle:
            return
        self._stop_timer()
        if self._idle and all(each.spare for each in self.state.documents):
            self.close()
        elif self._idle:
            if self.state.status == "idle":
                self.state.worker.kill("")  # It takes the most memory, and the next run starts another.
            self._wait()

    def _wait(self) -> None:
        with suppress(RuntimeError):  # There is no server.
            self._stop_timer = asyncio.get_running_loop().call_later(idle_seconds(), self._expire).cancel

    def _expire(self) -> None:
        """Work that could not be written exists only here."""
        if self.autosave.failed:
            self.autosave.finish()
            self._wait()
        else:
            self.close()


def idle_seconds() -> float:
    text = os.environ.get("PJPI_IDLE_MINUTES", "").strip()
    with suppress(ValueError):
        if 0 <= (minutes := float(text or IDLE_MINUTES)) <= 1e6:
            return 60 * minutes
    raise InputError(f"PJPI_IDLE_MINUTES is '{text}'. Set it to a number of minutes, from 0 to a million.")


def close_all() -> None:
    """For a server that is being stopped."""
    for session in list(SESSIONS.values()):
        session.close()
    Autosave.wait()
