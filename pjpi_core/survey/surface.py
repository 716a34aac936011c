"""The height of a surface that is known at some points: a profile in 2D, or scattered points in 3D."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.spatial import Delaunay

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.survey.map_line import across, along, fit_line

_COLLINEAR = 0.01  # the width of points that count as a straight line, in steps along it
_ON_THE_HULL = 0.05  # m
_SLIVER = 0.03  # a triangle's height over its side on the rim


def heights(surface: Floats, places: Floats) -> Floats:
    """The z, in m, of a (point, 2) or (point, 3) surface at places, of which only the horizontal coordinates count.

    It is linear between the points. Beyond them it is the height of the nearest point on their hull.
    """
    surface, places = np.asarray(surface, dtype=float), np.asarray(places, dtype=float)
    if surface.shape[1] == 2:
        return np.interp(places[:, 0], *surface[np.argsort(surface[:, 0], kind="stable")].T)
    if np.ptp(surface[:, 2]) == 0 or len(places) == 0:
        return np.full(len(places), surface[0, 2])
    return _interpolator(surface.tobytes())(places[:, :2])


def count_beyond(surface: Floats, places: Floats) -> int:
    """How many places lie outside the hull of a (point, 3) surface, seen from above."""
    import shapely

    origin = surface[0, :2]
    hull = shapely.multipoints(surface[:, :2] - origin).convex_hull
    return int(np.count_nonzero(shapely.distance(hull, shapely.points(places[:, :2] - origin)) > _ON_THE_HULL))


@lru_cache(maxsize=4)  # a terrain model takes seconds to triangulate, and every geometric factor asks
def _interpolator(content: bytes) -> Callable[[Floats], Floats]:
    surface = highest_at_each_place(np.frombuffer(content).reshape(-1, 3))
    # Map coordinates would leave the triangulation few digits.
    origin, z = surface[0, :2], surface[:, 2]
    plan = surface[:, :2] - origin
    if len(plan) == 1:
        return lambda places: np.full(len(places), z[0])
    line = fit_line(plan)
    distance = along(line, plan)
    order = np.argsort(distance)
    if np.ptp(across(line, plan)) <= max(_COLLINEAR * np.diff(distance[order]).min(), 1e-8 * np.ptp(distance)):
        return lambda places: np.interp(along(line, places - origin), distance[order], z[order])
    triangles = Delaunay(plan)
    kept, rim = _without_slivers(triangles)
    return lambda places: _on_triangles(triangles, kept, rim, z, places - origin)


def highest_at_each_place(points: Floats) -> Floats:
    """Of points that differ in their last coordinate alone, the highest; sorted by the others."""
    points = points[np.argsort(-points[:, -1], kind="stable")]
    return points[np.unique(points[:, :-1], axis=0, return_index=True)[1]]


def _on_triangles(triangles: Delaunay, kept: Mask, rim: Ints, z: Floats, places: Floats) -> Floats:
    cell = triangles.find_simplex(places)
    inside, beyond = (cell >= 0) & kept[cell], cell < 0
    maps = triangles.transform[cell[inside]]
    weights = np.einsum("nij,nj->ni", maps[:, :2], places[inside] - maps[:, 2])
    corners = z[triangles.simplices[cell[inside]]]
    result = np.empty(len(places))
    result[inside] = corners[:, 2] + (weights * (corners[:, :2] - corners[:, 2:])).sum(axis=1)
    points = np.column_stack([triangles.points, z])
    if not kept.all():
        # By way of the hull, since the nearest point of a rim with dents jumps from afar.
        places = places.copy()
        places[beyond] = _nearest_on(points[triangles.convex_hull], places[beyond])[:, :2]
    result[~inside] = _nearest_on(points[rim], places[~inside])[:, 2]
    return result


def _without_slivers(triangles: Delaunay) -> tuple[Mask, Ints]:
    """Which triangles count, and the (edge, 2) rim of those.

    Along a nearly straight outer line, slivers join distant pegs past those between, and would stand as cliffs.
    """
    corners, neighbours = triangles.simplices, triangles.neighbors
    kept, on_rim = np.ones(len(corners), dtype=bool), np.zeros(len(triangles.points), dtype=bool)
    on_rim[triangles.convex_hull] = True
    waiting, rim = np.argwhere(neighbours < 0).tolist(), []
    while waiting:
        cell, tip = waiting.pop()
        others = [(tip + 1) % 3, (tip + 2) % 3]
        start, end = triangles.points[corners[cell, others]]
        side, to_tip = end - start, triangles.points[corners[cell, tip]] - start
        thin = abs(side[0] * to_tip[1] - side[1] * to_tip[0]) < _SLIVER * (side @ side)
        if thin and 0 < side @ to_tip < side @ side and not on_rim[corners[cell, tip]]:
            kept[cell], on_rim[corners[cell, tip]] = False, True
            waiting += [[other, int((neighbours[other] == cell).argmax())] for other in neighbours[cell, others]]
        else:
            rim.append(corners[cell, others])
    return kept, np.array(rim)


def _nearest_on(edges: Floats, places: Floats) -> Floats:
    """For each place, the point of the (edge, 2, x y z) that is nearest on the map."""
    x, y = np.ascontiguousarray(places.T)
    least, nearest = np.full(len(places), np.inf), np.zeros((len(places), 3))
    for start, end in edges if len(places) else ():
        side, east, north = end - start, x - start[0], y - start[1]
        share = ((east * side[0] + north * side[1]) / (side[:2] @ side[:2])).clip(0, 1)
        squared = (east - share * side[0]) ** 2 + (north - share * side[1]) ** 2
        nearer = np.flatnonzero(squared < least)
        least[nearer], nearest[nearer] = squared[nearer], start + share[nearer, None] * side
    return nearest
