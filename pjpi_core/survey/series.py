"""Repeated surveys, whose files may list different sensors and readings."""

from dataclasses import replace

import numpy as np

from pjpi_core.survey.data import REMOTE, Survey


def on_common_sensors(steps: list[Survey]) -> list[Survey]:
    """The same readings, all numbered on one list of sensors."""
    if all(np.array_equal(step.sensors, steps[0].sensors) for step in steps):
        return steps
    every = np.vstack([step.sensors for step in steps])
    _, first, place = np.unique(every.round(3), axis=0, return_index=True, return_inverse=True)
    places = np.split(place.ravel(), np.cumsum([len(step.sensors) for step in steps])[:-1])
    return [
        replace(
            step,
            sensors=every[first],
            positions=None,
            indices=np.where(step.indices == REMOTE, REMOTE, own[step.indices]),
        )
        for step, own in zip(steps, places, strict=True)
    ]


def pooled(steps: list[Survey]) -> Survey:
    """The readings of steps on common sensors as one survey, for what all steps share: mesh, bounds and start."""
    if len(steps) == 1:
        return steps[0]
    indices, values = np.vstack([step.indices for step in steps]), np.concatenate([step.values for step in steps])
    return replace(steps[0], indices=indices, values=values, errors=None, reported=None, rows=np.empty(0, dtype=int))
