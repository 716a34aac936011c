"""Values from boreholes and probes, each held to its error in the cell that it lies in."""

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import Part
from pjpi_core.inversion.unknowns import Unknowns
from pjpi_core.methods import sensed_by
from pjpi_core.properties import PROPERTIES, quantities
from pjpi_core.settings.schemes import Scheme
from pjpi_core.solver.terms import Evaluation, Linear, Term


def point_values(site: Site, scheme: Scheme, unknowns: Unknowns) -> list[Part]:
    parts = []
    for name in quantities():
        if (usable := usable_points(site, unknowns, name)).any():
            term = _term(site, unknowns, name, np.array(getattr(site.settings.points, name), dtype=float)[usable])
            parts.append(Part(("points", name), term, lambda point, tuning: 1.0))
    return parts


def usable_points(site: Site, unknowns: Unknowns, name: str) -> Mask:
    """Which of a quantity's points lie in a cell that has that quantity."""
    rows = np.array(getattr(site.settings.points, name), dtype=float).reshape(-1, site.mesh.centres.shape[1] + 2)
    if name != "saturation":
        return np.full(len(rows), name in sensed_by(site.surveys))
    return np.isin(site.mesh.nearest(rows[:, :-2]), unknowns.fields[name].cells if name in unknowns.fields else [])


def _term(site: Site, unknowns: Unknowns, name: str, rows: Floats) -> Term:
    cells, values, errors = site.mesh.nearest(rows[:, :-2]), rows[:, -2], rows[:, -1]
    if name == "saturation":
        field = unknowns.fields[name]
        weights = field.span / errors
        return Linear(-(sparse.diags_array(weights) @ unknowns.spread(name)[cells]), -weights * field.scaled(values))

    def term(x: Floats) -> Evaluation:
        own = PROPERTIES[name]
        weights = own.per_scale(values) / errors
        residual = weights * own.apart(values, unknowns.property(name, x)[cells])
        return Evaluation(residual, lambda: -(sparse.diags_array(weights) @ unknowns.derivative(name, x)[cells]))

    return term
