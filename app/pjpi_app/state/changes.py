"""One way from a change to the screen: an action marks all as stale, and when it ends, what is on show is drawn."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import param

from pjpi_core.errors import InputError
from pjpi_core.messages import message_of

_PASSES = 4  # A view that drops a stale choice while it is drawn is drawn again.


def really_changed(events: Iterable[Any]) -> bool:
    """param reports every assignment of an object that it cannot compare."""
    return any(event.type == "triggered" or event.new is not event.old for event in events)


class Changing(param.Parameterized):
    """The first layer of `State`."""

    message = param.String(doc="What last went wrong, as plain text; empty if nothing did.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.observers: list[Callable[[], None]] = []
        """Called after every action, in this order. They raise nothing."""
        self.revision = 0
        """Rises with every change."""
        self._depth, self._label, self._continued = 0, "", False
        self._stale = self._drawing = False
        self.param.watch(
            lambda *events: self._touch() if really_changed(events) else None, list(self.param), precedence=1
        )

    @contextmanager
    def editing(self, label: str = "", *, continued: bool = False) -> Iterator[None]:
        """Make all that a block changes one entry of the case's history, and draw the views once, at its end.

        Parameters
        ----------
        label : str, optional
            What Undo calls the entry. By default, it names the settings that changed.
        continued : bool, default False
            Whether it is undone together with the entry before it, as the moves of one drag are.

        Yields
        ------
        None
        """
        self._depth += 1
        self._label, self._continued = self._label or label, self._continued or continued
        try:
            yield
        finally:
            try:
                if self._depth == 1:
                    self._conclude()
            finally:
                self._depth -= 1

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Turn bad input into `message`. Views wrap what the user asks for in this.

        Yields
        ------
        None
            Within the ``with`` block, an `InputError` ends the block and is not raised.
        """
        with self.editing():
            try:
                yield
            except InputError as error:
                self.message = message_of(error)

    def _unobserve(self, *observers: Callable[[], None]) -> None:
        self.observers = [each for each in self.observers if each not in observers]

    def _touch(self, *, by_view: bool = False) -> None:
        """While views are drawn, the change of one's own choice makes only that one stale."""
        with self.editing():
            self._stale = True
            self.revision += not (by_view and self._drawing)

    def _conclude(self) -> None:
        try:
            for _ in range(_PASSES):
                if not self._stale:
                    break
                self._settle()
                self._stale, self._drawing = False, True
                for observer in list(self.observers):
                    observer()
                self._drawing = False
        finally:
            self._label, self._continued, self._drawing = "", False, False

    def _settle(self) -> None:
        """Bring what follows from other values up to date."""
