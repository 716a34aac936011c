"""A result on a regular grid, for Surfer and GIS."""

import csv
import io
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats, Ints
from pjpi_core.errors import InputError, suggestion
from pjpi_core.files import write_whole
from pjpi_core.own_files import GRID_PADDING, check_replaceable
from pjpi_core.properties import PROPERTIES
from pjpi_core.results.cells import axis_names, cell_variables, column_title, spreadsheet_text
from pjpi_core.results.checks import check_section
from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.readings import map_line_of
from pjpi_core.results.series import at_time, step_labels
from pjpi_core.survey.map_line import on_map

GRID_SUFFIXES = (".grd", ".asc", ".xyz")
_MOST_POINTS = 20_000_000
_SURFER_BLANK, _ESRI_BLANK = 1.70141e38, -9999.0


class _Grid(NamedTuple):
    """Rising x and z in m, and the (z, x) cell at each point, or -1."""

    x: Floats
    z: Floats
    cells: Ints
    spacing: float


def export_grid(
    result: xr.Dataset,
    path: str | Path,
    *,
    quantity: str | None = None,
    spacing: float | None = None,
    time_step: int | None = None,
    blank_unresolved: bool = True,
) -> None:
    """Write the value of the cell at each point of a regular grid in x and z.

    Parameters
    ----------
    result : xarray.Dataset
        The result of a run, or a true model.
    path : str or pathlib.Path
        Ends in ``.grd`` (Surfer's text grid), ``.asc`` (Esri's text raster) or ``.xyz`` (a table of the points in
        the ground, with easting and northing if the survey had them).
    quantity : str, optional
        The name of a value per cell. By default a grid holds resistivity, or else velocity, and a table holds all.
    spacing : float, optional
        Between the points, in m. By default, a round number near half the size of the smaller cells.
    time_step : int, optional
        Of a time-lapse result, counted from 0. By default, the last.
    blank_unresolved : bool, default True
        Whether to leave values blank beyond their depth of investigation.

    Raises
    ------
    InputError
        If the suffix, the quantity or the step is not known, the grid would have over 20 million points, or the path
        holds a file that pjpi did not write.

    Examples
    --------
    >>> from pathlib import Path
    >>> import pjpi_core
    >>> from pjpi_core.results import export_grid
    >>> export_grid(pjpi_core.examples.true_model("aquifer"), "section.grd", quantity="velocity", spacing=0.5)
    >>> Path("section.grd").read_text().split()[0]
    'DSAA'
    """
    suffix = Path(path).suffix.lower()
    if suffix not in GRID_SUFFIXES:
        raise InputError(f"{path}: the name does not tell the format. End it in one of: {', '.join(GRID_SUFFIXES)}.")
    check_section(result, "the result")
    result = at_time(result, -1 if time_step is None else time_step)
    result = result.assign(known := cell_variables(result))
    if quantity is not None and quantity not in known:
        raise InputError(f"the result has no value per cell named '{quantity}'. {suggestion(quantity, known)}")
    grid = _grid_over(result, spacing)
    names = [quantity] if quantity else list(known) if suffix == ".xyz" else [default_quantity(result)]
    values = {name: _sampled(result, name, grid, blank_unresolved) for name in names}
    if suffix == ".xyz":
        text = _table(result, grid, values)
    else:
        text = (_surfer if suffix == ".grd" else _esri)(grid, values[names[0]])
    check_replaceable(path, or_unmarked=True)
    write_whole(path, text.encode())


def step_title(result: xr.Dataset, time_step: int | None) -> str:
    """For the name of a grid, which differs from step to step; empty without time steps."""
    if not (labels := step_labels(result)):
        return ""
    label = labels[step := range(len(labels))[-1 if time_step is None else time_step]]
    return f"step {step}" + f" ({label.when})" * bool(label.timed or label.date)


def default_quantity(result: xr.Dataset) -> str:
    return next(name for name in (*PROPERTIES, *cell_variables(result)) if name in result)


def _grid_over(result: xr.Dataset, spacing: float | None) -> _Grid:
    if (mesh := mesh_of(result)).dimension == 3:
        raise InputError(
            "a grid is flat, and this result is 3D. Export it as .vtk or .csv, or a slice_of it as a grid."
        )
    if spacing is None:
        wanted = np.sqrt(np.percentile(mesh.areas, 25))
        decade = 10 ** np.floor(np.log10(wanted))
        spacing = float(decade * max(factor for factor in (1, 2, 5) if decade * factor <= wanted * (1 + 1e-9)))
    if not 0 < spacing < np.inf:
        raise InputError(f"the spacing of a grid must be above 0 m, not {spacing:g}.")
    if spacing > (size := float(np.ptp(mesh.nodes, axis=0).max())):
        raise InputError(f"a spacing of {spacing:g} m is more than the whole section, which measures {size:.4g} m.")
    first, last = np.floor(mesh.nodes.min(axis=0) / spacing), np.ceil(mesh.nodes.max(axis=0) / spacing)
    if (count := np.prod(last - first + 1)) > _MOST_POINTS:
        raise InputError(f"a spacing of {spacing:g} m gives {count:,.0f} points; the limit is {_MOST_POINTS:,}.")
    x, z = ((spacing * np.arange(start, end + 1)).round(9) for start, end in zip(first, last, strict=True))
    cells = mesh.locate(np.column_stack([axis.ravel() for axis in np.meshgrid(x, z)]))
    return _Grid(x, z, cells.reshape(len(z), len(x)), spacing)


def _sampled(result: xr.Dataset, name: str, grid: _Grid, blank_unresolved: bool) -> Floats:
    values = result[name].values.astype(float)
    if blank_unresolved and (resolved := result.get(f"{name}_resolved")) is not None:
        values = np.where(resolved.values.astype(bool), values, np.nan)
    return np.where(grid.cells >= 0, values[grid.cells], np.nan)


def _rows(values: Floats, blank: float) -> list[str]:
    return [" ".join(f"{value:.7g}" for value in row) for row in np.where(np.isfinite(values), values, blank).tolist()]


def _marked(header: list[str]) -> list[str]:
    return [line + " " * blanks for line, blanks in zip(header, (*GRID_PADDING, 0, 0), strict=False)]


def _surfer(grid: _Grid, values: Floats) -> str:
    known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    ranges = [f"{part.min():.12g} {part.max():.12g}" for part in (grid.x, grid.z, known)]
    return "\n".join(["DSAA", *_marked([f"{len(grid.x)} {len(grid.z)}", *ranges]), *_rows(values, _SURFER_BLANK), ""])


def _esri(grid: _Grid, values: Floats) -> str:
    corner = grid.x[0] - grid.spacing / 2, grid.z[0] - grid.spacing / 2
    header = {"ncols": len(grid.x), "nrows": len(grid.z), "xllcorner": corner[0], "yllcorner": corner[1]}
    header |= {"cellsize": grid.spacing, "NODATA_value": _ESRI_BLANK}
    lines = _marked([f"{key} {value:.12g}" for key, value in header.items()])
    return "\n".join([*lines, *_rows(values[::-1], _ESRI_BLANK), ""])


def _table(result: xr.Dataset, grid: _Grid, values: dict[str, Floats]) -> str:
    inside = grid.cells >= 0
    x, z = (axis[inside] for axis in np.meshgrid(grid.x, grid.z))
    columns = {f"{axis} (m)": along for axis, along in zip(axis_names(result), (x, z), strict=True)}
    if (line := map_line_of(result)) is not None:
        columns |= dict(zip(("easting (m)", "northing (m)"), on_map(line, x).T, strict=True))
    columns |= {column_title(name, result[name]): sampled[inside] for name, sampled in values.items()}
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(spreadsheet_text, columns))
    text.write(" " * GRID_PADDING[0])
    writer.writerows(["" if np.isnan(v) else f"{v:.11g}" for v in row] for row in zip(*columns.values(), strict=True))
    return text.getvalue()
