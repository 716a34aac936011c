"""Two boreholes below the water table: two porous channels in sandstone, the deeper one in brackish water."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.examples.arrays import cross_hole
from pjpi_core.examples.example import Example
from pjpi_core.rock import Saturated
from pjpi_core.rock.zones import CellLaws
from pjpi_core.survey.data import Survey

_BRACKISH_TOP = [[-100.0, -26.0], [120.0, -26.0]]
_ZONES = [{"outline": [*_BRACKISH_TOP, [120.0, -200.0], [-100.0, -200.0]], "water_resistivity": 4.0}]


def design() -> dict[str, Survey]:
    z = np.linspace(-4, -40, 19)
    left, right = (np.column_stack([np.full_like(z, x), z]) for x in (0.0, 16.0))
    return cross_hole(left, right, offsets=(1, 2))


def ground(points: Floats) -> dict[str, Floats]:
    x, z = points.T
    channels = sum(np.exp(-(((x - at) / 5) ** 2) - ((z - level) / 3) ** 2) for at, level in ((6, -15), (11, -33)))
    porosity, laws = 0.18 + 0.14 * np.asarray(channels), CellLaws.at(Saturated(zones=_ZONES), points)
    return {
        **{name: laws.call(name, porosity) for name in ("resistivity", "velocity")},
        **laws.laws[0].quantities(porosity),
        "trusted": np.ones(len(x), dtype=bool),
    }


EXAMPLE = Example(
    title="Porosity of an aquifer",
    description="Two boreholes below the water table. Porosity is the unknown; a deep zone holds brackish water.",
    design=design,
    ground=ground,
    contacts=[np.array(_BRACKISH_TOP)],
    settings={"rock": {"model": "saturated", "zones": _ZONES}},
    noise={"ert": (0.02, 0.0), "traveltime": (0.01, 0.0)},
)
