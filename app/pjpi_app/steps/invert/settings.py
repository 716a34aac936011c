"""Every setting that the chosen scheme uses."""

from collections.abc import Callable
from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.applies import bounds_used, mesh_used, start_used, weights_used
from pjpi_app.steps.common.form import Form
from pjpi_app.steps.common.view import View
from pjpi_app.steps.invert.typed_values import PairsEditor, PointsEditor, StartLayersEditor
from pjpi_app.widgets import Box, Text, column
from pjpi_app.wording import section_title
from pjpi_core import SCHEMES
from pjpi_core.inputs import SECTIONS
from pjpi_core.methods import METHODS
from pjpi_core.settings.parameters import Points

COLUMNS = (
    ("timelapse", "weights", "relation", "scci", "detection"),
    ("bounds", "start", "step_limits"),
    ("mesh", "solver"),
)
EDITED_ELSEWHERE = ("regions", "points", "doubt", "calibration", "flow", "tracer")
ADVICE = (
    "Only what this scheme uses is shown; choose the scheme at the top. Weights act on a run under way from its "
    "next iteration, and all else on the next run. Grey numbers are what Automatic came to in the selected run."
)


class SettingsView(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        used = {
            "weights": lambda: weights_used(state.result),
            "start": lambda: start_used(state.result),
            "bounds": lambda: self._of_shown_case(bounds_used),
            "mesh": lambda: self._of_shown_case(mesh_used),
        }
        placed = {title for titles in COLUMNS for title in titles} | {*METHODS, *EDITED_ELSEWHERE}
        columns = [*COLUMNS[:-1], (*COLUMNS[-1], *(title for title in SECTIONS if title not in placed))]
        headings = {title: section_title(title) for titles in columns for title in titles}
        headings["bounds"] += ": lower, upper"
        self.forms = {
            title: self.part(Form(state, title, heading, used=used.get(title), skip=lambda p: isinstance(p, Points)))
            for title, heading in headings.items()
        }
        self.points, self.pairs = self.part(PointsEditor(state)), self.part(PairsEditor(state))
        self.layers = self.part(StartLayersEditor(state))
        extras = {"start": [self.layers], "relation": [self.pairs], "solver": [self.points]}
        self._title = Text(css="title")
        stacks = [
            column(*(part.body for title in titles for part in (self.forms[title], *extras.get(title, []))))
            for titles in columns
        ]
        everything = column(self._title, Text(ADVICE, css="caption"), Box(stacks, css="columns"), css="readable")
        self.body = column(everything, css="main scrolling")
        self.follow(self._name)

    def _of_shown_case(self, automatic: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        case = (self.state.selected or self.state).case
        return self.state.of_case((automatic, case), lambda: automatic(case))

    def _name(self) -> None:
        self._title.text = f"Settings of {SCHEMES[self.state.scheme].title}"
