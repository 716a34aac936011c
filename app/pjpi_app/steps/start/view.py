"""The opening step: the user's own files, their earlier work, and the examples."""

from functools import partial
from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.run_controls import describe_status
from pjpi_app.steps.common.view import View
from pjpi_app.steps.layers.words import describe_curve
from pjpi_app.steps.start.earlier import EarlierWork
from pjpi_app.steps.start.lines import LineJoiner
from pjpi_app.steps.start.reading import ReadingView
from pjpi_app.steps.start.thumbnail import thumbnail
from pjpi_app.steps.start.uploads import Uploads, describe_survey
from pjpi_app.widgets import Box, Button, Control, Image, Progress, Select, Text, card, column, row
from pjpi_app.widgets.transfer import DropZone
from pjpi_core.errors import InputError
from pjpi_core.examples import ALL_EXAMPLES
from pjpi_core.layered.case import curves_in
from pjpi_core.methods import METHODS
from pjpi_core.survey.preparation.mismatch import frame_mismatch

ACCEPTED = (
    "One ERT file, one traveltime file, or both, as instruments write them or as tables. Several files of one method "
    "are time steps, in the order of their names, or lines to join in 3D. For flat layers: a dispersion curve, first "
    "arrivals or a sounding. Also: tables of sensor positions or topography, a case file (.toml) with its data, "
    "results (.nc) and projects (.pjpi)."
)
NEXT = "Press Run, at the top right, to watch the image form. Under Invert you draw regions and change the weights."
NEXT_FOR_LAYERS = "Press Run, at the top right. Under Invert you can drag a start model, and watch its curves follow."


class StartView(View):
    for_layers = None

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._uploads = Uploads(state)
        self._buttons: dict[str, Button] = {}
        self.report = Text(css="upload-report good")
        self._name, self._summary = Text(css="title case-name"), Text(css="case-summary")
        self._progress = Progress()
        self.cases = Select("Cases of this visit", self.action(state.open_named), css="inline")
        self.zone = DropZone(on_files=self._take, on_refusal=lambda text: state.param.update(message=text))
        self.reading = self.part(ReadingView(state, self._uploads.field, self._tell))
        self.lines = self.part(LineJoiner(state, self._uploads.field, self._tell))
        self.earlier = self.part(EarlierWork(state))
        own = card(Text("Your own files", css="title"), self.zone, Text(ACCEPTED, css="caption"), self.report)
        case = card(Text("The open case", css="heading"), self._name, self._progress, self._summary, self.cases)
        self._parts = (
            Box([own, case], css="columns stretched"),
            self.lines.body,
            self.reading.body,
            self.earlier.body,
            Text("Examples", css="heading"),
            Box([self._example_card(name) for name in ALL_EXAMPLES], css="cards"),
        )
        self._stack = column(*self._parts, css="readable")
        self.body = column(self._stack, css="main scrolling")
        self.follow(self._refresh, "case", "case_name", "status", "edited", "compiled")

    def _example_card(self, name: str) -> Control:
        example = ALL_EXAMPLES[name]
        self._buttons[name] = self.button("", partial(self._open_example, name), css="start")
        words = column(
            Text(example.title, css="strong"), Text(example.description, css="caption"), self._buttons[name], css="grow"
        )
        return row(Image(thumbnail(name), "The true ground"), words, css="card top")

    def _open_example(self, name: str) -> None:
        self.report.text = ""
        self.state.open_named(ALL_EXAMPLES[name].title)

    def _take(self, files: dict[str, bytes]) -> None:
        self.report.text = self.state.message = ""
        self._tell(self._uploads.open(files))
        self.reading.turn_to(files)

    def _tell(self, report: list[str]) -> None:
        self.report.text = "\n".join(report)
        self.reading.refresh()
        self.lines.refresh()
        first = [self.reading.body] if self._uploads.field.held else []  # The questions about that file.
        self._stack.children = [*first, *(part for part in self._parts if part not in first)]

    def _refresh(self) -> None:
        state, loading = self.state, self.state.status == "loading"
        for name, button in self._buttons.items():
            is_open = state.case_name == ALL_EXAMPLES[name].title
            button.label = "This example is open" if is_open else "Open this example"
            button.disabled = is_open or state.status not in ("idle", "loading")
        self.cases.offer({name: name for name in state.opened}, state.case_name)
        self.cases.visible, self.cases.disabled = len(state.opened) > 1, state.status != "idle"
        self._progress.visible = loading
        self._name.text = "Simulating the example's readings" if loading else state.case_name or "None yet"
        if loading:
            self._summary.text = f"{describe_status(state)}\nYou can drop your own files meanwhile."
        else:
            self._summary.text = "" if state.case is None else self._describe()

    def _describe(self) -> str:
        case = self.state.case
        if self.state.layered:
            return "\n\n".join([*map(describe_curve, curves_in(case)), NEXT_FOR_LAYERS])
        try:
            surveys = case.surveys()
        except InputError as error:
            return str(error)
        paragraphs = ["\n".join(describe_survey(survey)) for survey in surveys.values()]
        if case.time_steps > 1:
            paragraphs.insert(0, f"{case.time_steps} time steps. This is the first; Data shows each of them.")
        if not self.state.case.traveltime.aligned and frame_mismatch(surveys):
            paragraphs.append("The two surveys are in different frames. The Data step proposes a shift.")
        elif any(getattr(case, method).survey is None for method in METHODS):
            paragraphs.append("Upload the other method's file to invert the two together.")
        elif case.rock is None:
            paragraphs.append("The surveys can be run separately now. Choose a Rock law to join them through it.")
        return "\n\n".join([*paragraphs, NEXT])
