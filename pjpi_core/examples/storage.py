"""A storage site in 3D: CO2 gathers under a dipping caprock, between four boreholes."""

from itertools import combinations

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.examples.co2 import under_caprock
from pjpi_core.examples.example import Example
from pjpi_core.survey.data import ErtSurvey, Survey, TraveltimeSurvey
from pjpi_core.survey.geometry import geometric_factors

_BOREHOLES = np.array([[0.0, 0.0], [20.0, 2.0], [19.0, 20.0], [-1.0, 17.0]])
_DEPTHS = np.arange(8.0, 37.0, 4.0)
_CAPROCK_POROSITY = 0.15
_PLUME = np.array([12.0, 9.0]), 17.0, 11.0  # its centre in plan, its radius and its thickness, in m
_LARGEST_FACTOR = 10  # times the median; beyond it, the voltage is too small to be read


def caprock_base(x: Floats, y: Floats) -> Floats:
    return -19 + 0.15 * x + 0.05 * y


def design() -> dict[str, Survey]:
    sensors = np.array([(x, y, -depth) for x, y in _BOREHOLES for depth in _DEPTHS])
    holes, count = np.arange(len(sensors)).reshape(len(_BOREHOLES), -1), len(_DEPTHS)
    pairs = list(combinations(holes, 2))
    # The current flows from hole to hole, and so does the dipole that measures.
    levels = [(i, j, step) for step in (1, 2, 3) for i, j in np.ndindex(count - step, count - step) if abs(i - j) < 4]
    readings = [(a[i], b[j], a[i + step], b[j + step]) for a, b in pairs for i, j, step in levels]
    indices = np.array(readings + [hole[[i, i + 3, i + 1, i + 2]] for hole in holes for i in range(count - 3)])
    factors = np.abs(geometric_factors(sensors, indices))
    indices = indices[factors < _LARGEST_FACTOR * np.median(factors)]
    picks = np.array([(shot, geophone) for a, b in pairs for shot in a for geophone in b])
    return {
        "ert": ErtSurvey(sensors=sensors, indices=indices, values=np.ones(len(indices))),
        "traveltime": TraveltimeSurvey(sensors=sensors, indices=picks, values=np.ones(len(picks))),
    }


def ground(points: Floats) -> dict[str, Floats]:
    (centre, radius, thickness), below = _PLUME, caprock_base(*points[:, :2].T) - points[:, 2]
    reservoir = below > 0
    plume = below < thickness * (1 - ((points[:, :2] - centre) ** 2).sum(axis=1) / radius**2)
    saturation = np.where(reservoir & plume, 0.4, 0.0)
    return under_caprock(reservoir, saturation, _CAPROCK_POROSITY)


_PLAN = np.array([[-30.0, -30.0], [50.0, -30.0], [50.0, 50.0], [-30.0, 50.0]])
_CAPROCK = np.column_stack([_PLAN, caprock_base(*_PLAN.T)])
EXAMPLE = Example(
    title="CO2 storage in 3D",
    description="Four boreholes around a plume. The rock law holds below the dipping base of the caprock.",
    design=design,
    ground=ground,
    contacts=[_CAPROCK],
    settings={"rock": {"model": "archie-gassmann"}, "regions": {"untrusted_above": _CAPROCK.round(6).tolist()}},
    noise={"ert": (0.03, 0.0), "traveltime": (0.01, 0.0)},
)
