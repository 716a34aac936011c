"""Result files."""

import io
from pathlib import Path

import xarray as xr

from pjpi_core.errors import InputError
from pjpi_core.files import atomic_path
from pjpi_core.results.dataset import FORMAT_VERSION


def save_result(result: xr.Dataset, path: str | Path) -> None:
    """Write a NetCDF file. An existing file is replaced only once the new one is whole."""
    with atomic_path(path) as scratch:
        result.to_netcdf(scratch, engine="h5netcdf")


def load_result(source: str | Path | bytes) -> xr.Dataset:
    """Read a result file, or its content."""
    name = "the result" if isinstance(source, bytes) else str(source)
    try:
        result = xr.load_dataset(io.BytesIO(source) if isinstance(source, bytes) else source, engine="h5netcdf")
    except FileNotFoundError as error:
        raise InputError(f"{name}: no such file.") from error
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{name}: is not a NetCDF result of pjpi, or is damaged.") from error
    version = result.attrs.get("format_version")
    if version is None or "cell_nodes" not in result:
        raise InputError(f"{name}: is a NetCDF file, but not a result of pjpi.")
    if version != FORMAT_VERSION:
        raise InputError(
            f"{name}: has format version {version}; this pjpi reads version {FORMAT_VERSION}. Upgrade pjpi."
        )
    return result
