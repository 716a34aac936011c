"""Run by `panel serve app` as it starts, so that the first visitor does not wait for the example."""

from typing import Any

from pjpi_app.session import warm_up


def on_server_loaded(server_context: Any) -> None:
    warm_up()
