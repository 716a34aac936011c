"""A framed group of controls."""

from typing import Any

import panel as pn

from pjpi_app.theme import RULE


def card(*objects: Any, **params: Any) -> pn.Column:
    styles = {"border": f"1px solid {RULE}", "border-radius": "6px", "padding": "8px 4px"}
    return pn.Column(*objects, **({"styles": styles, "margin": (6, 10), "sizing_mode": "stretch_width"} | params))
