"""Result files."""

import io
import math
from pathlib import Path

import xarray as xr

from pjpi_core.errors import InputError
from pjpi_core.files import write_whole
from pjpi_core.results.checksum import with_checksum
from pjpi_core.results.dataset import FORMAT_VERSION
from pjpi_core.results.hdf5 import read_netcdf
from pjpi_core.results.layers import is_layered
from pjpi_core.results.ugrid import for_qgis, with_ugrid


def save_result(result: xr.Dataset, path: str | Path) -> None:
    """Write a result as a NetCDF file. An existing file is replaced only once the new one is whole.

    Parameters
    ----------
    result : xarray.Dataset
        The result of a run.
    path : str or pathlib.Path
        The file to write, by custom ending in ``.nc``.

    Examples
    --------
    >>> import pjpi_core
    >>> result = pjpi_core.examples.load("hillside").invert("tt")
    >>> pjpi_core.save_result(result, "result.nc")
    >>> pjpi_core.load_result("result.nc").velocity.equals(result.velocity)
    True
    """
    write_whole(path, netcdf_bytes(with_ugrid(result) if "cell_nodes" in result else result))  # older ones lack it


def netcdf_bytes(dataset: xr.Dataset) -> bytes:
    """A NetCDF file with its checksum. Every write goes through memory, because HDF5 crashes on a full disk."""
    buffer = io.BytesIO()
    for_qgis(dataset).to_netcdf(buffer, engine="h5netcdf")
    return with_checksum(buffer.getvalue())


def load_result(source: str | Path | bytes, *, name: str | None = None) -> xr.Dataset:
    """Read a result file.

    Parameters
    ----------
    source : str, pathlib.Path or bytes
        The path of the file, or its content.
    name : str, optional
        What messages call the file. By default, its path.

    Returns
    -------
    xarray.Dataset
        The whole result, in memory. Each variable names its unit in the attribute `units`.

    Raises
    ------
    InputError
        If the file is missing, damaged, not a result of pjpi, or of another format version.

    Examples
    --------
    >>> import pjpi_core
    >>> pjpi_core.save_result(pjpi_core.examples.load("hillside").invert("tt"), "result.nc")
    >>> result = pjpi_core.load_result("result.nc")
    >>> result.attrs["scheme"], result.velocity.attrs["units"]
    ('tt', 'm/s')
    """
    name = name or ("the result" if isinstance(source, bytes) else str(source))
    result = read_netcdf(source, name) if isinstance(source, bytes) else read_netcdf(source, name, math.inf)
    version = result.attrs.get("format_version")
    if version is None or not ("cell_nodes" in result or is_layered(result)):
        raise InputError(f"{name}: is a NetCDF file, but not a result of pjpi.")
    if str(version) != str(FORMAT_VERSION):
        raise InputError(
            f"{name}: has format version {version}; this pjpi reads version {FORMAT_VERSION}. Upgrade pjpi."
        )
    return result
