"""The readings of a 3D survey, a part at a time: between two boreholes, along one line, or all together."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.mesh.cuts import place_along
from pjpi_core.results.scene.space import holes_among
from pjpi_core.survey.charts import Chart, between_holes, charts_of, hole_pairs
from pjpi_core.survey.data import REMOTE, Survey, capital
from pjpi_core.survey.geometry import buried
from pjpi_core.survey.map_line import across, along, fit_line
from pjpi_core.survey.plotting_points import plotting_points

_FEWEST_ON_A_LINE = 12  # readings
_WIDEST_LINE = 0.3  # of its length
_BESIDE_A_LINE = 0.1  # sensor spacings


class Panel(NamedTuple):
    """`path` is x and y, in m, of two boreholes or of the pegs of a line. All readings together have none."""

    title: str
    path: tuple[tuple[float, ...], ...] = ()
    in_holes: bool = False


EVERYTHING = Panel("All readings")


@dataclass(frozen=True, eq=False, repr=False)
class Projection(Chart):
    """Readings of a 3D survey at their plotting points, seen from one side. `axes` are the titles of its axes."""

    axes: tuple[str, str] = ("", "")


def site_holes(surveys: Iterable[Survey]) -> Floats:
    """The middles of the boreholes of all surveys, in the order in which pictures number them."""
    surveys = list(surveys)
    ground = next((survey.ground for survey in surveys if survey.ground is not None), None)
    return holes_among(np.vstack([survey.sensors for survey in surveys]), ground)


def panels_of(surveys: Iterable[Survey]) -> list[Panel]:
    """Empty for 2D surveys."""
    if not (surveys := [survey for survey in surveys if survey.dimension == 3 and len(survey)]):
        return []
    holes, pairs = site_holes(surveys), set()
    lines: list[Floats] = []
    for survey in surveys:
        if len(holes) > 1:
            numbers = [_nearest(holes, middle) for middle in holes_among(survey.sensors, survey.ground)]
            pairs |= {tuple(sorted((numbers[first], numbers[second]))) for first, second in hole_pairs(survey)}
        lines += _lines(survey, lines)
    between = [Panel(f"Holes {a + 1} and {b + 1}", _path(holes[[a, b]]), True) for a, b in sorted(pairs) if a != b]
    return [*between, EVERYTHING, *(Panel(f"Line {n}", _path(pegs)) for n, pegs in enumerate(lines, start=1))]


def panel_charts(survey: Survey, panel: Panel | None, *, reciprocals_apart: bool = False) -> list[Chart]:
    """As `charts_of`. The charts of a 3D survey index that survey, and their holes have x, y and z."""
    if survey.dimension == 2 or not len(survey):
        return charts_of(survey, reciprocals_apart=reciprocals_apart)
    if panel is None or not panel.path:
        if len(survey.roles) == 2:
            return charts_of(survey)
        points, every, title = plotting_points(survey), np.arange(len(survey)), capital(survey.title)
        return [
            Projection(survey, f"{title} from above", "section", every, points[:, :2], axes=("x (m)", "y (m)")),
            Projection(
                survey, f"{title} from the side", "section", every, points[:, ::2], axes=("x (m)", "Pseudo z (m)")
            ),
        ]
    path = np.array(panel.path)
    return _across(survey, path, reciprocals_apart) if panel.in_holes else _along(survey, path)


def _across(survey: Survey, ends: Floats, reciprocals_apart: bool) -> list[Chart]:
    holes = holes_among(survey.sensors, survey.ground)
    pair = [_nearest(holes, end) for end in ends] if len(holes) > 1 else []
    if len(set(pair)) < 2 or np.linalg.norm(holes[pair] - ends, axis=1).max() > np.hypot(*np.ptp(ends, axis=0)) / 4:
        return []
    flat, readings = between_holes(survey, *pair)
    present = flat.indices != REMOTE
    places = flat.sensors[flat.indices[present]].tolist()
    in_space = dict(zip(map(tuple, places), survey.sensors[survey.indices[readings][present]], strict=True))
    charts: list[Chart] = []
    for chart in charts_of(flat, reciprocals_apart=reciprocals_apart):
        own = readings[chart.readings]
        if chart.holes is not None:
            left, right = (np.array([in_space[tuple(place)] for place in hole.tolist()]) for hole in chart.holes)
            charts.append(replace(chart, survey=survey, readings=own, holes=(left, right)))
        elif len(survey.roles) != 2:
            charts.append(Projection(survey, chart.title, "section", own, chart.places, axes=("Distance (m)", "z (m)")))
        else:
            charts.append(Chart(survey, chart.title, "numbers", own, survey.indices[own, ::-1] + 1.0))
    return charts


def _along(survey: Survey, pegs: Floats) -> list[Chart]:
    if not len(readings := np.flatnonzero(_on_line(survey, pegs))):
        return []
    if len(survey.roles) == 2:
        return [Chart(survey, capital(survey.title), "numbers", readings, survey.indices[readings, ::-1] + 1.0)]
    points = plotting_points(survey)[readings]
    places = np.column_stack([place_along(pegs, points)[0], points[:, 2]])
    axes = ("Distance (m)", "Pseudo z (m)")
    return [Projection(survey, capital(survey.title), "section", readings, places, axes=axes)]


def _lines(survey: Survey, known: list[Floats]) -> list[Floats]:
    """The pegs of each row of surface sensors that has readings of its own, however crooked it is."""
    sensors, found = _real_sensors(survey), {}
    groups, free = _groups(sensors), ~buried(survey.sensors, survey.ground)[sensors].any(axis=1)
    for pegs in known:
        free &= ~_on_line(survey, pegs)
    sizes = np.bincount(groups[free])
    for group in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes >= _FEWEST_ON_A_LINE)]:
        if not (own := free & (groups == group)).any():  # They lie on a longer line.
            continue
        pegs = np.unique(survey.sensors[sensors[own].ravel(), :2], axis=0)
        line = fit_line(pegs)
        if np.ptp(across(line, pegs)) < _WIDEST_LINE * np.ptp(distances := along(line, pegs)):
            found[int(own.argmax())] = pegs = pegs[np.argsort(distances)]
            free &= ~_on_line(survey, pegs)
    return [found[first] for first in sorted(found)]


def _groups(sensors: Ints) -> Ints:
    """A label for each reading. Lines that cross share one electrode, and readings of one line two or more."""
    links = sensors
    if sensors.shape[1] > 2:
        low, high = np.sort(sensors[:, list(combinations(range(sensors.shape[1]), 2))]).transpose(2, 0, 1)
        pairs = np.where(low < high, low * (sensors.max() + 1) + high, -1)
        pairs = np.where(pairs < 0, pairs.max(axis=1, keepdims=True), pairs)
        links = np.unique(pairs, return_inverse=True)[1].reshape(pairs.shape)
    first = np.repeat(links[:, 0], links.shape[1])
    graph = sparse.coo_array((np.ones(links.size), (first, links.ravel())), shape=(links.max() + 1,) * 2)
    labels: Ints = connected_components(graph, directed=False)[1]
    return labels[links[:, 0]]


def _on_line(survey: Survey, pegs: Floats) -> Mask:
    spacing = np.median(np.linalg.norm(np.diff(pegs, axis=0), axis=1))
    beside: Mask = place_along(pegs, survey.sensors)[1] < _BESIDE_A_LINE * spacing
    return np.asarray(beside[_real_sensors(survey)].all(axis=1))


def _real_sensors(survey: Survey) -> Ints:
    """With another sensor of the reading in place of a remote one."""
    return np.where(survey.indices == REMOTE, survey.indices.max(axis=1, keepdims=True), survey.indices)


def _nearest(holes: Floats, place: Floats) -> int:
    return int(np.linalg.norm(holes - place, axis=1).argmin())


def _path(places: Floats) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, places.tolist()))
