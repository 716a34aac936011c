"""What a server does for each visitor: a state of their own, a page, and cleaning up afterwards."""

import argparse
from collections.abc import Sequence
from functools import partial
from html import escape
from typing import Any

import panel as pn

from pjpi_app import example_store
from pjpi_app.access import check_access
from pjpi_app.commands.serve import add_session_arguments
from pjpi_app.dashboard import OPENING_VIEW, RUN_VIEW, Dashboard, view_class
from pjpi_app.plots.thumbnail import thumbnail
from pjpi_app.recovery import RECOVERY
from pjpi_app.sources import example_name, load_work
from pjpi_app.state import DEFAULT_EXAMPLE, State
from pjpi_app.views.tab_memory import TabMemory
from pjpi_app.worker.slots import SLOTS
from pjpi_core.errors import InputError
from pjpi_core.examples import EXAMPLES


def prepare_server(max_runs: int | None) -> None:
    if max_runs is not None:
        if max_runs < 1:
            raise InputError(f"--max-runs {max_runs}: must be at least 1.")
        SLOTS.limit = max_runs


def warm_up(source: str | None = None) -> None:
    """Do what the first visitor would otherwise wait for."""
    for step in (OPENING_VIEW, RUN_VIEW):
        view_class(step)
    for name in EXAMPLES:
        thumbnail(name)
    if example := example_name(source) if source else DEFAULT_EXAMPLE:
        example_store.prepare(example)


def open_page(source: str | None = None) -> pn.viewable.Viewable:
    """The page of one session, opened on a case file, a project or `example:NAME`."""
    state = State()
    with state.reporting():
        example = example_name(source) if source else DEFAULT_EXAMPLE
        if example:
            state.open_example(example)
        elif source:
            state.open_project(load_work(source))
    dashboard = Dashboard(state, step=RUN_VIEW if source else OPENING_VIEW)
    return dashboard.page(TabMemory(partial(recover, dashboard, pn.state.curdoc)))


def recover(dashboard: Dashboard, document: Any, previous: str) -> str:
    """Go on with the work that the tab had under the token `previous`, and give the tab its new token."""
    state = dashboard.state
    with state.reporting():
        if project := RECOVERY.find(previous):
            state.abort()  # In case Run was pressed before the page had loaded.
            state.param.update(selected=None, compared=[], runs=[])  # Of the project that the server opens with.
            state.open_project(project)
            if project.runs:
                dashboard.step = RUN_VIEW
        elif previous:
            state.message = "The server no longer has this tab's earlier work. Open a saved project under Start."
    token = RECOVERY.enrol(state)
    document.on_session_destroyed(lambda context: RECOVERY.retire(token))
    return token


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
