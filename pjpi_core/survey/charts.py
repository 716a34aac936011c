"""Sorting a survey's readings into cross-plots and pseudosections, each reading into exactly one."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.errors import InputError
from pjpi_core.survey.boreholes import find_boreholes
from pjpi_core.survey.data import REMOTE, Survey, capital, has_quadrupoles
from pjpi_core.survey.geometry import borehole_labels, buried, ground_surface
from pjpi_core.survey.map_line import along, on_map
from pjpi_core.survey.plotting_points import plotting_points
from pjpi_core.survey.surface import heights

MOST_OFFSETS = 6
"""Readings of rarer offsets share one cross-plot."""

Holes = tuple[Floats, Floats]
"""The (sensor, 2) positions in the left and the right borehole, from top to bottom."""


@dataclass(frozen=True, eq=False)
class Chart:
    """Some readings of one survey, and where each is drawn.

    Attributes
    ----------
    kind : what the axes are. "holes": sensor number in the right and the left borehole, from 1 at the top.
        "positions": x of receiver and shot in m. "numbers": their station numbers. "section": x and z in m.
    readings : indices into the survey.
    places : (reading, 2) on those axes.
    half : per reading, -1 or 1 if it takes the left or right half of a cell that it shares with its reciprocal.
    """

    survey: Survey
    title: str
    kind: Literal["holes", "positions", "numbers", "section"]
    readings: Ints
    places: Floats
    holes: Holes | None = None
    half: Ints | None = None

    def __repr__(self) -> str:
        return f"Chart({self.title!r}, kind={self.kind!r}, {len(self.readings):,} readings)"

    @cached_property
    def points(self) -> Floats:
        """The readings' plotting points in the section, or in 3D, in m."""
        if self.kind == "section" and self.survey.dimension == 2:
            return self.places
        return plotting_points(self.survey)[self.readings]

    @cached_property
    def spots(self) -> Ints:
        """A label per reading, shared by readings that are drawn on top of one another."""
        scaled = np.round(1e4 * (self.places - self.places.min(axis=0)) / (np.ptp(self.places, axis=0) + 1e-9))
        half = 0 if self.half is None else self.half
        return np.unique((scaled[:, 0] * 10_001 + scaled[:, 1]) * 3 + half, return_inverse=True)[1]


def two_boreholes(survey: Survey) -> Holes | None:
    """The boreholes of a 2D survey that has exactly two."""
    if survey.dimension == 3:
        return None
    points = np.unique(survey.sensors[survey.used_sensors], axis=0)
    if len(points) < 4 or not buried(points, survey.ground).any():
        return None
    points = points[find_boreholes(points)[0]]
    if len(points) < 4:
        return None
    left, right = (part[np.argsort(-part[:, 1])] for part in np.split(points, [np.diff(points[:, 0]).argmax() + 1]))
    for hole in (left, right):
        across, down = np.abs(np.diff(hole, axis=0)).T
        if len(hole) < 2 or (across > down).any():  # A zigzag: more than one hole.
            return None
    return (left, right) if right[:, 0].min() - left[:, 0].max() > np.abs(np.diff(left[:, 0])).max() else None


def hole_pairs(survey: Survey) -> list[tuple[int, int]]:
    """The pairs of boreholes of a 3D survey with readings between them alone, as `borehole_labels` numbers them."""
    holes = _holes_of_readings(survey)
    low, high = holes.min(axis=1), holes.max(axis=1)
    two = (low >= 0) & (low < high) & ((holes == low[:, None]) | (holes == high[:, None])).all(axis=1)
    return [(first, second) for first, second in np.unique(np.column_stack([low, high])[two], axis=0).tolist()]


def between_holes(survey: Survey, first: int, second: int) -> tuple[Survey, Ints]:
    """The readings of a 3D survey within two boreholes as a 2D survey, and their places in the 3D one.

    x runs from the middle of the first hole towards that of the second, and `line` puts it back on the map.
    """
    holes, labels = _holes_of_readings(survey), borehole_labels(survey.sensors, survey.ground)
    if first == second or not {first, second} <= set(labels[labels >= 0].tolist()):
        raise InputError(
            f"holes {first} and {second} are not two of the survey's {labels.max() + 1} boreholes, which count from 0."
        )
    readings = np.flatnonzero(np.isin(holes, (first, second)).all(axis=1))
    start, end = (survey.sensors[labels == hole, :2].mean(axis=0) for hole in (first, second))
    distance = np.linalg.norm(end - start)
    line = np.array([start, start + ((end - start) / distance if distance else [1.0, 0.0])])
    inside = np.isin(labels, (first, second))
    sensors = np.column_stack([along(line, survey.sensors[inside, :2]).round(6) + 0.0, survey.sensors[inside, 2]])
    x = np.unique(sensors[:, 0])
    ground = np.column_stack([x, heights(ground_surface(survey.sensors, survey.ground), on_map(line, x))])
    part = survey.without(~np.isin(np.arange(len(survey)), readings), "not between these boreholes")
    indices = np.where(part.indices == REMOTE, REMOTE, (np.cumsum(inside) - 1)[part.indices])
    return replace(part, sensors=sensors, indices=indices, ground=ground, line=line, horizontal=True), readings


def _holes_of_readings(survey: Survey) -> Ints:
    """(reading, role) each sensor's hole, or -1. A remote electrode counts with the others of its reading."""
    if survey.dimension != 3:
        raise InputError("the survey is 2D, and only a 3D one is taken apart by pairs of boreholes.")
    real = np.where(survey.indices == REMOTE, survey.indices.max(axis=1, keepdims=True), survey.indices)
    return borehole_labels(survey.sensors, survey.ground)[real]


def charts_of(survey: Survey, *, reciprocals_apart: bool = False) -> list[Chart]:
    """Cross-plots if most readings run between two boreholes, and the fitting chart for all other readings.

    A 3D survey has one chart: ERT seen from the south, or picks by station numbers. See `between_holes`.
    """
    if len(survey) == 0:
        return []
    title = capital(survey.title)
    holes = two_boreholes(survey) if len(survey.roles) > 1 else None
    charts = _cross_plots(survey, holes, reciprocals_apart) if holes else []
    rest = np.ones(len(survey), dtype=bool)
    for chart in charts:
        rest[chart.readings] = False
    if rest.mean() > 0.5:
        return [_plain_chart(survey, title, np.arange(len(survey)))]
    return [*charts, _plain_chart(survey, f"{title}, not across", np.flatnonzero(rest))] if rest.any() else charts


def _plain_chart(survey: Survey, title: str, readings: Ints) -> Chart:
    if len(survey.roles) != 2:
        return Chart(survey, title, "section", readings, plotting_points(survey)[readings][:, [0, -1]])
    ends = survey.indices[readings, ::-1]
    if survey.dimension == 3 or buried(survey.sensors, survey.ground)[ends].any():
        return Chart(survey, title, "numbers", readings, ends + 1.0)
    return Chart(survey, title, "positions", readings, survey.sensors[ends, 0])


def _numbers_in(hole: Floats, survey: Survey) -> Ints:
    """(reading, role) each sensor's number in the hole, from 1; 0 if it is elsewhere."""
    same = (survey.sensors[:, None] == hole).all(axis=2)
    numbers = np.where(same.any(axis=1), same.argmax(axis=1) + 1, 0)
    return np.where(survey.indices == REMOTE, 0, numbers[survey.indices])


def _cross_plots(survey: Survey, holes: Holes, reciprocals_apart: bool) -> list[Chart]:
    numbers = np.stack([_numbers_in(hole, survey) for hole in holes[::-1]], axis=1)  # (reading, hole, role)
    counts = (numbers > 0).sum(axis=2)
    across = (counts > 0).all(axis=1) & (counts.sum(axis=1) == (survey.indices != REMOTE).sum(axis=1))
    middles = numbers.sum(axis=2) / np.maximum(counts, 1)

    def chart(title: str, chosen: Mask, places: Floats, half: Ints | None = None) -> list[Chart]:
        readings = np.flatnonzero(chosen)
        halves = None if half is None else half[readings]
        return [Chart(survey, title, "holes", readings, places[readings], holes, halves)] if len(readings) else []

    name = capital(survey.title)
    if not has_quadrupoles(survey):
        return chart(name, across, middles)
    current, potential = numbers[:, :, :2].max(axis=2), numbers[:, :, 2:].max(axis=2)
    steps = potential - current
    regular = (current > 0).all(axis=1) & (potential > 0).all(axis=1) & (steps[:, 0] == steps[:, 1])
    offsets = np.where(regular, steps[:, 0], 0)
    upper = np.minimum(current, potential).astype(float)  # A reading and its reciprocal get the same place.
    sizes, frequency = np.unique(np.abs(offsets[offsets != 0]), return_counts=True)
    sizes = np.sort(sizes[np.argsort(-frequency, kind="stable")[:MOST_OFFSETS]])
    charts = []
    for size in sizes:
        below, above = offsets == size, offsets == -size
        if below.any() and above.any() and not reciprocals_apart:
            charts += chart(f"{name} offset ±{size}", below | above, upper, -np.sign(offsets))
        else:
            charts += chart(f"{name} offset +{size}", below, upper) + chart(f"{name} offset −{size}", above, upper)
    return charts + chart(name + ", other arrays" * bool(charts), across & ~np.isin(np.abs(offsets), sizes), middles)
