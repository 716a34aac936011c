"""The errors, filters and positions that one method's survey is inverted with."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from pjpi_app.editing.data_fields import GROUPS, Entry, full_ranges, parse_numbers, scaled
from pjpi_app.editing.quality import Outcome, Removals
from pjpi_app.editing.values import assign
from pjpi_app.plots.reciprocals import reciprocal_figure
from pjpi_app.state import State
from pjpi_app.views.form import BOX_STYLE, MARGIN, Field
from pjpi_app.views.text import Text
from pjpi_core.case import SECTIONS
from pjpi_core.errors import InputError
from pjpi_core.survey.data import Survey
from pjpi_core.survey.reciprocals import fit_reciprocals

ERROR_UNITS = {"ert": ("%", 100.0), "traveltime": ("ms", 1000.0)}
LISTS = {
    "ert": {"remove_sensors": "Removed electrodes"},
    "traveltime": {"remove_sensors": "Removed stations", "remove_shots": "Removed shots"},
}
LIST_HELP = "Numbers such as 3, 7-9. Point at a sensor or a reading in the plots to see them."


class DataSettings:
    """Its owner calls `show` whenever the case has changed."""

    def __init__(self, state: State, method: str, removals: Callable[[], Removals]) -> None:
        self.state, self.method, self._removals = state, method, removals
        self._syncing = False
        self._complaint = ""
        self._ranges: dict[str, tuple[float, float]] = {}
        self._fitted: Any = None
        self._entries = {key: entry for group in GROUPS[method].values() for key, entry in group.items()}
        self.fields = {key: self._field(key, entry) for key, entry in self._entries.items()}
        look = {"size": "small", "sizing_mode": "stretch_width", "margin": MARGIN}
        self.lists = {
            key: pmui.TextInput(label=label, description=LIST_HELP, placeholder="none", sx=BOX_STYLE, **look)
            for key, label in LISTS[method].items()
        }
        for key, box in self.lists.items():
            box.param.watch(partial(self._list_typed, key), "value")
        small: dict[str, Any] = {"style": "caption", "margin": (2, 4)}
        self._notes, self._errors, self._topography = Text(**small), Text(**small), Text(**small)
        self.reciprocals = pn.Column(margin=0)
        self.clear_topography = pmui.Button(
            label="Remove topography",
            variant="text",
            size="small",
            margin=0,
            on_click=lambda event: assign(self._section, method, {"topography": []}),
        )
        extras = {
            "Errors": [self._errors, self.reciprocals],
            "Filters": list(self.lists.values()),
            "Positions": [self._topography, self.clear_topography],
        }
        rows = []
        for title, group in GROUPS[method].items():
            heading = Text(title, "heading", margin=(10, 4, 4, 4))
            rows += [heading, *(self.fields[key].layout for key in group), *extras[title]]
        self._controls = pn.Column(*rows, sizing_mode="stretch_width")
        self.layout = pn.Column(self._controls, self._notes, sizing_mode="stretch_width", margin=(0, 6))

    @property
    def _section(self) -> Any:
        return getattr(self.state.case, self.method, None)

    def show(self, placed: Survey | None, outcome: Outcome | None) -> None:
        """`placed` is the survey before any filter, and `outcome` what the settings make of it."""
        section = self._section
        self._controls.visible = outcome is not None
        if outcome is None:
            self._notes.text = "No data. Add a file under Start."
            return
        kept = outcome if isinstance(outcome, Survey) else None
        self._ranges = full_ranges(placed)
        for key in self.fields:
            self._show_field(key)
        self._show_lists()
        source = [PurePath(section.file).name] if section.file else []
        self._notes.text = "\n".join([*source, *(section.survey if kept is None else kept).notes])
        self._errors.text = ""
        if kept is not None and kept.errors is not None:
            units, factor = ERROR_UNITS[self.method]
            span = dict.fromkeys(f"{factor * error:.3g}" for error in (np.min(kept.errors), np.max(kept.errors)))
            self._errors.text = f"Errors used: {' to '.join(span)} {units}"
        points = len(section.topography)
        self._topography.text = (
            f"Heights come from a table of {points:,} points." if points else "Drop a topography table on Start."
        )
        self.clear_topography.visible = self.fields["topography_distance"].layout.visible = bool(points)
        if self.method == "ert":
            self._show_reciprocals(section.survey if kept is None else kept)

    def _show_reciprocals(self, survey: Survey) -> None:
        model, section = fit_reciprocals(survey), self._section
        for key in ("reciprocal_errors", "max_reciprocal_error"):
            self.fields[key].layout.visible = model is not None or bool(getattr(section, key))
        self.fields["max_file_error"].layout.visible = section.survey.errors is not None or bool(section.max_file_error)
        fitted = model and (len(model.resistances), model.relative, model.absolute)
        if fitted != self._fitted:
            self._fitted = fitted
            self.reciprocals.objects = [pn.pane.Bokeh(reciprocal_figure(model, (220, 130)), margin=0)] if model else []

    def _field(self, key: str, entry: Entry) -> Field:
        def commit(read: Callable[[], Any]) -> None:
            try:
                assign(self._section, self.method, {key: scaled(read(), 1 / entry.factor)})
            except InputError as error:
                self._complain(f"{entry.label}: {error}")
            else:
                self._complain("")
            self._show_field(key, force=True)

        field = Field(SECTIONS[self.method].param[key], commit, entry.label, switch=False)
        if entry.help:
            field.boxes[0].description = entry.help
        return field

    def _show_field(self, key: str, *, force: bool = False) -> None:
        entry, section = self._entries[key], self._section
        value, used = (scaled(item, entry.factor) for item in (getattr(section, key), self._ranges.get(key)))
        self.fields[key].show(value, used, force=force, empty=entry.empty)

    def _list_typed(self, key: str, event: Any) -> None:
        if self._syncing:
            return
        try:
            numbers, count = parse_numbers(event.new, event.obj.label), len(self._section.survey.sensors)
            if numbers and numbers[-1] > count:
                raise InputError(f"{event.obj.label}: there is no number {numbers[-1]}; the last is {count}.")
            self._removals().replace({self.method: {key: numbers}})
        except InputError as error:
            self._complain(str(error))
        else:
            self._complain("")
        self._show_lists()

    def _show_lists(self) -> None:
        self._syncing = True
        try:
            for key, box in self.lists.items():
                box.value = ", ".join(map(str, getattr(self._section, key)))
        finally:
            self._syncing = False

    def _complain(self, text: str) -> None:
        if text or self.state.message == self._complaint:
            self.state.message = self._complaint = text
