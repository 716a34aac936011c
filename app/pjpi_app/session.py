"""What a server does for each visitor: a state of their own, a page, and cleaning up afterwards."""

import argparse
from collections.abc import Sequence
from html import escape
from pathlib import Path

import panel as pn

from pjpi_app.access import check_access
from pjpi_app.commands.serve import add_session_arguments
from pjpi_app.dashboard import OPENING_VIEW, Dashboard, view_class
from pjpi_app.sources import example_name
from pjpi_app.state import DEFAULT_EXAMPLE, State
from pjpi_app.worker.slots import SLOTS
from pjpi_core.case import Case
from pjpi_core.errors import InputError


def prepare_server(max_runs: int | None) -> None:
    if max_runs is not None:
        if max_runs < 1:
            raise InputError(f"--max-runs {max_runs}: must be at least 1.")
        SLOTS.limit = max_runs
    view_class(OPENING_VIEW)  # Imports the plotting libraries before the first visitor waits for them.


def open_page(source: str | None = None) -> pn.viewable.Viewable:
    """The page of one session, opened on a case file or on `example:NAME`."""
    state = State()
    with state.reporting():
        example = example_name(source) if source else DEFAULT_EXAMPLE
        if example:
            state.open_example(example)
        elif source:
            path = Path(source).resolve()
            state.open_case(Case.load(path), f"{path.parent.name}/{path.name}")
    return Dashboard(state).page()


def visitor_address() -> str | None:
    return getattr(pn.state.curdoc.session_context.request, "remote_ip", None)


def page_from_arguments(argv: Sequence[str]) -> pn.viewable.Viewable:
    """The page for `panel serve`. That listens on every interface, so each visitor is checked instead."""
    parser = argparse.ArgumentParser(prog="panel serve app --args", add_help=False, exit_on_error=False)
    add_session_arguments(parser)
    try:
        arguments, unknown = parser.parse_known_args(argv)
        if unknown:
            raise InputError(f"Unknown option after --args: {unknown[0]}. {parser.format_usage()}")
        check_access(
            visitor_address(),
            authenticated=bool(pn.config.basic_auth or pn.config.oauth_provider),
            allow_unauthenticated=arguments.allow_unauthenticated,
        )
        prepare_server(arguments.max_runs)
    except (InputError, argparse.ArgumentError) as error:
        return pn.pane.HTML(escape(str(error)))
    return open_page(arguments.case)
