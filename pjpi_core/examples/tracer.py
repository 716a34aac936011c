"""A pulse of salt in an aquifer under a slope, which has to pass a block of lower hydraulic conductivity."""

from functools import cache, partial
from typing import Any

import numpy as np
import shapely

from pjpi_core.arrays import Floats
from pjpi_core.examples.arrays import surface_line
from pjpi_core.examples.example import Example
from pjpi_core.flow.grid import Grid, divided
from pjpi_core.settings.flow import Flow
from pjpi_core.survey.data import Survey

AQUIFER, BLOCK = shapely.box(0, 43, 36, 48), shapely.box(14, 45, 22, 48)
CONDUCTIVITY = {"aquifer": 1e-3, "block": 2.5e-4}
_TIMES = [0, 2, 4, 6, 8, 11, 14, 18]
_CELL = 0.1  # m; the inversion's are 2.5 times as large
_TRACER = {"slope": 0.18, "formation_factor": 4.5}
_FLOW: dict[str, Any] = {
    "x": (0.0, 36.0),
    "z": (43.0, 48.0),
    "left_head": 48.6,
    "right_head": 48.2,
    "effective_porosity": 0.25,
    "dispersivity": 0.3,
    "conductivity_bounds": (1e-6, 1e-1),
    "sources": [{"x": 3.0, "z": [43.5, 47.5], "rate": 2e-5, "start": 0, "end": 4}],
    "monitors": [[10.0, 46.0], [18.0, 46.5], [30.0, 45.5]],
}


def surface(x: Floats) -> Floats:
    return 50 - 0.025 * x + 0.25 * np.sin(x / 5)


def conductivity_at(points: Floats) -> Floats:
    inside = [shapely.intersects_xy(area, *points.T) for area in (BLOCK, AQUIFER)]
    return np.select(inside, [CONDUCTIVITY["block"], CONDUCTIVITY["aquifer"]], np.nan)


@cache
def _plume() -> tuple[Grid, Floats]:
    from pjpi_core.flow.aquifer import on_grid
    from pjpi_core.flow.transport import Plume

    grid = Grid.below(divided(_FLOW["x"], (), _CELL), divided(_FLOW["z"], (), _CELL))
    aquifer = on_grid(Flow(**_FLOW, time_steps=240), grid, _TIMES)
    plume = Plume.through(aquifer, conductivity_at(grid.centres), _FLOW["dispersivity"], _TIMES[-1])
    return grid, plume.at(aquifer.times)


def _background(points: Floats) -> Floats:
    """Dry sand over the aquifer, and clay below it."""
    layers = np.select([points[:, 1] > 48, points[:, 1] > 43], [250.0, 120.0], 60.0)
    return np.where(shapely.intersects_xy(BLOCK, *points.T), 100.0, layers)


def ground(points: Floats, step: int = 0) -> dict[str, Floats]:
    grid, concentration = _plume()
    cells = grid.locate(points)
    tracer = np.where(cells >= 0, concentration[step, cells], 0)
    return {
        "resistivity": 1 / (1 / _background(points) + _TRACER["slope"] * tracer / _TRACER["formation_factor"]),
        "hydraulic_conductivity": conductivity_at(points),
        "concentration": tracer,
        "trusted": np.ones(len(points), dtype=bool),
    }


def design() -> dict[str, Survey]:
    x = np.arange(37.0)
    electrodes = np.column_stack([x, surface(x)])
    return {"ert": surface_line(electrodes, electrodes[:1], electrodes[-1:])["ert"]}


EXAMPLE = Example(
    title="A tracer in an aquifer",
    description="Eight ERT surveys follow a pulse of salt past a tight block. The scheme Flow model finds K.",
    design=design,
    ground=ground,
    later=tuple(partial(ground, step=step) for step in range(1, len(_TIMES))),
    contacts=[shapely.get_coordinates(area) for area in (AQUIFER, BLOCK)],
    settings={"flow": _FLOW, "tracer": _TRACER, "timelapse": {"times": _TIMES}},
    noise={"ert": (0.02, 0.0)},
    pictured=lambda points: np.nan_to_num(conductivity_at(points), nan=5e-5),
)
