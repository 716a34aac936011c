"""Run by `panel serve app` as it starts, so that the first visitor waits for less."""

from typing import Any

from pjpi_app.server.page import warm_up


def on_server_loaded(server_context: Any) -> None:
    warm_up()
