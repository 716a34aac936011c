"""The plume for one guess of K, before any run. It needs no mesh and no ERT response."""

import numpy as np
import xarray as xr

from pjpi_core.flow.aquifer import Aquifer, cell_size_of
from pjpi_core.flow.checks import checked_aquifer
from pjpi_core.flow.curves import curve_variables, monitors_of
from pjpi_core.flow.darcy import Darcy
from pjpi_core.flow.grid import Grid
from pjpi_core.flow.transport import Plume
from pjpi_core.inputs import Inputs
from pjpi_core.inversion.flow.setup import deep_enough, layout_of
from pjpi_core.mesh import Mesh
from pjpi_core.results.dataset import section
from pjpi_core.results.variables import described


def preview(inputs: Inputs, conductivity: float | None = None) -> xr.Dataset:
    """Laid out like a result, on cells no finer than the automatic ones. The attribute `conductivity` is the K used."""
    quick = deep_enough(inputs)
    layout, given = layout_of(quick), quick.flow.cell_size or 0
    quick.flow.param.update(cell_size=None, time_steps=None)
    quick.flow.cell_size = max(given, cell_size_of(quick.flow, layout))
    aquifer = checked_aquifer(quick.flow, layout, quick.given_times)
    conductivity = conductivity or quick.flow.conductivity or _telling(aquifer)
    cells = np.nan_to_num(aquifer.held, nan=conductivity)
    plume = Plume.through(aquifer, cells, aquifer.dispersivity, aquifer.forecast[-1])
    model = section(_triangles(aquifer.grid), {"head": plume.periods[0].darcy.head.repeat(2)})
    tracer = {"concentration": (("time", "cell"), plume.at(aquifer.times).repeat(2, axis=1)), "time": aquifer.times}
    whole = model.assign(tracer | curve_variables(plume, monitors_of(plume)))
    return described(whole).assign_attrs(conductivity=conductivity)


def _telling(aquifer: Aquifer) -> float:
    """About that with which the heads move water across the model during the surveys."""
    flow, grid, free = aquifer.flow, aquifer.grid, np.isnan(aquifer.held)
    middle = float(np.sqrt(np.prod(flow.conductivity_bounds)))
    flux = Darcy(aquifer, np.where(free, middle, aquifer.held), np.zeros(len(grid))).flux
    speed = np.abs(flux / aquifer.faces.areas) @ abs(aquifer.difference) / 2 / flow.effective_porosity
    travelled = speed[free].mean() * np.ptp(aquifer.times) * aquifer.seconds
    return (
        float(f"{np.clip(middle * np.ptp(grid.x) / travelled, *flow.conductivity_bounds):.1g}") if travelled else middle
    )


def _triangles(grid: Grid) -> Mesh:
    """Two for each cell."""
    nodes = np.stack(np.meshgrid(grid.x, grid.z, indexing="ij"), axis=-1).reshape(-1, 2)
    rows = len(grid.z)
    corners = (grid.places @ [rows, 1])[:, None] + [0, rows, rows + 1, 0, rows + 1, 1]
    return Mesh(nodes, corners.reshape(-1, 3))
