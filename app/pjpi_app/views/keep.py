"""The last step: saving the project, and exporting runs and figures."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import panel as pn
import panel_material_ui as pmui

from pjpi_app.project import SUFFIX, save_project
from pjpi_app.runs import Run
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.card import card
from pjpi_app.views.text import Text
from pjpi_app.views.transfer import Downloads
from pjpi_core.results.export import FIGURE_SUFFIXES, export_figure, export_result

EXPORTS = {
    ".nc": ("NetCDF", "Everything: models, data, residuals and each iteration. For xarray, and for pjpi itself."),
    ".vtk": ("VTK", "The mesh with every value per cell and time step. For ParaView."),
    ".csv": ("CSV", "One row per cell and time step, with its centre and area in m and m². For spreadsheets."),
    ".zip": ("Case and data", "The case file, the readings and the command that repeats this run, as a zip file."),
}
ONE_RUN, COMPARED = "The run above", "The compared runs"


def file_name(title: str, suffix: str) -> str:
    """A name that is harmless in any folder and any shell."""
    return (re.sub(r"\W+", "-", title).strip("-")[:80] or "pjpi") + suffix


class KeepView(View):
    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self._downloads = Downloads(width=0, height=0, margin=0)
        self._syncing = False
        self._holds = Text(css_classes=["project-summary"], align="center")
        self._save = self._button("Save project", self._save_project, variant="contained")
        self._run = pmui.Select(label="Run to export", size="small", width=420, margin=(10, 10, 6, 10))
        self._none = Text("There is no run yet. Press Run, on the left.", style="caption")
        self._subject = pmui.RadioBoxGroup(options=[ONE_RUN, COMPARED], value=ONE_RUN, inline=True, margin=(0, 10))
        self._truth = pmui.Checkbox(label="With the true model", value=True, margin=(0, 10), align="center")
        self._drawn = Text(style="caption")
        self._exports = [self._button(label, partial(self._export, suffix)) for suffix, (label, _) in EXPORTS.items()]
        self._figures = [self._button(suffix[1:].upper(), partial(self._draw, suffix)) for suffix in FIGURE_SUFFIXES]
        wide = {"sizing_mode": "stretch_width"}
        self.layout = pn.Column(
            card(
                Text("The whole project", style="title"),
                pn.Row(self._save, self._holds, **wide),
                Text("Open it again under Start. A reload keeps your work; closing the tab does not.", style="caption"),
            ),
            card(
                Text("One run", style="title"),
                self._none,
                self._run,
                *(
                    pn.Row(button, Text(about, align="center"), **wide)
                    for button, (_, about) in zip(self._exports, EXPORTS.values(), strict=True)
                ),
            ),
            card(
                Text("A figure for print", style="title"),
                pn.Row(self._subject, self._truth),
                self._drawn,
                pn.Row(*self._figures),
            ),
            self._downloads,
            **wide,
        )
        self.follow(self._refresh, "case", "case_name", "runs", "selected", "result", "compared")
        self._run.param.watch(self._select, "value")
        self._subject.param.watch(lambda event: self._refresh(), "value")

    def _button(self, label: str, function: Callable[[], None], variant: str = "outlined") -> Any:
        return pmui.Button(
            label=label, icon="download", variant=variant, width=160, margin=(4, 10), on_click=self.action(function)
        )

    def _runs(self) -> list[Run]:
        return [run for run in self.state.runs if run.result is not None]

    def _chosen(self) -> list[Run]:
        """The selected run, or else the latest; none if there is none."""
        return [run for run in self._runs() if run is self.state.selected] or self._runs()[-1:]

    def _pictured(self) -> list[Run]:
        if self._subject.value == ONE_RUN:
            return self._chosen()
        return [run for run in self.state.compared if run.result is not None]

    def _select(self, event: Any) -> None:
        if not self._syncing:
            self.state.selected = next((run for run in self._runs() if run.title == event.new), None)

    def _refresh(self) -> None:
        runs, pictured = self._runs(), self._pictured()
        self._save.disabled = self.state.case is None
        self._holds.text = (
            f"One file with the data, settings and regions of {self.state.case_name or 'the case'}, "
            f"and {len(runs)} run{'s' * (len(runs) != 1)}."
        )
        self._syncing = True
        try:
            value = self._chosen()[0].title if runs else None
            self._run.param.update(options=[run.title for run in runs], value=value, visible=bool(runs))
        finally:
            self._syncing = False
        self._none.visible = not runs
        for button in self._exports:
            button.disabled = not runs
        for button in self._figures:
            button.disabled = not pictured
        self._truth.visible = any(run.true_model is not None for run in pictured)
        self._drawn.text = (
            f"Tomograms of {', '.join(run.title for run in pictured)}, at true aspect and on shared colour scales."
            if pictured
            else "Choose runs under Compare."
            if runs
            else ""
        )

    def _save_project(self) -> None:
        self._send(self.state.case_name, SUFFIX, partial(save_project, self.state.project()))

    def _export(self, suffix: str) -> None:
        for run in self._chosen():
            self._send(run.title, suffix, partial(export_result, run.result))

    def _draw(self, suffix: str) -> None:
        runs = self._pictured()
        truths = [run.true_model for run in runs if run.true_model is not None and self._truth.value]
        sections = ({"True model": truths[0]} if truths else {}) | {run.title: run.result for run in runs}
        self._send(runs[0].title if len(runs) == 1 else "comparison", suffix, partial(export_figure, sections))

    def _send(self, title: str, suffix: str, write: Callable[[Path], None]) -> None:
        with TemporaryDirectory() as folder:
            path = Path(folder) / f"download{suffix}"
            write(path)
            self._downloads.send(file_name(title, suffix), path.read_bytes())
