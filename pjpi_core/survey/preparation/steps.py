"""The time steps of one method, and what is removed from them.

Files may list other sensors, and their readings in another order. So a reading is known by its sensors, and a sensor
by its place. Numbers in the settings count the sensors of the first step, and then those that later steps add.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Ints, Mask
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, key
from pjpi_core.settings.section import Section
from pjpi_core.survey.data import REMOTE, Survey

Sensors = tuple[int, ...]
"""Those of one reading, counted from 1, with 0 for a remote electrode."""
SENSOR_LISTS = ("remove_sensors", "remove_shots")
REMOVALS = (*SENSOR_LISTS, "remove_rows", "remove_readings", "remove_readings_by_step")
_MOSTLY = 0.8
_SAME_PLACE = 0.25  # of the distance to the next sensor


def steps_in(data: Section) -> list[Survey]:
    return [] if data.survey is None else [data.survey, *data.later]


def sensor_numbers(steps: Sequence[Survey]) -> list[Ints]:
    """For each step, the common number of each of its sensors."""
    known, numbers = steps[0].sensors, []
    for step in steps:
        own = np.arange(len(step.sensors))
        if not np.array_equal(step.sensors, steps[0].sensors) and step.dimension == known.shape[1]:
            gaps, nearest = KDTree(known).query(step.sensors)
            new = gaps > _SAME_PLACE * _room(known)[nearest]
            # As many sensors in quite other places are the same ones, placed anew.
            if len(own) != len(steps[0].sensors) or new.mean() < 0.5:
                own = np.where(new, len(known) + np.cumsum(new) - 1, nearest)
                known = np.vstack([known, step.sensors[new]])
        numbers.append(own + 1)
    return numbers


def on_same_sensors(first: Survey, second: Survey) -> bool:
    """Whether they may be surveys of one array, of which one may lack some sensors."""
    if first.dimension != second.dimension:
        return False
    fewer, more = sorted((np.unique(each.sensors, axis=0) for each in (first, second)), key=len)
    gaps, nearest = KDTree(more).query(fewer)
    shared = np.count_nonzero(gaps <= _SAME_PLACE * _room(more)[nearest])
    return bool(shared >= _MOSTLY * len(fewer) and shared > len(more) / 2)


def _room(sensors: np.ndarray) -> np.ndarray:
    places = np.unique(sensors, axis=0)
    return np.asarray(KDTree(places).query(sensors, k=2)[0][:, 1])


def sensors_of(survey: Survey, numbers: Ints | None = None) -> list[Sensors]:
    """Of each reading, by the survey's own numbers or by these."""
    own = survey.indices + 1 if numbers is None else np.where(survey.indices == REMOTE, 0, numbers[survey.indices])
    return [_as_key(row) for row in own.tolist()]


def _as_key(row: Sequence[int]) -> Sensors:
    """A reading is the same with either pair of its electrodes swapped."""
    return (*sorted(row[:2]), *sorted(row[2:])) if len(row) == 4 else tuple(row)


def among(survey: Survey, readings: Iterable[Sequence[int]], numbers: Ints | None = None) -> Mask:
    wanted = set(map(_as_key, readings))
    return np.array([each in wanted for each in sensors_of(survey, numbers)] if wanted else np.zeros(len(survey)), bool)


def step_values(data: Section, step: int) -> dict[str, Any]:
    """What to change in a copy of the section, so that it holds one step alone."""
    steps, by_step = steps_in(data), data.remove_readings_by_step
    if len(by_step) > len(steps):
        words = "{setting} has lists for {count} time steps, but there are {steps}."
        setting = key(f"{steps[0].kind}.remove_readings_by_step")
        raise InputError(Message("removed-steps", words, setting=setting, count=len(by_step), steps=len(steps)))
    survey = steps[step]
    values: dict[str, Any] = {"survey": survey, "later": [], "remove_readings_by_step": []}
    values |= {"file": None} if data.later else {}
    lists = {name: listed for name in SENSOR_LISTS if (listed := getattr(data, name, []))}
    if (readings := data.remove_readings + (by_step[step] if step < len(by_step) else [])) or lists:
        every = sensor_numbers(steps)
        numbers, count = every[step], max(each.max() for each in every)
        values["remove_readings"] = (survey.indices[among(survey, readings, numbers)] + 1).tolist()
        for name, listed in lists.items():  # Numbers that no step has stay, and are refused later.
            values[name] = (np.flatnonzero(np.isin(numbers, listed)) + 1).tolist() + [n for n in listed if n > count]
    if data.reverse and survey.dimension == 2:  # All steps are mirrored about one point.
        first, own = (each.sensors[:, 0].min() + each.sensors[:, 0].max() for each in (steps[0], survey))
        values["shift"] = (data.shift[0] + float(first - own), *data.shift[1:])
    return values


class Removed:
    """The readings that are removed from a section's steps. Changes reach the section through `values`."""

    def __init__(self, data: Section) -> None:
        self.steps = steps_in(data)
        self.numbers = sensor_numbers(self.steps)
        self.everywhere = set(map(_as_key, data.remove_readings))
        by_step = data.remove_readings_by_step + [[]] * len(self.steps)
        self.in_step = [
            {*map(_as_key, by_step[step]), *self.at(step, data.remove_rows)} for step in range(len(self.steps))
        ]

    def at(self, step: int, rows: Collection[int]) -> set[Sensors]:
        """The readings in these data rows of a step's file."""
        survey = self.steps[step]
        chosen = np.flatnonzero(np.isin(survey.rows, list(rows)))
        every = sensors_of(survey, self.numbers[step]) if len(chosen) else []
        return {every[place] for place in chosen}

    def remove(self, step: int, rows: Collection[int], *, everywhere: bool) -> None:
        (self.everywhere if everywhere else self.in_step[step]).update(self.at(step, rows))

    def restore(self, step: int, rows: Collection[int], *, everywhere: bool) -> None:
        readings = self.at(step, rows)
        for other, own in enumerate(self.in_step):
            if everywhere or other == step:
                own -= readings
            else:
                own |= readings & self.everywhere
        self.everywhere -= readings

    def values(self) -> dict[str, Any]:
        by_step = [sorted(map(list, own - self.everywhere)) for own in self.in_step]
        return {
            "remove_rows": [],
            "remove_readings": sorted(map(list, self.everywhere)),
            "remove_readings_by_step": by_step if any(by_step) else [],
        }


def set_steps(data: Section, surveys: Sequence[Survey], origins: Sequence[int | None]) -> None:
    """Give a section other steps. `origins` are the present steps that they are or replace; None for a new one.

    What was removed stays removed, wherever it stands in the new files.
    """
    old = steps_in(data)
    values: dict[str, Any] = {"survey": surveys[0] if surveys else None, "later": list(surveys[1:])}
    if len(surveys) != 1 or not old or surveys[0] is not old[0]:
        values |= {"file": None, "sensors_file": None, "read_options": {}}
    lists = [name for name in REMOVALS if getattr(data, name, [])]
    if not surveys:
        values |= {name: [] for name in lists}
    elif old and lists and not (list(origins) == list(range(len(old))) and all(map(_same_rows, old, surveys))):
        removed, joint = Removed(data), sensor_numbers([*surveys, *old])
        count = max(each.max() for each in joint[: len(surveys)])
        pairs = zip(np.concatenate(removed.numbers), np.concatenate(joint[len(surveys) :]), strict=True)
        anew = {0: 0} | {int(before): int(after) for before, after in pairs if after <= count}

        def renumbered(readings: set[Sensors]) -> set[Sensors]:
            return {_as_key([anew[number] for number in each]) for each in readings if anew.keys() >= set(each)}

        removed.everywhere = renumbered(removed.everywhere)
        removed.in_step = [set() if step is None else renumbered(removed.in_step[step]) for step in origins]
        values |= removed.values()
        for name in set(lists) & set(SENSOR_LISTS):
            values[name] = sorted({anew[number] for number in getattr(data, name) if number in anew})
    data.param.update(values)


def _same_rows(first: Survey, second: Survey) -> bool:
    return np.array_equal(first.indices, second.indices) and np.array_equal(first.rows, second.rows)
