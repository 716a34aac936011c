"""The heights between which an amount is counted in 3D."""

from typing import Any

from pjpi_app.steps.common.values import format_rows, parse_rows
from pjpi_app.widgets import Entry
from pjpi_core.errors import InputError
from pjpi_core.messages import joined, message_of


def heights_box(view: Any) -> Entry:
    """Edits the view's `between`, which is None for all heights. It always shows what is counted."""
    complaint = ""

    def show() -> None:
        box.value = format_rows([view.between]) if view.between else ""

    def take(text: str) -> None:
        """Leaving the box for a button must not let that button's action clear the complaint."""
        nonlocal complaint
        if view.state.message == complaint:
            view.state.message = ""
        try:
            view.between = _heights(text)
        except InputError as error:
            view.state.message = complaint = joined(" ", [message_of(error), "The heights were not changed."])
        show()

    about = "The lowest and the highest, as -30, -20."
    box = Entry("Between z (m)", take, placeholder="all, or -30, -20", help=about)
    view.param.watch(lambda event: show(), "between")
    return box


def _heights(text: str) -> list[float] | None:
    between = sorted(parse_rows(text, 2, "the heights")[0]) if text.strip() else None
    if between and between[0] == between[1]:
        raise InputError("The two heights are the same. Give the lowest and the highest, as -30, -20.")
    return between
