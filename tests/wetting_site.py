"""The small site, surveyed three times while a front of water moves down."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
from small_site import SITE, ground

from pjpi_core.examples.simulate import simulate, true_section
from pjpi_core.rock import ArchieWyllie

TIMES = [0, 7, 21]


def wet_down_to(depth, points):
    cells, law = ground(points), ArchieWyllie()
    saturation = np.where(cells["trusted"], 0.6 + 0.2 * np.tanh((points[:, 1] + depth) / 2), np.nan)
    wet = {n: np.where(cells["trusted"], getattr(law, n)(saturation), cells[n]) for n in ("resistivity", "velocity")}
    return cells | wet | {"saturation": saturation}


FIRST, *LATER = (partial(wet_down_to, depth) for depth in (13, 16, 19))
WETTING = replace(SITE, ground=FIRST, later=tuple(LATER))


def wetting_case():
    """The second step lacks every fifth ERT reading."""
    case = simulate(WETTING, 0)
    second, third = case.ert.later
    case.ert.later = [second.without(np.arange(len(second)) % 5 == 0, "for the test"), third]
    case.timelapse.times = TIMES
    case.solver.max_iterations = 4
    return case


def wetting_truth():
    return true_section(WETTING).assign_coords(time=TIMES)


@cache
def wetting_result():
    return wetting_case().invert("pjpi")
