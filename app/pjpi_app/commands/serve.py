"""Open the dashboard in a browser."""

import argparse
import os
import secrets
import signal
import socket

from pjpi_app.server.access import Login, allowed_origins, check_access, check_login, is_loopback
from pjpi_app.server.options import add_session_arguments
from pjpi_app.server.prefix import answer_under, checked_prefix
from pjpi_app.sources import example_name, load_work
from pjpi_app.threads import add_threads_argument, cap_threads
from pjpi_core.errors import InputError

EVERY_INTERFACE = ("", "0.0.0.0", "::")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_session_arguments(parser)
    add_threads_argument(parser)
    parser.add_argument("--port", type=int, default=5006, metavar="N", help="default 5006; 0 picks a free one")
    parser.add_argument("--address", default="127.0.0.1", metavar="A", help="default 127.0.0.1")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--basic-auth",
        default=os.environ.get("PANEL_BASIC_AUTH"),
        metavar="SECRET",
        help="ask visitors to log in: a password, or a JSON file of user names and passwords",
    )
    parser.add_argument(
        "--allow-websocket-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="another name under which browsers reach the server; may be repeated",
    )
    parser.add_argument("--prefix", default="", metavar="PATH", help="the sub-path behind a proxy, such as /pjpi")


def execute(arguments: argparse.Namespace) -> None:
    cap_threads(arguments.threads)
    arguments.address = arguments.address.lower()
    arguments.prefix = checked_prefix(arguments.prefix)
    arguments.allow_websocket_origin = allowed_origins(arguments.allow_websocket_origin)
    address, port = arguments.address, arguments.port
    check_login(arguments.basic_auth)
    check_access(
        address,
        authenticated=bool(arguments.basic_auth),
        allow_unauthenticated=arguments.allow_unauthenticated,
    )
    if not 0 <= port <= 65535:
        raise InputError(f"--port {port}: must be from 0 to 65535.")
    if arguments.case and example_name(arguments.case) is None:
        load_work(arguments.case)  # A broken case is reported here rather than in the browser.
    listen(arguments)


def listen(arguments: argparse.Namespace) -> None:
    """Serve until interrupted."""
    import panel as pn
    from bokeh.server.auth_provider import NullAuth

    from pjpi_app.server.login import LoginProvider
    from pjpi_app.server.owners import Audience
    from pjpi_app.server.page import open_page, prepare_server, warm_up
    from pjpi_app.server.sessions import close_all

    prepare_server(arguments.max_runs)
    address, prefix = arguments.address, arguments.prefix
    if origins := os.environ.get("BOKEH_ALLOW_WS_ORIGIN"):  # Bokeh takes this in place of all other origins.
        os.environ["BOKEH_ALLOW_WS_ORIGIN"] = origins.lower()
    shared = (
        arguments.basic_auth or arguments.allow_unauthenticated or arguments.allow_websocket_origin or origins or prefix
    )
    audience = Audience(personal=not shared, own_passwords=os.path.isfile(arguments.basic_auth or ""))
    try:
        port = arguments.port or free_port(address)
        hosts = browser_hosts(address)
        server = pn.serve(
            lambda: open_page(arguments.case, audience),
            title="pjpi",
            address=address,
            port=port,
            websocket_origin=[f"{host}:{port}" for host in hosts if ":" not in host] + arguments.allow_websocket_origin,
            auth_provider=LoginProvider(Login(arguments.basic_auth)) if arguments.basic_auth else NullAuth(),
            cookie_path=f"{prefix}/" if prefix else None,  # Others on the proxy's host do not get the login.
            cookie_secret=pn.config.cookie_secret or secrets.token_urlsafe(32),
            show=False,
            start=False,
            verbose=False,
        )
    except OSError as error:
        raise InputError(
            f"Cannot listen on {address}:{arguments.port} ({error.strerror or error}). "
            "Choose another --port or --address."
        ) from error
    if prefix:
        answer_under(prefix, server._tornado)
    if not arguments.no_browser:
        server.io_loop.add_callback(server.show, f"{prefix}/")
    interrupt = signal.getsignal(signal.SIGINT)  # A shell ignores it for what it starts in the background.
    signal.signal(signal.SIGTERM, interrupt if callable(interrupt) else signal.default_int_handler)
    warm_up()
    server.start()
    print(f"pjpi is at http://{hosts[0]}:{port}{prefix}/ (Ctrl-C ends it)", flush=True)
    try:
        server.io_loop.start()
    finally:
        close_all()


def browser_hosts(address: str) -> list[str]:
    """The names under which a browser finds a server on `address`, the likeliest first."""
    if address in EVERY_INTERFACE:
        return ["localhost", "127.0.0.1", socket.gethostname().lower()]
    if is_loopback(address):
        return ["localhost"] if ":" in address else [address, "localhost"]
    return [address]


def free_port(address: str) -> int:
    with socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET) as probe:
        probe.bind((address, 0))
        return int(probe.getsockname()[1])
