"""A short line on uneven ground over an aquifer of two halves, simulated on finer cells than it is inverted on."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from pjpi_core.examples.arrays import cross_hole, surface_line
from pjpi_core.examples.example import Example
from pjpi_core.examples.simulate import simulate
from pjpi_core.flow.aquifer import on_grid
from pjpi_core.flow.grid import Grid
from pjpi_core.flow.transport import Plume
from pjpi_core.settings import Flow

UPPER, LOWER, TIMES = 3e-4, 1e-3, [0, 1, 2, 3.5, 5]
HALVES = [{"area": [[0, top], [18, top], [18, top - 2], [0, top - 2]]} for top in (-1, -3)]
FLOW = {
    "x": (0, 18),
    "z": (-5, -1),
    "left_head": 0.2,
    "right_head": 0.0,
    "effective_porosity": 0.25,
    "dispersivity": 0.4,
    "conductivity_bounds": (1e-5, 1e-2),
    "sources": [{"x": 3, "z": [-4.8, -1.2], "rate": 1.5e-5, "end": 1.5}],
}
SETTINGS = {
    "flow": FLOW | {"cell_size": 0.4, "time_steps": 40},
    "tracer": {"slope": 0.18, "formation_factor": 4},
    "timelapse": {"times": TIMES},
}


@cache
def true_plume():
    grid = Grid.below(np.linspace(0, 18, 121), np.linspace(-5, -1, 29))
    conductivity = np.where(grid.centres[:, 1] > -3, UPPER, LOWER)
    return Plume.through(on_grid(Flow(**FLOW), grid, TIMES), conductivity, 0.4, 7.5)


def true_at(points, time):
    return true_plume().aquifer.grid.sampling(np.array(points, dtype=float)) @ true_plume().at(np.array([time]))[0]


def _ground(points, time, rain):
    cells = true_plume().aquifer.grid.locate(points)
    tracer = np.where(cells >= 0, true_plume().at(np.array([time]))[0, cells], 0)
    wetted = (points[:, 1] > -1) * rain * time / 5 * np.exp(-(((points[:, 0] - 11) / 4) ** 2))
    return {"resistivity": np.exp(-wetted) / (0.01 + 0.18 * tracer / 4)}


def _line():
    x = np.arange(19.0)
    electrodes = np.column_stack([x, 0.2 * np.sin(x / 3)])
    return {"ert": surface_line(electrodes, electrodes[:1], electrodes[-1:])["ert"]}


def _holes():
    z = np.linspace(-0.5, -6, 10)
    return {"ert": cross_hole(*(np.column_stack([0 * z + x, z]) for x in (6, 10)), (2,))["ert"]}


@cache
def _example(boreholes, rain):
    first, *later = (partial(_ground, time=time, rain=rain) for time in TIMES)
    contacts = [np.array([[-1, z], [19, z]]) for z in (-1.0, -5.0)]
    return Example("", "", _holes if boreholes else _line, first, contacts, SETTINGS, {"ert": (0.02, 0)}, tuple(later))


def flow_case(seed=0, *, boreholes=False, rain=0.0, **flow):
    """With `rain`, the cover's resistivity falls by that logarithm, which the tracer law knows nothing of."""
    case = simulate(_example(boreholes, rain), seed)
    case.apply({"flow": SETTINGS["flow"] | flow})
    return case


def without_readings(survey, rows):
    kept = np.setdiff1d(np.arange(len(survey)), rows)
    arrays = {name: getattr(survey, name)[kept] for name in ("indices", "values", "errors", "rows")}
    return replace(survey, **arrays)
