"""Telling how an uploaded file is to be read: what it holds, its columns and the reading options."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.view import View
from pjpi_app.steps.start.field_file import READINGS, FieldFile
from pjpi_app.steps.start.uploads import Uploads
from pjpi_app.widgets import Entry, Select, Text, card, column, row
from pjpi_core.errors import InputError
from pjpi_core.layered.settings import Source
from pjpi_core.settings.schemes import BOTH
from pjpi_core.survey.tables.options import CHOICES, OPTION_LABELS

AUTOMATIC, UNUSED = "Automatic", "Not used"
MOST_COLUMNS, PREVIEW_ROWS = 120, 5
OPTIONS = {
    "first_index": "The number that the file gives its first sensor.",
    "time_unit": "The unit of the traveltimes.",
    "error_unit": "The unit of the file's errors.",
    "vertical": "The coordinate that points up, or depth if it points down.",
    "layout": "Whether all sensors are on the surface, however steep, or some are in boreholes.",
    "dimension": "2 lays the sensors on one section, and 3 keeps their x, y and z.",
    "error_column": "Where the errors are in the rows of a Res2DInv file with IP values.",
    "decimal": "What stands between whole numbers and decimals.",
    "format": "The name of a format, if the content does not tell it.",
    "encoding": "A text encoding such as utf-8 or cp1252.",
    "sheet": "A workbook's sheet, by name or by number from 1.",
    "data_set": "One of several sets in an R2 protocol, by number from 1.",
}
CHOICE_WORDS = {".": "point", ",": "comma", "us": "µs", "before_ip": "before IP", "after_ip": "after IP"}
TOPOGRAPHIES = {
    "Topography of both surveys": BOTH,
    "Topography of the ERT line": ("ert",),
    "Topography of the seismic line": ("traveltime",),
}
CURVE_USES = {"A dispersion curve": "dispersion", "First arrivals by offset": "refraction", "A sounding": "sounding"}


class ReadingView(View):
    for_layers = None

    def __init__(self, state: State, uploads: Uploads, **params: Any) -> None:
        super().__init__(state, **params)
        self._uploads = uploads
        self._file: FieldFile | None = None
        self._held: list[FieldFile] = []
        self.roles: list[Select] = []
        self.chooser = Select("File", self.action(lambda name: None))
        self.use = Select("This file holds", self.action(lambda use: None))
        self.options = {key: _option_box(key) for key in OPTIONS}
        self.apply = self.button("Read again", lambda: self._uses[self.use.value](), css="primary")
        self.discard = self.button("Discard file", lambda: uploads.discard(self._file) if self._file else None)
        self._uses: dict[str, Callable[[], None]] = {}
        self._status = Text(css="reading-status")
        self._columns = row(css="wrap top")
        self.column = Entry("Column", placeholder="name or number", help="One of several soundings.", css="fixed")
        self.decimal = _option_box("decimal")
        about, numbers = Source.param.first_mode, {AUTOMATIC: None, "0": 0, "1": 1}
        self.first_mode = Select(about.label, options=numbers, help=about.doc, css="fixed")
        self._of_curves = row(self.column, self.first_mode, self.decimal)
        self._details = column(self._columns, row(*self.options.values(), css="wrap"))
        self.body = card(
            Text("How your files are read", css="heading"),
            row(self.chooser, self.use, self.apply, self.discard, css="wrap bottom"),
            self._status,
            self._details,
            self._of_curves,
        )
        self.follow(self._draw)

    def _draw(self) -> None:
        uploads, files = self._uploads, {file.name: file for file in self._uploads.files}
        self.body.visible = bool(files)
        held, before = list(uploads.inbox.held.values()), self._held
        self._held = held
        if not files:
            self._file = None
            return
        # The first file with a new problem is shown; once that is settled, the next.
        settled = self._file in before and self._file not in held
        turn = [file.name for file in held if settled or file not in before]
        wanted = self.chooser.value if not turn or self.chooser.value in turn else turn[0]
        file = files[self.chooser.offer({name: name for name in files}, wanted)]
        owners = [other for other in files.values() if other is not file and other.use == READINGS and not other.points]
        self._uses = {
            "Readings": lambda: uploads.read_again(file, READINGS, self._options()),
            **{words: partial(self._read_curve, file, kind) for words, kind in CURVE_USES.items()},
            **{words: partial(uploads.use_as_topography, file, methods) for words, methods in TOPOGRAPHIES.items()},
            **{f"Sensors of {owner.name}": partial(uploads.use_as_sensors, file, owner) for owner in owners},
        }
        if file != self._file:  # Otherwise what was half filled in stays.
            self._file = file
            self._fill(file, owners)
        self.use.offer({words: words for words in self._uses}, self.use.value)
        self._details.visible = self.use.value == "Readings"
        self._of_curves.visible, self.column.visible = self.use.value in CURVE_USES, self.use.value == "A sounding"
        self.first_mode.visible = CURVE_USES.get(self.use.value) == "dispersion"
        self._status.text = file.problem or "In use. If it was misread, correct that here and read it again."

    def _fill(self, file: FieldFile, owners: list[FieldFile]) -> None:
        uses = [
            *(words for words, kind in CURVE_USES.items() if kind == file.use),
            *(f"Sensors of {owner.name}" for owner in owners if owner.sensors == file),
            *(words for words, methods in TOPOGRAPHIES.items() if methods == file.methods),
        ]
        self.use.value = uses[0] if uses else "Readings"
        self.column.value, self.decimal.value = str(file.options.get("column", "")), file.options.get("decimal")
        self.first_mode.value = file.options.get("first_mode")
        for key, box in self.options.items():
            value = file.options.get(key)
            box.value = value if key in CHOICES else "" if value is None else str(value)
        self._show_columns(file)

    def _read_curve(self, file: FieldFile, kind: str) -> None:
        column = self.column.value.strip() if kind == "sounding" else ""
        options = {"decimal": self.decimal.value, "column": int(column) if column.isdecimal() else column}
        options["first_mode"] = self.first_mode.value if kind == "dispersion" else None
        self._uploads.read_again(file, kind, {key: value for key, value in options.items() if value})

    def _show_columns(self, file: FieldFile) -> None:
        self.roles, self._columns.children = [], []
        if (table := file.table) is None:
            return
        roles = {UNUSED: None} | {f"{role}: {description}": role for role, description in table["roles"].items()}
        chosen = {number: role for role, number in file.options.get("columns", table["guess"]).items()}
        columns = []
        for number, name in enumerate(table["header"][:MOST_COLUMNS], start=1):
            self.roles.append(Select(f"Column {number}", options=roles, value=chosen.get(number)))
            cells = [line[number - 1][:20] if number <= len(line) else "" for line in table["preview"][:PREVIEW_ROWS]]
            preview = (Text(name[:40], css="strong"), Text("\n".join(cells), css="caption"))
            columns.append(column(self.roles[-1], *preview, css="fixed tight"))
        self._columns.children = columns

    def _options(self) -> dict[str, Any]:
        options: dict[str, Any] = {}
        for key, box in self.options.items():
            if key in CHOICES:
                if box.value is not None:
                    options[key] = box.value
            elif text := box.value.strip():
                options[key] = int(text) if key in ("sheet", "data_set") and text.isdecimal() else text
        columns: dict[str, int] = {}
        for number, select in enumerate(self.roles, start=1):
            if select.value is not None and (first := columns.setdefault(select.value, number)) != number:
                raise InputError(f"Columns {first} and {number} are both '{select.value}'. Change one of them.")
        return options | ({"columns": columns} if columns else {})


def _option_box(key: str) -> Any:
    label, about = OPTION_LABELS.get(key) or key.replace("_", " ").capitalize(), OPTIONS[key]
    if key in CHOICES:
        options = {AUTOMATIC: None} | {CHOICE_WORDS.get(choice, str(choice)): choice for choice in CHOICES[key]}
        return Select(label, options=options, help=about, css="fixed")
    return Entry(label, placeholder="automatic", help=about, css="fixed")
