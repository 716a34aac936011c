"""A surface line over a valley side: sand with a seep in it, on bedrock that no sand's law describes."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.examples.arrays import surface_line
from pjpi_core.examples.example import Example
from pjpi_core.rock import ArchieWyllie
from pjpi_core.survey.data import Survey

_BEDROCK = {"resistivity": 2500.0, "velocity": 3800.0}


def surface(x: Floats) -> Floats:
    return 250 - 6 * np.tanh((np.clip(x, -5, 125) - 55) / 28)


def bedrock_top(x: Floats) -> Floats:
    return surface(x) - 6 - 6 * np.exp(-(((x - 75) / 22) ** 2))


def design() -> dict[str, Survey]:
    electrodes, shots = np.arange(48) * 2.5, np.arange(-3.75, 125, 12.5)
    return surface_line(*(np.column_stack([x, surface(x)]) for x in (electrodes, electrodes, shots)))


def ground(points: Floats) -> dict[str, Floats]:
    x, z = points.T
    depth, sand, law = surface(x) - z, z > bedrock_top(x), ArchieWyllie()
    seep = np.exp(-(((x - 78) / 16) ** 2) - ((depth - 7) / 6) ** 2)
    saturation = 0.3 + 0.15 * np.clip(depth / 8, 0, 1) + 0.5 * seep
    return {
        **{name: np.where(sand, getattr(law, name)(saturation), value) for name, value in _BEDROCK.items()},
        "saturation": np.where(sand, saturation, np.nan),
        "trusted": sand,
    }


_X = np.linspace(-15, 135, 31)
_CONTACT = np.column_stack([_X, bedrock_top(_X).round(2)])
EXAMPLE = Example(
    title="Seep in a hillside",
    description="A surface line with topography. The rock law holds in the sand but not in the bedrock below it.",
    design=design,
    ground=ground,
    contacts=[_CONTACT],
    settings={
        "rock": {"model": "archie-wyllie"},
        "bounds": {"saturation": [0.1, 1.0]},
        "regions": {"untrusted": [[*_CONTACT.tolist(), [135.0, 190.0], [-15.0, 190.0]]]},
    },
    noise={"ert": (0.03, 0.0), "traveltime": (0.0, 0.0004)},
)
