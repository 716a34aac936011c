"""The time on show. Series are paired by their times, never by the numbers of their steps."""

from typing import Any

import param

from pjpi_app.project.runs import Run, StepCache
from pjpi_app.state.runs import RunsOnShow
from pjpi_core.survey.labels import StepLabel, on_one_axis, same_step

_ONLY_STEP = StepLabel(0.0, False, None, {})


class Timeline(RunsOnShow):
    """The fourth layer of `State`."""

    time_step = param.Integer(0, bounds=(0, None), doc="The place in `times()` that views show, counted from 0.")
    result = param.Parameter(doc="The latest Dataset of `selected` at that time; None if it has no survey then.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._truth_at = StepCache()
        self._before: tuple[Any, ...] = (None, None, 0, _ONLY_STEP)  # the document, the selected run and the step

    def times(self) -> list[float]:
        """Every time at which the case, the selected run or a compared run has a survey.

        Returns
        -------
        list of float
            In the unit of ``timelapse.times``, or else the steps counted from 0.
        """
        if len(steps := self.steps) == len(self._labels_of(self.case)):
            return [step.time for step in steps]
        return on_one_axis([steps])[0]

    @property
    def steps(self) -> list[StepLabel]:
        """The date and files of each of `times`."""
        cases = (self.case, *(run.case for run in (self.selected, *self.compared) if run))
        return self.of_case(("steps", cases), lambda: _merged([self._labels_of(case) for case in cases]))

    def times_of(self, run: Run) -> list[float]:
        """When the steps of a run were measured.

        Parameters
        ----------
        run : Run
            One of `runs`.

        Returns
        -------
        list of float
            As `times` counts them, for those that are among them.
        """
        steps, times = self.steps, self.times()
        places = [(same_step(label, steps), label.time) for label in self._labels_of(run.case)]
        return [own if place is None else times[place] for place, own in places]

    @property
    def step_on_show(self) -> StepLabel:
        """The date and files of the time on show."""
        return self.steps[min(self.time_step, len(self.steps) - 1)]

    @property
    def time(self) -> float:
        """The time on show."""
        return self.times()[min(self.time_step, len(self.steps) - 1)]

    @property
    def case_step(self) -> int:
        """The step of the open case at the time on show, or else the last one before it, or else the first."""
        labels = self._labels_of(self.case)
        places = (same_step(step, labels) for step in self.steps[self.time_step :: -1])
        return next((place for place in places if place is not None), 0)

    @property
    def case_has_time(self) -> bool:
        """Whether `case_step` is at the time on show. Otherwise only runs have a survey then."""
        labels = self._labels_of(self.case)
        return len(labels) == 1 or same_step(self.step_on_show, labels) is not None

    @property
    def shown_case(self) -> Any:
        """The case at `case_step`. To be read only: of a time-lapse case it is a copy."""
        if len(self._labels_of(self.case)) == 1:
            return self.case
        lengths = [len(data.later) for data in self.case.sections().values() if getattr(data, "survey", None)]
        step = min(self.case_step, *lengths)  # while one method has fewer steps
        return self.of_case(("step", step), lambda: self.case.at_time(step))

    @property
    def shown_truth(self) -> Any:
        """The true model at `case_step`, or None if it is not known."""
        return self._truth_at(self.true_model, self.case_step)

    def _labels_of(self, case: Any) -> list[StepLabel]:
        return self.of_case(("labels", case), lambda: self._labelled(case))

    def _labelled(self, case: Any) -> list[StepLabel]:
        """Steps with neither times nor names, as in a run made before the case got its times, are those of the case."""
        labels: list[StepLabel] = [_ONLY_STEP] if case is None else case.step_labels
        own = labels if case is self.case else self._labels_of(self.case)
        return own if len(labels) == len(own) and not any(each.timed or each.files for each in labels) else labels

    def _show_time(self) -> None:
        (document, selected, number, step), steps = self._before, self.steps
        if document is self.document and number == self.time_step and (place := same_step(step, steps)) is not None:
            self.time_step = place  # The time stays while other series come and go.
        if self.selected not in (None, selected) and self.selected.scheme == "flow" and self.time_step == 0:
            self.time_step = same_step(self._labels_of(self.selected.case)[-1], steps) or 0  # At first, no plume.
        self._before = self.document, self.selected, self.time_step, self.step_on_show
        for run in self.runs:
            own = self._labels_of(run.case)
            run.time_step = 0 if 1 in (len(steps), len(own)) else same_step(self.step_on_show, own)
        self.result = self.selected.shown if self.selected else None


def _merged(series: list[list[StepLabel]]) -> list[StepLabel]:
    """Each survey once, as the first series that has it calls it."""
    steps: list[StepLabel] = []
    for labels in series:
        if len(labels) > 1 and labels != steps:
            steps = steps + [label for label in labels if same_step(label, steps) is None]
    times = on_one_axis([steps])[0]
    return [steps[place] for place in sorted(range(len(steps)), key=times.__getitem__)] or [_ONLY_STEP]
