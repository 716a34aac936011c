"""A surface line over frozen scree: a thawed top, an ice-rich lens, and a talik beside it."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.examples.arrays import surface_line
from pjpi_core.examples.example import Example
from pjpi_core.rock import FourPhase
from pjpi_core.survey.data import Survey

_POROSITY = 0.4


def surface(x: Floats) -> Floats:
    return 2900 - 0.08 * x


def design() -> dict[str, Survey]:
    electrodes, shots = np.arange(32) * 2.0, np.arange(-1.0, 64, 8)
    return surface_line(*(np.column_stack([x, surface(x)]) for x in (electrodes, electrodes, shots)))


def ground(points: Floats) -> dict[str, Floats]:
    x, z = points.T
    depth, law = surface(x) - z, FourPhase(porosity=_POROSITY)
    thaw_depth = 2 + 4 * np.exp(-(((x - 44) / 7) ** 2))
    frozen = (1 + np.tanh((depth - thaw_depth) / 0.7)) / 2
    lens = np.exp(-(((x - 20) / 9) ** 2) - ((depth - 5) / 3) ** 2)
    saturation = 0.5 * (1 - frozen) + (0.25 - 0.13 * lens) * frozen
    fields = saturation, 0.95 * frozen, np.full(len(x), 1 - _POROSITY)
    return {
        "resistivity": law.resistivity(*fields),
        "velocity": law.velocity(*fields),
        **law.quantities(*fields),
        "trusted": np.ones(len(x), dtype=bool),
    }


EXAMPLE = Example(
    title="Permafrost",
    description="A surface line over frozen scree with a thawed top. The four-phase model finds the ice.",
    design=design,
    ground=ground,
    contacts=[],
    settings={"rock": {"model": "four-phase", "porosity": _POROSITY}},
    noise={"ert": (0.03, 0.0), "traveltime": (0.0, 0.0003)},
)
