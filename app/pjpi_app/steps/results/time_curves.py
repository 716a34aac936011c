"""A point's history, the amount in an area, or a front along a line, for every time-lapse run of a case."""

from itertools import cycle
from typing import Any

import numpy as np
import param
from xarray import Dataset

from pjpi_app.plots.fields import shared_mesh, variable_for
from pjpi_app.plots.scales import STANDARD
from pjpi_app.plots.space import Plane, space_of
from pjpi_app.project.runs import times_of
from pjpi_app.state import State
from pjpi_app.steps.common.outlines import Handle, on_planes, sketch, tidied
from pjpi_app.steps.common.values import format_rows, parse_number, parse_rows
from pjpi_app.steps.common.view import View
from pjpi_app.steps.results.counted import heights_box
from pjpi_app.steps.results.over_time import Curve
from pjpi_app.widgets import Axis, Board, Entry, Graph, Series, Text, TextArea, column, row
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import Outline, area_of
from pjpi_core.results import monitoring, slice_of
from pjpi_core.results.amount import UNITS
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.colours import INK, RUN_COLOURS

TOPICS = HISTORY, AMOUNT, FRONT = "History", "Amount", "Front"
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


class TimeCurves(View):
    """The controls and the plot. Places are drawn on `board`."""

    topic = param.Selector(objects=list(TOPICS))
    quantity = param.String(doc="What is plotted, such as saturation.")
    places = param.Dict({}, doc="By topic: the point, the area's corners or the line's points, in m.")
    draft = param.List(doc="The corners clicked so far, in m.")
    between = param.List(None, doc="In 3D, the lowest and the highest z of the amount, in m.")
    axes = param.String("xz", doc="In 3D, the slice that the front's line lies on.")
    levels = param.Dict({}, doc="By quantity, the level of the front. By default, the middle of the run's range.")

    def __init__(self, state: State, board: Board, **params: Any) -> None:
        super().__init__(state, **params)
        self._board, board.on_gesture = board, self.action(self._follow_gesture)
        self.plot = Graph(name="time", legend=True, css="over-time")
        self.note = Text(css="caption time-note")
        self.typed = TextArea("x, z (m), one point a line", lines=3)
        self.level = Entry("Level of the front", self.action(self._choose_level))
        self.heights = heights_box(self)
        buttons = row(self.button("Apply", self.apply_typed), self.button("Clear", lambda: self.choose([])), css="even")
        self._typing = column(self.typed, buttons)
        parts = (self.plot, self.note, self.level, self.heights, self._typing)
        self.body = column(self.choice("topic"), *parts, css="side")
        state.param.watch(lambda event: self._forget(), "case")
        self.param.watch(lambda event: self.param.update(draft=[]), "topic")
        self.follow(self._plot, "result", "runs", "slices", own=("topic", "quantity", "places", "levels", "between"))
        self.follow(self._draw, "case", own=("topic", "places", "draft", "axes"))

    @property
    def _place(self) -> Outline:
        return self.places.get(self.topic, [])

    @property
    def _plane(self) -> Plane:
        return space_of(self.state.result).plane(self.state.slices, self.axes)

    @property
    def _label(self) -> str:
        return (
            STANDARD[self.quantity].label if self.quantity in STANDARD else self.quantity.replace("_", " ").capitalize()
        )

    def choose(self, points: Outline) -> None:
        if self.topic == HISTORY and len(points) > 1:
            raise InputError("A history is that of one point. Type one line.")
        if self.topic == AMOUNT and points and area_of([points]).is_empty:
            raise InputError("An area needs at least three corners that are not in one line.")
        if self.topic == FRONT and len(points) == 1:
            raise InputError("A line needs at least two points.")
        self.param.update(places=self.places | {self.topic: points}, draft=[])

    def apply_typed(self) -> None:
        self.choose(parse_rows(self.typed.value, 2, "the points"))

    def _forget(self) -> None:
        self.param.update(places={}, draft=[], levels={}, between=None, axes="xz")

    def _follow_gesture(self, gesture: dict[str, Any]) -> None:
        moved = gesture["action"] in ("stroke", "corner") and gesture.get("plane") not in (None, self.axes)
        if self.topic == FRONT and moved:
            self.param.update(axes=gesture["plane"], places=self.places | {FRONT: []}, draft=[])
        if gesture["action"] == "finish" and self.draft:
            self.choose(self.draft)
        elif gesture["action"] in ("stroke", "corner"):
            points = tidied(gesture["points"], gesture["pixel"], simplify=gesture["action"] == "stroke")
            if self.topic == HISTORY:
                self.choose(points[-1:])
            elif gesture["action"] == "stroke":
                self.choose(points)
            else:
                self.draft = [*self.draft, *points]

    def _choose_level(self, text: str) -> None:
        self.levels = self.levels | {self.quantity: parse_number(text, "The level")}

    def _draw(self) -> None:
        kind = "trusted" if self.topic == AMOUNT else "interfaces"
        if self.topic == HISTORY:
            self._board.sketch = sketch({}, kind, self._place)
        else:
            self._board.sketch = sketch({Handle(kind, 0): self._place}, kind, self.draft)
        volume, axes = self.state.volume, {AMOUNT: "xy", FRONT: self.axes}.get(self.topic, "")
        if volume:
            self._board.sketch = on_planes(self._board.sketch, axes, everywhere=self.topic == FRONT) if axes else None
        names = ("distance", "z") if axes == "fence" else axes
        self.typed.label = f"{', '.join(names if volume else 'xz')} (m), one point a line"
        self.typed.value = format_rows(self._place)
        self._typing.visible, self.heights.visible = bool(axes) or not volume, volume and self.topic == AMOUNT

    def _plot(self) -> None:
        chosen, volume = self.state.selected, self.state.volume
        self.level.visible = self.topic == FRONT
        if chosen is None or len(times_of(chosen.result)) < 2 or not self.quantity:
            return
        peers = [run for run in self.state.runs if run.case_name == chosen.case_name]
        models = {run.title: run.result for run in peers}
        if self.topic != AMOUNT:
            models = {"True model": chosen.true_model} | models
        level = self._show_level(chosen.result)
        series: list[Series] = []
        colours, unresolved, notes = cycle(RUN_COLOURS), [], [(ADVICE_IN_3D if volume else ADVICE)[self.topic]]
        for title, model in models.items():
            try:
                if len(times_of(model)) > 1 and (
                    self._place or self.topic == AMOUNT or (volume and self.topic == HISTORY)
                ):
                    curve, true = self._curve(model, level), "scheme" not in model.attrs
                    series += curve.series(model["time"].values, title, INK if true else next(colours), true=true)
                    unresolved += [title] * bool(np.any(curve.unresolved))
            except InputError as error:
                notes.append(f"{title}: {error}")
        self.note.text = "\n".join([UNRESOLVED.format(", ".join(unresolved))] * bool(unresolved) + notes)
        labels = {
            HISTORY: self._label,
            AMOUNT: f"Amount ({UNITS[2 + volume][0]})",
            FRONT: "Distance along the line (m)",
        }
        times = times_of(chosen.result)
        now = times[min(self.state.time_step, len(times) - 1)]
        self.plot.x, self.plot.y, self.plot.series = Axis("Time", rule=now), Axis(labels[self.topic]), series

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
            found = monitoring.amounts(model, self._place or None, self.between)
            volume, low, high = np.array([(step.volume, step.low, step.high) for step in found]).T
            return Curve(volume, (low, high))
        variable = variable_for(model, self.quantity) or self.quantity
        if self.topic == FRONT:
            section = slice_of(model, **self._plane.keywords) if self.state.volume else model
            return Curve(monitoring.front(section, variable, self._place, level))
        point = self._plane.space.crossing(self.state.slices).tolist() if self.state.volume else self._place[0]
        values, std = monitoring.history(model, variable, point)
        blank = np.isnan(cell_values(model, variable)[0][:, shared_mesh(model).locate(np.array([point]))[0]])
        return Curve(values, (values - std, values + std), blank & np.isfinite(values))
