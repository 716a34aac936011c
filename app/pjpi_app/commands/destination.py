"""What `pjpi run --out` writes under a name, and which files it may replace."""

from __future__ import annotations

import re
import uuid
from collections.abc import Iterator
from fnmatch import fnmatch
from glob import glob
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pjpi_core.errors import InputError
from pjpi_core.own_files import EXPORTS as EXPORTS
from pjpi_core.own_files import check_replaceable

if TYPE_CHECKING:
    from xarray import Dataset

NETCDF = ("", ".nc", ".nc4", ".netcdf", ".ncdf", ".cdf", ".h5", ".hdf5", ".hdf")
# Formats that pjpi does not write. Any other ending, as in `alpha-0.5`, may be just part of the name.
FOREIGN = re.compile(
    r"\.(txt|text|tsv|tab|xls[xmb]?|ods|docx?|json|toml|ya?ml|xml|html?|md|pjpi|py|ipynb|np[yz]|mat|pkl|pickle"
    r"|parquet|feather|zarr|vt[ipsu]|bms|msh|shp|geojson|gpkg|dxf|se?gy|sgt|ohm|jpe?g|tiff?|gif|bmp|webp|e?ps"
    r"|gz|bz2|xz|tar|tgz|7z)"
)
_CHOICE = f"End it in one of: .nc, {', '.join(EXPORTS)}."
_FILE_KEYS = ("file", "files", "sensors", "electrodes", "topography")


def check_destination(out: Path, case_file: Path | None) -> None:
    """Refuse now what would otherwise fail, or do harm, after the whole inversion."""
    try:
        _check_folder(out)
        if case_file and out.exists() and case_file.exists() and out.samefile(case_file):
            raise InputError(f"{out}: is the case file itself. Change --out.")
        if case_file and _is_input(out, case_file):
            raise InputError(f"{out}: is named by the case file as input, so it is not replaced. Change --out.")
        if FOREIGN.fullmatch(out.suffix.lower()):
            raise InputError(f"{out}: pjpi does not write {out.suffix} files. {_CHOICE}")
        check_replaceable(out)
    except OSError as error:
        raise InputError(f"{out}: cannot be used ({error.strerror or error}). Change --out.") from error


def format_note(out: Path) -> str | None:
    """What to say of a name that leaves the format open."""
    if out.suffix.lower() in (*NETCDF, *EXPORTS):
        return None
    return f"{out} will be a NetCDF file, because its ending names no format. For another: {_CHOICE}"


def grid_content(result: Dataset, out: Path, quantity: str | None = None, time_step: int | None = None) -> str:
    """What a grid holds, as words to follow its name; nothing for other files."""
    from pjpi_core.results.grid import GRID_SUFFIXES, default_quantity, step_title

    if out.suffix.lower() not in GRID_SUFFIXES:
        return ""
    what = quantity or ("every quantity" if out.suffix.lower() == ".xyz" else default_quantity(result))
    when = step_title(result, time_step)
    return f", with {what}{when and ' of time '}{when}"


def write_result(result: Dataset, out: Path) -> None:
    from pjpi_core.results import export_result, save_result

    (export_result if out.suffix.lower() in EXPORTS else save_result)(result, out)


def _check_folder(out: Path) -> None:
    if out.is_dir():
        raise InputError(f"{out}: is a folder. Give --out a file name, such as {out / 'result.nc'}.")
    if not out.parent.is_dir():
        raise InputError(f"{out}: the folder {out.parent} does not exist. Create it or change --out.")
    probe = out.parent / f".{uuid.uuid4().hex}.part"
    try:
        probe.touch()  # `os.access` says yes to every folder on Windows.
        probe.unlink()
    except OSError as error:
        raise InputError(
            f"{out}: the folder {out.parent} cannot be written to ({error.strerror}). Change --out."
        ) from error


def _is_input(out: Path, case_file: Path) -> bool:
    """Whether the case file names `out`, or has a pattern that will find it once it is there."""
    from pjpi_core.casefile import read_tables

    try:
        tables = read_tables(case_file)
    except ValueError:  # an example, or a fault that loading the case reports
        return False
    folder = case_file.parent
    for name in _file_names(tables):
        named = [folder / found for found in (name, *glob(name, root_dir=folder))]
        if out.exists() and any(path.is_file() and path.samefile(out) for path in named):
            return True
        if fnmatch(out.name, Path(name).name) and (folder / name).parent.resolve() == out.parent.resolve():
            return True
    return False


def _file_names(tables: dict[str, Any]) -> Iterator[str]:
    sections = [table for table in tables.values() if isinstance(table, dict)]
    lines = [line for table in sections if isinstance(table.get("lines"), list) for line in table["lines"]]
    for table in (*sections, *lines):
        for key in _FILE_KEYS if isinstance(table, dict) else ():
            value = table.get(key)
            names = value if isinstance(value, list) else [value]
            yield from (name for name in names if isinstance(name, str) and "\0" not in name)
