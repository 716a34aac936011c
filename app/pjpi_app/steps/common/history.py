"""Undo, for the settings of one section of a case."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import param

from pjpi_app.steps.common.values import assign

_DEPTH = 100


class History:
    """Changes of the `watched` keys are noted by themselves, wherever they are made. It is false while it is empty."""

    def __init__(self, section: param.Parameterized, title: str, watched: Sequence[str] = ()) -> None:
        self.section, self._title = section, title
        self._earlier: list[dict[str, Any]] = []
        self._undoing = False
        if watched:
            section.param.watch(lambda *events: self.note({each.name: each.old for each in events}), list(watched))

    def __bool__(self) -> bool:
        return bool(self._earlier)

    def note(self, before: dict[str, Any], *, anew: bool = True) -> None:
        """Unless a change is `anew`, it is undone together with the one before it."""
        if not self._undoing:
            earliest = {} if anew or not self._earlier else self._earlier.pop()
            self._earlier = [*self._earlier[-_DEPTH:], deepcopy(before) | earliest]

    def undo(self) -> None:
        if not self._earlier:
            return
        self._undoing = True
        try:
            assign(self.section, self._title, self._earlier.pop())
        finally:
            self._undoing = False
