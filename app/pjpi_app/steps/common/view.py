"""What all views have in common."""

import logging
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import panel as pn
import param

from pjpi_app.state import State
from pjpi_app.state.changes import really_changed
from pjpi_app.steps.common.strips import Strips
from pjpi_app.widgets import Button, Choice, Control, Sheet, Text, Toggle, column
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, message_of

AnyView = TypeVar("AnyView", bound="View")
INLINE = {"sizing_mode": "stretch_width", "height": 640}
OTHER_KIND = "Another kind of case is open now. Run this cell again."
NOT_DRAWN = "This page cannot be shown. {cause}\nYour work is safe, and the other pages and Undo still work."
_LOG = logging.getLogger("pjpi_app")


class View(pn.viewable.Viewer):
    """Subclasses build `self.body` in `__init__`, and draw it from the state through `follow`.

    A view holds only how things are shown. What the user makes belongs to the state, and is changed in an `action`.
    """

    shown = param.Boolean(True, doc="Whether the view is on screen. A hidden one does no work.")

    body: Control
    for_layers: ClassVar[bool | None] = False
    """Whether it shows flat layers or sections; None for both. It rests while the other kind of case is open."""
    for_volumes: ClassVar[bool | None] = None
    """Likewise, whether it is for 3D cases or for the others."""

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(**params)
        self.state = state
        self.tab: Any = None
        """The browser tab that shows this page, on a server."""
        self._drawers: list[Callable[[], None]] = []
        self._drawn_revision: int | None = None
        self._seen: dict[str, Any] = {}
        self._fault = self._complaint = ""
        self._whole: View | None = None
        self._part_views: list[View] = []
        self._room = column(css="page")
        self.param.watch(self._own_changed, list(self.param))

    @property
    def root(self) -> "View":
        return self._whole.root if self._whole else self

    @property
    def suits(self) -> bool:
        """Whether it can show the open case."""
        if self.for_volumes not in (None, self.state.volume):
            return False
        return self._whole.suits if self._whole else self.for_layers in (None, self.state.layered)

    @property
    def room(self) -> Control:
        """The body, or in its place why it cannot be shown."""
        self._fill_room()
        return self._room

    @cached_property
    def layout(self) -> Sheet:
        """The view on its own, with what the dashboard would add to it."""
        strips = Strips(self.state)
        return Sheet(column(strips.history, strips.banner, strips.time, self.room, css="page"), **INLINE)

    def __panel__(self) -> Any:
        return self.layout

    def follow(self, draw: Callable[[], None]) -> None:
        """Call `draw` now, and after every change of the state or of the view's own parameters while it is shown."""
        if not self._drawers:
            self.state.observers.append(self._catch_up)
        self._drawers.append(draw)
        if self._awake:
            self._drawn_revision = self.state.revision
            with self.state.editing():
                self._attempt(draw)
        else:
            self._drawn_revision = None

    def is_new(self, **values: Any) -> bool:
        """Whether one of these is another object than when it was last asked under its name."""
        new = any(name not in self._seen or self._seen[name] is not value for name, value in values.items())
        self._seen |= values
        return new

    def part(self, view: AnyView) -> AnyView:
        """A view within this one, which is hidden and closed when this is."""
        view._whole = self
        self._part_views.append(view)
        with self.state.editing():
            view._catch_up()
        return view

    def close(self) -> None:
        """Stop following the state, which may outlive the page."""
        self.state._unobserve(self._catch_up)
        for view in self._part_views:
            view.close()

    def action(self, function: Callable[..., Any], label: str = "") -> Callable[..., Any]:
        """A callback for a control: one entry of the history, after which the page is drawn from the state.

        Bad input becomes the page's message, until the view's next action.
        """

        def callback(*arguments: Any) -> Any:
            with self.state.editing(label):
                self.state._touch()
                if self.state.message == self._complaint:
                    self.state.message = ""
                try:
                    return function(*arguments)
                except InputError as error:
                    self.state.message = self._complaint = message_of(error)
                    return None

        return callback

    def button(self, label: str, function: Callable[[], Any], **options: Any) -> Button:
        return Button(label, self.action(function), **options)

    def sets(self, name: str) -> Callable[[Any], None]:
        """A callback that sets one of the view's parameters."""
        return lambda value: setattr(self, name, value)

    def toggle(self, name: str) -> Toggle:
        """The control of one of the view's boolean parameters."""
        about = self.param[name]
        return self._linked(name, Toggle(about.label, self.sets(name), help=about.doc))

    def choice(self, name: str, options: dict[str, Any] | None = None, **look: Any) -> Choice:
        """The control of one of the view's selectors."""
        options = options or {value: value for value in self.param[name].objects}
        return self._linked(name, Choice(self.param[name].label, self.sets(name), options=options, **look))

    def _linked(self, name: str, control: Any) -> Any:
        control.value = getattr(self, name)
        self.param.watch(lambda event: setattr(control, "value", event.new), name)
        return control

    @property
    def _awake(self) -> bool:
        return self.shown and self.suits and (self._whole is None or self._whole._awake)

    def _own_changed(self, *events: Any) -> None:
        if really_changed(events):
            self._drawn_revision = None
            self.state._touch(by_view=True)

    def _catch_up(self) -> None:
        if self._awake and self._drawn_revision != self.state.revision:
            self._drawn_revision, self._fault = self.state.revision, ""
            for draw in self._drawers:
                self._attempt(draw)
        if self.root._room.children:
            self.root._fill_room()

    def _attempt(self, draw: Callable[[], None]) -> None:
        try:
            draw()
        except InputError as error:
            self._fault = message_of(error)
        except Exception as error:  # One view's fault must not stop the others.
            _LOG.exception("%s could not be drawn.", type(self).__name__)
            self._fault = f"This is a fault in pjpi ({type(error).__name__}: {error})."

    def _first_fault(self) -> str:
        faults = (self._fault, *(view._first_fault() for view in self._part_views if view._awake))
        return next(filter(None, faults), "")

    def _fill_room(self) -> None:
        """A body that was drawn only in part may still show another case's numbers."""
        words = Message("not-drawn", NOT_DRAWN, cause=fault) if (fault := self._first_fault()) else ""
        words = words if self.suits else OTHER_KIND
        if words or self._room.children != [self.body]:
            self._room.children = [Text(words, css="empty not-drawn") if words else self.body]
