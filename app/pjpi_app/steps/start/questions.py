"""Asking what dropped files are, and putting the time steps of the open case right."""

from functools import partial
from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.surveys import surveyed
from pjpi_app.steps.common.values import assign
from pjpi_app.steps.common.view import View
from pjpi_app.steps.start.arrival import parse_times
from pjpi_app.steps.start.field_files import keep
from pjpi_app.steps.start.uploads import Uploads
from pjpi_app.widgets import Entry, Select, Text, card, row
from pjpi_core.inputs import remove_step
from pjpi_core.settings.times import time_text
from pjpi_core.survey.preparation.steps import set_steps, steps_in

TIMES_HELP = "Dates such as 2024-03-05 or 2024-03-05 14:30, or numbers in any unit, with commas between them."


class QuestionView(View):
    for_layers = None

    def __init__(self, state: State, uploads: Uploads, **params: Any) -> None:
        super().__init__(state, **params)
        self._uploads = uploads
        self.words = Text(css="drop-question")
        self.answers = Select("Take this as", self.action(lambda words: None), css="grow")
        self.times = Entry("Time of each new step", placeholder="from its date", help=TIMES_HELP)
        self.go_on = self.button("Go on", self._go_on, css="primary")
        self.leave_out = self.button("Leave it out", partial(uploads.answer, None))
        controls = row(self.answers, self.times, self.go_on, self.leave_out, css="wrap bottom")
        self.body = card(Text("What did you drop?", css="title"), self.words, controls)
        self.follow(self._draw)

    def _draw(self) -> None:
        question = self._uploads.question
        self.body.visible = question is not None
        if question is None:
            return
        if self.is_new(files=self._uploads.inbox.arrivals[0], case=self.state.case):
            self.answers.value, self.times.value = None, ""
        self._answers = {answer.words: answer for answer in question.answers}
        self.words.text = question.words or "These files wait until they can be opened."
        chosen = self.answers.offer({words: words for words in self._answers}, self.answers.value)
        self.times.visible = self._answers[chosen].needs_times

    def _go_on(self) -> None:
        if self._uploads.inbox.arrivals:  # Another tab may have answered.
            self._uploads.answer(self._answers[self.answers.value], self.times.value)


class StepsView(View):
    def __init__(self, state: State, uploads: Uploads, **params: Any) -> None:
        super().__init__(state, **params)
        self._uploads = uploads
        self.step = Select("Step", self.action(lambda step: None), css="grow")
        self.earlier = self.button("Move earlier", partial(self._move, -1), help="The times stay where they are.")
        self.later = self.button("Move later", partial(self._move, 1), help="The times stay where they are.")
        self.remove = self.button("Remove this step", self._remove)
        self.times = Entry("Times", self.action(self._times_typed), placeholder="evenly spaced", help=TIMES_HELP)
        controls = row(self.step, self.earlier, self.later, self.remove, css="wrap bottom")
        self.body = card(Text("Time steps", css="heading"), controls, self.times)
        self.follow(self._draw)

    def _draw(self) -> None:
        case = self.state.case
        labels = [] if case is None else self.state.of_case("step labels", lambda: case.step_labels)
        self.body.visible = len(labels) > 1
        if len(labels) > 1:
            step = self.step.offer({f"{n + 1}: {label}": n for n, label in enumerate(labels)}, self.step.value)
            self.earlier.disabled, self.later.disabled = step == 0, step == len(labels) - 1
            self.times.value = ", ".join(map(time_text, case.timelapse.times))

    def _times_typed(self, text: str) -> None:
        assign(self.state.case.timelapse, "timelapse", {"times": parse_times(text)})

    def _move(self, by: int) -> None:
        step = self.step.value
        with self.state.editing(f"Move step {step + 1}"):
            for data in surveyed(self.state).values():
                if max(step, step + by) < len(steps := steps_in(data)):
                    order = list(range(len(steps)))
                    order[step], order[step + by] = step + by, step
                    set_steps(data, [steps[place] for place in order], order)
            self.step.value = step + by

    def _remove(self) -> None:
        state, step = self.state, self.step.value
        label = state.case.step_labels[step]

        def act() -> list[str]:
            remove_step(state.case, step)
            keep(state)
            return [f"Removed step {step + 1}, {label}."]

        self._uploads.edit(f"Remove step {step + 1}", act)
