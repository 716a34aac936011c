"""A time-lapse run: its model, its change against a baseline, its time constraint, and curves over time."""

from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
import param
from bokeh.palettes import Cividis256
from xarray import Dataset

from pjpi_app.comparison.fields import STANDARD_ROWS, variable_for
from pjpi_app.plots.overlays import regions_of_result, sensors_of_result
from pjpi_app.plots.scales import ColourScale, difference_scale, scale_for
from pjpi_app.plots.section import Extent, Section
from pjpi_app.plots.tomogram import Tomogram, cell_values
from pjpi_app.runs import times_of
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.run_picker import RunPicker
from pjpi_app.views.text import Text
from pjpi_app.views.time_curves import TimeCurves
from pjpi_core.errors import InputError
from pjpi_core.results import monitoring

SIDE_WIDTH = 310
TEXT_HEIGHT = 110
NO_SERIES = (
    "This step shows change over time, and the open case has one survey per method. Open a time-lapse example under "
    "Start, or drop several files of one method there."
)
NO_RUN = "Press Run, or choose a time-lapse run. This step then shows what changed."
KEY = (
    "Move the time slider at the left; all steps share their colours. Red is higher than the baseline. "
    "Blank cells are not resolved."
)
CONSTRAINT_KEY = " The time constraint is the share that is left of the tie to the step before."


class TimeView(View):
    """In the browser, the sections are `time:model`, `time:change` and `time:constraint`."""

    quantity = param.String("saturation", doc="What is wanted. A run that lacks it shows another quantity.")
    baseline = param.Integer(0, bounds=(0, None), doc="The step that change is taken against, counted from 0.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.section = Section()
        self._scales = {quantity: scale_for(quantity) for quantity in STANDARD_ROWS}
        self._change_scales = {quantity: difference_scale(scale) for quantity, scale in self._scales.items()}
        share = ColourScale("Time constraint", "share", Cividis256)
        share.set_limits(0, 1)
        first = {"model": self._scales["saturation"], "change": self._change_scales["saturation"], "constraint": share}
        self.tomograms = {name: Tomogram(self.section, scale, name=f"time:{name}") for name, scale in first.items()}
        figures = [tomogram.figure for tomogram in self.tomograms.values()]
        self._strip = pn.Row(*(pn.pane.Bokeh(figure, margin=0) for figure in figures), align="center")
        self.curves = TimeCurves(state, figures[:2], SIDE_WIDTH, shown=self.shown)
        self.caption = Text(style="caption", css_classes=["time-caption"])
        self._syncing = False
        self._selects = {
            name: pmui.Select(label=name.capitalize(), size="small", width=140, margin=(8, 5, 2, 5))
            for name in ("quantity", "baseline")
        }
        for name, select in self._selects.items():
            select.param.watch(self._chooses(name), "value")
        self._modes = pmui.Button(
            label="Run all modes",
            icon="playlist_play",
            variant="outlined",
            size="small",
            align="center",
            on_click=self.action(self.queue_modes),
        )
        toolbar = pn.Row(RunPicker(state), *self._selects.values(), self._modes)
        self.layout = pn.Row(
            pn.Column(toolbar, self._strip, self.caption, sizing_mode="stretch_width"),
            self.curves.layout,
            sizing_mode="stretch_width",
        )
        self.follow(self._refresh, "result", "case", own=("quantity", "baseline", "room"))

    def queue_modes(self) -> None:
        """Queue the chosen scheme once in each time-lapse mode."""
        if self.state.case is None or self.state.case.time_steps < 2:
            raise InputError(NO_SERIES)
        case = self.state.case.copy()
        for mode in case.timelapse.param.mode.objects:
            case.timelapse.mode = mode
            self.state.start(case=case)

    def _chooses(self, name: str) -> Any:
        return lambda event: None if self._syncing else self.param.update({name: event.new})

    def _offer(self, name: str, options: dict[str, Any]) -> Any:
        """List the options, and return the one to show."""
        wanted = getattr(self, name)
        chosen = wanted if wanted in options.values() else next(iter(options.values()))
        self._syncing = True
        try:
            self._selects[name].param.update(options=options, value=chosen)
        finally:
            self._syncing = False
        return chosen

    def _refresh(self) -> None:
        state = self.state
        series = state.selected.result if state.selected else None
        timed = len(times_of(series)) > 1
        self._modes.visible = state.case is not None and state.case.time_steps > 1
        for part in (*self._selects.values(), self.curves.layout):
            part.visible = timed
        names = [*self.tomograms][: 0 if series is None or not timed else 2 + ("time_constraint" in series)]
        for name, tomogram in self.tomograms.items():
            tomogram.figure.visible = name in names
        if series is None or not timed:
            self.caption.text = NO_RUN if self._modes.visible else NO_SERIES
            return
        self.caption.text = KEY + CONSTRAINT_KEY * ("constraint" in names)
        self._arrange(state.result, names)
        self._draw(series, state.result)

    def _arrange(self, shown: Dataset, names: list[str]) -> None:
        self.section.arrange(Extent.of(shown), (self.room[0] - SIDE_WIDTH, self.room[1] - TEXT_HEIGHT), len(names))
        in_row = self.section.side_by_side
        self._strip.styles = {"flex-direction": "row" if in_row else "column"}
        for name in names:
            tomogram = self.tomograms[name]
            tomogram.show_axes(x=in_row or name == names[-1], z=not in_row or name == names[0])
            tomogram.show_sensors(*sensors_of_result(shown))
            tomogram.show_outlines(regions_of_result(shown))

    def _draw(self, series: Dataset, shown: Dataset) -> None:
        times = times_of(series)
        step = min(self.state.time_step, len(times) - 1)
        variables = {row: name for row in STANDARD_ROWS if (name := variable_for(series, row))}
        for name in map(str, series):
            if name.endswith("_fraction") or (name == "porosity" and "alpha_porosity" in series):
                variables[name] = name
        quantity = self._offer("quantity", {row.replace("_", " ").capitalize(): row for row in variables})
        if quantity not in self._scales:
            self._scales[quantity] = scale_for(quantity, series[quantity])
            self._change_scales[quantity] = difference_scale(self._scales[quantity])
        baseline = self._offer("baseline", {f"Time {time:.12g}": number for number, time in enumerate(times)})
        self.curves.quantity, variable = quantity, variables[quantity]
        model, change, constraint = self.tomograms.values()

        values, grey = cell_values(series, variable)
        model.use_scale(self._scales[quantity])
        model.scale.fit(values)
        model.show(shown, variable)

        changes = np.where(np.isnan(values + values[baseline]), np.nan, monitoring.change(series, variable, baseline))
        change.use_scale(self._change_scales[quantity])
        change.scale.fit(changes)
        change.show_values(shown, changes[step], grey[step])
        units = "log₁₀ ratio" if model.scale.log else change.scale.units or "fraction"
        change.figure.title.text = f"Time {times[step]:.12g} − time {times[baseline]:.12g} ({units})"
        if "time_constraint" in shown:
            constraint.show_values(shown, shown["time_constraint"].values)

    @param.depends("shown", watch=True)
    def _share_shown(self) -> None:
        self.curves.shown = self.shown
