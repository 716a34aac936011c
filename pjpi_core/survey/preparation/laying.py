"""Giving a table of topography to surveys that may have been moved already."""

from typing import Any

import numpy as np

from pjpi_core.errors import InputError
from pjpi_core.settings.section import Section
from pjpi_core.survey.preparation.frames import moved_table, used
from pjpi_core.survey.preparation.prepare import prepare
from pjpi_core.survey.preparation.topography import is_on_map

_SAME_HEIGHT = 0.01  # m


def laid_on(
    sections: dict[str, Section], methods: tuple[str, ...], table: list[list[float]]
) -> tuple[dict[str, Any], list[str]]:
    """By method, the settings that lay these surveys on the table; and notes on that.

    A table of one line may be in the frame of its file or in that of the case, and a shift in z may have been made
    for heights that the table replaces.
    """
    changes, notes = {}, []
    sharing = [data for method, data in sections.items() if method not in methods and data.topography == table]
    lift = sharing[0].shift[-1] if sharing else None
    for method in methods:
        data = sections[method]
        own = {"topography": table, "topography_moves": False}
        if len(methods) == 1 and not sharing and (data.reverse or any(data.shift[:-1])) and not is_on_map(table):
            along = moved_table(table, data.survey.sensors[:, 0], data.shift[0], reverse=data.reverse)
            if data.survey.dimension == 2 and _misfit(data, along) < _misfit(data, table):
                own["topography"] = along
                notes.append("The table suits the x of the survey's file, so it is moved as the line was.")
        laid = used(prepare(method, _with(data, **own)))[:, -1]
        if lift is None:
            rise = np.median(laid - (used(data.survey)[:, -1].mean() + data.shift[-1]))
            lift = 0.0 if abs(rise - data.shift[-1]) < abs(rise) else data.shift[-1]
        if lift != data.shift[-1]:
            own["shift"] = (*data.shift[:-1], lift)
            notes.append(f"The table gives the heights now, so the shift in z is {lift:g} m, not {data.shift[-1]:g} m.")
        changes[method] = own
    return changes, notes


def _with(data: Section, **changes: Any) -> Section:
    return type(data)(**data.param.values() | changes)


def _misfit(data: Section, table: list[list[float]]) -> tuple[float, float]:
    """How far the table's shape is from any heights that the survey has, and how many sensors lie beyond it."""
    try:
        before = prepare(data.survey.kind, _with(data, topography=[], distance="horizontal")).sensors
        after = prepare(data.survey.kind, _with(data, topography=table, topography_moves=False)).sensors
    except InputError:
        return np.inf, np.inf
    x = np.array(table)[:, 0]
    beyond = np.count_nonzero((before[:, 0] < x.min() - _SAME_HEIGHT) | (before[:, 0] > x.max() + _SAME_HEIGHT))
    scatter = np.std(after[:, 1] - before[:, 1]) if np.ptp(before[:, 1]) else 0.0
    return float(scatter // _SAME_HEIGHT), float(beyond)
