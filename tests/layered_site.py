"""Three flat layers, and their curves as tables."""

import numpy as np

from pjpi_core import LayeredCase
from pjpi_core.forward.layers import apparent_resistivity, first_arrival, rayleigh_velocity

TRUE = {"thickness": [3.0, 8], "vs": [160.0, 220, 480], "vp": [340.0, 1779, 3300], "resistivity": [900.0, 145, 1500]}
H, VS, VP, RHO = map(np.array, TRUE.values())  # the second layer has a porosity of 0.35, with water of 30 ohm m
F, X, AB2 = np.geomspace(5, 60, 24), np.arange(2.0, 100, 3), np.geomspace(1.5, 200, 22)


def table(header, *columns):
    return "\n".join([header, *(",".join(f"{v:.9g}" for v in row) for row in zip(*columns, strict=True))]).encode()


def tables(seed):
    def noisy(values):
        return values * (1 + 0.02 * random.standard_normal(len(values))), np.full(len(values), 2)

    random = np.random.default_rng(seed)
    velocity = rayleigh_velocity(F, np.zeros(len(F), dtype=int), H, VS, VP, np.array([1650.0, 2070, 2350]))
    return {
        "dispersion": table("f (Hz),v (m/s),error (%)", F, *noisy(velocity)),
        "refraction": table("offset,time (ms),error %", X, *noisy(1e3 * first_arrival(X, H, VP))),
        "sounding": table("AB/2,MN/2,rhoa,error %", AB2, AB2 / 5, *noisy(apparent_resistivity(AB2, AB2 / 5, H, RHO))),
    }


def case_of(seed=0, kinds=("dispersion", "refraction", "sounding"), **layers):
    case = LayeredCase(**layers)
    for kind in kinds:
        case.read(kind, tables(seed)[kind])
    return case
