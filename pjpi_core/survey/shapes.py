"""Questions about the shape that sensors form, on which `layout` rests its decisions."""

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.survey.geometry import buried
from pjpi_core.survey.map_line import across, along, fit_line

WIDEST_LINE = 0.15  # the width of a crooked line over its length
_MOST_ZIGZAG = 0.5  # its sideways travel over its length; side-by-side lines have more
WIDEST_PANEL = 0.05  # the width of boreholes in one plane, over the distance that they span
STEEPEST_SCREE = np.tan(np.radians(35))
_STEEPEST_FACE = np.tan(np.radians(80))


def fits_section(positions: Floats) -> bool:
    """Whether (sensor, x y z) lie near enough to one vertical plane to be projected onto it."""
    plan = positions[:, :2]
    line = fit_line(plan)
    distance, aside = along(line, plan), across(line, plan)
    length, width = np.ptp(distance), np.ptp(aside)
    if width < 2e-3:
        return True
    if (below := buried(positions)).any():
        # A line may bend around obstacles, but between holes every metre aside is a wrong distance.
        span = length if length > 0.1 * np.ptp(positions[:, 2]) else np.ptp(positions[:, 2])
        if np.ptp(aside[below]) > WIDEST_PANEL * span or np.abs(aside[below]).max() > WIDEST_PANEL * span:
            return False
        if below.mean() > 0.5:
            return bool(width <= WIDEST_LINE * span)
        distance, aside = distance[~below], aside[~below]
    zigzag = np.abs(np.diff(aside[np.lexsort((aside, distance))])).sum()
    return bool(width <= WIDEST_LINE * length and zigzag <= _MOST_ZIGZAG * length)


def median_gap(points: Floats) -> float:
    return float(np.median(KDTree(points).query(points, k=2)[0][:, 1])) if len(points) > 1 else 0.0


def distinct_gap(points: Floats) -> float:
    """The median distance between neighbouring places, however many sensors share each."""
    return median_gap(np.unique(points, axis=0))


def could_be_line(points: Floats) -> bool:
    """Whether distinct points, in the order of x, follow each other like the pegs of a line."""
    run, rise = np.abs(np.diff(points, axis=0)).T
    steps = np.hypot(run, rise)
    jumps = (steps > 3 * median_gap(points)) & (rise > run)
    return len(points) > 1 and not jumps.any() and bool((rise <= _STEEPEST_FACE * run).all())


def runs_flat(points: Floats) -> bool:
    """Whether most sensors have their nearest neighbour at their side, as they never do in boreholes."""
    run, rise = np.abs(points[KDTree(points).query(points, k=2)[1][:, 1]] - points).T
    return bool(np.mean(rise < STEEPEST_SCREE * run) > 0.75)


def is_closed(points: Floats) -> bool:
    """Whether the sensors go all the way round their middle, without a gap."""
    points = np.unique(points, axis=0)
    if len(points) < 8:
        return False
    spokes, spacing = points - points.mean(axis=0), median_gap(points)
    ring = spokes[np.argsort(np.arctan2(spokes[:, 1], spokes[:, 0]))]
    gaps, radius = np.linalg.norm(ring - np.roll(ring, 1, axis=0), axis=1), np.linalg.norm(spokes, axis=1).min()
    return bool(radius > 1.1 * spacing and gaps.max() < min(2.5 * spacing, 1.5 * radius))


def has_spike(surface: Floats, spacing: float) -> bool:
    """Whether a string stands out above the ground, as a crossing line does when it is taken for a borehole."""
    run, rise = np.abs(np.diff(surface, axis=0)).T
    return bool(((rise > 2.5 * spacing) & (rise > 2 * run)).any())


def stand_apart(distinct: Floats, indices: Ints, points: Floats) -> bool:
    """Whether (x, y) look like boreholes: in upright strings, with most readings from one string to another."""
    run, rise = np.abs(distinct[KDTree(distinct * [0.99, 1]).query(distinct * [0.99, 1], k=2)[1][:, 1]] - distinct).T
    x = np.where(indices >= 0, points[indices, 0], points[indices[:, :1], 0])
    return bool(np.mean(run < 0.3 * rise) > 0.75 and np.mean(np.ptp(x, axis=1) > median_gap(distinct)) > 0.25)


def plumb_below(sensors: Floats) -> Mask:
    """Those with another sensor straight above them."""
    place = np.unique(sensors[:, :-1], axis=0, return_inverse=True)[1].ravel()
    top = np.full(len(sensors), -np.inf)
    np.maximum.at(top, place, sensors[:, -1])
    return top[place] - sensors[:, -1] > distinct_gap(sensors) / 2


def could_be_slope(sensors: Floats, below: Mask) -> bool:
    """Whether ground that nowhere overhangs or stands plumb could pass through all the sensors."""
    points, deep = np.unique(sensors, axis=0), sensors[below]
    for point in deep:
        if (points[:, 2] - point[2] > _STEEPEST_FACE * np.linalg.norm(points[:, :2] - point[:2], axis=1)).any():
            return False
    # Holes that lean in different directions fit no one face.
    design = np.column_stack([deep[:, :2] - deep[0, :2], np.ones(len(deep))])
    misfit = deep[:, 2] - design @ np.linalg.lstsq(design, deep[:, 2], rcond=None)[0]
    return bool(np.std(misfit) <= 0.3 * np.std(deep[:, 2]))
