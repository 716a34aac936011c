"""The errors, filters and positions that one method's survey is inverted with."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pjpi_app.steps.common.form import Field
from pjpi_app.steps.common.values import assign, format_rows, parse_rows, unchanged
from pjpi_app.steps.common.view import View
from pjpi_app.steps.data.fields import LINES_ONLY, Setting, full_ranges, groups_of, in_space, parse_numbers, scaled
from pjpi_app.steps.data.quality import Outcome
from pjpi_app.steps.data.reciprocals import reciprocal_graph
from pjpi_app.widgets import Control, Entry, Text, column
from pjpi_core.errors import InputError
from pjpi_core.inputs import SECTIONS
from pjpi_core.messages import joined
from pjpi_core.survey.data import Survey
from pjpi_core.survey.preparation.steps import SENSOR_LISTS, sensor_numbers, steps_in
from pjpi_core.survey.reciprocals import fit_reciprocals

LIST_HELP = "Numbers such as 3, 7-9. Point at a sensor or a reading in the plots (of the first step) to see them."


class DataSettings:
    """Its owner calls `show` whenever the case has changed."""

    def __init__(self, owner: View, method: str) -> None:
        self._owner, self.method = owner, method
        self._ranges: dict[str, tuple[float, float]] = {}
        self._fitted: Any = None
        self._entries = {key: entry for group in groups_of(method).values() for key, entry in group.items()}
        self.fields = {key: self._field(key, entry) for key, entry in self._entries.items()}
        self.lists = {
            key: Entry(
                parameter.label, owner.action(partial(self._list_typed, key)), help=LIST_HELP, placeholder="none"
            )
            for key, parameter in SECTIONS[method].param.objects().items()
            if key in SENSOR_LISTS
        }
        self._notes, self._errors, self._topography = (Text(css="caption") for _ in range(3))
        self.reciprocals = column()
        self.clear_topography = owner.button(
            "Remove topography", lambda: assign(self._section, method, {"topography": []}), css="start"
        )
        self.shift = Entry("Shift in x, y and z (m)", owner.action(self._shift_typed), help="Three numbers.")
        extras: dict[str, list[Control]] = {
            "Errors": [self._errors, self.reciprocals],
            "Filters": list(self.lists.values()),
            "Positions": [self.shift, self._topography, self.clear_topography],
        }
        rows: list[Control] = []
        self._headings: dict[str, Text] = {}
        for title, group in groups_of(method).items():
            self._headings[title] = Text(title, css="heading")
            rows += [self._headings[title], *(self.fields[key].body for key in group), *extras.get(title, [])]
        self.body = column(*rows, self._notes)

    @property
    def _section(self) -> Any:
        return getattr(self._owner.state.case, self.method, None)

    def show(self, placed: Survey | None, outcome: Outcome) -> None:
        """`placed` is the survey before any filter, and `outcome` what the settings make of it."""
        section = self._section
        kept = outcome if isinstance(outcome, Survey) else None
        self._ranges = full_ranges(placed)
        for key in self.fields:
            self._show_field(key)
        self._show_lists()
        shown = kept or getattr(self._owner.state.shown_case, self.method).survey
        self._notes.text = joined("\n", filter(None, [shown.name, *shown.notes]))
        self._errors.text = ""
        if kept is not None and kept.errors is not None:
            factor, units = kept.error_unit or (1, kept.unit)
            span = dict.fromkeys(f"{factor * error:.3g}" for error in (np.min(kept.errors), np.max(kept.errors)))
            self._errors.text = f"Errors used: {' to '.join(span)} {units}"
        points = len(section.topography)
        self._topography.text = (
            f"Heights come from a table of {points:,} points." if points else "Drop a topography table on Start."
        )
        self._suit_dimension()
        self.clear_topography.visible = bool(points)
        self.fields["topography_distance"].body.visible &= bool(points)
        self.fields["topography_moves"].body.visible = section.is_moved or section.topography_moves
        if self.method == "ert":
            self.fields["water_resistivity"].body.visible = (section.water_level, section.water_resistivity) != (
                None,
                None,
            )
            self._show_reciprocals(section.survey if kept is None else kept)

    def _suit_dimension(self) -> None:
        """A setting of lines that a 3D case still has stays in view, so that it can be removed."""
        section, volume = self._section, self._owner.state.volume
        for key in (key for key in LINES_ONLY if key in self.fields):
            self.fields[key].body.visible = not volume or getattr(section, key) != section.param[key].default
        if self.method == "ert":
            self._headings["Water above the electrodes"].visible = self.fields["water_level"].body.visible
        self.shift.visible = volume or len(section.shift) == 3
        self.fields["shift"].body.visible = not self.shift.visible
        self.shift.value = format_rows([in_space(section.shift)])

    def _shift_typed(self, text: str) -> None:
        try:
            x, y, z = parse_rows(text.strip() or "0 0 0", 3, "the shift")[0]
            assign(self._section, self.method, {"shift": (x, y, z) if y else (x, z)})
        finally:
            self._suit_dimension()

    def _show_reciprocals(self, survey: Survey) -> None:
        model, section = fit_reciprocals(survey), self._section
        for key in ("reciprocal_errors", "max_reciprocal_error"):
            self.fields[key].body.visible = model is not None or bool(getattr(section, key))
        self.fields["max_file_error"].body.visible = section.survey.errors is not None or bool(section.max_file_error)
        fitted = model and (len(model.resistances), model.relative, model.absolute)
        if fitted != self._fitted:
            self._fitted = fitted
            self.reciprocals.children = [reciprocal_graph(model)] if model else []
        self.reciprocals.visible = model is not None

    def _field(self, key: str, entry: Setting) -> Field:
        def commit(read: Callable[[], Any]) -> None:
            try:
                _check_limits(parameter, typed := read(), entry)
                assign(self._section, self.method, {key: scaled(typed, 1 / entry.factor)})
            finally:
                self._show_field(key, force=True)

        parameter = SECTIONS[self.method].param[key]
        return Field(parameter, self._owner.action(commit), parameter.label + entry.unit, switch=False)

    def _show_field(self, key: str, *, force: bool = False) -> None:
        entry, section = self._entries[key], self._section
        value, used = (scaled(item, entry.factor) for item in (getattr(section, key), self._ranges.get(key)))
        if key == "shift":
            value = value[0], value[-1]
        self.fields[key].show(value, used, force=force, empty=entry.empty)

    def _list_typed(self, key: str, text: str) -> None:
        label = self.lists[key].label
        try:
            numbers, count = parse_numbers(text, label), max(map(max, sensor_numbers(steps_in(self._section))))
            if numbers and numbers[-1] > count:
                raise InputError(f"{label}: there is no number {numbers[-1]}; the last is {count}.")
            assign(self._section, self.method, {key: numbers})
        finally:
            self._show_lists()

    def _show_lists(self) -> None:
        for key, box in self.lists.items():
            box.value = ", ".join(map(str, getattr(self._section, key)))


def _check_limits(parameter: Any, typed: Any, entry: Setting) -> None:
    """The case would refuse it too, but in its own unit."""
    if entry.factor == 1 or not isinstance(typed, float):
        return
    (low, high), (from_low, to_high) = scaled(parameter.bounds, entry.factor), parameter.inclusive_bounds
    if typed < low or (typed == low and not from_low):
        limit = f"{'at least' if from_low else 'above'} {low:g}"
    elif high is not None and (typed > high or (typed == high and not to_high)):
        limit = f"{'at most' if to_high else 'below'} {high:g}"
    else:
        return
    raise unchanged(InputError(f"{parameter.label}{entry.unit} must be {limit}, not {typed:g}."))
