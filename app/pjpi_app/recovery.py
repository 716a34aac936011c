"""Work that outlives its session for a while, so that a reloaded page finds it again."""

import secrets
import threading
import time
from collections.abc import Callable

from pjpi_app.project import Project
from pjpi_app.state import State


class Recovery:
    """Sessions by an unguessable token. Of ended ones the oldest are forgotten first.

    Parameters
    ----------
    lifetime : how long an ended session's work is kept, in s.
    max_bytes, max_count : the limits for all ended sessions together.
    """

    def __init__(
        self,
        lifetime: float = 12 * 3600,
        max_bytes: int = 1_000_000_000,
        max_count: int = 200,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._lifetime, self._max_bytes, self._max_count, self._clock = lifetime, max_bytes, max_count, clock
        self._live: dict[str, State] = {}
        self._ended: dict[str, tuple[float, int, Project]] = {}
        self._lock = threading.Lock()

    def enrol(self, state: State) -> str:
        token = secrets.token_urlsafe(32)
        self._live[token] = state
        return token

    def retire(self, token: str) -> None:
        """Keep the work, and let go of the session with its page."""
        with self._lock:
            state = self._live.pop(token, None)
            if state is not None and state.case is not None:
                project = state.project().copy()
                self._ended[token] = (self._clock(), project.nbytes, project)
            self._forget()

    def find(self, token: str) -> Project | None:
        """A copy of the work: a duplicated tab has the same token as its original."""
        with self._lock:
            self._forget()
            if (state := self._live.get(token)) is not None and state.case is not None:
                return state.project().copy()
            return self._ended[token][2].copy() if token in self._ended else None

    def _forget(self) -> None:
        for token, (ended, _, _) in list(self._ended.items()):
            full = len(self._ended) > self._max_count or sum(e[1] for e in self._ended.values()) > self._max_bytes
            if full or self._clock() - ended > self._lifetime:
                del self._ended[token]


RECOVERY = Recovery()
