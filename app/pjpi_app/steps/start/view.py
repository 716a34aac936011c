"""The opening step: the user's own files, their earlier work, and the examples."""

from functools import partial
from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.run_controls import describe_status
from pjpi_app.steps.common.view import View
from pjpi_app.steps.layers.words import describe_curve
from pjpi_app.steps.start.earlier import EarlierWork
from pjpi_app.steps.start.lines import LineJoiner
from pjpi_app.steps.start.questions import QuestionView, StepsView
from pjpi_app.steps.start.reading import ReadingView
from pjpi_app.steps.start.thumbnail import thumbnail
from pjpi_app.steps.start.uploads import Uploads
from pjpi_app.widgets import Box, Button, Control, Image, Progress, Select, Text, card, column, row
from pjpi_app.widgets.transfer import DropZone
from pjpi_core.errors import InputError
from pjpi_core.examples import ALL_EXAMPLES
from pjpi_core.layered.case import curves_in
from pjpi_core.messages import joined, message_of
from pjpi_core.methods import METHODS
from pjpi_core.settings.schemes import BOTH
from pjpi_core.survey import Survey
from pjpi_core.survey.preparation.mismatch import case_mismatch

ACCEPTED = (
    "One ERT file, one traveltime file, or both, as instruments write them or as tables. Several files of one method "
    "are time steps, or lines to join in 3D. For flat layers: a dispersion curve, first "
    "arrivals or a sounding. Also: tables of sensor positions or topography, a case file (.toml) with its data, "
    "results (.nc) and projects (.pjpi)."
)
NEXT = "Press Run, at the top right, to watch the image form. Under Invert you draw regions and change the weights."
NEXT_FOR_LAYERS = "Press Run, at the top right. Under Invert you can drag a start model, and watch its curves follow."


def describe_survey(survey: Survey) -> list[str]:
    """What was kept, what was dropped and what was assumed, a line each."""
    total = len(survey) + sum(survey.dropped.values())
    return [
        f"{METHODS[survey.kind].heading}: {len(survey):,} of {total:,} readings kept, "
        f"on {len(survey.used_sensors):,} sensors ({', '.join(filter(None, (survey.name, survey.format)))})",
        *(f"{count:,} dropped: {reason}" for reason, count in survey.dropped.items()),
        f"Layout: {survey.layout}.",
        *survey.notes,
    ]


class StartView(View):
    for_layers = None

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.uploads = uploads = Uploads(state)
        self._buttons: dict[str, Button] = {}
        self.report = Text(css="upload-report good")
        self._name, self._summary = Text(css="title case-name"), Text(css="case-summary")
        self._progress = Progress()
        self.cases = Select("Cases of this visit", self.action(state.open_named), css="grow")
        self.delete = self.button("Delete this case", state.close_case, confirm="Delete it, with its runs?")
        self.zone = DropZone(
            on_files=self.action(uploads.open), on_refusal=lambda text: state.param.update(message=text)
        )
        self._busy = Progress()
        self.question = self.part(QuestionView(state, uploads))
        self.steps = self.part(StepsView(state, uploads))
        self.reading = self.part(ReadingView(state, uploads))
        self.lines = self.part(LineJoiner(state, uploads))
        self.earlier = self.part(EarlierWork(state))
        own = card(
            Text("Your own files", css="title"), self.zone, Text(ACCEPTED, css="caption"), self._busy, self.report
        )
        case = card(
            Text("The open case", css="heading"),
            self._name,
            self._progress,
            self._summary,
            row(self.cases, self.delete, css="bottom"),
        )
        self._parts = (
            self.question.body,
            Box([own, case], css="columns stretched"),
            self.steps.body,
            self.lines.body,
            self.reading.body,
            self.earlier.body,
            Text("Examples", css="heading"),
            Box([self._example_card(name) for name in ALL_EXAMPLES], css="cards"),
        )
        self._stack = column(*self._parts, css="readable")
        self.body = column(self._stack, css="main scrolling")
        self.follow(self._refresh)

    def _example_card(self, name: str) -> Control:
        example = ALL_EXAMPLES[name]
        self._buttons[name] = self.button("", partial(self.state.open_named, example.title), css="start")
        words = column(
            Text(example.title, css="strong"), Text(example.description, css="caption"), self._buttons[name], css="grow"
        )
        return row(Image(thumbnail(name), "The true ground"), words, css="card top")

    def _refresh(self) -> None:
        state, loading = self.state, self.state.status == "loading"
        inbox = self.uploads.inbox
        self._busy.visible = bool(inbox.busy)
        self.report.text = f"Reading {inbox.busy}" if inbox.busy else joined("\n", self.uploads.report)
        first = [self.question.body, self.reading.body] if inbox.held else []  # The questions about that file.
        self._stack.children = [*first, *(part for part in self._parts if part not in first)]
        for name, button in self._buttons.items():
            is_open = state.case_name == ALL_EXAMPLES[name].title
            button.label = "This example is open" if is_open else "Open this example"
            button.disabled = is_open or state.status not in ("idle", "loading")
        self.cases.offer({name: name for name in sorted(state.opened)}, state.case_name)
        self.cases.visible, self.cases.disabled = len(state.opened) > 1, state.status != "idle"
        self.delete.visible, self.delete.disabled = self.cases.visible, self.cases.disabled
        self._progress.visible = loading
        self._name.text = "Simulating the example's readings" if loading else state.case_name or "None yet"
        if loading:
            self._summary.text = f"{describe_status(state)}\nYou can drop your own files meanwhile."
        else:
            self._summary.text = "" if state.case is None else state.of_case("start summary", self._describe)

    def _describe(self) -> str:
        case = self.state.case
        if self.state.layered:
            return "\n\n".join([*map(describe_curve, curves_in(case)), NEXT_FOR_LAYERS])
        try:
            surveys = case.surveys()
        except InputError as error:
            return message_of(error)
        paragraphs: list[str] = [joined("\n", describe_survey(survey)) for survey in surveys.values()]
        if case.time_steps > 1:
            paragraphs.insert(0, f"{case.time_steps} time steps. The first is described here; Data shows each.")
        if case_mismatch(case, surveys):
            paragraphs.append("The two surveys are in different frames. The Data step proposes a shift.")
        elif any(getattr(case, method).survey is None for method in BOTH):
            paragraphs.append("Upload the other method's file to invert the two together.")
        elif case.rock is None:
            paragraphs.append("The surveys can be run separately now. Choose a Rock law to join them through it.")
        return joined("\n\n", [*paragraphs, NEXT])
