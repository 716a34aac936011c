"""The triangles in which a slice or a fence cuts through prisms."""

from typing import NamedTuple

import numpy as np
import shapely

from pjpi_core.arrays import Floats, Ints
from pjpi_core.mesh.mesh import Mesh
from pjpi_core.mesh.prisms import EDGES, Prisms


class Cut(NamedTuple):
    """The triangles in the coordinates of the picture, and the prism that each lies in."""

    mesh: Mesh
    cells: Ints


def level_cut(mesh: Prisms, above: Floats) -> Cut:
    """In plan, where `above` is 0. It is given as the heights are, and is linear within each prism."""
    above = above.ravel()
    high = above >= 0 if above.max() <= 0 else above > 0  # so that the top and the floor are both slices
    ends = mesh.cells[:, EDGES]
    crossed = high[ends[..., 0]] != high[ends[..., 1]]
    cells = np.flatnonzero(crossed.any(axis=1))
    ends, crossed = np.sort(ends[cells]), crossed[cells]
    edges, numbers = np.unique(ends[crossed], axis=0, return_inverse=True)
    first, last = above[edges].T
    nodes = (
        mesh.nodes[edges[:, 0], :2] + (first / (first - last))[:, None] * np.diff(mesh.nodes[edges, :2], axis=1)[:, 0]
    )
    corners = np.zeros(crossed.shape, dtype=int)
    corners[crossed] = numbers.ravel()
    counts = crossed.sum(axis=1)
    spokes = nodes[corners] - ((nodes[corners] * crossed[..., None]).sum(axis=1) / counts[:, None])[:, None]
    turn = np.where(crossed, np.arctan2(spokes[..., 1], spokes[..., 0]), np.inf)
    corners = np.take_along_axis(corners, np.argsort(turn, axis=1), axis=1)
    polygon, fan = np.nonzero(np.arange(3) < counts[:, None] - 2)
    triangles = np.column_stack([corners[polygon, 0], corners[polygon, fan + 1], corners[polygon, fan + 2]])
    return _without_slivers(nodes, triangles, cells[polygon])


def upright_cut(mesh: Prisms, path: Floats, start: float) -> Cut:
    """Below a line in plan, by height and by the distance along that line, which is `start` at its first point."""
    plan, reached = mesh.plan, np.append(0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
    edges, stops = shapely.linestrings(plan.nodes[plan.edges]), [reached]
    for leg in range(len(path) - 1):
        met = shapely.get_coordinates(shapely.intersection(edges, shapely.LineString(path[leg : leg + 2])))
        stops.append(reached[leg] + np.linalg.norm(met - path[leg], axis=1))
    stations = np.unique(np.concatenate(stops).round(7))
    places = np.column_stack([np.interp(stations, reached, axis) for axis in path.T])
    under = plan.locate((places[1:] + places[:-1]) / 2)
    heights, width = mesh.levels_at(places)[0], len(stations)
    layer, strip = np.nonzero(np.tile(under >= 0, (mesh.layers, 1)))
    triangles = (layer * width + strip)[:, None, None] + np.array([[0, width, 1], [1, width, width + 1]])
    nodes = np.column_stack([np.tile(start + stations, len(heights)), heights.ravel()])
    return _without_slivers(nodes, triangles.reshape(-1, 3), np.repeat(layer * len(plan) + under[strip], 2))


def place_along(path: Floats, points: Floats) -> tuple[Floats, Floats]:
    """How far along a line in plan each point lies, and how far to its side."""
    line, places = shapely.LineString(path), shapely.points(points[:, :2])
    return shapely.line_locate_point(line, places), shapely.distance(line, places)


def _without_slivers(nodes: Floats, triangles: Ints, cells: Ints) -> Cut:
    """A cut through the corners of a prism leaves triangles without an area."""
    areas = Mesh(nodes, triangles).areas
    real = areas > 1e-12 * areas.max(initial=0)
    used, numbers = np.unique(triangles[real], return_inverse=True)
    return Cut(Mesh(nodes[used], numbers.reshape(-1, 3)), cells[real])
