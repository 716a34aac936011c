"""A scheme at a site: its unknowns, its terms, and the weights of their rows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.gauss_newton import Point, Weights
from pjpi_core.inversion.parts import Part, Weigher
from pjpi_core.inversion.parts.anchors import anchors
from pjpi_core.inversion.parts.cross_gradient import cross_gradient
from pjpi_core.inversion.parts.misfits import misfits, robust_weights
from pjpi_core.inversion.parts.point_values import point_values
from pjpi_core.inversion.parts.relation import relation
from pjpi_core.inversion.parts.smoothing import smoothing
from pjpi_core.inversion.schemes import Scheme
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import Key, Term
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.inversion.unknowns import PROPERTY_OF, Unknowns

PARTS: tuple[Callable[[Site, Scheme, Unknowns], list[Part]], ...] = (
    misfits,
    smoothing,
    anchors,
    cross_gradient,
    relation,
    point_values,
)
"""Each gives the terms of one kind that a scheme has at a site, if any."""


class Problem:
    steps = 1
    """How many sets of the unknowns the vector holds."""

    def __init__(self, site: Site, scheme: Scheme, trusted: Mask, unknowns: Unknowns | None = None) -> None:
        self.site, self.scheme = site, scheme
        self.unknowns = unknowns or Unknowns.split(site, trusted)
        self.terms: dict[Key, Term] = {}
        self._weighers: dict[Key, Weigher] = {}
        for parts in PARTS:
            self.add(parts(site, scheme, self.unknowns))

    def add(self, parts: list[Part]) -> None:
        for key, term, weigher in parts:
            self.terms[key], self._weighers[key] = term, weigher

    def start(self, model: dict[str, Floats] | None = None) -> Point:
        return Point.at(self.terms, self.unknowns.pack(model or self.site.start))

    def model(self, x: Floats) -> dict[str, Floats]:
        """The quantities that the scheme yields, per cell."""
        model = {PROPERTY_OF[method]: self.unknowns.property(PROPERTY_OF[method], x) for method in self.scheme.methods}
        if self.scheme.law != "nowhere":
            trusted = self.unknowns.trusted(x)
            model |= {name: np.where(trusted, values, np.nan) for name, values in self.unknowns.quantities(x).items()}
        return model

    def misfit(self, point: Point) -> dict[str, float]:
        """χ² with the robust weights, which is what smoothing is chosen for."""
        residuals = {m: point.evaluations["misfit", m].residual for m in self.scheme.methods}
        return {m: float(np.mean((robust_weights(self.site, m, r) * r) ** 2)) for m, r in residuals.items()}

    def weights(self, point: Point, tuning: Tuning) -> dict[Key, Floats | float]:
        tuning = replace(tuning, smoothing=self.unknowns.shared(tuning.smoothing))
        return {key: weigher(point, tuning) for key, weigher in self._weighers.items()}

    def damping(self, point: Point, weights: Weights, tuning: Tuning) -> sparse.csr_array:
        """β² multiplies the step's mean square over the imaged area. Automatic damping acts on its roughness."""
        shares = self.site.mesh.areas / self.site.mesh.areas.sum()
        diagonal, rows = np.zeros(self.unknowns.size), []
        for name, field in self.unknowns.fields.items():
            beta_squared = sum((tuning.data[m] * tuning.beta[m]) ** 2 for m in field.methods)
            diagonal[self.unknowns.places[name]] = beta_squared * shares[field.cells]
            caution, key = max(tuning.caution[method] for method in field.methods), ("smoothing", name)
            rows.append(sparse.diags_array(np.sqrt(caution) * weights[key]) @ point.evaluations[key].jacobian)
        stacked = sparse.vstack(rows, format="csr")
        return stacked.T @ stacked + sparse.diags_array(diagonal)
