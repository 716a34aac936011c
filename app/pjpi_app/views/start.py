"""The opening step: what to do, the examples, and the user's own files."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from pjpi_app.plots.thumbnail import HEIGHT, WIDTH, thumbnail
from pjpi_app.state import State
from pjpi_app.uploads import Uploads, describe_survey
from pjpi_app.views.base import View
from pjpi_app.views.card import card
from pjpi_app.views.reading import ReadingView
from pjpi_app.views.text import Text
from pjpi_app.views.transfer import DropZone
from pjpi_core.case import METHODS
from pjpi_core.errors import InputError
from pjpi_core.examples import EXAMPLES
from pjpi_core.survey.frames import frame_mismatch

INTRODUCTION = (
    "Press Run, on the left, to invert the open case and watch the image form. To go further, follow the steps along "
    "the top: check the Data, set the Rock law that ties resistivity to velocity, draw the Regions where that law "
    "fails, then Run, Compare and Keep."
)
ACCEPTED = (
    "Surveys: one ERT file, one traveltime file, or both, as instruments write them or as tables\n"
    "Several files of one method, dropped together: time steps, in the order of their names\n"
    "Tables of sensor positions or topography, with their survey or after it\n"
    "A case file (.toml) with the data files that it names\n"
    "Results (.nc), to look at and compare\n"
    "A project (.pjpi) saved under Keep"
)
GRID = {"display": "grid", "grid-template-columns": "repeat(auto-fill, minmax(330px, 1fr))"}


class StartView(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._uploads = Uploads(state)
        self._buttons: dict[str, Any] = {}
        self._report = Text(css_classes=["upload-report"], styles={"color": "#1b5e20"})
        self._name = Text(style="title", css_classes=["case-name"])
        self._summary = Text(css_classes=["case-summary"])
        wide = {"sizing_mode": "stretch_width"}
        zone = DropZone(self._take, lambda text: state.param.update(message=text), height=96, margin=(6, 10), **wide)
        self.reading = ReadingView(state, self._uploads.field, self._tell)
        self._opening = pn.Column(
            Text("Image the ground from ERT and seismic traveltimes together", style="title"),
            Text(INTRODUCTION, max_width=900),
            Text("Examples", style="heading", margin=(14, 10, 0, 10)),
            pn.Column(*map(self._example_card, EXAMPLES), styles=GRID, **wide),
            **wide,
        )
        self.layout = pn.Column(
            self._opening,
            pn.Row(
                card(Text("Your own files", style="heading"), zone, Text(ACCEPTED, style="caption"), self._report),
                card(Text("The open case", style="heading"), self._name, self._summary),
                margin=(8, 0),
                **wide,
            ),
            self.reading.layout,
            **wide,
        )
        self.follow(self._refresh, "case", "case_name", "status", "edited")

    def _example_card(self, name: str) -> Any:
        example = EXAMPLES[name]
        self._buttons[name] = pmui.Button(
            variant="outlined", size="small", on_click=self.action(partial(self._open_example, name)), margin=(2, 6)
        )
        picture = pn.pane.PNG(
            thumbnail(name), width=WIDTH, height=HEIGHT, alt_text="True resistivity and sensors", margin=(2, 4)
        )
        words = pn.Column(
            Text(example.title, styles={"font-weight": "600"}, margin=(2, 6, 0, 6)),
            Text(example.description, style="caption", margin=(2, 6)),
            self._buttons[name],
            sizing_mode="stretch_width",
        )
        return card(pn.Row(picture, words, sizing_mode="stretch_width"), margin=(4, 4, 4, 10))

    def _open_example(self, name: str) -> None:
        self._report.text = ""
        self.state.open_named(EXAMPLES[name].title)

    def _take(self, files: dict[str, bytes]) -> None:
        self._report.text = self.state.message = ""
        self._tell(self._uploads.open(files))
        self.reading.turn_to(files)

    def _tell(self, report: list[str]) -> None:
        self._report.text = "\n".join(report)
        self.reading.refresh()
        held = bool(self._uploads.field.held)  # Then the questions about that file come first.
        self._opening.visible = not held
        self.reading.layout.styles = self.reading.layout.styles | {"order": "-1" if held else "0"}

    def _refresh(self) -> None:
        state = self.state
        for name, button in self._buttons.items():
            is_open = state.case_name == EXAMPLES[name].title
            button.param.update(
                label="This example is open" if is_open else "Open this example",
                disabled=is_open or state.status != "idle",
            )
        self._name.text = "Simulating the example's readings…" if state.status == "loading" else state.case_name
        self._summary.text = "" if state.case is None or state.status == "loading" else self._describe()

    def _describe(self) -> str:
        case = self.state.case
        try:
            surveys = case.surveys()
        except InputError as error:
            return str(error)
        paragraphs = ["\n".join(describe_survey(survey)) for survey in surveys.values()]
        if case.time_steps > 1:
            paragraphs.insert(0, f"{case.time_steps} time steps. This is the first; Data shows each of them.")
        if frame_mismatch(surveys):
            paragraphs.append("The two surveys are in different frames. The Data step proposes a shift.")
        elif any(getattr(case, method).survey is None for method in METHODS):
            paragraphs.append("Upload the other method's file to invert the two together.")
        elif case.rock is None:
            paragraphs.append("The surveys can be run separately now. Choose a Rock law to join them through it.")
        return "\n\n".join(paragraphs)
