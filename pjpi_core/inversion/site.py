"""What all schemes share at one site: surveys, mesh, forward operators, bounds and start model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pjpi_core.arrays import Floats, Mask
from pjpi_core.forward import Forward, make_forward
from pjpi_core.inversion.start import bounds_of, start_model
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.domain import Domain, build_domain
from pjpi_core.mesh.given import domain_around
from pjpi_core.mesh.layout import plan_layout
from pjpi_core.mesh.regions import mesh_lines, trusted_at
from pjpi_core.survey.data import Survey

if TYPE_CHECKING:
    from pjpi_core.case import Case


@dataclass(frozen=True, eq=False)
class Site:
    """`case` is a copy, so later changes to the user's case do not reach it."""

    case: Case
    surveys: dict[str, Survey]
    domain: Domain
    forwards: dict[str, Forward]
    bounds: dict[str, tuple[float, float]]
    start: dict[str, Floats]

    @classmethod
    def of(cls, case: Case, methods: tuple[str, ...]) -> Site:
        case = case.copy()
        surveys = {method: survey for method, survey in case.surveys().items() if method in methods}
        layout = plan_layout(surveys, case.mesh.cell_size, case.mesh.depth)
        given = case.mesh.given
        domain = build_domain(layout, mesh_lines(case.regions)) if given is None else domain_around(layout, given)
        forwards = {method: make_forward(domain, survey, case.solver.backend) for method, survey in surveys.items()}
        bounds = bounds_of(case, surveys)
        return cls(case, surveys, domain, forwards, bounds, start_model(case, surveys, domain, bounds))

    def with_untrusted(self, polygons: list[list[list[float]]]) -> Site:
        """The site with more untrusted areas, on a mesh that follows them."""
        case = self.case.copy()
        case.regions.untrusted = [*case.regions.untrusted, *polygons]
        return Site.of(case, tuple(self.surveys))

    @property
    def mesh(self) -> Mesh:
        return self.domain.mesh

    @property
    def drawn_trusted(self) -> Mask:
        return trusted_at(self.case.regions, self.mesh.centres)
