"""What tells a file that pjpi wrote from anyone else's, which no export may replace."""

import mmap
import re
from pathlib import Path

from pjpi_core.errors import InputError

GRID_PADDING = (16, 10, 16, 9)
"""Grids have no comments. So their first lines are padded, with as many blanks as spell "pjpi" in the alphabet."""

_PADDED = rb"".join(rb"[^\n]*\S {%d}\n" % blanks for blanks in GRID_PADDING)
_NETCDF = rb"(?s)\A\x89HDF(?=.*?format_version)(?=.*?(pjpi|cell_nodes))"
EXPORTS = {
    ".csv": rb"\A((time,(date,)?(file,)?)?(x|y|distance) \(m\),([yz] \(m\),area \(m2\)|y \(m\),z \(m\),volume \(m3\))"
    rb"|layer,\w+ \([^)]+\),\w+_std )",
    ".vtk": rb"\A# vtk DataFile .*\npjpi (section|volume)",
    ".png": rb"Software\0pjpi",
    ".svg": rb"<dc:title>pjpi<",
    ".pdf": rb"/Creator \(pjpi\)",
    ".grd": rb"\ADSAA\n" + _PADDED,
    ".asc": rb"\A(?=ncols)" + _PADDED,
    ".xyz": rb"\A(x|y|distance) \(m\),[yz] \(m\),.*\n {%d}\S" % GRID_PADDING[0],
    ".zip": rb"(?s)PK\x05\x06.{18}pjpi\Z",
}
"""The mark of each format but NetCDF, by its suffix."""

# Release 0.1 left no mark on these. Its programs must still run a second time, so what looks like its files passes.
_OF_RELEASE_0_1 = {
    ".png": rb"(?s)Software\0Matplotlib.{0,200}pHYs\0\0\x2e\x23",  # at 300 dpi
    ".svg": rb"(?s)<dc:title>Matplotlib.*?<!-- (x|y|[Dd]istance|Depth) \(m\) -->",
    ".pdf": rb"/Creator \(Matplotlib",
    ".grd": rb"(?s)\ADSAA\n.*?1\.70141e\+38",
    ".asc": rb"\Ancols \d+\nnrows \d+\nxllcorner \S+\nyllcorner \S+\ncellsize \S+\nNODATA_value -9999\n",
    ".xyz": rb"\A(x|y|distance) \(m\),[yz] \(m\),(?!z )",
    ".zip": rb"(?s)\A(?=.*?case\.toml).*README\.txtPK\x05\x06",
}


def check_replaceable(path: str | Path, mark: bytes | None = None, *, or_unmarked: bool = False) -> None:
    """Refuse a file that holds anything, unless pjpi wrote it. The pattern `mark` is by default its suffix's."""
    path = Path(path)
    suffix = path.suffix.lower()
    marks = [mark or EXPORTS.get(suffix, _NETCDF), *[_OF_RELEASE_0_1.get(suffix)] * or_unmarked]
    try:
        if not path.exists() or path.is_dir() or (path.is_file() and _bears(path, list(filter(None, marks)))):
            return  # a folder is refused when it is written to
    except OSError as error:
        raise InputError(f"{path}: cannot be used ({error.strerror or error}). Choose another name.") from error
    raise InputError(
        f"{path}: exists and is not a result of pjpi, or lacks the mark of one, so it is not replaced. "
        "Choose another name, or delete the file."
    )


def _bears(path: Path, marks: list[bytes]) -> bool:
    if path.stat().st_size == 0:
        return True
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return any(re.search(mark, content) is not None for mark in marks)
