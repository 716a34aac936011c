"""Telling the buried sensors of a 3D survey from those on the surface, by their positions alone."""

from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.survey.strings import continues, spacing_of
from pjpi_core.survey.surface import heights

_CONE = np.tan(np.radians(35))  # a sensor this near to straight above another one covers it
_PLUMB = np.tan(np.radians(10))  # a stack that leans less than this is never a rock face
_STEEPEST_DIP_TO_COLLAR = 0.25


def buried_in_3d(points: Floats) -> Mask:
    """Which of the distinct (x, y, z) points lie below the ground."""
    return _buried(points.tobytes()).copy()


@lru_cache(maxsize=8)  # every apparent resistivity asks, and the search is quadratic
def _buried(content: bytes) -> Mask:
    points = np.frombuffer(content).reshape(-1, 3)
    z, spacing = points[:, 2], spacing_of(points)
    cover = _covers(points)
    top = cover.copy()
    while (top[top] != top).any():
        top = top[top]
    under = cover != np.arange(len(points))
    in_hole = np.zeros(len(points), dtype=bool)
    for head in np.unique(top[under]):
        stack = top == head
        tall = np.ptp(z[stack]) > spacing * (0.9 if stack.sum() > 2 else 4)
        if tall and not _is_rock_face(points, stack, cover):
            in_hole |= stack
    if not in_hole.any():
        return in_hole
    covered, heads = in_hole & under, np.flatnonzero(in_hole & ~under)
    in_hole |= KDTree(points[heads]).query(points)[0] < spacing / 4
    _follow_bends(points, in_hole, covered)
    if in_hole.all():
        return z < 0 if z.max() <= 0 else covered
    tops = heads[np.array([_tops_a_string(points, covered, head) for head in heads.tolist()])]
    surface = points[~in_hole]
    reach = KDTree(surface[:, :2]).query(points[tops, :2])[0]
    covered[tops] = heights(surface, points[tops]) - z[tops] > _STEEPEST_DIP_TO_COLLAR * reach
    if z.max() == 0 and not surface[:, 2].any():
        covered |= in_hole & (z < 0)
    return covered


def _covers(points: Floats) -> Ints:
    """For each point, the nearest one that covers it, or else itself."""
    cover = np.arange(len(points))
    x, y, z = np.ascontiguousarray(points.T)
    for index in np.flatnonzero(z < z.max()):
        across, up = (x - x[index]) ** 2 + (y - y[index]) ** 2, z - z[index]
        if len(above := np.flatnonzero((up > 0) & (across < (_CONE * up) ** 2))):
            cover[index] = above[(across[above] + up[above] ** 2).argmin()]
    return cover


def _tops_a_string(points: Floats, covered: Mask, head: int) -> bool:
    """Whether a sensor is the top one of a hole, and not merely on the ground above it."""
    deep = points[covered]
    if len(deep) < 2:
        return False
    last = deep[np.linalg.norm(deep - points[head], axis=1).argmin()]
    previous = deep[np.argsort(np.linalg.norm(deep - last, axis=1))[1]]
    run, rise = np.linalg.norm(points[head, :2] - last[:2]), points[head, 2] - last[2]
    return bool(run < 0.05 * rise or continues(previous, last, points[[head]])[0])


def _is_rock_face(points: Floats, stack: Mask, cover: Ints) -> bool:
    """Whether a stack is steep ground: it leans, and sensors lie beside it or go on from both its ends."""
    own, others = points[stack], points[~stack]
    free = cover == np.arange(len(points))
    steps = (points[cover] - points)[stack & ~free]
    if not len(others) or np.median(np.hypot(*steps[:, :2].T) / steps[:, 2]) < _PLUMB:
        return False
    head, foot = own[own[:, 2].argmax()], own[own[:, 2].argmin()]
    step, middle = float(np.median(np.linalg.norm(steps, axis=1))), (head[2] + foot[2]) / 2
    if len(own) > 2 and KDTree(others).query(own)[0].max() < 2.1 * step:
        return True
    level = points[free & ~stack]
    goes_on = (np.linalg.norm(level - foot, axis=1) < 3 * step) & (level[:, 2] < middle)
    leads_up = (np.linalg.norm(level - head, axis=1) < 3 * step) & (level[:, 2] > middle)
    return bool(goes_on.any() and leads_up.any())


def _follow_bends(points: Floats, in_hole: Mask, covered: Mask) -> None:
    """Add the sensors that continue a hole where it runs too flat for them to cover each other."""
    tree, waiting = KDTree(points), list(np.flatnonzero(covered))
    gaps, neighbours = tree.query(points, k=[2, 3])
    while waiting:
        index = waiting.pop()
        for gap, previous in zip(gaps[index], neighbours[index], strict=True):
            if not np.isfinite(gap) or not covered[previous]:
                continue
            miss, found = tree.query(2 * points[index] - points[previous])
            if miss < 0.3 * gap and not in_hole[found]:
                in_hole[found] = True
                covered[found] = points[found, 2] <= points[index, 2]
                waiting.append(found)
