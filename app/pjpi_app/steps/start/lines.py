"""Joining uploaded lines into one 3D survey."""

from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.surveys import surveyed
from pjpi_app.steps.common.values import parse_rows
from pjpi_app.steps.common.view import View
from pjpi_app.steps.start.field_files import is_own_case
from pjpi_app.steps.start.uploads import Uploads
from pjpi_app.widgets import Box, Entry, Text, Toggle, card, column
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.methods import METHODS
from pjpi_core.survey import Survey, join_lines
from pjpi_core.survey.preparation.steps import steps_in

ABOUT = (
    "They are joined into a 3D survey. For a line whose file has no map coordinates, type the easting and northing of "
    "its first and its last sensor."
)


class LineJoiner(View):
    """The files stay a case of their own, among the cases of this visit."""

    def __init__(self, state: State, uploads: Uploads, **params: Any) -> None:
        super().__init__(state, **params)
        self._uploads = uploads
        self.ends: dict[Survey, Entry] = {}
        self._boxes = Box(css="columns")
        self.join = self.button("Join the lines", lambda: uploads.edit("Join the lines", self._join), css="start")
        self.wanted = Toggle("These files are lines over one site, and not time steps", self.action(lambda on: None))
        self._form = column(Text(ABOUT, css="caption"), self._boxes, self.join)
        self.body = card(self.wanted, self._form)
        self.follow(self._draw)

    @property
    def _lines(self) -> dict[str, list[Survey]]:
        return {method: steps_in(data) for method, data in surveyed(self.state).items()}

    def _draw(self) -> None:
        state = self.state
        self.body.visible = is_own_case(state) and state.case.time_steps > 1 and not state.volume
        earlier, self.ends = self.ends, {}
        for method, lines in self._lines.items() if self.body.visible else ():
            for number, line in enumerate(lines, start=1):
                self.ends[line] = earlier.get(line) or Entry(placeholder="from its file, or as 0, 0, 94, 0")
                self.ends[line].label = f"{METHODS[method].heading} line {number}, {line.name}: start and end (m)"
        self._form.visible = bool(self.wanted.value)
        self._boxes.children = list(self.ends.values())

    def _join(self) -> list[str]:
        case, report = Case(), []
        for method, lines in self._lines.items():
            typed = [parse_rows(self.ends[line].value, 4, f"the ends of {line.name}") for line in lines]
            ends = [[rows[0][:2], rows[0][2:]] if rows else None for rows in typed]
            try:
                getattr(case, method).survey = join_lines(lines, ends)
            except InputError as error:
                raise error.within(METHODS[method].heading) from error
            report.append(f"Joined {', '.join(line.name for line in lines)} into one 3D survey.")
        self.state.open_case(case, f"{self.state.case_name}, joined")
        return [*report, "It is a new case, with standard settings."]
