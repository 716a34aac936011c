"""Saving and exporting flat layers, and starting a section from them."""

from functools import partial
from typing import Any

from pjpi_app.state import State
from pjpi_app.steps.common.exports import File, figure_of, written
from pjpi_app.steps.common.view import View
from pjpi_app.steps.results.project_card import ProjectCard
from pjpi_app.widgets import Choice, Select, Text, card, column, row
from pjpi_app.widgets.transfer import Download
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.results import export_result
from pjpi_core.results.export import FIGURE_SUFFIXES

EXPORTS = {
    ".nc": ("NetCDF", "Everything: layers, intervals, the models that fit as well, and the curves with their fits."),
    ".csv": ("CSV", "One row per layer, with standard deviations and intervals. For spreadsheets."),
    ".zip": ("Case and data", "The case file, the curves and the command that repeats this run, as a zip file."),
}
ONE_RUN, COMPARED = "The run above", "The compared runs"
STARTING = (
    "Its runs then start from this resistivity and Vp, in layers that follow the surface. See All settings there."
)
NO_SECTION = "These layers can start the inversion of a 2D line. Open one under Start, and then return to this case."


class LayersKeepView(View):
    for_layers = True

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.project = self.part(ProjectCard(state))
        self._run = Select("Run to export", lambda run: state.param.update(selected=run), css="inline")
        self.exports = {
            suffix: Download(label, self.action(partial(self._export, suffix)), css="fixed")
            for suffix, (label, _) in EXPORTS.items()
        }
        self.subject = Choice("Figure of", options={each: each for each in (ONE_RUN, COMPARED)}, value=ONE_RUN)
        self.figures = [Download(end[1:].upper(), self.action(partial(self._figure, end))) for end in FIGURE_SUFFIXES]
        self.section, self._about = Select("Section", css="inline"), Text(css="caption")
        self.start = self.button("Start it from these layers", self._start_section)
        formats = (row(self.exports[suffix], Text(about, css="grow")) for suffix, (_, about) in EXPORTS.items())
        self._of_runs = column(
            card(Text("One run", css="title"), self._run, *formats),
            card(Text("A figure for print", css="title"), row(self.subject, *self.figures, css="wrap")),
            card(Text("A start model for a section", css="title"), row(self.section, self.start), self._about),
        )
        self.body = column(column(self.project.body, self._of_runs, css="readable"), css="main scrolling")
        self.follow(self._refresh)

    def _refresh(self) -> None:
        state = self.state
        runs = {run.title: run for run in reversed(state.own_runs) if run.has_result}
        self._run.offer(runs, state.selected)
        sections = {name: name for name, (case, _) in reversed(state.opened.items()) if isinstance(case, Case)}
        self.section.offer(sections, self.section.value)
        self._of_runs.visible, self.start.visible = bool(runs), bool(sections)
        self._about.text = STARTING if sections else NO_SECTION

    def _export(self, suffix: str) -> File:
        run = self._run.value
        return written(run.title, suffix, partial(export_result, run.result))

    def _figure(self, suffix: str) -> File:
        chosen = [self._run.value] if self.subject.value == ONE_RUN else self.state.compared
        if not any(run.has_result for run in chosen):
            raise InputError("No run is compared. Tick some under Compare.")
        return figure_of(self.state, chosen, suffix)

    def _start_section(self) -> None:
        section, truth = self.state.opened[name := self.section.value]
        assert isinstance(section, Case)
        section.copy().start_from(result := self._run.value.result)  # so that a refusal leaves this case open
        self.state.open_case(section, name, truth)
        with self.state.editing("Start from flat layers"):
            section.start_from(result)
        self.state.param.trigger("revealed")
