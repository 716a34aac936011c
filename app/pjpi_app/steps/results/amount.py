"""The amount of fluid in an area that is drawn or typed."""

from typing import Any

import param

from pjpi_app.state import State
from pjpi_app.state.slices import THREE
from pjpi_app.steps.common.outlines import Handle, on_planes, sketch, tidied
from pjpi_app.steps.common.values import format_rows, parse_rows
from pjpi_app.steps.common.view import View
from pjpi_app.steps.results.counted import heights_box
from pjpi_app.steps.results.shift_bars import show_shifts
from pjpi_app.steps.results.summary import describe_amount
from pjpi_app.widgets import Board, Graph, Text, TextArea, column, row
from pjpi_core import amount
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import Outline, area_of
from pjpi_core.results.amount import UNITS

ADVICE = "Drag on the map, or click corners and double-click the last. Or type one corner a line."


class AmountPanel(View):
    """The controls and numbers. The area is drawn on `board`."""

    outline = param.List(doc="The corners of the area, in m. Without any, all trusted cells count.")
    between = param.List(None, doc="In 3D, the lowest and the highest z that is counted, in m.")
    draft = param.List(doc="The corners clicked so far, in m.")

    def __init__(self, state: State, board: Board, **params: Any) -> None:
        super().__init__(state, **params)
        self._board, board.on_gesture = board, self.action(self._follow_gesture)
        self.headline, self.details = Text(css="title amount"), Text(css="amount-details")
        self.bars = Graph(name="amount-shifts")
        self.corners = TextArea("Corners x, z (m)")
        self.heights = heights_box(self)
        self._advice = Text(css="caption")
        buttons = self.button("Apply", self.apply_typed), self.button("All trusted cells", self._count_all)
        self.body = column(
            self.headline,
            self.details,
            self.bars,
            self._advice,
            self.heights,
            self.corners,
            row(*buttons, css="even"),
            css="side",
        )
        state.param.watch(lambda event: self._count_all(), "case")
        self.follow(self._count, "result", own=("outline", "between"))
        self.follow(self._draw, "case", "slices", own=("outline", "draft"))

    def choose(self, points: Outline) -> None:
        if points and area_of([points]).is_empty:
            raise InputError("An area needs at least three corners that are not in one line.")
        self.param.update(outline=points, draft=[])
        self.corners.value = format_rows(points)

    def apply_typed(self) -> None:
        self.choose(parse_rows(self.corners.value, 2, "the corners"))

    def _count_all(self) -> None:
        self.between = None
        self.choose([])

    def _follow_gesture(self, gesture: dict[str, Any]) -> None:
        if gesture["action"] == "stroke":
            self.choose(tidied(gesture["points"], gesture["pixel"], simplify=True))
        elif gesture["action"] == "corner":
            self.draft = [*self.draft, *tidied(gesture["points"], gesture["pixel"])]
        elif gesture["action"] == "finish":
            self.choose(self.draft)

    def _draw(self) -> None:
        volume, drawn = self.state.volume, sketch({Handle("trusted", 0): self.outline}, "trusted", self.draft)
        self._board.sketch = on_planes(drawn, "xy") if volume else drawn
        self._advice.text = ADVICE.replace("map", "plan") if volume else ADVICE
        if volume and self.state.slices.shown not in (THREE, "xy"):
            self._advice.text = "Choose Three or Plan to draw the area. Or type one corner a line."
        self.corners.label, self.heights.visible = f"Corners x, {'y' if volume else 'z'} (m)", volume

    def _count(self) -> None:
        self.headline.text, self.details.text, shifts = "", "", {}
        try:
            if self.state.result is not None:
                found = amount(self.state.result, self.outline or None, self.between)
                self.headline.text, details = describe_amount(found)
                where = "the drawn area" if self.outline else "all trusted cells"
                where += ", from z = {:g} to {:g} m".format(*self.between) if self.between else ""
                self.details.text = f"In {where}.\n{details}"
                shifts = found.shifts
        except InputError as error:
            self.details.text = str(error)
        show_shifts(self.bars, shifts, f"Change of the amount ({UNITS[2 + self.state.volume][0]})")
