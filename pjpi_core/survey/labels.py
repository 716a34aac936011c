"""What time steps are called, and which steps of two series are the same survey."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from pjpi_core.settings.times import are_dates, elapsed, moment, time_text
from pjpi_core.survey.data import Survey
from pjpi_core.survey.order import dates_of


class StepLabel(NamedTuple):
    """What is known of one time step.

    `time` is its place on the time axis, which is only the step's number unless `timed`. `files` are by method.
    """

    time: float
    timed: bool
    date: datetime | None
    files: dict[str, str]

    @property
    def when(self) -> str:
        """Short, for an axis or a file's name: the date, or else the time."""
        return time_text(self.date) if self.date else f"time {self.time:.12g}"

    def __str__(self) -> str:
        return f"{self.when} ({', '.join(self.files.values())})" if self.files else self.when


def labels_for(times: Sequence[Any], unit: str, surveys: Sequence[Mapping[str, Survey]]) -> list[StepLabel]:
    """Of steps with these surveys by method. `times` are as in the case, and `unit` is that in which dates count."""
    given = times if len(times) == len(surveys) else []
    series = ([step[method] for step in surveys] for method in surveys[0] if all(method in step for step in surveys))
    dates = list(map(moment, given)) if are_dates(given) else next(filter(None, map(dates_of, series)), [])
    return [
        StepLabel(
            time, bool(given), dates[step] if dates else None, {m: s.name for m, s in surveys[step].items() if s.name}
        )
        for step, time in enumerate(elapsed(given or range(len(surveys)), unit))
    ]


def same_step(label: StepLabel, others: Sequence[StepLabel]) -> int | None:
    """Which of another run's steps is the same survey as `label`, if any is.

    Dates decide where both have them. Otherwise times do, unless one run's are not given or count from its own first
    date; then the files' names do, where both have them.
    """

    def is_same(other: StepLabel) -> bool:
        if label.date and other.date:
            return label.date == other.date
        by_time = all(each.timed and not each.date for each in (label, other))
        if not by_time and (methods := label.files.keys() & other.files.keys()):
            return all(label.files[method] == other.files[method] for method in methods)
        return math.isclose(label.time, other.time, rel_tol=1e-9)

    return next((step for step, other in enumerate(others) if is_same(other)), None)


def on_one_axis(series: Sequence[Sequence[StepLabel]]) -> list[list[float]]:
    """The steps of several series as numbers that are equal for the same survey: by date, if all have dates."""
    if not all(label.date for labels in series for label in labels):
        return [[label.time for label in labels] for labels in series]
    days = iter(elapsed([label.date for labels in series for label in labels]))
    return [[next(days) for _ in labels] for labels in series]
