"""Joining uploaded lines into one 3D survey."""

from collections.abc import Callable
from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.values import parse_rows
from pjpi_app.steps.common.view import View
from pjpi_app.steps.start.field_file import FieldFile
from pjpi_app.steps.start.field_files import FieldFiles
from pjpi_app.widgets import Box, Entry, Text, card
from pjpi_app.wording import METHOD_TITLES
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.survey import join_lines

ABOUT = (
    "Several files of one method are taken as time steps. If they are lines over one site, join them into a 3D survey. "
    "For a line whose file has no map coordinates, type the easting and northing of its first and its last sensor."
)


class LineJoiner(View):
    """`done` gets the report. The files stay a case of their own, among the cases of this visit."""

    def __init__(self, state: State, files: FieldFiles, done: Callable[[list[str]], None], **params: Any) -> None:
        super().__init__(state, **params)
        self._files, self._done = files, done
        self.ends: dict[FieldFile, Entry] = {}
        self._boxes = Box(css="columns")
        self.join = self.button("Join the lines", self._join, css="start")
        self.body = card(Text("Lines of one site?", css="heading"), Text(ABOUT, css="caption"), self._boxes, self.join)
        self.follow(self.refresh, "case", "edited")

    def refresh(self) -> None:
        lines = self._files.by_method()
        self.body.visible = any(len(files) > 1 for files in lines.values())
        self.ends = {
            file: self.ends.get(file) or Entry(placeholder="from its file, or as 0, 0, 94, 0")
            for files in lines.values()
            for file in files
        }
        for method, files in lines.items():
            for number, file in enumerate(files, start=1):
                self.ends[file].label = f"{METHOD_TITLES[method]} line {number}, {file.name}: start and end (m)"
        self._boxes.children = list(self.ends.values())

    def _join(self) -> None:
        case, report = Case(), []
        for method, files in self._files.by_method().items():
            typed = [parse_rows(self.ends[file].value, 4, f"the ends of {file.name}") for file in files]
            ends = [[rows[0][:2], rows[0][2:]] if rows else None for rows in typed]
            try:
                getattr(case, method).survey = join_lines([file.survey for file in files if file.survey], ends)
            except InputError as error:
                raise InputError(f"{METHOD_TITLES[method]}: {error}") from error
            report.append(f"Joined {', '.join(file.name for file in files)} into one 3D survey.")
        self.state.open_case(case, f"{self.state.case_name}, joined")
        self._done([*report, "It is a new case, with standard settings."])
