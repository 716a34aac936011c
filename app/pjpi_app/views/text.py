"""Text on the page. Whatever comes from a user or a file goes through here, and stays text."""

from html import escape
from typing import Any

import panel as pn
import param

from pjpi_app.theme import INK, MUTED

STYLES = {
    "body": {"font-size": "13px", "color": INK},
    "caption": {"font-size": "12px", "color": MUTED},
    "title": {"font-size": "16px", "font-weight": "500", "color": INK},
    "heading": {
        "font-size": "11px",
        "font-weight": "600",
        "letter-spacing": "0.08em",
        "text-transform": "uppercase",
        "color": MUTED,
    },
}


class Text(pn.pane.HTML):
    """Plain text in one of `STYLES`. Set `text`; line breaks are kept, and an empty one takes no room."""

    text = param.String()

    _rename = {**pn.pane.HTML._rename, "text": None}  # noqa: RUF012

    def __init__(self, text: str = "", style: str = "body", **params: Any) -> None:
        styles = {
            "overflow-wrap": "anywhere",
            "line-height": "1.4",
            **STYLES[style],
            **params.pop("styles", {}),
        }
        defaults = {"sizing_mode": "stretch_width", "margin": (4, 10), "disable_math": True}
        super().__init__(text=text, styles=styles, **(defaults | params))
        self._show()

    @param.depends("text", watch=True)
    def _show(self) -> None:
        self.param.update(object=escape(self.text).replace("\n", "<br>"), visible=bool(self.text))
