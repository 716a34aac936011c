"""The `pjpi` command. Each sub-command is a module with `add_arguments` and `execute`."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from pjpi_app.commands.console import expendable_output, spell_out_missing_characters
from pjpi_core.errors import InputError

COMMANDS = (
    "serve",
    "run",
    "sweep",
    "inspect",
    "export",
)
BAD_INPUT = 2
INTERRUPTED = 130


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pjpi", description="Image the ground from ERT and seismic traveltimes together."
    )
    parser.add_argument("--version", action="version", version=f"pjpi {version('pjpi')}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f"pjpi_app.commands.{name}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one sub-command and return the exit status."""
    spell_out_missing_characters()
    arguments = build_parser().parse_args(argv)
    try:
        arguments.execute(arguments)
    except InputError as error:
        with expendable_output():
            print(f"pjpi: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("pjpi: interrupted.", file=sys.stderr)
        return INTERRUPTED
    return 0
