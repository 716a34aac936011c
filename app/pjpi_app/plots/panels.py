"""The readings of a 3D survey, a part at a time: between two boreholes, along one line, or all together."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pjpi_app.plots.space import holes_among
from pjpi_core.arrays import Floats, Mask
from pjpi_core.survey.charts import Chart, between_holes, charts_of, hole_pairs
from pjpi_core.survey.data import REMOTE, Survey
from pjpi_core.survey.geometry import buried
from pjpi_core.survey.plotting_points import plotting_points
from pjpi_core.survey.strings import spacing_of

_FEWEST_ON_A_LINE, _MOST_TRIES = 12, 60
_BESIDE_A_LINE = 0.45  # sensor spacings


class Panel(NamedTuple):
    """`ends` are x and y, in m, of two boreholes or of the ends of a line. All readings together have none."""

    title: str
    ends: tuple[tuple[float, ...], ...] = ()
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
    between = [Panel(f"Holes {a + 1} and {b + 1}", _ends(holes[[a, b]]), True) for a, b in sorted(pairs) if a != b]
    along = [
        Panel(f"Line {number}: {' to '.join(f'{x:.0f}, {y:.0f}' for x, y in ends)}", _ends(ends))
        for number, ends in enumerate(lines, start=1)
    ]
    return [*between, EVERYTHING, *along]


def panel_charts(survey: Survey, panel: Panel | None, *, reciprocals_apart: bool = False) -> list[Chart]:
    """As `charts_of`. The charts of a 3D survey index that survey, and their holes have x, y and z."""
    if survey.dimension == 2 or not len(survey):
        return charts_of(survey, reciprocals_apart=reciprocals_apart)
    if panel is None or not panel.ends:
        if survey.kind != "ert":
            return charts_of(survey)
        points, every = plotting_points(survey), np.arange(len(survey))
        return [
            Projection(survey, "ERT from above", "section", every, points[:, :2], axes=("x (m)", "y (m)")),
            Projection(survey, "ERT from the side", "section", every, points[:, ::2], axes=("x (m)", "Pseudo z (m)")),
        ]
    ends = np.array(panel.ends)
    return _across(survey, ends, reciprocals_apart) if panel.in_holes else _along(survey, ends)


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
        elif survey.kind == "ert":
            charts.append(Projection(survey, chart.title, "section", own, chart.places, axes=("Distance (m)", "z (m)")))
        else:
            charts.append(Chart(survey, chart.title, "numbers", own, survey.indices[own, ::-1] + 1.0))
    return charts


def _along(survey: Survey, ends: Floats) -> list[Chart]:
    if not len(readings := np.flatnonzero(_on_line(survey, ends, _reach(survey)))):
        return []
    if survey.kind != "ert":
        return [Chart(survey, "Traveltime", "numbers", readings, survey.indices[readings, ::-1] + 1.0)]
    points = plotting_points(survey)[readings]
    places = np.column_stack([_in_frame_of(ends, points)[0], points[:, 2]])
    return [Projection(survey, "ERT", "section", readings, places, axes=("Distance (m)", "Pseudo z (m)"))]


def _lines(survey: Survey, known: list[Floats]) -> list[Floats]:
    """Straight rows of surface sensors that have readings of their own, found from the longest spreads."""
    sensors, plan, reach = _real_sensors(survey), survey.sensors[:, :2], _reach(survey)
    spread = np.linalg.norm(plan[sensors][:, :, None] - plan[sensors][:, None], axis=3).reshape(len(survey), -1)
    outer = np.take_along_axis(sensors, np.column_stack(np.divmod(spread.argmax(axis=1), sensors.shape[1])), axis=1)
    lengths = spread.max(axis=1) * ~buried(survey.sensors, survey.ground)[sensors].any(axis=1)
    for ends in known:
        lengths[_on_line(survey, ends, reach)] = 0
    found = {}
    for _ in range(_MOST_TRIES):
        if lengths[longest := lengths.argmax()] == 0:
            break
        on_line = _on_line(survey, ends := plan[np.sort(outer[longest])], reach)
        if np.count_nonzero(lengths[on_line]) >= _FEWEST_ON_A_LINE:
            own = np.unique(sensors[on_line])
            found[int(np.argmax(on_line))] = plan[own[np.argsort(_in_frame_of(ends, plan[own])[0])[[0, -1]]]]
            lengths[on_line] = 0
        lengths[longest] = 0
    return [found[first] for first in sorted(found)]


def _on_line(survey: Survey, ends: Floats, reach: float) -> Mask:
    beside: Mask = np.abs(_in_frame_of(ends, survey.sensors)[1]) < reach
    return beside[_real_sensors(survey)].all(axis=1)


def _in_frame_of(ends: Floats, points: Floats) -> tuple[Floats, Floats]:
    """How far along a line in plan, and how far to its left."""
    (east, north), offsets = (ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0]), points[:, :2] - ends[0]
    return offsets @ [east, north], offsets @ [-north, east]


def _real_sensors(survey: Survey) -> np.ndarray:
    """With another sensor of the reading in place of a remote one."""
    return np.where(survey.indices == REMOTE, survey.indices.max(axis=1, keepdims=True), survey.indices)


def _reach(survey: Survey) -> float:
    return _BESIDE_A_LINE * spacing_of(np.unique(survey.sensors[survey.used_sensors], axis=0))


def _nearest(holes: Floats, place: Floats) -> int:
    return int(np.linalg.norm(holes - place, axis=1).argmin())


def _ends(places: Floats) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, places.tolist()))
