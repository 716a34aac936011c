"""Run one inversion and save the result."""

from __future__ import annotations

import argparse
import atexit
import gc
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from pjpi_app.commands.console import expendable_output
from pjpi_app.commands.destination import check_destination, format_note, grid_content, write_result
from pjpi_app.commands.flags import add_weight_flags, apply_weight_flags, weights_report
from pjpi_app.commands.layers import invert_layers
from pjpi_app.commands.rescue import save_or_rescue
from pjpi_app.sources import CASE_HELP, load_case
from pjpi_app.threads import add_threads_argument
from pjpi_app.wording import describe_fit, section_title
from pjpi_core.errors import InputError
from pjpi_core.own_files import EXPORTS

if TYPE_CHECKING:
    from xarray import Dataset

    from pjpi_core.case import Case

LONG = 30  # seconds, from which a run is announced with its estimate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    from pjpi_core.settings.schemes import LAYERED_SCHEMES, SCHEMES

    parser.add_argument("case", metavar="CASE", help=CASE_HELP)
    schemes = f"{', '.join(SCHEMES)}; for flat layers, {', '.join(LAYERED_SCHEMES)}"
    parser.add_argument("--scheme", required=True, metavar="S", help=schemes)
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="RESULT.nc",
        help=f"the file to write: .nc holds everything; {', '.join(EXPORTS)} are exports",
    )
    parser.add_argument(
        "--start", type=Path, metavar="RESULT.nc", help="an earlier result to start from; it may be the same as --out"
    )
    add_threads_argument(parser)
    add_weight_flags(parser)


def execute(arguments: argparse.Namespace) -> None:
    # Half a second would go into searching the libraries' objects for garbage, at import and again at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    with without_dask(), expendable_output():
        check_destination(arguments.out, Path(arguments.case))
        if note := format_note(arguments.out):
            print(f"Note: {note}")
        invert_and_save(arguments)


@contextmanager
def without_dask() -> Iterator[None]:
    """Older xarray imports Dask wherever it is installed, which takes a second and serves nothing here.

    Newer xarray does not, and would take the entry that hides Dask for Dask itself.
    """
    eager = "xarray" not in sys.modules and [int(n) for n in re.findall(r"\d+", version("xarray"))[:2]] <= [2026, 9]
    hidden = [name for name in ("dask", "distributed") if eager and name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]


def invert_and_save(arguments: argparse.Namespace) -> None:
    from pjpi_core.case import Case
    from pjpi_core.results.verdict import warnings_of

    case = load_case(arguments.case)
    apply_weight_flags(case, arguments)
    if isinstance(case, Case):
        result, report = invert_section(case, arguments)
    else:
        if arguments.start:
            raise InputError("--start is for sections and 3D surveys. Flat layers start from their settings.")
        result, report = invert_layers(case, arguments.scheme, arguments.out)
    save_or_rescue(result, arguments.out, write_result)
    print(*(f"Note: {note}" for note in result.attrs.get("notes", "").splitlines()), *report, sep="\n")
    print(f"Verdict: {result.attrs['verdict']}", *warnings_of(result), sep="\n  ")
    print(f"Saved {arguments.out}{grid_content(result, arguments.out)}")


def invert_section(case: Case, arguments: argparse.Namespace) -> tuple[Dataset, list[str]]:
    """The result, and what is told of it."""
    from tqdm import tqdm

    from pjpi_core import SCHEMES
    from pjpi_core.results import calibration_of, load_result
    from pjpi_core.results.grid import GRID_SUFFIXES

    start = load_result(arguments.start) if arguments.start else None
    case.check(arguments.scheme)
    if case.kind == "volume" and arguments.out.suffix.lower() in GRID_SUFFIXES:
        raise InputError(f"{arguments.out}: a grid is flat, and this survey is 3D. End --out in .nc, .vtk or .csv.")
    print_readings(case, SCHEMES[arguments.scheme].methods)
    if (estimate := case.estimate(arguments.scheme)).seconds > LONG or case.kind == "volume":
        print(estimate)

    layout = "{desc} {bar:20} iteration {n} of at most {total} [{elapsed}{postfix}]"
    with tqdm(desc=arguments.scheme, total=case.solver.max_iterations, bar_format=layout) as bar:
        for step in case.iterate(arguments.scheme, start=start):
            bar.n, bar.total = step.iteration, max(bar.total, step.iteration)  # The limit counts for each stage.
            stage = "" if step.stop_reason else step.stage
            bar.set_postfix_str("; ".join(filter(None, [f"chi2: {describe_fit(step.chi2)}", stage])))
    result = step.result()
    report = [f"chi2 after {step.iteration} iterations: {describe_fit(step.chi2)}", result.attrs["stop_reason"]]
    report += weights_report(result, case)
    return result, report + ([str(calibration_of(result))] if "calibration" in result.attrs else [])


def print_readings(case: Case, methods: tuple[str, ...]) -> None:
    timed = case.time_steps > 1
    if timed:
        print(f"{case.time_steps} time steps, mode {case.timelapse.mode}")
    for step, label in enumerate(case.step_labels):
        for method, survey in case.at_time(step).surveys().items():
            if method in methods:
                title = section_title(method) + (f", step {step}" if timed else "")
                counts = f"{len(survey)} readings on {len(survey.used_sensors)} sensors ({survey.layout})"
                origin = [label.files.get(method), (label.timed or label.date) and label.when] if timed else []
                print(f"{title}: {counts}", *filter(None, origin), sep=", ")
                for reason, count in survey.dropped.items():
                    print(f"  dropped {count}: {reason}")
