"""The amount of fluid in an area that is drawn or typed."""

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from pjpi_app.certainty.summary import describe_amount
from pjpi_app.editing.outlines import Handle, format_points, tidied
from pjpi_app.editing.values import parse_rows
from pjpi_app.plots.shift_bars import ShiftBars
from pjpi_app.plots.sketch import Sketch
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.text import Text
from pjpi_core import amount
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import Outline, area_of

ADVICE = "Drag on the map, or click corners and double-click the last. Or type one corner a line."


class AmountPanel(View):
    """The controls and numbers. The area is drawn on `figure`."""

    outline = param.List(doc="The corners of the area, in m. Without any, all trusted cells count.")
    draft = param.List(doc="The corners clicked so far, in m.")

    def __init__(self, state: State, figure: Any, width: int, **params: Any) -> None:
        super().__init__(state, **params)
        self._sketch = Sketch(figure, self.on_gesture)
        wide = {"size": "small", "sizing_mode": "stretch_width"}
        self.headline = Text(style="title", css_classes=["amount"])
        self.details = Text(css_classes=["amount-details"])
        self.bars = ShiftBars("certainty:amount-shifts", "Change of the amount (m³/m)", width)
        self.corners = pmui.TextAreaInput(label="Corners x, z (m)", helper_text=ADVICE, rows=4, **wide)
        buttons = (
            pmui.Button(label=label, variant="outlined", on_click=self.action(function), margin=(2, 10), **wide)
            for label, function in (("Apply", self.apply_typed), ("All trusted cells", lambda: self.choose([])))
        )
        self.layout = pn.Column(
            self.headline,
            self.details,
            pn.pane.Bokeh(self.bars.figure, margin=0),
            self.corners,
            pn.Row(*buttons, sizing_mode="stretch_width"),
            sizing_mode="stretch_width",
        )
        state.param.watch(lambda event: self.choose([]), "case")
        self.follow(self._count, "result", own=("outline",))
        self.follow(self._draw, own=("outline", "draft"))

    def choose(self, points: Outline) -> None:
        if points and area_of([points]).is_empty:
            raise InputError("An area needs at least three corners that are not in one line.")
        self.param.update(outline=points, draft=[])
        self.corners.param.update(value=format_points(points), value_input=format_points(points))

    def apply_typed(self) -> None:
        self.choose(parse_rows(self.corners.value_input, 2, "the corners"))

    def on_gesture(self, gesture: dict[str, Any]) -> None:
        with self.state.reporting():
            if gesture["action"] == "stroke":
                self.choose(tidied(gesture["points"], gesture["pixel"], simplify=True))
            elif gesture["action"] == "corner":
                self.draft = [*self.draft, *tidied(gesture["points"], gesture["pixel"])]
            elif gesture["action"] == "finish":
                self.choose(self.draft)

    def _draw(self) -> None:
        self._sketch.show({Handle("trusted", 0): self.outline}, None, self.draft, "trusted")

    def _count(self) -> None:
        self.headline.text, self.details.text, shifts = "", "", {}
        try:
            if self.state.result is not None:
                found = amount(self.state.result, self.outline or None)
                self.headline.text, details = describe_amount(found)
                self.details.text = f"In {'the drawn area' if self.outline else 'all trusted cells'}.\n{details}"
                shifts = found.shifts
        except InputError as error:
            self.details.text = str(error)
        self.bars.show(shifts)
