"""From drawn outlines to cells, and from cells back to outlines."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pjpi_core.arrays import Floats, Mask
from pjpi_core.errors import InputError
from pjpi_core.mesh.mesh import Mesh
from pjpi_core.settings.limits import outline_fault
from pjpi_core.survey.surface import heights

if TYPE_CHECKING:
    from pjpi_core.settings import Regions

Outline = list[list[float]]


def area_of(polygons: list[Outline]) -> shapely.Geometry:
    """All that the polygons enclose. They may overlap, cross themselves or enclose nothing."""
    if fault := outline_fault(polygons):
        raise InputError(f"an area {fault}.")
    shapes = [shapely.Polygon(points) for points in polygons if len({tuple(point) for point in points}) >= 3]
    repaired = [shapely.make_valid(shape, method="structure", keep_collapsed=False) for shape in shapes]
    return shapely.union_all([shapely.Polygon(), *repaired])


def trusted_at(regions: Regions, points: Floats) -> Mask:
    """Whether the drawn regions let the rock law apply at each point."""
    trusted, allowed = np.ones(len(points), dtype=bool), []
    for key, _, held in held_by_each(regions, points):
        if key.startswith("untrusted"):
            trusted &= ~held
        else:
            allowed.append(held)
    return trusted & np.any(allowed, axis=0) if allowed else trusted


def held_by_each(regions: Regions, points: Floats) -> Iterator[tuple[str, int, Mask]]:
    """For each region: its key, its place in that list, and which of the points it holds."""
    in_space = points.shape[1] == 3
    for side, key in ((1, "untrusted_above"), (-1, "untrusted_below")) * in_space:
        if surface := getattr(regions, key):
            yield key, 0, side * (points[:, 2] - heights(np.array(surface, dtype=float), points)) >= 0
    for key in ("untrusted_bodies", "trusted_bodies") * in_space:
        yield from ((key, number, in_body(body, points)) for number, body in enumerate(getattr(regions, key)))
    for key in ("untrusted", "trusted"):
        shapes = enumerate(area_of([outline]) for outline in getattr(regions, key))
        yield from ((key, number, inside(shape, points)) for number, shape in shapes if not shape.is_empty)


def inside(area: shapely.Geometry, points: Floats) -> Mask:
    """For an area in x and z, which in 3D goes on along y."""
    return shapely.intersects_xy(area, points[:, 0], points[:, -1])


def in_body(body: dict[str, Any], points: Floats) -> Mask:
    first, second = ("xyz".index(axis) for axis in body.get("plane", "xy"))
    across, (low, high) = points[:, 3 - first - second], body["between"]
    return inside(area_of([body["outline"]]), points[:, [first, second]]) & (across >= low) & (across <= high)


def mesh_contacts(regions: Regions) -> list[Floats]:
    """Every surface that the layers of a 3D mesh should follow, as points. Bodies in plan have a top and a floor."""
    bodies = [body for body in (*regions.untrusted_bodies, *regions.trusted_bodies) if body.get("plane", "xy") == "xy"]
    surfaces: list[Any] = [regions.untrusted_above, regions.untrusted_below]
    surfaces += [[[*body["outline"][0], z]] for body in bodies for z in body["between"]]
    return [np.array(surface, dtype=float) for surface in surfaces if surface]


def interface_lines(regions: Regions) -> list[shapely.Geometry]:
    lines = [shapely.LineString(points) for points in regions.interfaces if len(points) >= 2]
    return [line for line in lines if line.length > 0]


def mesh_lines(regions: Regions) -> list[shapely.Geometry]:
    """Every line that the mesh should follow."""
    areas = [area_of(regions.untrusted), area_of(regions.trusted)]
    return [area.boundary for area in areas if not area.is_empty] + interface_lines(regions)


def smoothing_share(mesh: Mesh, regions: Regions) -> Floats:
    """For each pair of neighbours, the share of the smoothing that is left: 0 across a region's outline."""
    trusted = trusted_at(regions, mesh.centres)
    share = np.ones(len(mesh.neighbours))
    if lines := interface_lines(regions):
        links = shapely.linestrings(mesh.centres[:, [0, -1]][mesh.neighbours])
        share[shapely.STRtree(links).query(lines, "intersects")[1]] = 1 - regions.interface_strength
    return np.where(trusted[mesh.neighbours[:, 0]] == trusted[mesh.neighbours[:, 1]], share, 0.0)


def patches(mesh: Mesh, marked: Mask) -> np.ndarray:
    """A label per cell, shared by connected cells that are marked alike."""
    pairs = mesh.neighbours[marked[mesh.neighbours[:, 0]] == marked[mesh.neighbours[:, 1]]]
    graph = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(mesh),) * 2)
    return connected_components(graph, directed=False)[1]


def without_small_patches(mesh: Mesh, marked: Mask, least_area: float) -> Mask:
    """Unmark marked patches below the area, then mark unmarked patches below it."""
    for kind in (True, False):
        labels = patches(mesh, marked)
        small = (np.bincount(labels, mesh.volumes) < least_area)[labels] & (marked == kind)
        if kind or labels.max() > 0:
            marked = marked ^ small
    return marked


def outlines_of(mesh: Mesh, marked: Mask, tolerance: float = 0.0) -> list[Outline]:
    """Polygons without holes that together cover the marked cells, simplified by `tolerance` in m."""
    if not marked.any():
        return []
    area = shapely.union_all(shapely.polygons(mesh.nodes[mesh.cells[marked]])).simplify(tolerance)
    return polygons_of(area)


def polygons_of(area: shapely.Geometry) -> list[Outline]:
    """Polygons without holes that together make up the area."""
    pending, outlines = list(shapely.get_parts(area)), []
    while pending:
        shape = pending.pop()
        if shape.geom_type != "Polygon" or shape.is_empty:
            continue
        if not shape.interiors:
            outlines.append(shapely.get_coordinates(shape.exterior)[:-1].tolist())
            continue
        left, bottom, right, top = shape.bounds
        cut = shapely.Polygon(shape.interiors[0]).representative_point().x
        for half in (shapely.box(left, bottom, cut, top), shapely.box(cut, bottom, right, top)):
            pending += list(shapely.get_parts(shape.intersection(half)))
    return outlines
