"""The time on show. Series are paired by their times, never by the numbers of their steps."""

from typing import Any

import param

from pjpi_app.project.runs import Run, StepCache
from pjpi_app.state.runs import RunsOnShow


class Timeline(RunsOnShow):
    """The fourth layer of `State`."""

    time_step = param.Integer(0, bounds=(0, None), doc="The place in `times()` that views show, counted from 0.")
    result = param.Parameter(doc="The latest Dataset of `selected` at that time; None if it has no survey then.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._truth_at = StepCache()
        self._before: tuple[Any, ...] = (None, None, 0, 0.0)  # the document, the selected run, the step and its time

    def times(self) -> list[float]:
        """Every time at which the case, the selected run or a compared run has a survey.

        Returns
        -------
        list of float
            In the unit of ``timelapse.times``, or else the steps counted from 0.
        """
        series = [self._case_times, *(self.times_of(run) for run in (self.selected, *self.compared) if run)]
        return sorted({time for times in series if len(times) > 1 for time in times}) or [0.0]

    def times_of(self, run: Run) -> list[float]:
        """When the steps of a run were measured.

        Parameters
        ----------
        run : Run
            One of `runs`.

        Returns
        -------
        list of float
            If it was made before its case was given times, those of the case.
        """
        times: list[float] = [] if run.case is None else run.case.times
        undated = times == list(range(len(self._case_times))) and self.owns(run)
        return self._case_times if undated else times

    @property
    def time(self) -> float:
        """The time on show."""
        times = self.times()
        return float(times[min(self.time_step, len(times) - 1)])

    @property
    def case_step(self) -> int:
        """The step of the open case that is nearest to the time on show."""
        gaps = [abs(time - self.time) for time in self._case_times]
        return gaps.index(min(gaps))

    @property
    def shown_case(self) -> Any:
        """The case at `case_step`. To be read only: of a time-lapse case it is a copy."""
        if len(self._case_times) == 1:
            return self.case
        lengths = [len(data.later) for data in self.case.sections().values() if getattr(data, "survey", None)]
        step = min(self.case_step, *lengths)  # while one method has fewer steps
        return self.of_case(("step", step), lambda: self.case.at_time(step))

    @property
    def shown_truth(self) -> Any:
        """The true model at `case_step`, or None if it is not known."""
        return self._truth_at(self.true_model, self.case_step)

    @property
    def _case_times(self) -> list[float]:
        return self.of_case("times", lambda: [0.0] if self.case is None else self.case.times)

    def _show_time(self) -> None:
        (document, selected, step, time), times = self._before, self.times()
        if document is self.document and step == self.time_step and time in times:
            self.time_step = times.index(time)  # The time stays while other series come and go.
        if self.selected not in (None, selected) and self.selected.scheme == "flow" and self.time_step == 0:
            self.time_step = times.index(self.times_of(self.selected)[-1])  # At first there is no plume.
        time = self.time
        self._before = self.document, self.selected, self.time_step, time
        for run in self.runs:
            own = self.times_of(run)
            run.time_step = own.index(time) if time in own else 0 if len(times) == 1 or len(own) < 2 else None
        self.result = self.selected.shown if self.selected else None
