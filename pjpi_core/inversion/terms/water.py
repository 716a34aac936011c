"""A faint pull on the water's resistivity, so that it stays put where the readings do not see it."""

import numpy as np
from scipy import sparse

from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import Part
from pjpi_core.inversion.unknowns import Unknowns
from pjpi_core.inversion.water import SPAN
from pjpi_core.settings.schemes import Scheme
from pjpi_core.solver.terms import Linear

_FACTOR = 30.0  # a departure by this factor costs as much as one reading


def water(site: Site, scheme: Scheme, unknowns: Unknowns) -> list[Part]:
    if unknowns.water is None or not unknowns.water.solved:
        return []
    weight = SPAN / np.log(_FACTOR)
    row = weight * sparse.eye_array(1, unknowns.size, k=unknowns.water_place.start, format="csr")
    return [Part(("water", "start"), Linear(row, np.array([weight * unknowns.water.start])), lambda point, tuning: 1.0)]
