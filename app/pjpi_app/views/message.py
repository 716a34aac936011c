"""The banner that says what went wrong."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.text import Text


class MessageBanner(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._text = Text(styles={"color": "#6b1b16"}, align="center", css_classes=["message"])
        dismiss = pmui.Button(
            label="Dismiss",
            variant="text",
            color="error",
            size="small",
            margin=4,
            align="center",
            on_click=lambda event: state.param.update(message=""),
        )
        self.layout = pn.Row(
            self._text,
            dismiss,
            sizing_mode="stretch_width",
            margin=(0, 0, 6, 0),
            styles={"background": "#fdeceb", "border-left": "4px solid #c62828", "border-radius": "4px"},
        )
        self.follow(self._refresh, "message")

    def _refresh(self) -> None:
        self._text.text = self.state.message
        self.layout.visible = bool(self.state.message)
