"""What all views have in common."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import panel as pn
import param

from pjpi_app.state import State
from pjpi_app.widgets import Button, Choice, Control, Sheet, Text, Toggle, column
from pjpi_core.errors import InputError

AnyView = TypeVar("AnyView", bound="View")
INLINE = {"sizing_mode": "stretch_width", "height": 640}
OTHER_KIND = "Another kind of case is open now. Run this cell again."


class View(pn.viewable.Viewer):
    """Subclasses build `self.body` in `__init__`, and keep it up to date through `follow`."""

    shown = param.Boolean(True, doc="Whether the view is on screen. A hidden one does no work.")

    body: Control
    for_layers: ClassVar[bool | None] = False
    """Whether it shows flat layers or sections; None for both. It rests while the other kind of case is open."""
    for_volumes: ClassVar[bool | None] = None
    """Likewise, whether it is for 3D cases or for the others."""

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(**params)
        self.state = state
        self._overdue: dict[Callable[[], None], None] = {}
        self._deferring = False
        self._complaint = ""
        self._whole: View | None = None
        state.param.watch(lambda event: self._catch_up() if self._overdue else None, "case", precedence=1)

    @property
    def suits(self) -> bool:
        """Whether it can show the open case."""
        if self.for_volumes not in (None, self.state.volume):
            return False
        return self._whole.suits if self._whole else self.for_layers in (None, self.state.layered)

    @cached_property
    def layout(self) -> Sheet:
        """The view on its own, with what the dashboard would add to it."""
        from pjpi_app.steps.common.message import MessageBanner
        from pjpi_app.steps.common.time_slider import TimeSlider

        strips = (MessageBanner(self.state).body, TimeSlider(self.state).body)
        room, resting = column(self.body, css="page"), Text(OTHER_KIND, css="empty")
        self.state.param.watch(lambda event: setattr(room, "children", [self.body if self.suits else resting]), "case")
        return Sheet(column(*strips, room, css="page"), **INLINE)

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

    def part(self, view: AnyView) -> AnyView:
        """A view within this one, which is hidden when this is."""
        self.param.watch(lambda event: view.param.update(shown=event.new), "shown")
        view._whole = self
        view._catch_up()
        return view

    def action(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """A callback for a control. Bad input becomes the page's message, until the view's next action."""

        def callback(*arguments: Any) -> Any:
            if self.state.message == self._complaint:
                self.state.message = ""
            try:
                return function(*arguments)
            except InputError as error:
                self.state.message = self._complaint = str(error)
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
        if self.shown and self.suits and not self._deferring:
            due, self._overdue = self._overdue, {}
            for refresh in due:
                refresh()
            self.body.touch()  # Changes of Bokeh figures alone would not reach a notebook.
