"""What all schemes share at one site: surveys, mesh, forward operators, bounds and start model."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from threading import Lock
from typing import Any, TypeVar

import numpy as np

from pjpi_core.arrays import Floats, Mask, digest
from pjpi_core.errors import InputError
from pjpi_core.forward.base import Forward
from pjpi_core.inputs import Inputs
from pjpi_core.inversion.cost import check_memory
from pjpi_core.inversion.start import Limits, bounds_of, start_model
from pjpi_core.inversion.water import Water, water_over_uniform_ground
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.domain import Domain
from pjpi_core.mesh.given import domain_around
from pjpi_core.mesh.layout import layout_key
from pjpi_core.mesh.regions import mesh_contacts, mesh_lines, trusted_at
from pjpi_core.mesh.volume import domain_of
from pjpi_core.mesh.volume_layout import layout_of
from pjpi_core.mesh.water import flooded
from pjpi_core.messages import Message, message_of
from pjpi_core.methods import METHODS, make_forward
from pjpi_core.rock import RockLaw
from pjpi_core.rock.zones import zone_areas
from pjpi_core.settings import MeshSettings, Regions, Settings, Start, settings_of
from pjpi_core.settings.tables import to_table
from pjpi_core.survey.data import Survey
from pjpi_core.survey.series import on_common_sensors, pooled

Built = TypeVar("Built")

_KEPT = 6  # two meshes with their forward operators
_recent: dict[Hashable, Any] = {}
_recent_lock = Lock()


@dataclass(frozen=True, eq=False)
class Site:
    """Law and settings are copies, so later changes to the user's case do not reach them.

    Attributes
    ----------
    robust : the methods whose outliers are weighted down.
    reference : a model; if there is one, smoothing acts on the departures from it.
    water : what lies on the ground, if electrodes are under water.
    """

    surveys: dict[str, Survey]
    robust: frozenset[str]
    law: RockLaw | None
    settings: Settings
    domain: Domain
    forwards: dict[str, Forward]
    bounds: Limits
    start: dict[str, Floats]
    reference: dict[str, Floats] | None = None
    water: Water | None = None

    @staticmethod
    def of(inputs: Inputs, methods: tuple[str, ...]) -> "Site":
        return Site.over_time(inputs, methods)[0]

    @staticmethod
    def over_time(inputs: Inputs, methods: tuple[str, ...], lines: Sequence[Any] = ()) -> list["Site"]:
        """One site per time step. They differ only in their surveys. The mesh also follows the `lines`."""
        inputs = inputs.copy()
        steps = [prepared(inputs, step) for step in range(inputs.time_steps)]
        series = {method: on_common_sensors([step[method] for step in steps]) for method in methods}
        robust = frozenset(method for method in methods if getattr(inputs, method).robust)
        return _sites(series, robust, inputs.rock, settings_of(inputs), lines)

    def without_trend(self) -> "Site":
        """Where an outline explains the rise of velocity with depth, the start model's rise must not do so too."""
        velocity = np.full(len(self.mesh), np.median(self.start["velocity"]))
        return replace(self, start={**self.start, "velocity": velocity})

    @property
    def given_law(self) -> RockLaw:
        """For schemes that are refused without one."""
        assert self.law is not None
        return self.law

    @property
    def mesh(self) -> Mesh:
        return self.domain.mesh

    @property
    def drawn_trusted(self) -> Mask:
        return trusted_at(self.settings.regions, self.mesh.centres)


def with_untrusted(sites: list[Site], polygons: list[list[list[float]]]) -> list[Site]:
    """The sites of all time steps with more untrusted areas, on a mesh that follows them."""
    first, drawn = sites[0], sites[0].settings.regions
    regions = Regions(**to_table(drawn) | {"untrusted": [*drawn.untrusted, *polygons]})
    series = {method: [site.surveys[method] for site in sites] for method in first.surveys}
    return _sites(series, first.robust, first.law, settings_of(first.settings, regions=regions))


def prepared(inputs: Inputs, step: int) -> dict[str, Survey]:
    if inputs.time_steps == 1:
        return inputs.surveys()
    try:
        return inputs.at_time(step).surveys()
    except InputError as error:
        words, code = "in time step {step} of {steps}, {fault}", message_of(error).code
        raise InputError(Message(code, words, step=step + 1, steps=inputs.time_steps, fault=error)) from error


def _sites(
    series: dict[str, list[Survey]],
    robust: frozenset[str],
    law: RockLaw | None,
    settings: Settings,
    more: Sequence[Any] = (),
) -> list[Site]:
    surveys = {method: pooled(steps) for method, steps in series.items()}
    lines = mesh_lines(settings.regions) + [area.boundary for area in zone_areas(law)] + list(more)
    contacts = mesh_contacts(settings.regions)
    key = _geometry_key(surveys, settings.mesh, lines, contacts)
    domain = _reused(key, lambda: _domain(surveys, settings.mesh, lines, contacts))
    every = [survey for steps in series.values() for survey in steps]
    size = float(domain.layout.point_sizes.min())
    if domain.mesh.dimension == 2:  # in 3D, that is checked before the mesh is made
        check_memory(every, size, lambda other: int(len(domain.mesh) * (size / other) ** 1.3), settings.solver.memory)
    steps = [dict(zip(series, step, strict=True)) for step in zip(*series.values(), strict=True)]
    forwards = [{m: _forward(key, domain, survey, settings.solver.backend) for m, survey in s.items()} for s in steps]
    waters: Sequence[Water | None] = [None] * len(steps)
    if domain.has_water:
        fits = [
            water_over_uniform_ground(f["ert"], s["ert"], len(domain.mesh))
            for f, s in zip(forwards, steps, strict=True)
        ]
        # Apparent resistivities under water say little of the ground.
        ground = np.clip(np.median([fit[1] for fit in fits]), *settings.bounds.resistivity or (0, np.inf))
        given = Start(**{"resistivity": float(ground)} | to_table(settings.start))
        waters, settings = [fit[0] for fit in fits], settings_of(settings, start=given)
    bounds = bounds_of(surveys, law, settings)
    start = start_model(surveys, law, settings.start, domain, bounds)
    return [
        Site(step, robust, law, settings, domain, operators, bounds, start, water=water)
        for step, operators, water in zip(steps, forwards, waters, strict=True)
    ]


def _domain(surveys: dict[str, Survey], mesh: MeshSettings, lines: list[Any], contacts: list[Floats]) -> Domain:
    layout = layout_of(surveys, mesh.cell_size, mesh.depth)
    return flooded(domain_of(layout, lines, contacts) if mesh.given is None else domain_around(layout, mesh.given))


def _forward(key: str, domain: Domain, survey: Survey, backend: str) -> Forward:
    build = partial(make_forward, domain, survey, backend)
    # pyGIMLi's operators keep state between calls.
    return _reused((key, METHODS[survey.kind], digest(survey.indices)), build) if backend == "fast" else build()


def _geometry_key(surveys: dict[str, Survey], mesh: MeshSettings, lines: list[Any], contacts: list[Floats]) -> str:
    """Changes with whatever the mesh depends on."""
    given = () if mesh.given is None else (mesh.given.nodes, mesh.given.cells)
    drawn = (np.frombuffer(line.wkb, "B") for line in lines)
    return layout_key(surveys, mesh.cell_size, mesh.depth) + digest(*given, *drawn, *contacts)


def _reused(key: Hashable, build: Callable[[], Built]) -> Built:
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
