"""Keeping a finished run that cannot be written where it was meant to go."""

from __future__ import annotations

import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from platformdirs import user_data_path

from pjpi_core.errors import InputError
from pjpi_core.files import spare_folders

if TYPE_CHECKING:
    from xarray import Dataset


def save_or_rescue(result: Dataset, out: Path, write: Callable[[Dataset, Path], None]) -> None:
    """Write `out`, or raise an `InputError` that says why not, and where the result is instead."""
    while True:
        try:
            write(result, out)
            return
        except InputError as error:
            if kept := _keep_elsewhere(result, out.stem):
                lasts = "" if kept.is_relative_to(_lasting_place()) else ", which the system may clear, so move it soon"
                raise InputError(f"{error} The result is kept as {kept}{lasts}.") from error
            if not _asked_to_retry(error):
                raise InputError(f"{error} No other place has room either, so the result is lost.") from error


def _lasting_place() -> Path:
    return user_data_path("pjpi") / "rescued"


def _places() -> list[Path]:
    return [_lasting_place(), *spare_folders()]


def _keep_elsewhere(result: Dataset, stem: str) -> Path | None:
    """As NetCDF, from which every other format can be made."""
    from pjpi_core.results import save_result

    for place in _places():
        with suppress(OSError, InputError):
            place.mkdir(parents=True, exist_ok=True)
            folder = Path(tempfile.mkdtemp(prefix="pjpi-", dir=place))  # new, and closed to other users
            try:
                save_result(result, folder / f"{stem}.nc")
            except BaseException:  # also a signal
                shutil.rmtree(folder)
                raise
            return folder / f"{stem}.nc"
    return None


def _asked_to_retry(error: InputError) -> bool:
    """A person at a terminal can make room while the result is still in memory. A script must not hang."""
    if not all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        return False
    print(f"pjpi: {error}\nThe result is still in memory. Press Enter to try again, or Ctrl-C.", file=sys.stderr)
    return bool(sys.stdin.readline())
