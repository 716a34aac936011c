"""Controls, without any browser. Setting an attribute redraws; callbacks run only for what the user does."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from itertools import count
from typing import Any, ClassVar
from weakref import WeakSet

_KEYS = count(1)


def _nothing(*arguments: Any) -> None:
    """The callback of a control that is only read."""


def is_number(value: Any) -> bool:
    """Whether the browser sent a finite number. It sends the others as None."""
    return isinstance(value, int | float) and math.isfinite(value)


@dataclass(eq=False)
class Control:
    """`css` holds classes of sheet.css. A control that is not `visible` is not in the browser at all."""

    kind: ClassVar[str]

    _: KW_ONLY
    css: str = ""
    visible: bool = True

    @cached_property
    def key(self) -> int:
        return next(_KEYS)

    @cached_property
    def sheets(self) -> WeakSet[Any]:
        """Those that have drawn it."""
        return WeakSet()

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        self.touch()

    def touch(self) -> None:
        for sheet in list(self.sheets):
            sheet.redraw_soon()

    def describe(self) -> dict[str, Any]:
        """What the browser needs to draw it."""
        return {item.name: getattr(self, item.name) for item in fields(self) if not item.name.startswith("on_")}

    def receive(self, value: Any) -> Any:
        """Take in what the user did in the browser. What this returns is the answer, if it asked for one."""


@dataclass(eq=False)
class Box(Control):
    kind = "box"
    children: Sequence[Control] = ()


def row(*children: Control, css: str = "") -> Box:
    return Box(children, css=f"row {css}")


def column(*children: Control, css: str = "") -> Box:
    return Box(children, css=f"column {css}")


def card(*children: Control, css: str = "") -> Box:
    return column(*children, css=f"card {css}")


@dataclass(eq=False)
class Menu(Control):
    """A button that opens its children over the page."""

    kind = "menu"
    label: str = ""
    children: Sequence[Control] = ()


@dataclass(eq=False)
class Text(Control):
    """Whatever comes from a user or a file stays text. Line breaks are kept, and an empty one takes no room."""

    kind = "text"
    text: str = ""


@dataclass(eq=False)
class Table(Control):
    """Rows of text under headings."""

    kind = "table"
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()


@dataclass(eq=False)
class Legend(Control):
    """Pairs of a colour and what it stands for."""

    kind = "legend"
    entries: Sequence[tuple[str, str]] = ()


@dataclass(eq=False)
class Image(Control):
    kind = "image"
    source: str = ""
    alt: str = ""


@dataclass(eq=False)
class Progress(Control):
    """A bar that shows that work goes on."""

    kind = "progress"


@dataclass(eq=False)
class Button(Control):
    """`name` is what a screen reader says in place of a label that is only a symbol.

    With `confirm`, the first click only shows that question.
    """

    kind = "button"
    label: str = ""
    on_click: Callable[[], Any] = _nothing
    _: KW_ONLY
    help: str = ""
    name: str = ""
    confirm: str = ""
    disabled: bool = False

    def press(self) -> None:
        if not self.disabled:
            self.on_click()

    def receive(self, value: Any) -> Any:
        self.press()


@dataclass(eq=False)
class Input(Control):
    label: str = ""
    on_change: Callable[[Any], Any] = _nothing
    _: KW_ONLY
    value: Any = None
    help: str = ""
    disabled: bool = False
    entries: int = 0  # Lets the browser tell a refused entry, which leaves `value` as it was, from no news.

    def enter(self, value: Any) -> None:
        """Act as the user does."""
        self.entries += 1
        if not self.disabled:
            self.value = value
            self.on_change(value)


@dataclass(eq=False, kw_only=True)
class Entry(Input):
    """One line. A `live` one reports each key, and others when they are left or Enter is pressed."""

    kind = "entry"
    value: str = ""
    placeholder: str = ""
    live: bool = False

    def receive(self, value: Any) -> None:
        self.enter(str(value))


@dataclass(eq=False, kw_only=True)
class TextArea(Entry):
    kind = "text_area"
    lines: int = 4


@dataclass(eq=False, kw_only=True)
class Toggle(Input):
    kind = "toggle"
    value: bool = False

    def receive(self, value: Any) -> None:
        self.enter(bool(value))


@dataclass(eq=False, kw_only=True)
class Slider(Input):
    kind = "slider"
    value: float = 0
    start: float = 0
    end: float = 1
    step: float = 1

    def receive(self, value: Any) -> None:
        if is_number(value):
            self.enter(min(max(value, self.start), self.end))
        else:
            self.entries += 1


@dataclass(eq=False, kw_only=True)
class Select(Input):
    """`options` holds the values by their labels. Only labels reach the browser."""

    kind = "select"
    options: dict[str, Any] = field(default_factory=dict)

    def offer(self, options: dict[str, Any], wanted: Any) -> Any:
        """List the options, and show and return the wanted one, or else the first. Without any, hide."""
        self.options, self.visible = options, bool(options)
        self.value = wanted if wanted in options.values() else next(iter(options.values()), None)
        return self.value

    def describe(self) -> dict[str, Any]:
        chosen = next((label for label, value in self.options.items() if value == self.value), "")
        return super().describe() | {"options": list(map(str, self.options)), "value": str(chosen)}

    def receive(self, value: Any) -> None:
        if value in self.options:
            self.enter(self.options[value])
        else:  # It has gone since the browser listed it.
            self.entries += 1


@dataclass(eq=False, kw_only=True)
class Choice(Select):
    """All options in view, as a row of buttons. `tips` explain them, by label."""

    kind = "choice"
    tips: dict[str, str] = field(default_factory=dict)


@dataclass(eq=False, kw_only=True)
class Tabs(Choice):
    kind = "tabs"
