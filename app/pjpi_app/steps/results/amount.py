"""The amount of fluid in an area that is drawn or typed."""

from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.memo import of_result
from pjpi_app.steps.common.run_words import judged
from pjpi_app.steps.results.probing import AMOUNT, Probing
from pjpi_app.steps.results.shift_bars import show_shifts
from pjpi_app.steps.results.summary import describe_amount
from pjpi_app.widgets import Board, Graph, Text, column
from pjpi_core import amount
from pjpi_core.errors import InputError
from pjpi_core.messages import message_of
from pjpi_core.results.amount import UNITS
from pjpi_core.results.scene.space import THREE

ADVICE = "Drag on the map, or click corners and double-click the last. Without an area, all trusted cells count."


class AmountPanel(Probing):
    """The controls and numbers. The area is drawn on `board`."""

    def __init__(self, state: State, board: Board, **params: Any) -> None:
        super().__init__(state, board, topic=AMOUNT, **params)
        self.headline, self.details = Text(css="title amount"), Text(css="amount-details")
        self.bars, self._advice = Graph(name="amount-shifts"), Text(css="caption")
        self.body = column(self.headline, self.details, self.bars, self._advice, self.typing, css="side")
        self.follow(self._count)

    def _count(self) -> None:
        self._advice.text = ADVICE.replace("map", "plan") if self.state.volume else ADVICE
        if self.state.volume and self.state.slices.shown not in (THREE, "xy"):
            self._advice.text = "Choose Three or Plan to draw the area. Or type its corners."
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
