"""Saving the project, and exporting runs and figures."""

from functools import partial
from typing import Any

from pjpi_app.project.runs import Run
from pjpi_app.state import State
from pjpi_app.steps.common.exports import File, figure_buttons, written
from pjpi_app.steps.common.values import parse_number
from pjpi_app.steps.common.view import View
from pjpi_app.steps.results.project_card import ProjectCard
from pjpi_app.widgets import Choice, Entry, Select, Text, Toggle, card, column, row
from pjpi_app.widgets.transfer import Download
from pjpi_core.properties import PROPERTIES
from pjpi_core.results import at_time, export_grid, export_result, slice_of
from pjpi_core.results.grid import step_title
from pjpi_core.results.scene.fields import FLOW_ROWS
from pjpi_core.results.scene.space import FENCE, PLANES, space_of
from pjpi_core.rock.four_phase import FRACTIONS

EXPORTS = {
    ".nc": ("NetCDF", "Everything: models, data, residuals and each iteration. For xarray, and for pjpi itself."),
    ".vtk": ("VTK", "The mesh with every value per cell and time step. For ParaView."),
    ".csv": ("CSV", "One row per cell and time step, with its centre in m and its area or volume. For spreadsheets."),
    ".zip": ("Case and data", "The case file, the readings and the command that repeats this run, as a zip file."),
}
GRIDS = {".grd": "Surfer grid", ".asc": "GIS raster", ".xyz": "Table of points"}
ONE_RUN, COMPARED = "The run above", "The compared runs"


class KeepView(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        whole = self.part(ProjectCard(state))
        self.save = whole.save
        self._run = Select("Run to export", lambda run: state.param.update(selected=run), css="inline")
        self.exports = {
            suffix: Download(label, self.action(partial(self._export, suffix)), css="fixed")
            for suffix, (label, _) in EXPORTS.items()
        }
        subjects = {subject: subject for subject in (ONE_RUN, COMPARED)}
        self.subject = Choice("Figure of", lambda subject: self._refresh(), options=subjects, value=ONE_RUN)
        self._truth, self._blank = Toggle("With the true model", value=True), Toggle("Hide unresolved", value=True)
        self.figures, self._drawn = figure_buttons(self, self._pictured), Text(css="caption")
        formats = (row(self.exports[suffix], Text(about, css="grow")) for suffix, (_, about) in EXPORTS.items())
        options = row(self.subject, self._truth, self._blank, css="wrap")
        self.grids = {
            suffix: Download(label, self.action(partial(self._grid, suffix))) for suffix, label in GRIDS.items()
        }
        self.quantity, self._gridded = Select("Quantity", css="inline"), Text(css="caption")
        self.plane = Select("Slice", css="inline", help="They lie where the other pages have them.")
        self.spacing = Entry("Spacing (m)", placeholder="auto", css="inline short")
        self._of_runs = (
            card(Text("One run", css="title"), self._run, *formats),
            card(
                Text("On a regular grid", css="title"),
                row(self.quantity, self.plane, self.spacing, *self.grids.values(), css="wrap"),
                self._gridded,
            ),
            card(Text("A figure for print", css="title"), options, self._drawn, row(*self.figures)),
        )
        self.body = column(column(whole.body, *self._of_runs, css="readable"), css="main scrolling")
        self.follow(self._refresh)

    def _figure_runs(self) -> list[Run]:
        runs = [self._run.value] if self.subject.value == ONE_RUN else self.state.compared
        return [run for run in runs if run and run.result is not None]

    def _pictured(self) -> dict[str, Any]:
        companion = self.state.companion() if self.subject.value == ONE_RUN else None
        looks = {"truth": self._truth.value, "blank_unresolved": self._blank.value}
        return {"runs": self._figure_runs(), "peers": [companion] if companion else [], **looks}

    def _refresh(self) -> None:
        state = self.state
        runs = [run for run in state.own_runs if run.has_result]
        self._run.offer({run.title: run for run in reversed(runs)}, state.selected)
        result: Any = self._run.value.result if runs else {}
        bases = ("saturation", "porosity", *PROPERTIES, *FRACTIONS, *FLOW_ROWS, "head")
        names = [name for base in bases for name in (base, f"{base}_std", f"{base}_factor") if name in result]
        self.quantity.offer({result[name].attrs["long_name"]: name for name in names}, self.quantity.value)
        self._offer_planes(at_time(result, self._step()) if runs and state.volume else None)
        step = f", at time step {self._step() + 1}" if runs and "time" in result.dims else ""
        self._gridded.text = f"Blank beyond the depth of investigation{step}. The table keeps any map coordinates."
        pictured = self._figure_runs()
        for part in self._of_runs:
            part.visible = bool(runs)
        for button in self.figures:
            button.disabled = not pictured
        self._truth.visible = any(run.true_model is not None for run in pictured)
        self._drawn.text = (
            f"Tomograms of {', '.join(run.title for run in pictured)}, at true scale and in the screen's colours."
            if pictured
            else "Choose runs under Compare."
        )

    def _offer_planes(self, result: Any) -> None:
        planes = []
        if result is not None:
            space = space_of(result)
            planes = [space.plane(self.state.slices, axes) for axes in (*PLANES, *[FENCE] * bool(len(space.fence)))]
        axes = self.plane.value.axes if self.plane.value else self.state.slices.shown
        self.plane.offer({plane.title: plane for plane in planes}, next((p for p in planes if p.axes == axes), None))

    def _export(self, suffix: str) -> File:
        run = self._run.value
        return written(run.title, suffix, partial(export_result, run.result))

    def _step(self) -> int:
        """That of the run to export which is nearest to the time on show."""
        gaps = [abs(time - self.state.time) for time in self.state.times_of(self._run.value)]
        return gaps.index(min(gaps))

    def _grid(self, suffix: str) -> File:
        run, quantity, typed = self._run.value, self.quantity.value, self.spacing.value.strip()
        spacing = parse_number(typed, "Spacing") if typed else None
        section, title = run.result, f"{run.title} {quantity}"
        if (plane := self.plane.value) is not None:
            section, title = slice_of(section, **plane.keywords), f"{title} {plane.title}"
        step = self._step()
        write = partial(export_grid, section, quantity=quantity, spacing=spacing, time_step=step)
        return written(f"{title[-50:]} {step_title(section, step)}", suffix, write)
