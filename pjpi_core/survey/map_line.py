"""A section's place on the map: the easting and northing of x = 0 and of x = 1 m, as a (2, 2) array."""

import numpy as np

from pjpi_core.arrays import Floats


def fit_line(points: Floats) -> Floats:
    """The straight line nearest to map points. It starts at the end on the side of the first point."""
    centre = points.mean(axis=0)
    direction = np.linalg.svd(points - centre, full_matrices=False)[2][0]
    if (points[0] - centre) @ direction > 0:
        direction = -direction
    start = centre + ((points - centre) @ direction).min() * direction
    return np.array([start, start + direction])


def along(line: Floats, points: Floats) -> Floats:
    return (points - line[0]) @ (line[1] - line[0])


def across(line: Floats, points: Floats) -> Floats:
    east, north = line[1] - line[0]
    return (points - line[0]) @ [-north, east]


def on_map(line: Floats, x: Floats) -> Floats:
    """(point, 2) easting and northing in m."""
    return line[0] + np.outer(x, line[1] - line[0])
