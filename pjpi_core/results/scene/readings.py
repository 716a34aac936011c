"""One mark per reading, in a cross-plot, a pseudosection or traveltime curves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints
from pjpi_core.results.colours import MUTED
from pjpi_core.results.extent import Extent
from pjpi_core.results.misfit import Fit, Trust, dividers, find_split, quadrant_fits, region_fits
from pjpi_core.results.scene.panels import Projection
from pjpi_core.results.scene.plot import Axis, Plot, Series, parted
from pjpi_core.survey.boreholes import find_boreholes
from pjpi_core.survey.charts import Chart
from pjpi_core.survey.data import Survey
from pjpi_core.survey.geometry import borehole_labels, ground_surface

AXES = {
    "holes": ("Sensor in right hole", "Sensor in left hole"),
    "positions": ("Receiver x (m)", "Shot x (m)"),
    "numbers": ("Receiver number", "Shot number"),
    "section": ("Midpoint x (m)", "Pseudo z (m)"),
}
NO_READING = "#cfd4d8"  # Darker than the middle of the residual scale.
Split = Sequence[float | None]
"""The z, in m, at which the left and the right hole are divided. None follows the trust boundary."""


class Readings(NamedTuple):
    """Where the marks of some readings lie, in a plot that holds the axes and whatever else is drawn.

    Attributes
    ----------
    indices : into the survey.
    cell : the width and height of a mark on those axes; or None, and then `dot` is its share of the plot's width.
    """

    plot: Plot
    survey: Survey
    indices: Ints
    places: Floats
    cell: tuple[float, float] | None = None
    dot: float = 0.008


def readings_of(chart: Chart) -> Readings:
    survey, places, labels, series = chart.survey, chart.places, AXES[chart.kind], []
    if isinstance(chart, Projection):
        labels, box = chart.axes, _padded(places, 0.04 * np.ptp(places, axis=0) + 0.01 * (np.ptp(places[:, 0]) or 1))
        cell, dot = None, float(np.clip(0.5 / np.sqrt(len(places)), 0.004, 0.03))
    elif chart.kind == "section":
        sensors, labels = survey.sensors[survey.used_sensors], labels if len(survey.roles) > 1 else ("x (m)", "z (m)")
        box, cell, dot = Extent.around(np.vstack([places, sensors])), None, 1.1 / len(sensors)
        series.append(Series(*parted([ground_surface(survey.sensors, survey.ground)]), MUTED, size=1, name="surface"))
        series.append(Series(*parted([sensors]), MUTED, "dot", 2, name="electrodes"))
    else:  # Counted from the top down, as in a table.
        steps = np.ones(2) if chart.holes else np.array([_median_step(column) for column in places.T])
        ends = np.array([[1, 1], [len(hole) for hole in chart.holes[::-1]]]) if chart.holes else places
        box, cell, dot = _padded(ends, steps / 2), (steps[0] / (1 if chart.half is None else 2), steps[1]), 0
        box, places = box._replace(bottom=box.top, top=box.bottom), places.astype(float)
        places[:, 0] += 0 if chart.half is None else chart.half * steps[0] / 4
    plot = Plot(Axis(labels[0], limits=box[:2]), Axis(labels[1], limits=box[2:]), series, chart.title)
    return Readings(plot, survey, chart.readings, places, cell, dot)


def with_fits(
    chart: Chart, residuals: Floats, trusts: Sequence[Trust], split: Split
) -> tuple[Readings, dict[str, Fit]]:
    """And χ² by region; or between boreholes by quadrant, which the rules of the axes part."""
    drawn = readings_of(chart)
    if chart.holes is None:
        return drawn, region_fits(chart, residuals, trusts)
    heights = [find_split(hole, trusts).z if z is None else z for hole, z in zip(chart.holes, split, strict=True)]
    x, y = (axis._replace(rule=at) for axis, at in zip(drawn.plot[:2], dividers(chart.holes, heights), strict=True))
    return drawn._replace(plot=drawn.plot._replace(x=x, y=y)), quadrant_fits(chart, residuals, heights)


def traveltime_curves(survey: Survey, indices: Ints) -> tuple[Readings, list[Ints]]:
    """Picks in ms along x on a surface line, z in boreholes, and else the offset. And those that each curve joins.

    A shot has a curve for each borehole that hears it.
    """
    (shot, receiver), (shots, receivers) = survey.indices[indices].T, survey.sensors[survey.indices[indices].T]
    spread, label, along = _spreads(survey)[receiver], "Offset", np.linalg.norm(receivers - shots, axis=1)
    if survey.dimension == 2 and len(np.unique(spread < 0)) == 1:
        label, along = ("Receiver x", receivers[:, 0]) if spread[0] < 0 else ("Receiver z", receivers[:, 1])
    on_surface = receivers[:, 0] if survey.dimension == 2 else along
    order = np.lexsort((np.where(spread < 0, on_surface, receivers[:, -1]), spread, shot))
    curves = np.split(order, np.flatnonzero((np.diff(shot[order]) != 0) | (np.diff(spread[order]) != 0)) + 1)
    places = np.column_stack([along, 1000 * survey.values[indices]])
    box = _padded(places, 0.04 * np.ptp(places, axis=0) + 1e-9)
    plot = Plot(Axis(f"{label} (m)", limits=box[:2]), Axis("Traveltime (ms)", limits=box[2:]), (), "Traveltime curves")
    return Readings(plot, survey, indices, places), curves


def _spreads(survey: Survey) -> Ints:
    """For each sensor a number that those of one borehole share, or -1 on the surface."""
    if survey.dimension == 3:
        return borehole_labels(survey.sensors, survey.ground)
    points, original = np.unique(survey.sensors, axis=0, return_inverse=True)
    in_hole, spread = find_boreholes(points)[0], np.full(len(points), -1)
    if in_hole.sum() > 1:
        # Depth counts for little, so that a gap in a string of sensors does not part it.
        tree = KDTree(points[in_hole] * [1, 0.1])
        spacing = np.median(KDTree(points[in_hole]).query(points[in_hole], k=2)[0][:, 1])
        spread[in_hole] = connected_components(tree.sparse_distance_matrix(tree, 0.9 * spacing), directed=False)[1]
    return spread[original.ravel()]


def _padded(points: Floats, room: Floats) -> Extent:
    return Extent.around(np.vstack([points - room, points + room]), margin=0)


def _median_step(positions: Floats) -> float:
    gaps = np.diff(np.unique(positions))
    return float(np.median(gaps)) if len(gaps) else 1.0
