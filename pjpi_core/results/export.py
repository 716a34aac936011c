"""Results in the formats of other programs."""

from collections.abc import Callable, Mapping
from pathlib import Path
from zipfile import ZipFile

import xarray as xr

from pjpi_core.errors import InputError
from pjpi_core.files import atomic_path
from pjpi_core.own_files import check_replaceable
from pjpi_core.results.cells import csv_text, vtk_bytes
from pjpi_core.results.colours import Colours
from pjpi_core.results.grid import GRID_SUFFIXES, export_grid
from pjpi_core.results.layer_tables import layers_csv
from pjpi_core.results.layers import is_layered
from pjpi_core.results.netcdf import netcdf_bytes
from pjpi_core.results.repeat import write_repeat
from pjpi_core.results.ugrid import with_ugrid

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")


def export_result(result: xr.Dataset, path: str | Path) -> None:
    """Write a result in the format that the suffix names. An earlier export is replaced once the new one is whole.

    Parameters
    ----------
    result : xarray.Dataset
        The result of a run.
    path : str or pathlib.Path
        Ends in ``.nc`` (everything), ``.vtk`` or ``.csv`` (the values per cell), ``.png``, ``.svg`` or ``.pdf``
        (a figure), ``.grd``, ``.asc`` or ``.xyz`` (as `export_grid` writes them by default), or ``.zip`` (the case
        file, the data and the command that repeat the run). Flat layers have no ``.vtk`` and no grids.

    Raises
    ------
    InputError
        If the suffix is none of these, or the path holds a file that pjpi did not write.

    Examples
    --------
    >>> import pandas as pd
    >>> import pjpi_core
    >>> from pjpi_core.results import export_result
    >>> result = pjpi_core.examples.load("hillside").invert("tt")
    >>> export_result(result, "section.csv")
    >>> len(pd.read_csv("section.csv")) == result.sizes["cell"]
    True
    """
    layered = is_layered(result)
    suffix = check_layered_suffix(path) if layered else _suffix(path, (*_WRITERS, *FIGURE_SUFFIXES, *GRID_SUFFIXES))
    if suffix in GRID_SUFFIXES:
        export_grid(result, path)
        return
    if suffix in FIGURE_SUFFIXES:
        export_figure({"": result}, path)
        return
    with atomic_path(path) as scratch:
        (_LAYERED_WRITERS if layered else _WRITERS)[suffix](result, scratch)
        check_replaceable(path, or_unmarked=True)


def export_figure(
    results: Mapping[str, xr.Dataset],
    path: str | Path,
    *,
    colours: Mapping[str, Colours] | None = None,
    blank_unresolved: bool = True,
    contours: bool = False,
    rays: bool = False,
) -> None:
    """Write results or true models side by side under their names, framing the ground that their surveys see.

    Parameters
    ----------
    results : mapping of str to xarray.Dataset
        The results or true models, by title. Flat layers are drawn over one another, with their curves. 3D
        results are drawn as a plan and two upright slices; for others, pass what `slice_of` returns.
    path : str or pathlib.Path
        Ends in ``.png`` (300 dpi), ``.svg`` or ``.pdf``.
    colours : mapping of str to Colours, optional
        For any of "saturation", "resistivity" (ohm m) and "velocity" (m/s). The others are standard.
    blank_unresolved : bool, default True
        Whether the picture fades to white at the depth of investigation, which is drawn as a dotted line.
    contours : bool, default False
        Whether to draw smooth contours in place of the cells.
    rays : bool, default False
        Whether to draw the rays of an appraised run over its velocity.

    Raises
    ------
    InputError
        If the suffix is none of these, there is nothing to draw, or the path holds a file that pjpi did not write.

    Examples
    --------
    >>> from pathlib import Path
    >>> import pjpi_core
    >>> from pjpi_core.results import Colours, export_figure
    >>> result = pjpi_core.examples.load("hillside").invert("tt")
    >>> export_figure({"Refraction": result}, "figure.pdf", colours={"velocity": Colours("cividis", 800, 4000)})
    >>> Path("figure.pdf").read_bytes()[:4]
    b'%PDF'
    """
    from pjpi_core.results.figure import draw_figure, save_figure

    suffix = _suffix(path, FIGURE_SUFFIXES)
    if not results:
        raise InputError(f"{path}: there is nothing to draw. Give at least one result.")
    figure = draw_figure(results, colours=colours, blank_unresolved=blank_unresolved, contours=contours, rays=rays)
    check_replaceable(path, or_unmarked=True)
    with atomic_path(path) as scratch:
        save_figure(figure, scratch, suffix)


def check_layered_suffix(path: str | Path) -> str:
    known, suffix = (*_LAYERED_WRITERS, *FIGURE_SUFFIXES), Path(path).suffix.lower()
    if suffix not in known:
        raise InputError(f"{path}: flat layers are written only as {', '.join(known)}. Change the ending.")
    return suffix


def _suffix(path: str | Path, known: tuple[str, ...]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise InputError(f"{path}: the name does not tell the format. End it in one of: {', '.join(known)}.")
    return suffix


def _write_zip(result: xr.Dataset, path: Path) -> None:
    write_repeat(result, path)
    with ZipFile(path, "a") as archive:
        archive.comment = b"pjpi"


_WRITERS: dict[str, Callable[[xr.Dataset, Path], object]] = {
    ".nc": lambda result, path: path.write_bytes(netcdf_bytes(with_ugrid(result))),
    ".vtk": lambda result, path: path.write_bytes(vtk_bytes(result)),
    ".csv": lambda result, path: path.write_text(csv_text(result), encoding="utf-8"),
    ".zip": _write_zip,
}
_LAYERED_WRITERS: dict[str, Callable[[xr.Dataset, Path], object]] = {
    ".nc": lambda result, path: path.write_bytes(netcdf_bytes(result)),
    ".csv": lambda result, path: path.write_text(layers_csv(result), encoding="utf-8"),
    ".zip": _write_zip,
}
