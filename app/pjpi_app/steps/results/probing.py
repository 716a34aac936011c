"""Drawing or typing where a result is looked at."""

from typing import Any

import param

from pjpi_app.state import State
from pjpi_app.steps.common.outlines import Handle, on_planes, require_shape, sketch
from pjpi_app.steps.common.sketching import Sketching
from pjpi_app.steps.common.values import format_rows, parse_rows
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Board, Entry, TextArea, column, row
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import Outline

TOPICS = HISTORY, AMOUNT, FRONT = "History", "Amount", "Front"


class Probing(Sketching):
    """A point, an area or a line on `board`. It is no part of the case, so it is in no history and holds up no run."""

    topic = param.Selector(objects=list(TOPICS))
    places = param.Dict({}, doc="By topic: the point, the area's corners or the line's points, in m.")
    between = param.List(None, doc="In 3D, the lowest and the highest z of the amount, in m.")
    axes = param.String("xz", doc="In 3D, the slice that the front's line lies on.")
    _begun = param.Parameter()
    section = "results"

    def __init__(self, state: State, board: Board, **params: Any) -> None:
        super().__init__(state, **params)
        self._board, board.on_gesture = board, self.action(self._follow_gesture)
        self.typed = TextArea(lines=3)
        # An action of its own, so that leaving the box for a button does not clear its complaint.
        take = self.part(View(state)).action(self._choose_heights)
        self.heights = Entry("Between z (m)", take, placeholder="all, or -30, -20", help="The lowest and the highest.")
        buttons = row(self.button("Apply", self.apply_typed), self.button("Clear", lambda: self.choose([])), css="even")
        self.typing = column(self.heights, self.typed, buttons)
        self.is_new(case=state.document, topic=self.topic)
        self.follow(self._draw_place)

    @property
    def tool(self) -> str:
        return "trusted" if self.topic == AMOUNT else "interfaces"

    @property
    def outline(self) -> Outline:
        return self.places.get(self.topic, [])

    def choose(self, points: Outline) -> None:
        if self.topic == HISTORY and len(points) > 1:
            raise InputError("A history is that of one point. Type one line.")
        if self.topic != HISTORY and points:
            require_shape(self.tool, points)
        self.param.update(places=self.places | {self.topic: points}, _begun=None)

    def apply_typed(self) -> None:
        self.choose(parse_rows(self.typed.value, 2, "the points"))

    def _choose_heights(self, text: str) -> None:
        between = sorted(parse_rows(text, 2, "the heights")[0]) if text.strip() else None
        if between and between[0] == between[1]:
            raise InputError("The two heights are the same. Give the lowest and the highest, as -30, -20.")
        self.between = between

    def _takes_corners(self) -> bool:
        return bool(self.topic != HISTORY)

    def _add(self, kind: str, points: Outline) -> None:
        self.choose(points[-1:] if self.topic == HISTORY else points)

    def _follow_gesture(self, gesture: dict[str, Any]) -> None:
        moved = gesture["action"] in ("stroke", "corner") and gesture.get("plane") not in (None, self.axes)
        if self.topic == FRONT and moved:
            self.param.update(axes=gesture["plane"], places=self.places | {FRONT: []}, _begun=None)
        super()._follow_gesture(gesture)

    def _draw_place(self) -> None:
        if self.is_new(case=self.state.document):
            self.param.update(places={}, _begun=None, between=None, axes="xz")
        if self.is_new(topic=self.topic):
            self.discard()
        outlines, draft = (
            ({}, self.outline) if self.topic == HISTORY else ({Handle(self.tool, 0): self.outline}, self.draft)
        )
        volume, axes = self.state.volume, {AMOUNT: "xy", FRONT: self.axes}.get(self.topic, "")
        self._board.sketch = drawn = sketch(outlines, self.tool, draft)
        if volume:
            self._board.sketch = on_planes(drawn, axes, everywhere=self.topic == FRONT) if axes else None
        names = ("distance", "z") if axes == "fence" else axes
        self.typed.label = f"{', '.join(names if volume else 'xz')} (m), one point a line"
        if self.is_new(places=self.places, typed=self.topic):  # Otherwise half-typed text stays.
            self.typed.value = format_rows(self.outline)
        self.heights.value = format_rows([self.between]) if self.between else ""
        self.typing.visible, self.heights.visible = bool(axes) or not volume, volume and self.topic == AMOUNT
