"""The cross-hole CO2 survey of Söding, Wagner and Maurer: a plume under a tilted caprock."""

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.examples.arrays import cross_hole
from pjpi_core.examples.example import Example
from pjpi_core.rock import ArchieGassmann
from pjpi_core.survey.data import Survey

BOREHOLES = (30.0, 80.0)
_CAPROCK_POROSITY = 0.12


def caprock_base(x: Floats) -> Floats:
    return -80 + 0.4 * (x - 30)


def plume_base(x: Floats, growth: float = 1.0) -> Floats:
    to_borehole = np.minimum(np.abs(x[:, None] - BOREHOLES).min(axis=1), 25)
    return caprock_base(x) - growth * (15 + 0.1 * (25 - to_borehole) ** 2)


def design() -> dict[str, Survey]:
    z = np.linspace(-30, -180, 31)
    left, right = (np.column_stack([np.full_like(z, x), z]) for x in BOREHOLES)
    return cross_hole(left, right)


def ground(points: Floats, growth: float = 1.0) -> dict[str, Floats]:
    x, z = points.T
    reservoir = z < caprock_base(x)
    saturation = np.where(reservoir & (z > plume_base(x, growth)), 0.5, 0.0)
    return under_caprock(reservoir, saturation, _CAPROCK_POROSITY)


def under_caprock(reservoir: Mask, saturation: Floats, caprock_porosity: float) -> dict[str, Floats]:
    """Sandstone that obeys the default law, and elsewhere a tighter rock."""
    sandstone, caprock = ArchieGassmann(), ArchieGassmann(porosity=caprock_porosity)
    return {
        "resistivity": np.where(reservoir, sandstone.resistivity(saturation), caprock.resistivity(saturation)),
        "velocity": np.where(reservoir, sandstone.velocity(saturation), caprock.velocity(saturation)),
        "saturation": np.where(reservoir, saturation, np.nan),
        "trusted": reservoir,
    }


_X = np.linspace(0, 110, 111)
EXAMPLE = Example(
    title="CO2 plume between boreholes",
    description="The survey of the P-JPI paper. The rock law holds in the reservoir but not in the caprock above it.",
    design=design,
    ground=ground,
    contacts=[np.column_stack([_X, line(_X)]) for line in (caprock_base, plume_base)],
    settings={
        "rock": {"model": "archie-gassmann"},
        "bounds": {"saturation": [0.0, 0.55], "resistivity": [0.3, 2.3], "velocity": [2660.0, 3500.0]},
        "regions": {"untrusted": [[[0.0, -92.0], [110.0, -48.0], [110.0, 0.0], [0.0, 0.0]]]},
    },
    noise={"ert": (0.03, 0.0), "traveltime": (0.03, 0.0)},
)
