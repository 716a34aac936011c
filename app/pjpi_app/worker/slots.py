"""The cap on inversions that compute at once, across all sessions of a server."""

import os
import threading
from collections.abc import Callable, Hashable


class Slots:
    """At most `limit` owners hold a slot. The others wait, first come first served."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self._lock = threading.Lock()
        self._holders: set[Hashable] = set()
        self._waiting: dict[Hashable, Callable[[], None]] = {}

    def request(self, owner: Hashable, granted: Callable[[], None]) -> None:
        """Call `granted` once `owner` has a slot: now, or on the thread that frees one."""
        with self._lock:
            self._waiting[owner] = granted
        self._admit()

    def release(self, owner: Hashable) -> None:
        """Give up a slot, or a place in the queue."""
        with self._lock:
            self._waiting.pop(owner, None)
            self._holders.discard(owner)
        self._admit()

    def _admit(self) -> None:
        while True:
            with self._lock:
                if not self._waiting or len(self._holders) >= self.limit:
                    return
                owner = next(iter(self._waiting))
                granted = self._waiting.pop(owner)
                self._holders.add(owner)
            granted()


SLOTS = Slots(max(2, (os.cpu_count() or 1) // 4))
"""Each run uses several cores; two at least, so that one long run does not shut everyone else out."""
