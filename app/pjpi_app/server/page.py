"""What a server does as it starts, and for each visitor."""

import argparse
import os
from collections.abc import Sequence
from html import escape
from importlib import import_module
from typing import Any

import panel as pn

from pjpi_app.project.store import WorkStore
from pjpi_app.server.access import check_access, check_login
from pjpi_app.server.options import add_session_arguments
from pjpi_app.server.owners import Audience, identify
from pjpi_app.server.sessions import idle_seconds
from pjpi_app.server.tab import Tab
from pjpi_app.steps import PAGES
from pjpi_app.worker.slots import SLOTS
from pjpi_core.errors import InputError


def prepare_server(max_runs: int | None) -> None:
    WorkStore(), idle_seconds()  # These refuse bad limits now.
    if max_runs is not None:
        if max_runs < 1:
            raise InputError(f"--max-runs {max_runs}: must be at least 1.")
        SLOTS.limit = max_runs


def warm_up() -> None:
    """Import what a visitor would otherwise wait for at each step."""
    for page in PAGES.values():
        for view in filter(None, (page.view, page.for_layers)):
            import_module(f"pjpi_app.steps.{view.partition(':')[0]}")


def open_page(source: str | None, audience: Audience) -> pn.viewable.Viewable:
    """The page of one tab. A new session opens on a case file, a project or `example:NAME`."""
    document = pn.state.curdoc
    owner_by_secret = identify(document.session_context.request, pn.state.user, audience)
    tab = Tab(source, owner_by_secret, pn.state.cookies.get("user", ""))
    document.on_session_destroyed(lambda context: tab.leave_soon())
    return tab.window


def visitor_address() -> str | None:
    return getattr(pn.state.curdoc.session_context.request, "remote_ip", None)


def page_from_arguments(argv: Sequence[str]) -> pn.viewable.Viewable:
    """The page for `panel serve`. That listens on every interface, so each visitor is checked instead."""
    parser = argparse.ArgumentParser(prog="panel serve app --args", add_help=False, exit_on_error=False)
    add_session_arguments(parser)
    login: Any = pn.config.basic_auth
    try:
        arguments, unknown = parser.parse_known_args(argv)
        if unknown:
            raise InputError(f"Unknown option after --args: {unknown[0]}. {parser.format_usage()}")
        check_login(login)
        check_access(
            visitor_address(),
            authenticated=bool(login or pn.config.oauth_provider),
            allow_unauthenticated=arguments.allow_unauthenticated,
        )
        prepare_server(arguments.max_runs)
    except (InputError, argparse.ArgumentError) as error:
        return pn.pane.HTML(escape(str(error)))
    own_passwords = bool(pn.config.oauth_provider) or isinstance(login, dict) or os.path.isfile(login or "")
    return open_page(arguments.case, Audience(own_passwords=own_passwords))
