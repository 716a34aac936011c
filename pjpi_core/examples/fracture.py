"""A fracture zone between two boreholes, in rock that has no law: logs give pairs of resistivity and velocity."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.examples.arrays import cross_hole
from pjpi_core.examples.example import Example
from pjpi_core.survey.data import Survey

_COVER_BASE, _APART = -8.0, 16.0
_COVER = {"resistivity": 120.0, "velocity": 1700.0}
_LOG_NOISE = (0.08, 0.02)  # in the logarithms of resistivity and velocity


def design() -> dict[str, Survey]:
    z = np.linspace(-2, -32, 16)
    left, right = (np.column_stack([np.full(len(z), x), z]) for x in (0.0, _APART))
    return cross_hole(left, right, offsets=(1, 2))


def ground(points: Floats) -> dict[str, Floats]:
    x, z = points.T
    rock, damage = z < _COVER_BASE, np.exp(-(((z + 16 + 0.6 * x) / 3.5) ** 2))
    # The first few fractures already conduct, while it takes many to slow the rock.
    values = {"resistivity": 1500 * 0.15**damage, "velocity": 4500 * 0.65 ** (damage * (1 + damage) / 2)}
    return {
        **{name: np.where(rock, values[name], cover) for name, cover in _COVER.items()},
        "saturation": np.full(len(points), np.nan),
        "trusted": rock,
    }


def _logged_pairs() -> list[list[float]]:
    z = np.arange(_COVER_BASE - 1, -26, -0.5)
    logged = ground(np.column_stack([np.zeros(len(z)), z]))
    noise = np.exp(np.random.default_rng(0).normal(0, _LOG_NOISE, (len(z), 2)))
    return (np.column_stack([logged["resistivity"], logged["velocity"]]) * noise).round().tolist()


_CONTACT = [[-60.0, _COVER_BASE], [76.0, _COVER_BASE]]
EXAMPLE = Example(
    title="Logged fracture zone",
    description="No rock law, but logged pairs of resistivity and velocity for the scheme Cross-petrophysical.",
    design=design,
    ground=ground,
    contacts=[np.array(_CONTACT)],
    settings={
        "relation": {"pairs": _logged_pairs()},
        "regions": {"untrusted": [[*_CONTACT, [76.0, 0.0], [-60.0, 0.0]]]},
    },
    noise={"ert": (0.03, 0.0), "traveltime": (0.02, 0.0)},
)
