"""Sorting buried sensors of a 3D survey into their boreholes, which may be deviated."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints, Mask

_SIDEWAYS = np.array([3.0, 3.0, 1.0])  # holes may be nearer to each other than their sensors are
_SHARPEST_TURN = np.cos(np.radians(40))
_SHARPEST_TURN_OVER_GAP = np.cos(np.radians(15))
_FLATTEST = np.sin(np.radians(20))  # a string that never dips more lies in a trench


def spacing_of(points: Floats) -> float:
    """About the step between distinct points, even if two surveys put their sensors side by side."""
    if len(points) < 2:
        return 0.0
    rank = min(4, len(points))
    return float(np.median(KDTree(points).query(points, k=[rank])[0])) / 2


def label_holes(points: Floats, below: Mask) -> Ints:
    """A number for the hole of each distinct (x, y, z) point, collars included; -1 outside holes."""
    labels = np.full(len(points), -1)
    if below.sum() < 2:
        return labels
    deep = points[below]
    twins = _groups(KDTree(deep).query_pairs(0.2 * spacing_of(deep), output_type="ndarray"), len(deep))
    nodes = deep[np.unique(twins, return_index=True)[1]]
    links = _links(nodes)
    strings = _groups(links, len(nodes))
    steps = nodes[links[:, 0]] - nodes[links[:, 1]]
    holes = np.unique(strings[links[np.abs(steps[:, 2]) > _FLATTEST * np.linalg.norm(steps, axis=1), 0]])
    labels[below] = np.where(np.isin(strings, holes), strings, -1)[twins]
    for hole in holes:
        string = nodes[strings == hole]
        top = string[string[:, 2].argmax()]
        second = string[np.argsort(np.linalg.norm(string - top, axis=1))[1]]
        labels[~below & (labels < 0) & continues(second, top, points)] = hole
    return labels


def continues(previous: Floats, last: Floats, points: Floats) -> Mask:
    """Which points lie on the straight continuation of a string, past its last sensor."""
    step = np.linalg.norm(last - previous)
    direction = (last - previous) / step
    ahead = (points - last) @ direction
    miss = np.linalg.norm(points - last - np.outer(ahead, direction), axis=1)
    return (ahead > 0) & (miss < 0.1 * step + 0.05 * ahead)


def _groups(links: Ints, count: int) -> Ints:
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def _links(points: Floats) -> Ints:
    """(link, 2) neighbours in a string. The shortest come first, and later ones must not kink it."""
    scaled = (points - points[0]) * _SIDEWAYS
    lengths, others = KDTree(scaled).query(scaled, k=list(range(1, min(len(points), 40) + 1)))
    joined: list[list[int]] = [[] for _ in points]

    def fits(end: int, new: int) -> bool:
        if not joined[end]:
            return True
        before, after = points[end] - points[joined[end][0]], points[new] - points[end]
        short, long = np.linalg.norm(before), np.linalg.norm(after)
        return bool(before @ after > short * long * (_SHARPEST_TURN if long < 2.5 * short else _SHARPEST_TURN_OVER_GAP))

    links = []
    for place in np.argsort(lengths, axis=None, kind="stable").tolist():
        one, other = place // others.shape[1], int(others.flat[place])
        if one != other and len(joined[one]) < 2 and len(joined[other]) < 2 and fits(one, other) and fits(other, one):
            joined[one].append(other)
            joined[other].append(one)
            links.append((one, other))
    return np.array(links, dtype=int).reshape(-1, 2)
