"""Breakthrough curves and the mass balance of a plume."""

from typing import Any

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.flow.aquifer import places_of
from pjpi_core.flow.transport import Plume


def monitors_of(plume: Plume) -> Floats:
    """Those given, and where water is sampled or pumped. Without any, three places on the tracer's way."""
    flow, grid = plume.aquifer.flow, plume.aquifer.grid
    pumps = [places_of(well).mean(axis=0).tolist() for well in flow.wells if well["rate"] < 0]
    if places := dict.fromkeys(tuple(row[:2]) for row in (*flow.monitors, *flow.concentrations, *pumps)):
        return np.array(list(places), dtype=float)
    surveyed = plume.concentration[plume.times <= plume.aquifer.times[-1]]
    exposure = np.maximum(surveyed, 0).sum(axis=0) * grid.volumes + 1e-300
    order = np.argsort(plume.times[: len(surveyed)] @ np.maximum(surveyed, 0) * grid.volumes / exposure)
    parts = np.split(order, np.searchsorted(exposure[order].cumsum() / exposure.sum(), np.arange(1, 7) / 7))[1::2]
    centres = [np.average(grid.centres[part], axis=0, weights=exposure[part]) for part in parts if len(part)]
    return grid.centres[np.unique(grid.nearest(np.reshape(centres or grid.centres[0], (-1, 2))))]


def curve_variables(plume: Plume, monitors: Floats) -> dict[str, Any]:
    """Those of a result."""
    curves = plume.aquifer.grid.sampling(monitors) @ plume.concentration.T
    return {
        "flow_time": ("flow_time", plume.times),
        "monitor_x": ("monitor", monitors[:, 0]),
        "monitor_z": ("monitor", monitors[:, 1]),
        "breakthrough": (("monitor", "flow_time"), curves),
        **{f"mass_{name}": ("flow_time", values) for name, values in plume.masses.items()},
    }
