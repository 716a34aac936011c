"""Survey designs: which sensors each reading uses."""

from itertools import product

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.survey.data import ErtSurvey, Survey, TraveltimeSurvey


def cross_hole(left: Floats, right: Floats, offsets: tuple[int, ...] = (1, 2, 3)) -> dict[str, Survey]:
    """Current across both holes, measured a few sensors above or below; shots in the left hole."""
    sensors, first_right = np.vstack([left, right]), len(left)
    pairs = list(product(range(len(left)), range(len(right))))
    quadrupoles = [
        (a, first_right + b, a + offset, first_right + b + offset)
        for offset in (*offsets, *(-offset for offset in offsets))
        for a, b in pairs
        if 0 <= a + offset < len(left) and 0 <= b + offset < len(right)
    ]
    return _surveys(sensors, quadrupoles, sensors, [(shot, first_right + geophone) for shot, geophone in pairs])


def surface_line(electrodes: Floats, geophones: Floats, shots: Floats) -> dict[str, Survey]:
    """Dipole-dipole and Wenner readings; every shot is heard by every geophone."""
    count = len(electrodes)
    dipoles = [
        (first + a, first, first + (n + 1) * a, first + (n + 2) * a)
        for a, n in product((1, 2, 4), range(1, 7))
        for first in range(count - (n + 2) * a)
    ]
    wenner = [(i, i + 3 * a, i + a, i + 2 * a) for a in range(1, count // 3, 2) for i in range(count - 3 * a)]
    picks = list(product(range(len(geophones), len(geophones) + len(shots)), range(len(geophones))))
    return _surveys(electrodes, dipoles + wenner, np.vstack([geophones, shots]), picks)


def _surveys(electrodes: Floats, quadrupoles: list, stations: Floats, picks: list) -> dict[str, Survey]:
    return {
        "ert": ErtSurvey(sensors=electrodes, indices=np.array(quadrupoles), values=np.ones(len(quadrupoles))),
        "traveltime": TraveltimeSurvey(sensors=stations, indices=np.array(picks), values=np.ones(len(picks))),
    }
