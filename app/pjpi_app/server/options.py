"""The options of a server, however it is started."""

import argparse

from pjpi_app.server.access import OPEN_FLAG, OPEN_HELP
from pjpi_app.sources import CASE_HELP


def add_session_arguments(parser: argparse.ArgumentParser) -> None:
    """The options that `panel serve app --args` takes too."""
    parser.add_argument("case", nargs="?", metavar="CASE", help=f"a project file, {CASE_HELP}")
    parser.add_argument("--max-runs", type=int, metavar="N", help="inversions at once; further ones queue")
    parser.add_argument(OPEN_FLAG, action="store_true", help=OPEN_HELP)
