"""What a time-lapse result says about change: against a baseline, at a point, in an area and along a line."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
import xarray as xr

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.results.amount import Amount, amount
from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.series import at_time


class History(NamedTuple):
    """One value per time step, in the variable's units. `std` is NaN where it is not known."""

    values: Floats
    std: Floats


def steps_of(result: xr.Dataset) -> list[xr.Dataset]:
    """Each time step as an ordinary result. One without time is its own only step."""
    return [at_time(result, step) for step in range(result.sizes.get("time", 1))]


def change(result: xr.Dataset, variable: str, baseline: int = 0) -> Floats:
    """Every step minus the step `baseline`, as (time, cell). For resistivity, log10 of the ratio."""
    values = _over_time(result, variable)
    if not 0 <= baseline < len(values):
        raise InputError(f"There is no time step {baseline}. Choose a baseline from 0 to {len(values) - 1}.")
    return np.log10(values / values[baseline]) if variable == "resistivity" else values - values[baseline]


def history(result: xr.Dataset, variable: str, point: Sequence[float]) -> History:
    """The values of the cell that holds the point [x, z], in m."""
    values = _over_time(result, variable)
    cell = int(mesh_of(result).locate(np.array([point], dtype=float))[0])
    if cell < 0:
        raise InputError(f"x = {point[0]:g} m, z = {point[1]:g} m is outside the section. Choose a point inside it.")
    spread = next((name for name in (f"{variable}_total_std", f"{variable}_std") if name in result), None)
    return History(values[:, cell], _over_time(result, spread)[:, cell] if spread else np.full(len(values), np.nan))


def amounts(result: xr.Dataset, outline: list[list[float]] | None = None) -> list[Amount]:
    """The amount of fluid at each time step: see `amount`."""
    return [amount(step, outline) for step in steps_of(result)]


def front(result: xr.Dataset, variable: str, line: Sequence[Sequence[float]], level: float) -> Floats:
    """How far along a line of [x, z] points the variable last crosses `level`, in m, at each time step.

    Each cell's value stands at the middle of the line's stretch in it, and is interpolated linearly to the next.
    A step without a crossing gives NaN. Nothing is interpolated across cells that are unresolved or have no value.
    """
    values = _over_time(result, variable)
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
