"""From drawn outlines to cells, and from cells back to outlines."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pjpi_core.arrays import Floats, Mask
from pjpi_core.mesh.mesh import Mesh

if TYPE_CHECKING:
    from pjpi_core.settings import Regions

Outline = list[list[float]]


def area_of(polygons: list[Outline]) -> shapely.Geometry:
    """All that the polygons enclose. They may overlap, cross themselves or enclose nothing."""
    shapes = [shapely.Polygon(points) for points in polygons if len({tuple(point) for point in points}) >= 3]
    repaired = [shapely.make_valid(shape, method="structure", keep_collapsed=False) for shape in shapes]
    return shapely.union_all([shapely.Polygon(), *repaired])


def trusted_at(regions: Regions, points: Floats) -> Mask:
    """Whether the drawn regions let the rock law apply at each point."""
    trusted = ~shapely.intersects_xy(area_of(regions.untrusted), *points.T)
    allowed = area_of(regions.trusted)
    return trusted if allowed.is_empty else trusted & shapely.intersects_xy(allowed, *points.T)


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
        links = shapely.linestrings(mesh.centres[mesh.neighbours])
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
        small = (np.bincount(labels, mesh.areas) < least_area)[labels] & (marked == kind)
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
