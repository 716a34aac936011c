"""A scheme at a site: its unknowns, its terms, and the weights of their rows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.start import completed
from pjpi_core.inversion.terms import Part
from pjpi_core.inversion.terms.anchors import anchors
from pjpi_core.inversion.terms.calibration import PULL, calibration, pull_weights, smoothing_gradient
from pjpi_core.inversion.terms.cross_gradient import cross_gradient
from pjpi_core.inversion.terms.misfits import misfits, robust_weights
from pjpi_core.inversion.terms.point_values import point_values
from pjpi_core.inversion.terms.relation import relation
from pjpi_core.inversion.terms.restraint import restraint
from pjpi_core.inversion.terms.smoothing import smoothing
from pjpi_core.inversion.terms.water import water
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.inversion.unknowns import Unknowns
from pjpi_core.mesh import Mesh
from pjpi_core.methods import sensed_by
from pjpi_core.rock import RockLaw
from pjpi_core.rock.constants import with_values
from pjpi_core.settings.schemes import Scheme
from pjpi_core.solver.choice import Choice, Convergence
from pjpi_core.solver.gauss_newton import Point, Weights
from pjpi_core.solver.terms import Key, Term

PARTS: tuple[Callable[[Site, Scheme, Unknowns], list[Part]], ...] = (
    misfits,
    smoothing,
    restraint,
    anchors,
    cross_gradient,
    relation,
    point_values,
    calibration,
    water,
)
"""Each gives the terms of one kind that a scheme has at a site, if any."""


class Problem:
    steps = 1
    """How many sets of the unknowns the vector holds."""

    def __init__(self, site: Site, scheme: Scheme, trusted: Mask, unknowns: Unknowns | None = None) -> None:
        self.site, self.scheme = site, scheme
        self.unknowns = unknowns or Unknowns.split(site, trusted)
        self.terms: dict[Key, Term] = {}
        self._parts: list[Part] = []
        for parts in PARTS:
            self.add(parts(site, scheme, self.unknowns))

    def add(self, parts: list[Part]) -> None:
        self._parts += parts
        self.terms |= {part.key: part.term for part in parts}

    @property
    def pervasive(self) -> list[int]:
        own, size = self.unknowns.calibration, self.unknowns.size
        constants = range(size)[self.unknowns.law_place][: len(own.constants) if own else 0]
        places = [*constants, *range(size)[self.unknowns.water_place]]
        return [step * size + place for step in range(self.steps) for place in places]

    def start(self, model: dict[str, Floats] | None = None) -> Point:
        return Point.at(self.terms, self.unknowns.pack(model or self.site.start))

    def model(self, x: Floats) -> dict[str, Floats]:
        """The quantities that the scheme yields, per cell."""
        model = {name: self.unknowns.property(name, x) for name in sensed_by(self.scheme.methods)}
        if self.scheme.law != "nowhere":
            trusted = self.unknowns.trusted(x)
            model |= {name: np.where(trusted, values, np.nan) for name, values in self.unknowns.quantities(x).items()}
        return model

    def model_on(self, mesh: Mesh, x: Floats) -> dict[str, Floats]:
        """The model on any mesh, with the law's fields also where there were none."""
        cells = self.site.mesh.nearest(mesh.centres)
        model = {name: values[cells] for name, values in self.model(x).items()}
        if "saturation" in model:
            model = completed(model, self.law_at(x), mesh.centres, self.site.bounds)
        return model | self.unknowns.handed_on(x)

    def law_at(self, x: Floats) -> RockLaw:
        """With the constants that have been found."""
        law, own = self.site.given_law, self.unknowns.calibration
        return law if own is None else with_values(law, own.constants, own.values(x[self.unknowns.law_place]))

    def misfit(self, point: Point) -> dict[str, float]:
        """χ² with the robust weights, which is what smoothing is chosen for."""
        residuals = {m: point.evaluations["misfit", m].residual for m in self.scheme.methods}
        return {m: float(np.mean((robust_weights(self.site, m, r) * r) ** 2)) for m, r in residuals.items()}

    def weights(self, point: Point, tuning: Tuning) -> dict[Key, Floats | float]:
        weights = self.own_weights(point, tuning)
        if self.unknowns.calibration is not None:
            weights[PULL] = pull_weights(self.site, self.unknowns, point, tuning, smoothing_gradient(point, weights))
        return weights

    def own_weights(self, point: Point, tuning: Tuning) -> dict[Key, Floats | float]:
        """Those that each term gives itself, without regard to the others."""
        tuning = replace(tuning, smoothing=self.unknowns.shared(tuning.smoothing))
        return {part.key: part.weigher(point, tuning) for part in self._parts}

    def convergence(self, tuning: Tuning) -> Convergence:
        """The strictest that any term asks for."""
        fits, changes, rivalled = zip(*(part.convergence(tuning) for part in self._all_parts()), strict=True)
        return Convergence(max(fits), min(changes), frozenset().union(*rivalled))

    def _all_parts(self) -> list[Part]:
        return self._parts

    def damping(self, point: Point, weights: Weights, choice: Choice) -> sparse.csr_array:
        """β² multiplies the step's mean square in the image. Levenberg-Marquardt damping acts on its roughness."""
        shares = self.site.mesh.volumes / self.site.mesh.volumes.sum()
        diagonal, rows = np.zeros(self.unknowns.size), []
        for name, field in self.unknowns.fields.items():
            beta_squared = sum((choice.data[m] * choice.beta[m]) ** 2 for m in field.methods)
            diagonal[self.unknowns.places[name]] = beta_squared * shares[field.cells]
            marquardt, key = max(choice.marquardt[method] for method in field.methods), ("smoothing", name)
            rows.append(sparse.diags_array(np.sqrt(marquardt) * weights[key]) @ point.evaluations[key].jacobian)
        stacked = sparse.vstack(rows, format="csr")
        return stacked.T @ stacked + sparse.diags_array(diagonal)
