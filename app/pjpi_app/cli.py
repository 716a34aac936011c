"""The `pjpi` command. Each sub-command is a module with `add_arguments` and `execute`."""

import argparse
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from importlib.metadata import version

from pjpi_app.commands.console import expendable_output, spell_out_missing_characters
from pjpi_app.commands.signals import Signalled, ended_by_signals
from pjpi_app.threads import add_threads_argument, cap_threads
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, key

COMMANDS = (
    "serve",
    "run",
    "sweep",
    "inspect",
    "export",
)
BAD_INPUT = 2
CLOSED_PIPE = 141
OUT_OF_MEMORY = Message(
    "memory",
    "there is not enough memory. Raise {size}, leave out readings or time steps, or close other programs.",
    size=key("mesh.cell_size"),
)


def build_parser(chosen: str | None = None) -> argparse.ArgumentParser:
    """Only the chosen command gets its arguments, so that the others load no library."""
    parser = argparse.ArgumentParser(
        prog="pjpi", description="Image the ground from ERT and seismic traveltimes together."
    )
    parser.add_argument("--version", action="version", version=f"pjpi {version('pjpi')}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f"pjpi_app.commands.{name}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        if name == chosen:
            module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one sub-command and return the exit status."""
    spell_out_missing_characters()
    try:
        with ended_by_signals():
            _execute(sys.argv[1:] if argv is None else argv)
    except InputError as error:
        return _refuse(error, BAD_INPUT)
    except MemoryError:
        return _refuse(OUT_OF_MEMORY, BAD_INPUT)
    except KeyboardInterrupt as interrupt:
        ending = interrupt if isinstance(interrupt, Signalled) else Signalled(signal.SIGINT)
        return _refuse(f"{ending}.", ending.status)
    except BrokenPipeError:  # as in `pjpi inspect FILE | head`
        with expendable_output():
            print()
        return CLOSED_PIPE
    finally:
        if argv is None and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C while Python shuts down would print a traceback.
    return 0


def _execute(words: Sequence[str]) -> None:
    chosen = next((word for word in words if word in COMMANDS), None)
    if chosen == "run":  # Its flags come from the settings, which load NumPy, and BLAS sizes its pool as it loads.
        early = argparse.ArgumentParser(add_help=False, exit_on_error=False)
        add_threads_argument(early)
        with suppress(argparse.ArgumentError):
            cap_threads(early.parse_known_args(words)[0].threads)
    arguments = build_parser(chosen).parse_args(words)
    arguments.execute(arguments)
    print(end="", flush=True)  # A closed pipe is noticed here, and not as Python ends.


def _refuse(words: object, status: int) -> int:
    with expendable_output():
        print(f"pjpi: {words}", file=sys.stderr)
    return status
