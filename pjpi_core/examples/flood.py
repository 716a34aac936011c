"""The water flood of Karaoulis and others (2012, appendix A). The manual lists the values that are our choice."""

from functools import cache, partial

import numpy as np
from scipy.ndimage import gaussian_filter

from pjpi_core.arrays import Floats
from pjpi_core.examples.arrays import cross_hole
from pjpi_core.examples.example import Example
from pjpi_core.flow.grid import Grid
from pjpi_core.rock import ArchieWyllie
from pjpi_core.survey.data import ErtSurvey, Survey

INJECTED = np.linspace(0, 0.22, 6)  # pore volumes
_WELLS, _TOP, _BASE, _CELL = (0.0, 50.0), -20.0, -170.0, 1.25
_RANGES = 17.0, 10.0  # m, of the Gaussian variogram
_CLAY, _CLAY_STD = 0.25, 0.08
_LAW = {"porosity": 0.3, "water_resistivity": 0.5, "water_velocity": 1500.0, "air_velocity": 950.0}
_GRID = Grid.below(np.arange(_WELLS[0], _WELLS[1] + 1, _CELL), np.arange(_BASE, _TOP + 1, _CELL))


@cache
def _rock() -> tuple[Floats, Floats]:
    """Porosity and permeability of a sand whose pores hold a random share of clay."""
    noise = np.random.default_rng(0).standard_normal(_GRID.active.shape)
    field = gaussian_filter(noise, np.array(_RANGES) / 12**0.5 / _CELL, mode="wrap").ravel()
    porosity = 0.4 - (1 - 0.6) * np.clip(_CLAY + _CLAY_STD * (field - field.mean()) / field.std(), 0, 0.6)
    return porosity, 2e-12 * (porosity / 0.4) ** 6


@cache
def _saturations() -> Floats:
    from pjpi_core.flow.flood import Corey, flood

    porosity, permeability = _rock()
    return flood(_GRID, permeability, porosity, INJECTED, Corey())


def permeability_at(points: Floats) -> Floats:
    return _rock()[1][_GRID.nearest(points)]


def ground(points: Floats, step: int = 0) -> dict[str, Floats]:
    """As in the paper, both properties follow from the saturation alone. Beyond the wells, the rock keeps its oil."""
    law, steps = ArchieWyllie(**_LAW), np.where(_GRID.locate(points) >= 0, step, 0)
    saturation = _saturations()[steps, _GRID.nearest(points)]
    return {
        "resistivity": law.resistivity(saturation),
        "velocity": law.velocity(saturation),
        "saturation": saturation,
        "permeability": permeability_at(points),
        "trusted": np.ones(len(points), dtype=bool),
    }


def design() -> dict[str, Survey]:
    z = np.linspace(_TOP, _BASE, 21)
    left, right = (np.column_stack([np.full_like(z, x), z]) for x in _WELLS)
    surveys = cross_hole(left, right, (2,))
    # Readings across the wells hardly tell at which of them the water is. Those along one well do.
    along = [
        first + n + a * np.array([0, 3, 1, 2])
        for first in (0, len(z))
        for a in range(1, 7)
        for n in range(len(z) - 3 * a)
    ]
    indices = np.vstack([surveys["ert"].indices, along])
    return surveys | {"ert": ErtSurvey(sensors=surveys["ert"].sensors, indices=indices, values=np.ones(len(indices)))}


EXAMPLE = Example(
    title="A water flood",
    description="Six surveys between two wells while water drives oil through a sand of uneven permeability.",
    design=design,
    ground=ground,
    later=tuple(partial(ground, step=step) for step in range(1, len(INJECTED))),
    contacts=[np.array([[x, _TOP], [x, _BASE]]) for x in _WELLS],
    settings={
        "rock": {"model": "archie-wyllie", **_LAW},
        "bounds": {"saturation": [0.15, 0.8]},  # a little beyond the residual water and oil
        "timelapse": {"times": INJECTED.round(3).tolist()},
    },
    noise={"ert": (0.03, 0.0), "traveltime": (0.01, 0.0)},
    pictured=permeability_at,
)
