"""A small cross-hole site that inverts in a fraction of a second."""

import numpy as np

from pjpi_core.examples.arrays import cross_hole
from pjpi_core.examples.example import Example
from pjpi_core.examples.simulate import simulate
from pjpi_core.rock import ArchieWyllie

CLAY_BASE = -9.0
CLAY = [[-50.0, CLAY_BASE], [50.0, CLAY_BASE], [50.0, 0.0], [-50.0, 0.0]]


def true_saturation(points):
    return 0.4 + 0.45 * np.exp(-((points[:, 0] - 5) ** 2 + (points[:, 1] + 16) ** 2) / 20)


def ground(points):
    sand, saturation, law = points[:, 1] < CLAY_BASE, true_saturation(points), ArchieWyllie()
    return {
        "resistivity": np.where(sand, law.resistivity(saturation), 60.0),
        "velocity": np.where(sand, law.velocity(saturation), 700.0),
        "saturation": np.where(sand, saturation, np.nan),
        "trusted": sand,
    }


def design():
    z = np.linspace(-2, -24, 12)
    return cross_hole(np.column_stack([0 * z, z]), np.column_stack([0 * z + 10, z]), offsets=(1, 2))


SITE = Example(
    title="Clay over sand",
    description="",
    design=design,
    ground=ground,
    contacts=[np.array(CLAY[:2])],
    settings={
        "rock": {"model": "archie-wyllie"},
        "regions": {"untrusted": [CLAY]},
        "mesh": {"cell_size": 1.2},
    },
    noise={"ert": (0.02, 0.0), "traveltime": (0.01, 0.0)},
)


def small_case(seed=0):
    return simulate(SITE, seed)


def between_holes(centres):
    return (np.abs(centres[:, 0] - 5) < 5) & (np.abs(centres[:, 1] + 13) < 11)
