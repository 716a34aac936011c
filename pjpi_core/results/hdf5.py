"""Reading NetCDF files that anyone may have made."""

import io
from functools import partial
from pathlib import Path
from typing import BinaryIO

import h5py
import numpy as np
import xarray as xr

from pjpi_core.errors import InputError
from pjpi_core.isolated import isolated
from pjpi_core.memory import available_bytes
from pjpi_core.results.checksum import verify

MAX_UNPACKED_BYTES = 1_000_000_000
_SECONDS, _BYTES_PER_SECOND = 4, 1e7  # of processor time; a sound file takes about a tenth of that
_BUILT_IN_FILTERS = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}


def read_netcdf(source: str | Path | bytes, name: str, limit: float = MAX_UNPACKED_BYTES) -> xr.Dataset:
    """Load a file of plain numbers that refers to no other file and unpacks to at most `limit` bytes.

    HDF5 can loop for ever on a damaged file. So this process reads only a file on disk whose checksum is right. Bytes
    may be an upload, and anyone can work out a checksum.
    """
    try:
        with io.BytesIO(source) if isinstance(source, bytes) else _open(Path(source), name) as file:
            size, sound = file.seek(0, io.SEEK_END), verify(file, name)
    except FileNotFoundError as error:
        raise InputError(f"{name}: no such file.") from error
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror or error}).") from error
    task = partial(_load, source, name, limit)
    if sound and not isinstance(source, bytes):
        return task()
    return isolated(task, name, seconds=_SECONDS + size / _BYTES_PER_SECOND, memory=3 * limit + MAX_UNPACKED_BYTES)


def _open(path: Path, name: str) -> BinaryIO:
    if path.exists() and not path.is_file():  # Opening a pipe would wait for a writer.
        raise InputError(f"{name}: is a folder or a device. Name a result file.")
    return path.open("rb")


def _load(source: str | Path | bytes, name: str, limit: float) -> xr.Dataset:
    def opened() -> str | Path | io.BytesIO:
        return io.BytesIO(source) if isinstance(source, bytes) else source

    try:
        with h5py.File(opened(), "r") as file:
            size = sum(_unpacked_size(file, key, name) for key in file)
        if size > (limit := min(limit, available_bytes())):
            raise InputError(f"{name}: unpacks to more than {limit / 1e6:,.0f} MB, which is too large to open here.")
        return xr.load_dataset(opened(), engine="h5netcdf", decode_times=False, decode_timedelta=False)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The three libraries raise all sorts on damaged files.
        raise InputError(f"{name}: is not a NetCDF result of pjpi, or is damaged.") from error


def _unpacked_size(file: h5py.File, key: str, name: str) -> float:
    def refusal(cause: str) -> InputError:
        return InputError(f"{name}: '{key}' {cause}, which pjpi does not read. Use the file as pjpi wrote it.")

    if not isinstance(file.get(key, getlink=True), h5py.HardLink):
        raise refusal("is a link to another place")
    item = file[key]
    if not isinstance(item, h5py.Dataset) or item.dtype.kind not in "biuf":
        raise refusal("is something other than an array of numbers")
    if item.is_virtual or item.external:
        raise refusal("keeps its values in another file")
    layout = item.id.get_create_plist()
    if any(layout.get_filter(index)[0] not in _BUILT_IN_FILTERS for index in range(layout.get_nfilters())):
        raise refusal("is compressed by a plug-in")
    return max(np.prod(shape or (), dtype=float) for shape in (item.shape, item.chunks)) * item.dtype.itemsize
