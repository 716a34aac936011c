"""What a time-lapse result says about change: against a baseline, at a point, in an area and along a line."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
import xarray as xr

from pjpi_core.arrays import Floats, axes_of
from pjpi_core.errors import InputError
from pjpi_core.printing import place_text
from pjpi_core.properties import PROPERTIES
from pjpi_core.results.amount import Amount, amount
from pjpi_core.results.colours import colours_of
from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.series import at_time


class History(NamedTuple):
    """A variable at one point over time, as `history` returns it.

    Parameters
    ----------
    values : numpy.ndarray
        One value per time step, in the variable's units.
    std : numpy.ndarray
        Their standard deviations, in the same units; NaN where they are not known.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_core.results import monitoring
    >>> series = pjpi_core.examples.true_model("moving-body")
    >>> values, std = monitoring.history(series, "resistivity", [12, -34])
    >>> values.tolist(), std.tolist()
    ([100.0, 10.0, 10.0], [nan, nan, nan])
    """

    values: Floats
    std: Floats


def steps_of(result: xr.Dataset) -> list[xr.Dataset]:
    """Each time step as an ordinary result.

    Parameters
    ----------
    result : xarray.Dataset
        A result or a true model. One without time is its own only step.

    Returns
    -------
    list of xarray.Dataset
        In the order of time.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_core.results import monitoring
    >>> series = pjpi_core.examples.true_model("moving-body")
    >>> [step.velocity.dims for step in monitoring.steps_of(series)]
    [('cell',), ('cell',), ('cell',)]
    """
    return [at_time(result, step) for step in range(result.sizes.get("time", 1))]


def change(result: xr.Dataset, variable: str, baseline: int = 0) -> Floats:
    """The change of a variable in every cell, against a baseline.

    Parameters
    ----------
    result : xarray.Dataset
        A time-lapse result or true model.
    variable : str
        A variable per time and cell, such as "saturation", "resistivity" (ohm m) or "velocity" (m/s).
    baseline : int, default 0
        The time step to compare with, counted from 0.

    Returns
    -------
    numpy.ndarray
        Of shape (time, cell): each step minus the baseline, in the variable's units. For resistivity, log10 of the
        ratio.

    Raises
    ------
    InputError
        If the result has no such variable over time, or no such step.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_core.results import monitoring
    >>> series = pjpi_core.examples.true_model("moving-body")
    >>> monitoring.change(series, "velocity").max(axis=1).tolist()
    [0.0, 1000.0, 1000.0]
    >>> monitoring.change(series, "resistivity").max(axis=1).round(3).tolist()  # tenfold
    [0.0, 1.0, 1.0]
    """
    values = _over_time(result, variable)
    if not 0 <= baseline < len(values):
        raise InputError(f"There is no time step {baseline}. Choose a baseline from 0 to {len(values) - 1}.")
    as_ratio = variable in PROPERTIES and colours_of(PROPERTIES[variable]).log
    return np.log10(values / values[baseline]) if as_ratio else values - values[baseline]


def history(result: xr.Dataset, variable: str, point: Sequence[float]) -> History:
    """A variable over time, in the cell that holds a point.

    Parameters
    ----------
    result : xarray.Dataset
        A time-lapse result or true model.
    variable : str
        A variable per time and cell, such as "saturation", "resistivity" (ohm m) or "velocity" (m/s).
    point : sequence of float
        Its x and z in m, or x, y and z in 3D.

    Returns
    -------
    History
        The `values` and their standard deviations `std`, which include the rock law's uncertainty where it is known.

    Raises
    ------
    InputError
        If the result has no such variable over time, or the point is outside the section.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_core.results import monitoring
    >>> series = pjpi_core.examples.true_model("moving-body")
    >>> monitoring.history(series, "velocity", [25, -45]).values.tolist()  # the body passes by
    [1000.0, 2000.0, 1000.0]
    """
    values = _over_time(result, variable)
    mesh = mesh_of(result)
    if len(point) != mesh.dimension:
        raise InputError(f"A point of this result needs {', '.join(axes_of(mesh.dimension))}.")
    if (cell := int(mesh.locate(np.array([point], dtype=float))[0])) < 0:
        where, whole = place_text(np.array(point)), "section" if mesh.dimension == 2 else "imaged ground"
        raise InputError(f"{where} is outside the {whole}. Choose a point inside it.")
    spread = next((name for name in (f"{variable}_total_std", f"{variable}_std") if name in result), None)
    return History(values[:, cell], _over_time(result, spread)[:, cell] if spread else np.full(len(values), np.nan))


def amounts(
    result: xr.Dataset, outline: list[list[float]] | None = None, between: Sequence[float] | None = None
) -> list[Amount]:
    """The pore volume of the fluid at each time step: see `pjpi_core.amount`.

    Parameters
    ----------
    result : xarray.Dataset
        A finished run of a scheme with a rock law, with ``solver.appraise`` on.
    outline : list of [x, z], optional
        The corners of a polygon, in m. By default, all trusted cells are counted. In 3D they are [x, y].
    between : [float, float], optional
        In 3D, the lowest and the highest z that is counted, in m.

    Returns
    -------
    list of Amount
        One per time step, with volumes in m³ per metre of strike, or in m³ in 3D.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_core.results import monitoring
    >>> case = pjpi_core.examples.load("growing-plume")
    >>> case.solver.max_iterations = 2
    >>> plume = monitoring.amounts(case.invert("tt-petro"))
    >>> len(plume), plume[0].fluid, plume[-1].volume > plume[0].volume
    (4, 'CO2', True)
    """
    return [amount(step, outline, between) for step in steps_of(result)]


def front(result: xr.Dataset, variable: str, line: Sequence[Sequence[float]], level: float) -> Floats:
    """How far along a line a variable last crosses a level, at each time step.

    Each cell's value stands at the middle of the line's stretch in it, and is interpolated linearly to the next.
    Nothing is interpolated across cells that are unresolved or have no value.

    Parameters
    ----------
    result : xarray.Dataset
        A time-lapse result or true model.
    variable : str
        A variable per time and cell, such as "saturation", "resistivity" (ohm m) or "velocity" (m/s).
    line : sequence of [x, z]
        Two or more points, in m.
    level : float
        The value that marks the front, in the variable's units.

    Returns
    -------
    numpy.ndarray
        The distance from the start of the line in m, per time step; NaN for a step without a crossing.

    Raises
    ------
    InputError
        If the result has no such variable over time, or the line has no length or lies outside the section.

    Examples
    --------
    >>> import pjpi_core
    >>> from pjpi_core.results import monitoring
    >>> series = pjpi_core.examples.true_model("moving-body")
    >>> monitoring.front(series, "velocity", [[3, -40], [48, -40]], level=1500).round(-1).tolist()
    [20.0, 30.0, nan]
    """
    values = _over_time(result, variable)
    if is_volume(result):
        raise InputError("A front is followed along a line in a section. Take a slice_of this 3D result first.")
    if (resolved := f"{variable.removeprefix('saturation_from_')}_resolved") in result:
        values = np.where(_over_time(result, resolved), values, np.nan)
    path = shapely.LineString(line) if len(line) > 1 else shapely.LineString()
    if not path.length > 0:
        raise InputError("A line needs two different points.")
    mesh = mesh_of(result)
    cuts = shapely.get_coordinates(shapely.intersection(shapely.linearrings(mesh.nodes[mesh.cells]), path))
    ends = np.unique(np.round([0, path.length, *shapely.line_locate_point(path, shapely.points(cuts))], 6))
    middles = (ends[:-1] + ends[1:]) / 2
    cells = mesh.locate(shapely.get_coordinates(shapely.line_interpolate_point(path, middles)))
    if (cells < 0).all():
        raise InputError("The line lies outside the section. Draw it across the image.")
    return np.array([_last_crossing(middles, np.where(cells >= 0, step[cells] - level, np.nan)) for step in values])


def _last_crossing(distances: Floats, excess: Floats) -> float:
    before, after = excess[:-1], excess[1:]
    crossings = np.flatnonzero(np.isfinite(before + after) & ((before >= 0) != (after >= 0)))
    if not crossings.size:
        return np.nan
    last = crossings[-1]
    return float(distances[last] + np.diff(distances)[last] * before[last] / (before[last] - after[last]))


def _over_time(result: xr.Dataset, variable: str) -> Floats:
    if variable not in result or result[variable].dims != ("time", "cell"):
        raise InputError(f"This result has no '{variable}' over time. Use a time-lapse run that images it.")
    return result[variable].values.astype(float)
