"""The heights between which an amount is counted in 3D."""

from collections.abc import Callable
from typing import Any

from pjpi_app.steps.common.values import parse_rows
from pjpi_app.widgets import Entry


def heights_box(on_change: Callable[[str], Any]) -> Entry:
    return Entry(
        "Between z (m)", on_change, placeholder="all, or -30, -20", help="The lowest and the highest, as -30, -20."
    )


def parse_heights(text: str) -> list[float] | None:
    """None, for all heights, if nothing is typed."""
    return sorted(parse_rows(text, 2, "the heights")[0]) if text.strip() else None
