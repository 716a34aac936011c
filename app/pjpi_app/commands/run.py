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
from pjpi_app.commands.destination import EXPORTS, check_destination, format_note, grid_content, write_result
from pjpi_app.commands.layers import invert_layers
from pjpi_app.commands.rescue import save_or_rescue
from pjpi_app.sources import CASE_HELP, load_case
from pjpi_app.threads import add_threads_argument, cap_threads
from pjpi_app.wording import METHOD_TITLES, describe_fit, warnings_of
from pjpi_core.errors import InputError

if TYPE_CHECKING:
    from xarray import Dataset

    from pjpi_core.case import Case

LONG = 30  # seconds, from which a run is announced with its estimate
WEIGHT_FLAGS = {
    "tt-weight": (("tt_weight",), "weight of the traveltimes against the ERT readings"),
    "alpha": (("alpha_ert", "alpha_tt"), "regularisation weight of both methods"),
    "beta": (("beta_ert", "beta_tt"), "Levenberg-Marquardt damping of both methods"),
    "delta": (("delta",), "weight of the cross-gradients"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=CASE_HELP)
    parser.add_argument(
        "--scheme",
        required=True,
        metavar="S",
        help="ert, tt, ert-petro, tt-petro, separate, jsi, scci, cpi, jpi, pjpi, psjpi, pjpi-scci, pjpi-auto or flow; "
        "for flat layers, layers-separate, layers-structural or layers-physical",
    )
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="RESULT.nc",
        help=f"the file to write: .nc holds everything; {', '.join(EXPORTS)} are exports",
    )
    for flag, (_, meaning) in WEIGHT_FLAGS.items():
        parser.add_argument(
            f"--{flag}", type=float, metavar=flag[0].upper(), help=f"{meaning}; overrides the case file"
        )
    add_threads_argument(parser)


def execute(arguments: argparse.Namespace) -> None:
    cap_threads(arguments.threads)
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

    case = load_case(arguments.case)
    if isinstance(case, Case):
        result, report = invert_section(case, arguments)
    else:
        for flag in WEIGHT_FLAGS:
            if getattr(arguments, flag.replace("-", "_")) is not None:
                raise InputError(f"--{flag} is for sections. The curves of flat layers are weighted by their errors.")
        result, report = invert_layers(case, arguments.scheme, arguments.out)
    save_or_rescue(result, arguments.out, write_result)
    print(*(f"Note: {note}" for note in result.attrs.get("notes", "").splitlines()), *report, sep="\n")
    print(f"Verdict: {result.attrs['verdict']}", *warnings_of(result), sep="\n  ")
    print(f"Saved {arguments.out}{grid_content(result, arguments.out)}")


def invert_section(case: Case, arguments: argparse.Namespace) -> tuple[Dataset, list[str]]:
    """The result, and what is told of it."""
    from tqdm import tqdm

    from pjpi_core import SCHEMES
    from pjpi_core.results import calibration_of
    from pjpi_core.results.grid import GRID_SUFFIXES

    for flag in WEIGHT_FLAGS:
        override_weight(case, flag, getattr(arguments, flag.replace("-", "_")))
    case.check(arguments.scheme)
    if _is_3d(case) and arguments.out.suffix.lower() in GRID_SUFFIXES:
        raise InputError(f"{arguments.out}: a grid is flat, and this survey is 3D. End --out in .nc, .vtk or .csv.")
    print_readings(case, SCHEMES[arguments.scheme].methods)
    if (estimate := case.estimate(arguments.scheme)).seconds > LONG or _is_3d(case):
        print(estimate)

    layout = "{desc} {bar:20} iteration {n} of at most {total} [{elapsed}{postfix}]"
    with tqdm(desc=arguments.scheme, total=case.solver.max_iterations, bar_format=layout) as bar:
        for step in case.iterate(arguments.scheme):
            bar.n = step.iteration
            stage = "" if step.stop_reason else step.stage
            bar.set_postfix_str("; ".join(filter(None, [f"chi2: {describe_fit(step.chi2)}", stage])))
    result = step.result()
    report = [f"chi2 after {step.iteration} iterations: {describe_fit(step.chi2)}", result.attrs["stop_reason"]]
    return result, report + ([str(calibration_of(result))] if "calibration" in result.attrs else [])


def _is_3d(case: Case) -> bool:
    return any(survey.dimension == 3 for survey in case.surveys().values())


def override_weight(case: Case, flag: str, value: float | None) -> None:
    if value is None:
        return
    keys, _ = WEIGHT_FLAGS[flag]
    try:
        case.apply({"weights": case.settings().get("weights", {}) | dict.fromkeys(keys, value)})
    except InputError as error:
        raise InputError(f"--{flag}: {error}") from error


def print_readings(case: Case, methods: tuple[str, ...]) -> None:
    timed = case.time_steps > 1
    if timed:
        print(f"{case.time_steps} time steps, mode {case.timelapse.mode}")
    for step in range(case.time_steps):
        for method, survey in case.at_time(step).surveys().items():
            if method in methods:
                title = METHOD_TITLES[method] + (f", step {step}" if timed else "")
                print(f"{title}: {len(survey)} readings on {len(survey.used_sensors)} sensors ({survey.layout})")
                for reason, count in survey.dropped.items():
                    print(f"  dropped {count}: {reason}")
