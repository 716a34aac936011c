"""The amount of fluid in an area that is drawn or typed."""

from typing import Any

import param

from pjpi_app.state import State
from pjpi_app.steps.common.memo import of_result
from pjpi_app.steps.common.outlines import Handle, on_planes, require_shape, sketch
from pjpi_app.steps.common.run_words import judged
from pjpi_app.steps.common.sketching import Probing
from pjpi_app.steps.common.values import format_rows, parse_rows
from pjpi_app.steps.results.counted import heights_box
from pjpi_app.steps.results.shift_bars import show_shifts
from pjpi_app.steps.results.summary import describe_amount
from pjpi_app.widgets import Board, Graph, Text, TextArea, column, row
from pjpi_core import amount
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import Outline
from pjpi_core.messages import message_of
from pjpi_core.results.amount import UNITS
from pjpi_core.results.scene.space import THREE

ADVICE = "Drag on the map, or click corners and double-click the last. Or type one corner a line."


class AmountPanel(Probing):
    """The controls and numbers. The area is drawn on `board`."""

    outline = param.List(doc="The corners of the area, in m. Without any, all trusted cells count.")
    between = param.List(None, doc="In 3D, the lowest and the highest z that is counted, in m.")
    tool = "trusted"

    def __init__(self, state: State, board: Board, **params: Any) -> None:
        super().__init__(state, board, **params)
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
        self.is_new(case=state.document)
        self.follow(self._draw)
        self.follow(self._count)

    def choose(self, points: Outline) -> None:
        if points:
            require_shape(self.tool, points)
        self.param.update(outline=points, _begun=None)
        self.corners.value = format_rows(points)

    def apply_typed(self) -> None:
        self.choose(parse_rows(self.corners.value, 2, "the corners"))

    def _count_all(self) -> None:
        self.between = None
        self.choose([])

    def _draw(self) -> None:
        if self.is_new(case=self.state.document):
            self._count_all()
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
                found = of_result(amount, self.state.result, self.outline or None, self.between)
                headline, details = describe_amount(found)
                self.headline.text = judged(headline, self.state.result).replace(")", " run)")
                where = "the drawn area" if self.outline else "all trusted cells"
                where += ", from z = {:g} to {:g} m".format(*self.between) if self.between else ""
                self.details.text = f"In {where}.\n{details}"
                shifts = found.shifts
        except InputError as error:
            self.details.text = message_of(error)
        show_shifts(self.bars, shifts, f"Change of the amount ({UNITS[2 + self.state.volume][0]})")
