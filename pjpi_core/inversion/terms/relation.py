"""The cross-petrophysical tie of resistivity and velocity to a curve, in the cells that the regions trust."""

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import Part
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.inversion.unknowns import Unknowns
from pjpi_core.rock.curve import Polyline, curves_of
from pjpi_core.settings.schemes import Scheme
from pjpi_core.solver.gauss_newton import Point
from pjpi_core.solver.terms import Evaluation

KEY = ("relation", "")
_PLANE = ("resistivity", "velocity")
_STIFFNESS = 2.0  # automatic weight over the smoothing: the tie outweighs it beyond half a sensor spacing


def relation(site: Site, scheme: Scheme, unknowns: Unknowns) -> list[Part]:
    if not scheme.relation:
        return []

    def scaled(rows: Floats) -> Floats:
        return np.column_stack([unknowns.fields[name].scaled(rows[:, i]) for i, name in enumerate(_PLANE)])

    given, cells = site.settings.relation, np.flatnonzero(site.drawn_trusted)
    lines = [Polyline(scaled(curve)) for curve in curves_of(site.law, site.settings)]
    zone = unknowns.laws.zone[cells] if unknowns.laws and len(lines) > 1 else np.zeros(len(cells), dtype=int)
    picks = [unknowns.spread(name)[cells] for name in _PLANE]
    sizes = site.domain.cell_weights[cells]
    scatter = np.sqrt(np.mean(lines[0].distance(scaled(np.array(given.pairs)))[0] ** 2)) if given.pairs else 0.0

    def term(x: Floats) -> Evaluation:
        points = np.column_stack([pick @ x for pick in picks])
        distance, normal = np.empty(len(cells)), np.empty_like(points)
        for number, line in enumerate(lines):
            distance[zone == number], normal[zone == number] = line.distance(points[zone == number])

        def differentiate() -> sparse.csr_array:
            first, second = (sparse.diags_array(sizes * normal[:, i]) @ pick for i, pick in enumerate(picks))
            return (first + second).tocsr()

        return Evaluation(sizes * distance, differentiate)

    def weigh(point: Point, tuning: Tuning) -> float:
        """As given, or falling with the smoothing, and never holding the ground tighter than the pairs lie."""
        if tuning.relation is not None:
            return tuning.relation
        return float(1 / np.hypot(1 / (_STIFFNESS * min(tuning.smoothing[name] for name in _PLANE)), scatter))

    return [Part(KEY, term, weigh)]
