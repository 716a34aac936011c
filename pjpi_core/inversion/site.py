"""What all schemes share at one site: surveys, mesh, forward operators, bounds and start model."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.errors import InputError
from pjpi_core.forward import Forward, make_forward
from pjpi_core.inversion.memory import check_memory
from pjpi_core.inversion.start import bounds_of, start_model
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.domain import Domain, build_domain
from pjpi_core.mesh.given import domain_around
from pjpi_core.mesh.layout import plan_layout
from pjpi_core.mesh.regions import mesh_lines, trusted_at
from pjpi_core.rock.zones import zone_areas
from pjpi_core.survey.data import Survey
from pjpi_core.survey.series import on_common_sensors, pooled

if TYPE_CHECKING:
    from pjpi_core.case import Case

Built = TypeVar("Built")

_KEPT = 6  # two meshes with their forward operators
_recent: dict[str, Any] = {}
_recent_lock = Lock()


@dataclass(frozen=True, eq=False)
class Site:
    """`case` is a copy, so later changes to the user's case do not reach it.

    With a `reference` model, smoothing acts on the departures from it.
    """

    case: Case
    surveys: dict[str, Survey]
    domain: Domain
    forwards: dict[str, Forward]
    bounds: dict[str, tuple[float, float]]
    start: dict[str, Floats]
    reference: dict[str, Floats] | None = None

    @classmethod
    def of(cls, case: Case, methods: tuple[str, ...]) -> Site:
        return cls.over_time(case, methods)[0]

    @classmethod
    def over_time(cls, case: Case, methods: tuple[str, ...]) -> list[Site]:
        """One site per time step. They differ only in their surveys."""
        case = case.copy()
        prepared = [_prepared(case, step) for step in range(case.time_steps)]
        series = {method: on_common_sensors([step[method] for step in prepared]) for method in methods}
        surveys = {method: pooled(steps) for method, steps in series.items()}
        key = _geometry_key(case, surveys)
        domain = _reused(key, lambda: _domain(case, surveys))
        every = [survey for steps in series.values() for survey in steps]
        check_memory(every, len(domain.mesh), case.solver.memory, domain.layout.point_sizes.min())
        bounds = bounds_of(case, surveys)
        start, sites = start_model(case, surveys, domain, bounds), []
        for step in zip(*series.values(), strict=True):
            forwards = {survey.kind: _forward(key, domain, survey, case.solver.backend) for survey in step}
            sites.append(cls(case, dict(zip(methods, step, strict=True)), domain, forwards, bounds, start))
        return sites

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


def _prepared(case: Case, step: int) -> dict[str, Survey]:
    if case.time_steps == 1:
        return case.surveys()
    try:
        return case.at_time(step).surveys()
    except InputError as error:
        raise InputError(f"in time step {step + 1} of {case.time_steps}, {error}") from error


def _domain(case: Case, surveys: dict[str, Survey]) -> Domain:
    layout, given = plan_layout(surveys, case.mesh.cell_size, case.mesh.depth), case.mesh.given
    return build_domain(layout, _lines(case)) if given is None else domain_around(layout, given)


def _lines(case: Case) -> list[Any]:
    return mesh_lines(case.regions) + [area.boundary for area in zone_areas(case.rock)]


def _forward(key: str, domain: Domain, survey: Survey, backend: str) -> Forward:
    if backend != "fast":  # pyGIMLi's operators keep state between calls
        return make_forward(domain, survey, backend)
    return _reused(f"{key}/{survey.kind}/{_digest(survey.indices)}", lambda: make_forward(domain, survey))


def _geometry_key(case: Case, surveys: dict[str, Survey]) -> str:
    """Changes with whatever the mesh depends on."""
    arrays = [array for survey in surveys.values() for array in (survey.sensors, survey.indices)]
    if (given := case.mesh.given) is not None:
        arrays += [given.nodes, given.cells]
    lines = [line.wkb for line in _lines(case)]
    return _digest(
        *arrays, np.frombuffer(repr((list(surveys), case.mesh.cell_size, case.mesh.depth, lines)).encode(), "B")
    )


def _digest(*arrays: np.ndarray) -> str:
    return hashlib.sha256(b"|".join(array.tobytes() for array in arrays)).hexdigest()


def _reused(key: str, build: Callable[[], Built]) -> Built:
    """So that a second run on the same geometry starts at once."""
    with _recent_lock:
        built = _recent.pop(key, None)
    if built is None:
        built = build()
    with _recent_lock:
        _recent[key] = built
        while len(_recent) > _KEPT:
            del _recent[next(iter(_recent))]
    return built
