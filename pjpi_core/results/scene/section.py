"""One variable over a section, or over a slice of a 3D model."""

from typing import NamedTuple

import numpy as np
from xarray import Dataset

from pjpi_core.arrays import Floats, Mask
from pjpi_core.mesh import Mesh
from pjpi_core.results.cell_values import cell_values, corner_values, fading_values
from pjpi_core.results.extent import Extent, frame_of
from pjpi_core.results.readings import positions_in
from pjpi_core.results.scene.fields import shared_mesh
from pjpi_core.results.scene.marks import foreign_sensors, on_plane, result_overlay, series_of
from pjpi_core.results.scene.plot import Series
from pjpi_core.results.scene.scales import scale_for
from pjpi_core.results.scene.space import FENCE, Plane, cut_through, laid_out

CONTOURS = 20
"""The bands of one colour each between a scale's limits."""


class Look(NamedTuple):
    blank_unresolved: bool = True
    contours: bool = False
    rays: bool = False


class Tomogram(NamedTuple):
    """
    Attributes
    ----------
    values : of each cell. NaN is blank, and infinity is grey.
    resolved : the cells that lie above the depth of investigation.
    opacity : of each node, where the picture fades at the depth of investigation.
    corners : (cell, corner) values, where contours replace the cells.
    """

    mesh: Mesh
    values: Floats
    resolved: Mask
    opacity: Floats | None
    corners: Floats | None
    rays: list[Series]


class Section(NamedTuple):
    """A tomogram with all that lies over it. It has none if the model lacks the variable, or the slice misses it."""

    title: str
    frame: Extent
    axes: list[str]
    tomogram: Tomogram | None
    marks: list[Series]


def tomogram_of(model: Dataset, variable: str, look: Look) -> Tomogram:
    scale = scale_for(variable, model[variable])
    values, grey, opacity = fading_values(model, variable, blank_unresolved=look.blank_unresolved)
    smooth = look.contours and not scale.categories
    corners = corner_values(model, values, log=scale.colours.log) if smooth else None
    traced = look.rays and variable == "velocity" and "ray_x" in model
    rays = list(series_of({"rays": [positions_in(model, "ray")]})) if traced else []
    coded = np.where(grey, np.inf, np.where(np.isfinite(values), values, np.nan))
    resolved = ~np.isnan(cell_values(model, variable, blank_unresolved=look.blank_unresolved)[0])
    return Tomogram(shared_mesh(model), coded, resolved, opacity, corners, rays)


def section_of(model: Dataset, variable: str, look: Look, title: str, where: Extent | Plane | None = None) -> Section:
    """`where` is the plane that cuts a 3D model, or else the frame; by default, what the survey sees."""
    overlay, axes, part = result_overlay(model), model.attrs.get("axes", "x z").split(), model
    if isinstance(where, Plane):
        overlay, axes, part, where = on_plane(overlay, where), where.names, cut_of(model, where, look), where.frame
    tomogram = tomogram_of(part, variable, look) if variable in part else None
    marks = [series for series in series_of(overlay) if series.name not in foreign_sensors(variable)]
    return Section(title, where or frame_of(model), axes, tomogram, tomogram.rays + marks if tomogram else [])


def cut_of(model: Dataset, plane: Plane, look: Look) -> Dataset:
    """The values per cell on a slice, laid out like a section. Empty if it misses the model."""
    cut = cut_through(shared_mesh(model), plane)
    if not len(cut.cells):
        return Dataset()
    places = {"node": cut.mesh.nodes}
    if look.rays and "ray_x" in model:
        places["ray"] = _rays_on(plane, positions_in(model, "ray"))
    return laid_out(model, cut, places, ("cell",))


def _rays_on(plane: Plane, points: Floats) -> Floats:
    """All rays as seen across a slice, or those that keep to the fence. Rows of NaN part them."""
    known, places = np.isfinite(points[:, 0]), np.full((len(points), 2), np.nan)
    places[known], near = plane.project(points[known])
    if plane.axes == FENCE:
        ray = np.cumsum(~known)
        places[np.isin(ray, ray[known][~near])] = np.nan
        # A closed fence has its first hole at both ends.
        leaps = np.abs(np.diff(places[:, 0])) > np.linalg.norm(np.diff(points, axis=0), axis=1) + plane.space.spacing
        places = np.insert(places, np.flatnonzero(leaps) + 1, np.nan, axis=0)
    return places
