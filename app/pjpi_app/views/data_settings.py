"""What one method's file holds, and the errors and shift that it is inverted with."""

import math
from pathlib import PurePath
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.text import Text
from pjpi_app.wording import METHOD_TITLES
from pjpi_core.errors import InputError
from pjpi_core.survey.data import Survey
from pjpi_core.survey.prepare import prepare

ERROR_UNITS = {"ert": ("%", 100.0), "traveltime": ("ms", 1000.0)}
"""How errors are typed, and the factor from the case's fractions and seconds."""


def describe_survey(survey: Survey) -> str:
    """Counts, dropped readings and errors of a prepared survey, a line each."""
    readings, sensors = ("readings", "electrodes") if survey.kind == "ert" else ("picks", "stations")
    total = len(survey) + sum(survey.dropped.values())
    lines = [f"{len(survey):,} of {total:,} {readings} kept, on {len(survey.used_sensors):,} {sensors}"]
    lines += [f"{count:,} dropped: {reason}" for reason, count in survey.dropped.items()]
    if survey.errors is not None and len(survey):
        units, factor = ERROR_UNITS[survey.kind]
        span = dict.fromkeys(f"{factor * error:.3g}" for error in (np.min(survey.errors), np.max(survey.errors)))
        lines.append(f"Errors used: {' to '.join(span)} {units}")
    return "\n".join(lines)


class DataSettings(View):
    def __init__(self, state: State, method: str, **params: Any) -> None:
        super().__init__(state, **params)
        self.method = method
        self._syncing = False
        title, look = METHOD_TITLES[method], {"size": "small", "sizing_mode": "stretch_width", "margin": (8, 10, 2, 10)}
        self._file, self._notes = Text(style="caption", margin=(0, 10)), Text(style="caption")
        self._counts = Text(css_classes=[f"counts-{method}"])
        self.error = pmui.TextInput(
            label=f"{title} error ({ERROR_UNITS[method][0]})",
            helper_text="One standard deviation. Empty: the file's.",
            **look,
        )
        self.shifts = [pmui.TextInput(label=f"Shift in {axis} (m)", **look) for axis in "xz"]
        for widget in (self.error, *self.shifts):
            widget.param.watch(self._edit, "value")
        self._fields = pn.Column(
            self.error,
            pn.Row(*self.shifts, sizing_mode="stretch_width"),
            Text("Moves every sensor, to bring both surveys into one frame.", "caption", margin=(0, 10)),
            sizing_mode="stretch_width",
        )
        heading = Text(title, "heading", margin=(12, 10, 0, 10))
        self.layout = pn.Column(
            heading, self._file, self._counts, self._notes, self._fields, sizing_mode="stretch_width"
        )
        self.follow(self._refresh, "case", "edited")

    def _edit(self, event: Any) -> None:
        if self._syncing:
            return
        settings = getattr(self.state.case, self.method)
        with self.state.reporting():
            value = _number(event.new, event.obj.label)
            if event.obj is not self.error:
                pairs = zip(self.shifts, settings.shift, strict=True)
                settings.shift = tuple((value or 0.0) if widget is event.obj else old for widget, old in pairs)
            elif value is not None and value <= 0:
                raise InputError(f"{self.error.label} must be above zero. Leave it empty to use the file's errors.")
            else:
                settings.error = None if value is None else value / ERROR_UNITS[self.method][1]
        self._refresh()

    def _refresh(self) -> None:
        settings = getattr(self.state.case, self.method, None)
        self._fields.visible = settings is not None and settings.survey is not None
        if settings is None or settings.survey is None:
            self._file.text, self._counts.text, self._notes.text = "", "No data. Add a file under Start.", ""
            return
        self._file.text = PurePath(settings.file).name if settings.file else ""
        try:
            survey = prepare(self.method, settings)
            self._counts.text, self._notes.text = describe_survey(survey), "\n".join(survey.notes)
        except InputError as error:
            self._counts.text, self._notes.text = str(error), ""
        self._syncing = True
        try:
            self.error.value = "" if settings.error is None else f"{settings.error * ERROR_UNITS[self.method][1]:.10g}"
            for widget, shift in zip(self.shifts, settings.shift, strict=True):
                widget.value = f"{shift:.12g}"
        finally:
            self._syncing = False


def _number(text: str, label: str) -> float | None:
    if not text.strip():
        return None
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{label}: '{text}' is not a number. Type one such as 2.5.")
    return value
