"""Telling how an uploaded file is to be read: what it holds, its columns and the reading options."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from pjpi_app.field_files import READINGS, SENSORS, FieldFile, FieldFiles
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.card import card
from pjpi_app.views.form import BOX_STYLE
from pjpi_app.views.text import Text
from pjpi_core.case import METHODS
from pjpi_core.errors import InputError
from pjpi_core.survey.options import CHOICES

AUTOMATIC, UNUSED = "Automatic", "Not used"
MOST_COLUMNS, PREVIEW_ROWS = 120, 5
OPTIONS = {
    "first_index": ("First sensor", "The number that the file gives its first sensor."),
    "time_unit": ("Time unit", "The unit of the traveltimes."),
    "error_unit": ("Error unit", "The unit of the file's errors."),
    "vertical": ("Height is in", "The coordinate that points up, or depth if it points down."),
    "decimal": ("Decimal mark", "What stands between whole numbers and decimals."),
    "format": ("Format", "The name of a format, if the content does not tell it."),
    "encoding": ("Encoding", "A text encoding such as utf-8 or cp1252."),
    "sheet": ("Sheet", "A workbook's sheet, by name or by number from 1."),
}
CHOICE_WORDS = {".": "point", ",": "comma", "us": "µs"}
TOPOGRAPHIES = {
    "Topography of both surveys": METHODS,
    "Topography of the ERT line": ("ert",),
    "Topography of the seismic line": ("traveltime",),
}
LOOK = {"size": "small", "margin": (8, 5)}


class ReadingView(View):
    """`done` gets the report of each thing that is done here."""

    def __init__(self, state: State, files: FieldFiles, done: Callable[[list[str]], None], **params: Any) -> None:
        super().__init__(state, **params)
        self._files, self._done = files, done
        self._file: FieldFile | None = None
        self._uses: dict[str, Callable[[], list[str]]] = {}
        self._syncing = False
        self.roles: list[Any] = []
        self._role_of: dict[str, str] = {}
        self.chooser = pmui.Select(label="File", width=330, **LOOK)
        self.chooser.param.watch(self._chosen, "value")
        self.use = pmui.Select(label="This file holds", width=300, **LOOK)
        self.use.param.watch(self._show_use, "value")
        self.options = {key: _option_widget(key) for key in OPTIONS}
        self.apply = pmui.Button(label="Read again", on_click=self.action(self._read), align="center", **LOOK)
        self.discard = pmui.Button(
            label="Discard file", variant="outlined", on_click=self.action(self._discard), align="center", **LOOK
        )
        self._status = Text(css_classes=["reading-status"])
        wide = {"sizing_mode": "stretch_width", "margin": (0, 5)}
        self._columns = pn.FlexBox(**wide)
        self._details = pn.Column(
            self._columns, pn.FlexBox(*self.options.values(), **wide), sizing_mode="stretch_width"
        )
        self.layout = card(
            Text("How your files are read", style="heading"),
            pn.FlexBox(self.chooser, self.use, self.apply, self.discard, **wide),
            self._status,
            self._details,
        )
        self.follow(self.refresh, "case")

    def refresh(self) -> None:
        files = self._files.current
        self.layout.visible = bool(files)
        if not files:
            self._file = None
            return
        stay = self._file if self._file in files and (self._file.problem or not self._files.held) else None
        self._show(stay or files[0])

    def turn_to(self, names: Collection[str]) -> None:
        """Show the first of these files that is held back, if any is."""
        if file := next((file for file in self._files.held if file.name in names), None):
            self._show(file)

    def _chosen(self, event: Any) -> None:
        if not self._syncing:
            self._show(next(file for file in self._files.current if file.name == event.new))

    def _show(self, file: FieldFile) -> None:
        self._file, files = file, self._files
        owners = [other for other in files.current if other is not file and other.use == READINGS]
        self._uses = {
            "Readings": lambda: files.read_again(file, self._options()),
            **{words: partial(files.use_as_topography, file, methods) for words, methods in TOPOGRAPHIES.items()},
            **{f"Sensors of {owner.name}": partial(files.use_as_sensors, file, owner) for owner in owners},
        }
        if file.use == SENSORS:
            use = next((f"Sensors of {owner.name}" for owner in owners if owner.sensors is file), "Readings")
        else:
            use = next((words for words, methods in TOPOGRAPHIES.items() if methods == file.methods), "Readings")
        self._syncing = True
        try:
            self.chooser.param.update(options=[other.name for other in files.current], value=file.name)
        finally:
            self._syncing = False
        self.use.param.update(options=list(self._uses), value=use)
        for key, widget in self.options.items():
            value = file.options.get(key)
            if key in CHOICES:
                widget.value = AUTOMATIC if value is None else _words(value)
            else:
                widget.value = "" if value is None else str(value)
        self._status.text = str(file.problem or "In use. If it was misread, correct that here and read it again.")
        if file.problem is not None and file.problem is file.table:
            self._status.text = f"Say what each column of {file.name} holds, then read it again."
        self._show_columns(file)

    def _show_use(self, event: Any) -> None:
        self._details.visible = event.new == "Readings"

    def _show_columns(self, file: FieldFile) -> None:
        self.roles, self._columns.objects = [], []
        if (table := file.table) is None:
            return
        self._role_of = {f"{role}: {description}": role for role, description in table.roles.items()}
        chosen = {number: role for role, number in file.options.get("columns", table.guess).items()}
        columns = []
        for number, name in enumerate(table.header[:MOST_COLUMNS], start=1):
            value = next((words for words, role in self._role_of.items() if role == chosen.get(number)), UNUSED)
            select = pmui.Select(
                label=f"Column {number}", options=[UNUSED, *self._role_of], value=value, width=150, **LOOK
            )
            cells = [row[number - 1][:20] if number <= len(row) else "" for row in table.preview[:PREVIEW_ROWS]]
            heading = Text(name[:40], styles={"font-weight": "600"}, margin=(0, 12))
            columns.append(
                pn.Column(select, heading, Text("\n".join(cells), "caption", margin=(0, 12, 6, 12)), width=160)
            )
            self.roles.append(select)
        self._columns.objects = columns

    def _options(self) -> dict[str, Any]:
        options: dict[str, Any] = {}
        for key, widget in self.options.items():
            if key in CHOICES:
                if widget.value != AUTOMATIC:
                    options[key] = next(choice for choice in CHOICES[key] if _words(choice) == widget.value)
            elif text := widget.value.strip():
                options[key] = int(text) if key == "sheet" and text.isdecimal() else text
        columns: dict[str, int] = {}
        for number, select in enumerate(self.roles, start=1):
            if select.value != UNUSED and (first := columns.setdefault(self._role_of[select.value], number)) != number:
                raise InputError(f"Columns {first} and {number} are both '{select.value}'. Change one of them.")
        return options | ({"columns": columns} if columns else {})

    def _read(self) -> None:
        self.state.message = ""
        file = self._file
        report = self._uses[self.use.value]()
        self._file = file  # The change of case may have moved the view on to another.
        self._done(report)

    def _discard(self) -> None:
        if self._file:
            self.state.message = ""
            self._done(self._files.discard(self._file))


def _words(choice: Any) -> str:
    return CHOICE_WORDS.get(choice, str(choice))


def _option_widget(key: str) -> Any:
    label, description = OPTIONS[key]
    about = {"label": label, "description": description, **LOOK}
    if key in CHOICES:
        return pmui.Select(options=[AUTOMATIC, *map(_words, CHOICES[key])], value=AUTOMATIC, width=150, **about)
    return pmui.TextInput(placeholder="automatic", sx=BOX_STYLE, width=150, **about)
