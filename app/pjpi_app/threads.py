"""The `--threads` flag, which caps this process and the workers that it starts."""

import argparse
import os

from pjpi_core.errors import InputError

VARIABLES = ("PJPI_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def add_threads_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, metavar="N", help="each inversion computes on at most N threads")


def cap_threads(count: int | None) -> None:
    """Call this before NumPy is imported, because BLAS sizes its pool as it loads."""
    if count is None:
        return
    if count < 1:
        raise InputError(f"--threads {count}: must be at least 1.")
    os.environ.update(dict.fromkeys(VARIABLES, str(count)))
