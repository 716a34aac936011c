"""Points about one cell size apart, along lines and between them."""

from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints
from pjpi_core.errors import InputError
from pjpi_core.mesh.layout import MESH_KEYS, Layout
from pjpi_core.messages import Message

MAX_CELLS = 200_000
_FILL_RADIUS = 0.83  # gives edges of about one cell size


def subdivided(vertices: Floats, layout: Layout) -> Floats:
    """The polyline with points added about one cell size apart."""
    # Samples crowd towards both ends, because borders run from small cells far into the padding.
    half = np.geomspace(1e-5, 0.5, 40)
    along = np.unique(np.concatenate([half, 1 - half, np.linspace(0, 1, 41)]))
    pieces = [vertices[:1]]
    for start, end in pairwise(vertices):
        density = np.linalg.norm(end - start) / layout.cell_size(start + np.outer(along, end - start))
        count = np.concatenate([[0], np.cumsum(np.diff(along) * (density[1:] + density[:-1]) / 2)])
        stops = np.linspace(0, count[-1], max(1, round(count[-1])) + 1)[1:-1]
        pieces += [start + np.outer(np.interp(stops, count, along), end - start), end[None]]
    return np.vstack(pieces)


def scattered(candidates: Floats, sizes: Floats, points: Floats, segments: Ints) -> Floats:
    """Those of the candidates that evenly fill the space between the points and their segments."""
    clear = KDTree(points).query(candidates)[0] > _FILL_RADIUS * sizes
    lines = shapely.STRtree(shapely.linestrings(points[segments]))
    clear[lines.query(shapely.points(candidates), "dwithin", distance=0.55 * sizes)[0]] = False
    candidates, sizes = candidates[clear], sizes[clear]
    return candidates[thinned(candidates, np.argsort(sizes, kind="stable"), _FILL_RADIUS * sizes)]


def thinned(points: Floats, order: Ints, reach: Floats) -> list[int]:
    """Each point in turn, unless it lies within the reach of one that has been chosen."""
    tree, free, chosen = KDTree(points), np.ones(len(points), dtype=bool), []
    for index in order.tolist():
        if free[index]:
            chosen.append(index)
            free[tree.query_ball_point(points[index], reach[index])] = False
    return chosen


def graded_candidates(layout: Layout) -> tuple[Floats, Floats]:
    """Jittered centres of a quadtree whose squares are well below the cell size, with that size."""
    left, bottom, right, top = layout.ground.bounds
    side = max(right - left, top - bottom)
    centres = np.array([[left + side / 2, bottom + side / 2]])
    quarters = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / 4
    random = np.random.default_rng(0)
    found, found_sizes, expected_cells = [], [], 0.0
    while len(centres):
        if layout.points.shape[1] == 2:  # a plan has no air in it
            centres = centres[layout.depth(centres) > -2 * side]
        sizes = layout.cell_size(centres)
        fine = side <= 0.6 * sizes
        found.append(centres[fine] + random.uniform(-0.3, 0.3, (fine.sum(), 2)) * side)
        found_sizes.append(sizes[fine])
        expected_cells += (side**2 / (0.433 * sizes[fine] ** 2)).sum()
        if expected_cells + 0.8 * (~fine).sum() > MAX_CELLS:
            words = "the mesh would have more than {most:,} cells. Raise {size} (now {now:.3g} m) or lower {depth}."
            now = layout.point_sizes.min()
            raise InputError(Message("mesh.cells", words, most=MAX_CELLS, now=now, **MESH_KEYS))
        centres = (centres[~fine, None] + quarters * side).reshape(-1, 2)
        side /= 2
    candidates, sizes = np.vstack(found), np.concatenate(found_sizes)
    inside = shapely.contains_xy(layout.ground, *candidates.T)
    return candidates[inside], sizes[inside]
