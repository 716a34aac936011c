"""Run a grid of weights, or an ensemble, in parallel and save every result."""

import argparse
import sys
from pathlib import Path

from pjpi_app.commands.flags import help_of
from pjpi_app.sources import CASE_HELP, load_case
from pjpi_core.errors import InputError

SOME_FAILED = 1
AXES = ("tt-weight", "alpha", "beta", "delta")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=CASE_HELP)
    parser.add_argument("--scheme", required=True, metavar="S", help="as for pjpi run")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="a new folder, or one to resume")
    for flag in AXES:
        parser.add_argument(f"--{flag}", action="append", default=[], metavar="X,Y,..", help=help_of(flag))
    parser.add_argument("--ensemble", type=int, metavar="N", help="invert N noise realisations per combination")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a running Dask scheduler; default: a local cluster")
    parser.add_argument("--workers", type=int, metavar="N", help="local processes; default: by cores and memory")
    parser.add_argument("--threads", type=int, metavar="N", help="threads of each run")


def execute(arguments: argparse.Namespace) -> None:
    names = {flag: flag.replace("-", "_") for flag in AXES}
    axes = {name: numbers(flag, getattr(arguments, name)) for flag, name in names.items()}
    if not any(axes.values()) and arguments.ensemble is None:
        raise InputError("nothing to sweep. List weights, as in --tt-weight 0.1,2,10, or give --ensemble.")

    from pjpi_core.case import Case
    from pjpi_core.settings.schemes import scheme_named
    from pjpi_core.sweeps.folder import SUMMARY
    from pjpi_core.sweeps.run import sweep

    if not isinstance(case := load_case(arguments.case), Case):
        raise InputError(f"{arguments.case}: flat layers have no weights to sweep. Use pjpi run.")
    scheme = scheme_named(arguments.scheme)
    for flag, acts in {"tt-weight": len(scheme.methods) > 1, "delta": scheme.cross_gradients}.items():
        if axes[names[flag]] and not acts:
            print(f"Note: --{flag} is not meant for the scheme {scheme.name}, which has no such term to balance.")
    rows = sweep(
        case,
        scheme.name,
        arguments.out,
        **axes,
        ensemble=arguments.ensemble,
        scheduler=arguments.scheduler,
        workers=arguments.workers,
        threads=arguments.threads,
        progress=lambda line: print(line, flush=True),
    )
    print(f"Saved {arguments.out / SUMMARY}")
    if failed := sum(row["file"] is None for row in rows):
        print(f"pjpi: {failed} of {len(rows)} runs failed. Repeat the command to try them again.", file=sys.stderr)
        raise SystemExit(SOME_FAILED)


def numbers(flag: str, lists: list[str]) -> list[float]:
    values = []
    for word in (word for text in lists for word in text.split(",")):
        try:
            values.append(float(word))
        except ValueError:
            raise InputError(f"--{flag}: '{word}' is not a number. List numbers with commas: 0.1,2,10.") from None
    return values
