"""A scheme at a site: its unknowns, its terms, and the weights of their rows."""

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.gauss_newton import Point, Weights
from pjpi_core.inversion.schemes import Scheme
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import CrossGradient, Key, Linear, Misfit, Term
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.inversion.unknowns import PROPERTY_OF, Field, Unknowns
from pjpi_core.mesh.operators import differences, gradients, roughness_weights
from pjpi_core.mesh.regions import smoothing_share

_VERTICAL_FROM_SURFACE = 0.4  # weathering and water tables make layers, which a surface line sees poorly
# Wet and dry cells side by side mimic a rock that the law does not allow, and single cells at electrodes soak up
# bad readings. So fields also pay for second differences, which cost little in structure of a few cells.
_CHEQUER_WEIGHT = 1.2
_OUTLIER = 2.5  # standard deviations
_CROSS_GRADIENT_STIFFNESS = 4.0  # automatic δ, as a multiple of the smoothing along a typical edge


class Problem:
    """Terms are keyed ("misfit", method), ("smoothing", field), ("chequer", field) and ("cross-gradient", "")."""

    def __init__(self, site: Site, scheme: Scheme, trusted: Mask) -> None:
        self.site, self.scheme, self.trusted = site, scheme, trusted
        self.unknowns = Unknowns(len(site.mesh), self._fields(), site.case.rock)
        self.terms: dict[Key, Term] = {
            ("misfit", method): Misfit(site.surveys[method], site.forwards[method], self.unknowns)
            for method in scheme.methods
        }
        self._share = smoothing_share(site.mesh, site.case.regions)
        self._pairs: dict[str, Mask] = {}
        self._differences: dict[str, sparse.csr_array] = {}
        for name in self.unknowns.fields:
            self._add_smoothing(name)
        if scheme.cross_gradients and not trusted.all():
            self._add_cross_gradient()

    def start(self, model: dict[str, Floats] | None = None) -> Point:
        return Point.at(self.terms, self.unknowns.pack(model or self.site.start))

    def model(self, x: Floats) -> dict[str, Floats]:
        """The quantities that the scheme yields, per cell."""
        model = {PROPERTY_OF[method]: self.unknowns.property(PROPERTY_OF[method], x) for method in self.scheme.methods}
        if self.scheme.law != "nowhere":
            model["saturation"] = self.unknowns.values("saturation", x)
        return model

    def chi2(self, point: Point) -> dict[str, float]:
        return {m: float(np.mean(point.evaluations["misfit", m].residual ** 2)) for m in self.scheme.methods}

    def robust_weights(self, point: Point, method: str) -> Floats:
        """With robust weighting, no reading counts for more than a few times the typical residual."""
        size = np.abs(point.evaluations["misfit", method].residual)
        if not getattr(self.site.case, method).robust:
            return np.ones(len(size))
        limit = _OUTLIER * max(1.0, 1.4826 * np.median(size))  # the median as a standard deviation
        return limit / np.maximum(size, limit)

    def misfit(self, point: Point) -> dict[str, float]:
        """χ² with the robust weights, which is what smoothing is chosen for."""
        residuals = {m: point.evaluations["misfit", m].residual for m in self.scheme.methods}
        return {m: float(np.mean((self.robust_weights(point, m) * values) ** 2)) for m, values in residuals.items()}

    def weights(self, point: Point, tuning: Tuning) -> dict[Key, Floats | float]:
        weights: dict[Key, Floats | float] = {
            ("misfit", m): tuning.data[m] * self.robust_weights(point, m) for m in self.scheme.methods
        }
        edges = self._edge_weights(tuning.vertical)
        for name in self.unknowns.fields:
            weights["smoothing", name] = tuning.smoothing[name] * edges[self._pairs[name]]
            if ("chequer", name) in self.terms:
                weights["chequer", name] = _CHEQUER_WEIGHT * tuning.smoothing[name]
        if ("cross-gradient", "") in self.terms:
            weights["cross-gradient", ""] = self.delta(point, tuning)
        return weights

    def damping(self, weights: Weights, tuning: Tuning) -> sparse.csr_array:
        """β² multiplies the step's mean square over the imaged area. Automatic damping acts on its roughness."""
        shares = self.site.mesh.areas / self.site.mesh.areas.sum()
        diagonals, rows = [], []
        for name, field in self.unknowns.fields.items():
            diagonals.append(sum((tuning.data[m] * tuning.beta[m]) ** 2 for m in field.methods) * shares[field.cells])
            caution = max(tuning.caution[method] for method in field.methods)
            rows.append(sparse.diags_array(np.sqrt(caution) * weights["smoothing", name]) @ self._differences[name])
        stacked = sparse.vstack(rows, format="csr")
        return stacked.T @ stacked + sparse.diags_array(np.concatenate(diagonals))

    def delta(self, point: Point, tuning: Tuning) -> float:
        """As given, or so that a misaligned edge costs either field at most a fixed multiple of its smoothing."""
        term = self.terms.get(("cross-gradient", ""))
        if not isinstance(term, CrossGradient):
            return 0.0
        if tuning.delta is not None:
            return tuning.delta
        limits = []
        for other, operators in (("velocity", term.first), ("resistivity", term.second)):
            squares = (
                np.sum([(operator @ point.x) ** 2 for operator in operators], axis=0)
                * self.site.domain.layout.spacing**2
            )
            # The slope where there is structure: the median, with cells weighted by their slope.
            order = np.argsort(squares)
            mass = np.cumsum((np.sqrt(squares) * term.scale**2)[order])
            typical = np.sqrt(squares[order[np.searchsorted(mass, mass[-1] / 2)]])
            limits.append(tuning.smoothing[other] / max(typical, 0.01))
        return _CROSS_GRADIENT_STIFFNESS * float(min(limits))

    def _edge_weights(self, vertical: float | None) -> Floats:
        mesh, layout = self.site.mesh, self.site.domain.layout
        if vertical is None:
            vertical = 1.0 if layout.underground.any() else _VERTICAL_FROM_SURFACE
        # Layers follow the surface, and less of its detail the deeper they lie.
        middles = mesh.centres[mesh.neighbours].mean(axis=1)
        reach = 2 * layout.spacing + layout.depth(middles)
        left, right = (np.interp(middles[:, 0] + side * reach, *layout.surface.T) for side in (-1, 1))
        return roughness_weights(mesh, vertical, dip=np.arctan2(right - left, 2 * reach)) * self._share

    def _fields(self) -> dict[str, Field]:
        bounds, limits, methods = self.site.bounds, self.site.case.step_limits, self.scheme.methods
        layout = [("saturation", self.trusted, methods)] + [(PROPERTY_OF[m], ~self.trusted, (m,)) for m in methods]
        return {
            name: Field(name, np.flatnonzero(cells), bounds[name], name != "saturation", getattr(limits, name), users)
            for name, cells, users in layout
            if cells.any()
        }

    def _add_smoothing(self, name: str) -> None:
        mesh = self.site.mesh
        self._pairs[name] = np.isin(mesh.neighbours, self.unknowns.fields[name].cells).all(axis=1) & (self._share > 0)
        self._differences[name] = matrix = (differences(mesh)[self._pairs[name]] @ self.unknowns.spread(name)).tocsr()
        # Rays dive only where velocity rises with depth, so the start model's rise is not smoothed away.
        target = matrix @ self.unknowns.pack(self.site.start) if name == "velocity" else 0.0
        self.terms["smoothing", name] = Linear(matrix, target)
        if name != "velocity":
            shares = sparse.diags_array(self._share[self._pairs[name]])
            self.terms["chequer", name] = Linear((matrix.T @ shares @ matrix).tocsr())

    def _add_cross_gradient(self) -> None:
        mesh, cells = self.site.mesh, np.flatnonzero(~self.trusted)
        along_x, along_z = gradients(mesh, (~self.trusted[mesh.neighbours]).all(axis=1).astype(float))

        def of(name: str) -> tuple[sparse.csr_array, sparse.csr_array]:
            return along_x[cells] @ self.unknowns.spread(name), along_z[cells] @ self.unknowns.spread(name)

        scale = np.sqrt(mesh.areas[cells]) * self.site.domain.layout.spacing
        self.terms["cross-gradient", ""] = CrossGradient(of("resistivity"), of("velocity"), scale)
