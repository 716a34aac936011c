"""χ² by iteration, and a variable down a vertical line."""

from functools import lru_cache

import numpy as np
from xarray import Dataset

from pjpi_core.arrays import Floats, Ints
from pjpi_core.mesh import Mesh
from pjpi_core.methods import METHODS
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.scene.fields import shared_mesh
from pjpi_core.results.scene.plot import Axis, Plot, Series

_PROFILE_POINTS = 500


def convergence_plot(result: Dataset, iteration: int | None = None) -> Plot:
    """A line for each method, named after it, with a dot on the iteration on show."""
    low, high, last, series = 1.0, 10.0, 5, []
    for method, colour in ((name, each.colour) for name, each in METHODS.items()):
        if f"{method}_chi2" in result:
            steps = np.arange(len(chi2 := result[f"{method}_chi2"].values))
            series.append(Series(steps, chi2, colour, size=2, name=method))
            series.append(Series(steps[steps == iteration], chi2[steps == iteration], colour, "dot", 8))
            positive = chi2[np.isfinite(chi2) & (chi2 > 0)]
            low, high, last = positive.min(initial=low), positive.max(initial=high), max(last, len(chi2) - 1)
    misfit = Axis(log=True, limits=(low / 1.6, high * 1.6), rule=1)
    return Plot(Axis(limits=(-0.3, last + 0.3), whole=True), misfit, series)


def profile(
    model: Dataset, variable: str, *place: float, between: tuple[float, float], blank_unresolved: bool = True
) -> tuple[Floats, Floats]:
    """The values below x, or in 3D x and y, and their z from the top down. All in m; NaN where there is no value."""
    z, cells = _vertical(shared_mesh(model), place, between)
    values, _ = cell_values(model, variable, blank_unresolved=blank_unresolved)
    return np.where(cells >= 0, values[cells], np.nan), z


@lru_cache(maxsize=16)
def _vertical(mesh: Mesh, place: tuple[float, ...], between: tuple[float, float]) -> tuple[Floats, Ints]:
    z = np.linspace(max(between), min(between), _PROFILE_POINTS)
    return z, mesh.locate(np.column_stack([np.tile(place, (len(z), 1)), z]))
