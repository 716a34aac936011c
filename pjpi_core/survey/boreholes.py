"""Telling sensors in boreholes from those on the surface, by their positions alone."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints, Mask

_CONE = np.tan(np.radians(35))  # a sensor this near to straight above another one covers it
_PLUMB = np.tan(np.radians(5))  # a stack that leans less than this is never a rock face


def find_boreholes(points: Floats) -> tuple[Mask, Mask]:
    """Which of the distinct (x, z) points are in boreholes, and which of those are not their tops."""
    # The spacing that the sensors would have along one line; it tells a stack from a shared peg.
    spacing = float(np.hypot(*np.ptp(points, axis=0))) / len(points)
    top = _top_of_stack(points)
    alone = np.bincount(top, minlength=len(points))[top] == 1
    in_hole = np.zeros(len(points), dtype=bool)
    for head in np.unique(top[~alone]):
        stack = top == head
        height = np.ptp(points[stack, 1])
        tall = height > spacing * (0.5 if stack.sum() > 2 else 4)
        if tall and not _is_rock_face(points[stack], points[~stack], points[alone]):
            in_hole |= stack
    covered = in_hole & (top != np.arange(len(points)))
    for head in points[in_hole & ~covered]:
        in_hole |= _distances(points, head) < spacing / 4
    _follow_bends(points, in_hole, covered)
    return in_hole, covered


def count_boreholes(points: Floats) -> int:
    """Of distinct points that are all in boreholes."""
    if len(points) < 2:
        return len(points)
    tree = KDTree(points)
    reach = 1.6 * np.median(tree.query(points, k=2)[0][:, 1])
    first, second = tree.query_pairs(reach, output_type="ndarray").T
    across, down = np.abs(points[first] - points[second]).T
    # Neighbours in a hole, and the sensors over a gap in it, belong together.
    links = np.column_stack([first, second])[across < down]
    links = np.vstack([links, np.column_stack([np.arange(len(points)), _top_of_stack(points)])])
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(len(points),) * 2)
    return int(connected_components(graph, directed=False)[0])


def _distances(points: Floats, origin: Floats) -> Floats:
    return np.hypot(*(points - origin).T)


def _top_of_stack(points: Floats) -> Ints:
    """Where each point ends up by stepping to the nearest one that covers it, again and again."""
    top = np.arange(len(points))
    for index in np.argsort(-points[:, 1]):
        across, up = (points - points[index]).T
        above = np.flatnonzero(np.abs(across) < _CONE * up)
        if len(above):
            top[index] = top[above[np.hypot(across[above], up[above]).argmin()]]
    return top


def _is_rock_face(stack: Floats, others: Floats, unstacked: Floats) -> bool:
    """Whether a stack is a steep part of a surface line, which then goes on from its foot."""
    head, foot = stack[stack[:, 1].argmax()], stack[stack[:, 1].argmin()]
    across, down = foot[0] - head[0], head[1] - foot[1]
    if abs(across) < _PLUMB * down:
        return False
    past_foot = (unstacked[:, 0] - foot[0]) * np.sign(across)
    onward = unstacked[past_foot > 0]
    if len(onward) == 0:
        # A line may also end on the face, but a hole drilled from its end looks just the same.
        return False
    following = onward[past_foot[past_foot > 0].argmin()]
    if following[1] > foot[1] + down / 2:
        return False
    # A hole that flattens out goes on from its foot as well, but no line leads up to its head.
    behind = unstacked[(unstacked[:, 0] - head[0]) * across < 0]
    leads_up = len(behind) > 0 and _distances(others, head).min() >= _distances(behind, head).min()
    return bool(leads_up or len(onward) > len(stack))


def _follow_bends(points: Floats, in_hole: Mask, covered: Mask) -> None:
    """Add the sensors that continue a hole where it runs too flat for them to cover each other."""
    waiting = list(np.flatnonzero(covered))
    while waiting:
        index = waiting.pop()
        distances = np.where(in_hole, _distances(points, points[index]), np.inf)
        distances[index] = np.inf
        for previous in np.argsort(distances)[:2]:
            if not np.isfinite(distances[previous]) or not covered[previous]:
                continue
            misses = _distances(points, 2 * points[index] - points[previous])
            found = misses.argmin()
            if misses[found] < 0.3 * distances[previous] and not in_hole[found]:
                in_hole[found] = True
                covered[found] = points[found, 1] <= points[index, 1]
                waiting.append(found)
