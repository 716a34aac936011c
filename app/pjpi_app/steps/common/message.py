"""The banner that says what went wrong."""

from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.view import View
from pjpi_app.widgets import Button, Text, row


class MessageBanner(View):
    for_layers = None

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._text = Text(css="message grow")
        self.body = row(
            self._text, Button("Dismiss", lambda: state.param.update(message=""), css="quiet"), css="banner"
        )
        self.follow(self._refresh, "message")

    def _refresh(self) -> None:
        self._text.text = self.state.message
        self.body.visible = bool(self.state.message)
