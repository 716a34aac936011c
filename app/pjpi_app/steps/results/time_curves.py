"""A point's history, the amount in an area, or a front along a line, for every time-lapse run of a case."""

from typing import Any

import numpy as np
import param
from xarray import Dataset

from pjpi_app.project.runs import times_of
from pjpi_app.state import State
from pjpi_app.steps.common.memo import of_result
from pjpi_app.steps.common.run_words import TRUTH, colours_of, judged, steps_named
from pjpi_app.steps.common.values import parse_number
from pjpi_app.steps.results.over_time import Curve
from pjpi_app.steps.results.probing import AMOUNT, FRONT, HISTORY, Probing
from pjpi_app.widgets import Axis, Board, Entry, Graph, Series, Text, column
from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import Outline
from pjpi_core.messages import joined, message_of
from pjpi_core.results import monitoring, slice_of
from pjpi_core.results.amount import UNITS
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.colours import INK
from pjpi_core.results.scene.fields import shared_mesh, variable_for
from pjpi_core.results.scene.plot import Plot
from pjpi_core.results.scene.scales import scale_for
from pjpi_core.results.scene.space import Plane, space_of

ADVICE = {
    HISTORY: "Click a cell of a section, or type its place. Bars are one standard deviation either way.",
    AMOUNT: "Drag an area on a section, or type its corners; without one, all trusted cells count. "
    "Bars are 95 % intervals.",
    FRONT: "Drag a line on a section, or type its points. The front is where the level is last crossed along it; "
    "a step without a crossing has no dot.",
}
ADVICE_IN_3D = {
    HISTORY: "Of the cell where the slices meet: click a slice to move it. Bars are one standard deviation either way.",
    AMOUNT: ADVICE[AMOUNT].replace("a section", "the plan"),
    FRONT: ADVICE[FRONT].replace("a section", "a slice") + " The line moves with its slice.",
}
UNRESOLVED = "×: the data do not resolve this cell in {}. Its value there comes from the smoothing."


class TimeCurves(Probing):
    """The controls and the plot. Places are drawn on `board`."""

    quantity = param.String(doc="What is plotted, such as saturation.")
    levels = param.Dict({}, doc="By quantity, the level of the front. By default, the middle of the run's range.")

    def __init__(self, state: State, board: Board, **params: Any) -> None:
        super().__init__(state, board, **params)
        self.plot = Graph(name="time", legend=True, css="over-time")
        self.note = Text(css="caption time-note")
        self.level = Entry("Level of the front", self.action(self._choose_level))
        self.body = column(self.choice("topic"), self.plot, self.note, self.level, self.typing, css="side")
        self.is_new(levels=state.document)
        self.follow(self._plot)

    @property
    def _plane(self) -> Plane:
        return space_of(self.state.selected.result).plane(self.state.slices, self.axes)

    @property
    def _label(self) -> str:
        return scale_for(self.quantity).label

    def _choose_level(self, text: str) -> None:
        self.levels = self.levels | {self.quantity: parse_number(text, "The level")}

    def _plot(self) -> None:
        chosen, volume = self.state.selected, self.state.volume
        if self.is_new(levels=self.state.document):
            self.levels = {}
        self.level.visible = self.topic == FRONT
        if chosen is None or len(times_of(chosen.result)) < 2 or not self.quantity:
            return
        runs = [run for run in self.state.own_runs if run.has_result and len(times_of(run.result)) > 1]
        models = [
            (run, judged(run.title, run.result), run.result, c) for run, c in colours_of(self.state, runs).items()
        ]
        if self.topic != AMOUNT and len(times_of(chosen.true_model)) > 1:
            models.insert(0, (chosen, TRUTH, chosen.true_model, INK))
        level, series, unresolved = self._show_level(chosen.result), list[Series](), []
        notes = [(ADVICE_IN_3D if volume else ADVICE)[self.topic]]
        placed = self.outline or self.topic == AMOUNT or (volume and self.topic == HISTORY)
        for run, title, model, colour in models if placed else ():
            try:
                curve, times = self._curve(model, level), self.state.times_of(run)
            except InputError as error:
                notes.append(joined(": ", [title, message_of(error)]))
                continue
            if len(times) == len(curve.values):  # A true model may have been given with other steps.
                steps = dict(zip(times, steps_named(self.state, run), strict=True))
                series += curve.series(steps, title, colour, true="scheme" not in model.attrs)
            unresolved += [title] * bool(np.any(curve.unresolved))
        self.note.text = joined("\n", [UNRESOLVED.format(", ".join(unresolved))] * bool(unresolved) + notes)
        labels = {
            HISTORY: self._label,
            AMOUNT: f"Amount ({UNITS[2 + volume][0]})",
            FRONT: "Distance along the line (m)",
        }
        self.plot.show(Plot(Axis("Time", rule=self.state.time), Axis(labels[self.topic]), series))

    def _show_level(self, result: Dataset) -> float:
        level = self.levels.get(self.quantity)
        if level is None:
            name = variable_for(result, self.quantity)
            values = result[name].values if name else np.empty(0)
            values = values[np.isfinite(values)]
            level = float(f"{(values.min() + values.max()) / 2:.3g}") if values.size else 0.0
        self.level.value, self.level.label = f"{level:.12g}", f"Level: {self._label}"
        return level

    def _curve(self, model: Dataset, level: float) -> Curve:
        if self.topic == AMOUNT:
            found = of_result(monitoring.amounts, model, self.outline or None, self.between)
            volume, low, high = np.array([(step.volume, step.low, step.high) for step in found]).T
            return Curve(volume, (low, high))
        variable = variable_for(model, self.quantity) or self.quantity
        if self.topic == FRONT:
            cut = self._plane.keywords if self.state.volume else {}
            return Curve(of_result(_front, model, cut, variable, self.outline, level))
        point = self._plane.space.crossing(self.state.slices).tolist() if self.state.volume else self.outline[0]
        values, std = monitoring.history(model, variable, point)
        if np.isnan(values).all():
            raise InputError("This cell has no value, since the rock law is not applied here or does not fit.")
        blank = np.isnan(cell_values(model, variable)[0][:, shared_mesh(model).locate(np.array([point]))[0]])
        return Curve(values, (values - std, values + std), blank & np.isfinite(values))


def _front(model: Dataset, cut: dict[str, Any], variable: str, line: Outline, level: float) -> Floats:
    return monitoring.front(slice_of(model, **cut) if cut else model, variable, line, level)
