"""The ground that a case images, and how much of it the drawn regions leave to the rock law."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import shapely
from xarray import Dataset

from pjpi_app.steps.common.outlines import TITLES, Handle
from pjpi_core.arrays import Floats
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.given import fit_mesh
from pjpi_core.mesh.layout import layout_key, plan_layout
from pjpi_core.mesh.prisms import Prisms
from pjpi_core.mesh.regions import area_of, held_by_each, trusted_at
from pjpi_core.mesh.volume_layout import plan_volume
from pjpi_core.methods import METHODS
from pjpi_core.results import mesh_of
from pjpi_core.results.dataset import section
from pjpi_core.results.readings import position_variables
from pjpi_core.results.scene.fields import shared_mesh
from pjpi_core.results.scene.space import Space, space_of
from pjpi_core.settings import Regions
from pjpi_core.survey.data import Survey
from pjpi_core.survey.surface import heights

_SAMPLES = 25  # along each side of the imaged box
_SPACES: WeakValueDictionary[Any, Space] = WeakValueDictionary()  # A large survey's takes a third of a second.


def imaged_area(case: Case) -> shapely.Geometry | None:
    if not (surveys := case.surveys()):
        return None
    layout = plan_layout(surveys, case.mesh.cell_size, case.mesh.depth)
    return (layout if case.mesh.given is None else fit_mesh(layout, case.mesh.given)[0]).imaged


def case_space(case: Case) -> Space | None:
    """The space that a run of a 3D case will have, without the mesher, which the server must not call."""
    with suppress(InputError):
        surveys, sizes = case.surveys(), (case.mesh.cell_size, case.mesh.depth)
        key = layout_key(surveys, *sizes)
        if (space := _SPACES.get(key)) is None:
            space = _SPACES[key] = space_of(_blank_volume(surveys, *sizes))
        return space
    return None


def _blank_volume(surveys: dict[str, Survey], cell_size: float | None, depth: float | None) -> Dataset:
    layout = plan_volume(surveys, cell_size, depth)
    x, y = np.meshgrid(*(np.linspace(low, high, _SAMPLES) for low, high in layout.imaged_corners.T[:2]))
    squares = np.arange(x.size).reshape(x.shape)[:-1, :-1].reshape(-1, 1, 1)
    halves = np.array([[0, 1, _SAMPLES], [1, _SAMPLES + 1, _SAMPLES]])
    plan = Mesh(np.column_stack([x.ravel(), y.ravel()]), (squares + halves).reshape(-1, 3))
    levels = heights(layout.surface, plan.nodes) - layout.levels[layout.imaged_levels, None]
    model = section(Prisms.extruded(plan, levels), {})
    for method, survey in surveys.items():
        model = model.assign(position_variables(name := METHODS[method].names.sensor, survey.sensors))
        if survey.ground is not None:
            model = model.assign(position_variables(f"{name}_ground", survey.ground))
    return model


def untrusted_part(regions: Regions, imaged: shapely.Geometry) -> shapely.Geometry:
    allowed = area_of(regions.trusted)
    trusted = (imaged if allowed.is_empty else imaged.intersection(allowed)).difference(area_of(regions.untrusted))
    return imaged.difference(trusted)


def describe_trust(regions: Regions, imaged: shapely.Geometry, result: Dataset | None) -> str:
    """By the cells of `result`, or before there is one, by area."""
    if result is None:
        return f"Trusted: {_share(imaged.area - untrusted_part(regions, imaged).area, imaged.area)}"
    mesh = mesh_of(result)
    trusted = trusted_at(regions, mesh.centres)
    return f"Trusted: {trusted.sum():,} of {len(mesh):,} cells, {_share(mesh.areas[trusted].sum(), mesh.areas.sum())}"


def describe_trust_in_space(regions: Regions, space: Space, result: Dataset | None) -> str:
    """By the cells of `result`, or before there is one, by points spread over the imaged ground."""
    if result is None:
        share = trusted_at(regions, _samples(space)).mean()
        return f"Trusted: about {100 * share:.0f} %"
    mesh = shared_mesh(result)
    trusted = trusted_at(regions, mesh.centres)
    return f"Trusted: {_share(mesh.volumes[trusted].sum(), mesh.volumes.sum(), 'm³')}"


def describe_strays(regions: Regions, space: Space) -> str:
    """The regions that miss the imaged ground, as one does whose depth was typed for its height."""
    points = np.vstack([_samples(space), *(middle.clip(*space.imaged) for middle in _middles(regions, space))])
    strays = [
        Handle(key, number).title if key in TITLES else f"The surface “{Regions.param[key].label}”"
        for key, number, held in held_by_each(regions, points)
        if not held.any()
    ]
    spans = ", ".join(f"{axis} {a:.0f} to {b:.0f} m" for axis, a, b in zip("xyz", *space.imaged, strict=True))
    sentences = [f"{name} holds no imaged ground." for name in strays]
    return " ".join([*sentences, f"That has {spans}; z is a height."]) if strays else ""


def _samples(space: Space) -> Floats:
    axes = np.linspace(space.imaged[0], space.imaged[1], 2 * _SAMPLES + 1)[1::2].T
    points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
    return points[points[:, 2] <= heights(space.top, points)]


def _middles(regions: Regions, space: Space) -> Iterator[Floats]:
    """A point in each region, which may be too small or too thin to hold any sample."""
    yield from (space.imaged[0], space.top)
    bodies = [*regions.untrusted_bodies, *regions.trusted_bodies]
    along_y = {"plane": "xz", "between": space.imaged[:, 1]}
    for body in bodies + [along_y | {"outline": outline} for outline in (*regions.untrusted, *regions.trusted)]:
        axes = ["xyz".index(axis) for axis in body.get("plane", "xy")]
        part = area_of([body["outline"]]).intersection(shapely.box(*space.imaged[:, axes].ravel()))
        if not part.is_empty:
            middle = np.full(3, np.mean(body["between"]))
            middle[axes] = shapely.get_coordinates(part.representative_point())[0]
            yield middle


def _share(trusted: float, whole: float, unit: str = "m²") -> str:
    return f"{trusted:,.{0 if whole >= 100 else 2}f} {unit} ({100 * trusted / whole:.0f} %)"
