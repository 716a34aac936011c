"""Inverting for the outline of the untrusted area, together with the ground on both sides of it.

The law's field, resistivity and velocity span the whole mesh. A cell takes the law's properties outside the area, its
own inside, and a blend of both where the outline cuts it. The outline is a chain of points, or in 3D a sheet of them,
and the unknown of each is how far it moves outwards.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.detection.zones import Zones
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.stage import Snapshot, Stage
from pjpi_core.inversion.start import inner
from pjpi_core.inversion.terms import Part
from pjpi_core.inversion.unknowns import Unknowns
from pjpi_core.mesh.contours import Chain
from pjpi_core.mesh.sheet import Sheet
from pjpi_core.rock.distance import PROPERTIES
from pjpi_core.settings import Weights
from pjpi_core.settings.schemes import Scheme
from pjpi_core.solver.terms import Linear

_FARTHEST = 8.0  # cell sizes that a point may move in one stage
_BLEND = 0.7  # cell sizes on each side of the outline
_BENDING, _LENGTH, _STAYING = 3.0, 0.2, 0.05  # in χ² times readings, with lengths in sensor spacings
_MOST_ITERATIONS = 9
_VARIATION = {"resistivity": 0.1, "velocity": 0.05}  # of the logarithm within a zone, from place to place
_CREEPING = 0.06  # cell sizes per iteration


@dataclass(frozen=True, eq=False)
class Blended(Unknowns):
    """The fields, followed by one unknown for each point of the chain."""

    chain: Chain | Sheet
    distance: Floats
    nearest: sparse.csr_array
    width: Floats
    allowed: Mask

    @property
    def size(self) -> int:
        return super().size + len(self.chain.points)

    @property
    def step_limits(self) -> Floats:
        return np.concatenate([super().step_limits, np.full(len(self.chain.points), 0.5 / _FARTHEST)])

    def pack(self, values: dict[str, Floats], margin: float = 1e-3) -> Floats:
        return np.concatenate([super().pack(values, margin), np.full(len(self.chain.points), 0.5)])

    def moving(self) -> sparse.csr_array:
        """(point, unknown): metres moved per unit of the unknown."""
        count = len(self.chain.points)
        return sparse.diags_array(
            2 * _FARTHEST * self.chain.sizes, offsets=self.size - count, shape=(count, self.size)
        ).tocsr()

    def moved(self, x: Floats) -> Floats:
        return self.moving() @ (x - 0.5)

    def trusted(self, x: Floats) -> Mask:
        return self._share(x)[0] < 0.5

    def property(self, name: str, x: Floats) -> Floats:
        by_law, own = self._both(name, x)
        return by_law * (own / by_law) ** self._share(x)[0]

    def derivative(self, name: str, x: Floats) -> sparse.csr_array:
        (by_law, own), (share, slope) = self._both(name, x), self._share(x)
        first, *others = self._law_derivatives(name, x)
        return (
            sparse.diags_array(1 - share) @ sum(others, first)
            + self.spread(name, share * self.fields[name].span)
            + sparse.diags_array(slope * np.log(own / by_law)) @ self.nearest @ self.moving()
        ).tocsr()

    def _both(self, name: str, x: Floats) -> tuple[Floats, Floats]:
        _, laws, fields = self._law_state(x)
        return laws.call(name, *fields), self.values(name, x)

    def _share(self, x: Floats) -> tuple[Floats, Floats]:
        """The untrusted share of each cell, and its derivative by the distance."""
        inside = np.where(self.allowed, np.clip((self.distance + self.nearest @ self.moved(x)) / self.width, -1, 1), 1)
        return 0.5 + 0.75 * inside - 0.25 * inside**3, 0.75 * (1 - inside**2) / self.width


class OutlineStage(Stage):
    def __init__(
        self,
        site: Site,
        scheme: Scheme,
        zones: Zones,
        model: dict[str, Floats],
        before: "OutlineStage | None",
    ) -> None:
        mesh, layout = site.mesh, site.domain.layout
        self._zones, self._border, groups = zones, zones.border(), zones.groups()
        lawful, free = (Unknowns.split(site, np.full(len(mesh), trusted)) for trusted in (True, False))
        own = {name: replace(field, groups=groups) for name, field in free.fields.items()}
        width = _BLEND * layout.cell_size(mesh.centres)
        geometry = (*self._border, width, site.drawn_trusted)
        self._unknowns = unknowns = Blended(
            len(mesh), lawful.fields | own, lawful.laws, lawful.calibration, lawful.water, *geometry
        )
        problem = Problem(site.without_trend(), scheme, site.drawn_trusted, unknowns)
        problem.add(_shape_terms(unknowns, layout.spacing))
        self._first = before is None
        super().__init__(problem, problem.start(model), "refining the outline")
        if before is not None:
            self.schedule.resume(before.schedule)
        # Any looser, and a zone could mimic the law's rock along its rim, which leaves the outline nothing to explain.
        self.schedule.held = {name: field.span / _VARIATION[name] for name, field in own.items()}

    def advance(self, given: Weights) -> str | None:
        before = self._unknowns.moved(self.point.x)
        reason = super().advance(given)
        if self.schedule.iterations >= _MOST_ITERATIONS:
            return "Out of iterations."
        return reason if self.movement(before) < _CREEPING and self.schedule.iterations > 2 * self._first else None

    def step_limits(self) -> Floats:
        """The outline waits until the ground on both sides has taken shape."""
        limits = self._unknowns.step_limits
        if self._first and self.schedule.iterations < 2:
            limits[len(limits) - len(self._unknowns.chain.points) :] *= 1e-3
        return limits

    def zones(self) -> Zones:
        return self._zones.moved(self._border, self._unknowns.moved(self.point.x))

    def movement(self, since: Floats | float = 0.0) -> float:
        """How far the outline has moved on average, in cell sizes."""
        chain = self._unknowns.chain
        return (
            float(np.mean(np.abs(self._unknowns.moved(self.point.x) - since) / chain.sizes))
            if len(chain.points)
            else 0.0
        )


def first_model(alone: Snapshot, zones: Zones, sure: Mask) -> dict[str, Floats]:
    """Each side starts with what is typical of it, for the smeared images would blur the outline."""
    site, model = alone.problem.site, alone.problem.model_on(alone.problem.site.mesh, alone.point.x)
    inside, groups = zones.cells, zones.groups()
    start = {name: model[name].copy() for name in PROPERTIES}
    for group in np.unique(groups):
        members = groups == group
        core = next(cells for cells in (members & inside & sure, members & inside, members) if cells.any())
        for name, values in start.items():
            values[members] = np.median(model[name][core])
    for name in site.given_law.fields:
        typical = np.median(model[name][~inside if (~inside).any() else inside])
        start[name] = np.full(len(sure), np.clip(typical, *inner(site.bounds[name])))
    return start


def _shape_terms(unknowns: Blended, spacing: float) -> list[Part]:
    """Outlines pay for bending and for length, so they run straight where the data say nothing."""
    chain, moving = unknowns.chain, unknowns.moving()

    def part(name: str, matrix: sparse.csr_array, at_rest: Floats, weight: float) -> Part:
        moved = (matrix @ moving).tocsr()
        return Part(
            (name, "outline"),
            Linear(moved, moved @ np.full(unknowns.size, 0.5) - at_rest),
            lambda point, tuning: weight,
        )

    def of_positions(operator: sparse.csr_array) -> tuple[sparse.csr_array, Floats]:
        by_axis = [operator @ sparse.diags_array(normal) for normal in chain.normals.T]
        return sparse.vstack(by_axis, format="csr"), (operator @ (chain.points - chain.points[:1])).T.ravel()

    staying = sparse.diags_array((chain.sizes / spacing) ** ((chain.points.shape[1] - 1) / 2) / spacing).tocsr()
    return [
        part("bending", *of_positions(chain.curvature), np.sqrt(_BENDING * spacing)),
        part("length", *of_positions(chain.tangent), np.sqrt(_LENGTH / spacing)),
        part("staying", staying, np.zeros(len(chain.points)), np.sqrt(_STAYING)),
    ]
