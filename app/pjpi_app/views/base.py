"""What all views have in common."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from pjpi_app.state import State


class View(pn.viewable.Viewer):
    """Subclasses build `self.layout` in `__init__`, and keep it up to date through `follow`."""

    shown = param.Boolean(True, doc="Whether the view is on screen. A hidden one does no work.")
    room = param.NumericTuple((1040, 660), doc="The width and height that the view may fill, in pixels.")

    layout: Any

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(**params)
        self.state = state
        self._syncing = False
        self._overdue: dict[Callable[[], None], None] = {}
        self._deferring = False

    def __panel__(self) -> Any:
        return self.layout

    def follow(self, refresh: Callable[[], None], *names: str, own: tuple[str, ...] = ()) -> None:
        """Call `refresh` now, and after the state's parameters `names` or the view's `own` change.

        While the view is hidden, the calls are saved up and made once.
        """

        def changed(*events: Any) -> None:
            self._overdue[refresh] = None
            self._catch_up()

        for owner, watched in ((self.state, names), (self, own)):
            if watched:
                owner.param.watch(changed, list(watched))
        changed()

    def _sync(self, widget: Any, **values: Any) -> None:
        """Set a widget without taking that for the user's choice."""
        self._syncing = True
        try:
            widget.param.update(**values)
        finally:
            self._syncing = False

    def reset_zoom_button(self, reset: Callable[[], Any]) -> Any:
        return pmui.Button(
            label="Reset zoom",
            icon="zoom_out_map",
            variant="text",
            size="small",
            align="center",
            on_click=self.action(reset),
        )

    def action(self, function: Callable[[], Any]) -> Callable[..., None]:
        """A callback for a widget. Bad input becomes the page's message."""

        def callback(*events: Any) -> None:
            with self.state.reporting():
                function()

        return callback

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """Refresh once, after several changes."""
        self._deferring = True
        try:
            yield
        finally:
            self._deferring = False
            self._catch_up()

    @param.depends("shown", watch=True)
    def _catch_up(self) -> None:
        if self.shown and not self._deferring:
            due, self._overdue = self._overdue, {}
            with pn.io.hold():
                for refresh in due:
                    refresh()
