"""A time-lapse run: its model, its change against a baseline, its time constraint, and curves over time."""

from typing import Any

import numpy as np
import param

from pjpi_app.plots.sections import variable_tile
from pjpi_app.project.runs import Run, times_of
from pjpi_app.state import State
from pjpi_app.steps.common.board_view import BoardView
from pjpi_app.steps.common.run_picker import RunPicker
from pjpi_app.steps.common.run_words import absence_of, show_caution, steps_named
from pjpi_app.steps.results.time_curves import TimeCurves
from pjpi_app.widgets import Column, Select, Text, column, row
from pjpi_core.errors import InputError
from pjpi_core.properties import quantities
from pjpi_core.results import at_time, monitoring
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.scene.differences import differences
from pjpi_core.results.scene.fields import variable_for
from pjpi_core.results.scene.marks import result_overlay
from pjpi_core.results.scene.scales import TIME_CONSTRAINT, scale_for
from pjpi_core.results.scene.space import frame_around

NO_SERIES = (
    "This page shows change over time, and the open case has one survey per method. Open a time-lapse example under "
    "Start, or drop several files of one method there."
)
NO_RUN = "Press Run, or choose a time-lapse run. This page then shows what changed."
KEY = (
    "Move the time slider at the top; all steps share their colours. Red is higher than the baseline. "
    "Blank cells are not resolved."
)
CONSTRAINT_KEY = " The time constraint is the share that is left of the tie to the step before."


class TimeView(BoardView):
    quantity = param.String("saturation", doc="What is wanted. A run that lacks it shows another quantity.")
    baseline = param.Number(None, doc="The time that change is taken against; by default that of the first step.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.curves = self.part(TimeCurves(state, self.board))
        self.caption, self.caution = Text(css="caption time-caption"), Text()
        self._quantity, self._baseline = (
            Select(name.capitalize(), self.sets(name), css="inline") for name in ("quantity", "baseline")
        )
        self._modes = self.button("Run all modes", self.queue_modes)
        picker, colours = self.part(RunPicker(state)).body, row(self.colours.body, css="push")
        tools = row(picker, self._quantity, self._baseline, self._modes, colours, css="wrap")
        main = column(tools, self.caution, self.slice_bar.body, self.board, self.notice, self.caption, css="main")
        self.body = row(main, self.curves.body, css="page")
        self.follow(self._refresh)

    def queue_modes(self) -> None:
        """Queue the chosen scheme once in each time-lapse mode. A flow model has none, so ERT alone stands in."""
        if self.state.case is None or self.state.case.time_steps < 2:
            raise InputError(NO_SERIES)
        case, scheme = self.state.case.copy(), "ert" if self.state.scheme == "flow" else None
        for mode in case.timelapse.param.mode.objects:
            case.timelapse.mode = mode
            self.state.start(scheme, case=case)

    def _refresh(self) -> None:
        state = self.state
        series = state.selected.result if state.selected else None
        timed = len(times_of(series)) > 1
        self._modes.visible = state.case is not None and state.case.time_steps > 1
        for part in (self._quantity, self._baseline, self.curves.body, self.caption):
            part.visible = timed
        show_caution(self.caution, state.selected if timed else None)
        if series is None or not timed:
            self.say(NO_RUN if self._modes.visible else NO_SERIES)
        else:
            self.caption.text = KEY + CONSTRAINT_KEY * ("time_constraint" in series)
            self._draw(state.selected)

    def _draw(self, run: Run) -> None:
        series, shown, times, scales = run.result, run.shown, self.state.times_of(run), self.new_scales()
        variables = {row: name for row in quantities() if (name := variable_for(series, row))}
        for name in map(str, series):
            if (
                name.endswith("_fraction")
                or name == "concentration"
                or (name == "porosity" and "alpha_porosity" in series)
            ):
                variables[name] = name
        quantity = self._quantity.offer(
            {name.replace("_", " ").capitalize(): name for name in variables}, self.quantity
        )
        steps = [words[0].upper() + words[1:] for words in steps_named(self.state, run)]
        baseline = times.index(self._baseline.offer(dict(zip(steps, times, strict=True)), self.baseline))
        self.curves.quantity, variable = quantity, variables[quantity]
        if shown is None:
            self.say(f"{absence_of(run)}.")
            return

        name, values = f"{variable}_difference", cell_values(series, variable)[0]
        changes = np.where(np.isnan(values + values[baseline]), np.nan, monitoring.change(series, variable, baseline))
        changed = differences(shown, at_time(series, baseline), [variable])
        since = f"{steps[run.time_step]} − {steps[baseline]}"
        tiles = [
            variable_tile("model", shown, variable, scales.cover_variable(variable, [series])),
            variable_tile("change", changed, name, scales.cover(scale_for(name), *changes)) | {"title": since},
        ]
        if "time_constraint" in shown:
            tied = shown.assign(time_constraint_resolved=shown["time_constraint"].notnull())
            tiles.append(variable_tile("constraint", tied, "time_constraint", scales.cover(TIME_CONSTRAINT)))
        self.draw([Column(sections=tiles, overlay=result_overlay(shown))], scales, frame_around([shown]))
