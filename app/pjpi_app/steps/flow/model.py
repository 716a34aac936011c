"""Drawing and typing a flow model, over a preview of its plume."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import param
import shapely
from xarray import Dataset

from pjpi_app.plots.sections import blank_tile, case_overlay, variable_tile
from pjpi_app.state import State
from pjpi_app.steps.common.board_view import BoardView
from pjpi_app.steps.common.form import Form
from pjpi_app.steps.common.outlines import Handle, sketch, tidied
from pjpi_app.steps.common.run_controls import describe_status, run_once
from pjpi_app.steps.common.run_words import describe_run
from pjpi_app.steps.common.sketching import Sketching
from pjpi_app.steps.common.values import assign, parse_number, parse_rows
from pjpi_app.steps.data.quality import kept_surveys
from pjpi_app.steps.flow.curves import show_breakthrough
from pjpi_app.steps.flow.editing import KINDS, PATHS, FlowEditor, title_of
from pjpi_app.steps.flow.entry_form import EntryForm
from pjpi_app.steps.invert.typed_values import RowsBox
from pjpi_app.widgets import Column, Entry, Graph, Select, Text, column, row
from pjpi_core.errors import InputError
from pjpi_core.flow.aquifer import box_of
from pjpi_core.inversion.flow.preview import preview
from pjpi_core.inversion.flow.problem import MEASURED
from pjpi_core.inversion.flow.setup import deep_enough, layout_of
from pjpi_core.messages import message_of
from pjpi_core.results.extent import Extent
from pjpi_core.results.scene.scales import scale_for
from pjpi_core.settings import Flow, Tracer

TOOLS = {"Pan": "pan", **{title: kind for kind, title in KINDS.items()}, "Edit": "edit"}
_PATH, _POINT = "Drag, or click each corner and press Finish.", "Click a point, or drag along a screen."
ADVICE = {
    "pan": "Drag to pan; Ctrl and the wheel zoom. The time slider moves the plume.",
    "zones": f"Ground with one K, which is held or found. Later zones lie on top. A diagonal makes a box. {_PATH}",
    "sources": f"Where tracer enters. {_POINT} Then give its rate and times.",
    "wells": f"Water that is injected, or pumped at a negative rate. {_POINT} Then give its rate.",
    "boundaries": f"A line with a fixed head, such as a river. {_PATH} Then give its head.",
    "monitors": "Click where you want a breakthrough curve.",
    "edit": "Click something that is drawn, then drag it or its corners.",
}
FORMS = {
    "What drives the water": ("flow", "left_head", "right_head", "recharge", "time_unit"),
    "Transport": ("flow", "effective_porosity", "dispersivity", "dispersivity_range", "transverse_ratio"),
    "Tracer law": ("tracer", "slope", "formation_factor", "formation_factor_range"),
    "Hydraulic conductivity": ("flow", "by_cell", "conductivity", "conductivity_bounds", "block_size"),
    "Extent and steps": ("flow", "x", "z", "cell_size", "time_steps", "forecast"),
}
NO_SERIES = "A flow model needs repeated ERT surveys. Drop several files under Start, or open the tracer example."


class FlowModelView(BoardView, Sketching):
    tool = param.Selector(default="pan", objects=list(TOOLS.values()), label="Tool")
    guess = param.Number(None, doc="The K of the preview, in m/s.")

    section = "flow"

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.editor, self.entry = FlowEditor(Flow()), EntryForm(self._commit)
        self.preview: Dataset | None = None
        self._previewed: Any = None
        self.board.on_gesture = self.action(self._follow_gesture)
        self._list = Select("Selected", self.sets("chosen"))
        self.ending = row(self.button("Finish", self.finish, css="primary"), self.button("Discard", self.discard))
        self.delete = self.button("Delete", self._delete)
        self.use = self.button("Run the flow model", self._run, css="primary")
        self._guess = Entry("Preview with K (m/s)", self.action(self._set_guess), css="inline short")
        self._advice, self.obstacle = Text(css="caption"), Text(css="notice flow-obstacle")
        self.reminder, self.status = Text(css="notice"), Text(css="caption run-progress")
        self.curves = Graph(name="breakthrough", css="low", legend=True)
        tools = self.choice("tool", TOOLS, tips={label: ADVICE[tool] for label, tool in TOOLS.items()})
        bar = row(tools, self.ending, self.delete, row(self._guess, self.use, css="push"), css="wrap")
        main = column(
            bar,
            self._advice,
            self.obstacle,
            self.reminder,
            self.status,
            self.board,
            self.notice,
            self.curves,
            css="main",
        )
        self._side = column(column(self._list, self.entry.body, css="pinned"), *self._forms(), css="side")
        self.body = row(self._side, main, css="page")
        self.follow(self._refresh)
        self.follow(self._show_status)

    def _show_status(self) -> None:
        """On its own in a notebook, this view is all that tells of a run."""
        state, run = self.state, self.state.selected
        ended = run is not None and run.scheme == "flow" and run.finished and run.result is not None
        done = f"{run.title}: {describe_run(run, run.result)}. The page Flow, under Results, shows it." if ended else ""
        self.status.text = describe_status(state) if state.active else done

    def _forms(self) -> list[Any]:
        self.forms = {"times": Form(self.state, "timelapse", labels={"times": "Survey times, one for each file"})}
        for heading, (title, *keys) in FORMS.items():
            labels = {key: (Flow if title == "flow" else Tracer).param[key].label for key in keys}
            self.forms[heading] = Form(self.state, title, heading, labels=labels, switches=False)
        self.measured = {key: RowsBox(Flow.param[key].label, Flow.param[key].doc, 3) for key in MEASURED}
        for key, rows in self.measured.items():
            rows.box.on_change = self.action(partial(self._set_measured, key))
        boxes = (
            Text("From boreholes, one value a line", css="heading"),
            *(rows.box for rows in self.measured.values()),
        )
        return [*(self.part(form).body for form in self.forms.values()), *boxes]

    def _set_measured(self, key: str, text: str) -> None:
        assign(self.state.case.flow, "flow", {key: parse_rows(text, 5, f"the measured {key}")})

    def _set_guess(self, text: str) -> None:
        if (value := parse_number(text, "K") if text.strip() else None) is not None and not 1e-14 <= value <= 10:
            raise InputError("K must lie from 1e-14 to 10 m/s.")
        self.guess = value

    def _run(self) -> None:
        self.state.scheme = "flow"
        run_once(self.state)

    def _commit(self, read: Callable[[], dict[str, Any]]) -> None:
        self.action(lambda: self.editor.update(self.chosen, read()))()

    def _new(self, kind: str, points: list[list[float]]) -> Handle:
        with self.state.editing(f"Draw {KINDS[kind].lower()}"):
            return self.editor.add(kind, points)

    def _delete(self) -> None:
        with self.state.editing(f"Delete {title_of(self.chosen).lower()}"):
            self.editor.delete(self.chosen)
            self.chosen = None

    def _takes_corners(self) -> bool:
        return self.tool in PATHS

    def _reshape(self, handle: Handle, points: list[list[float]], pixel: float) -> None:
        with self.state.editing(f"Move {title_of(handle).lower()}"):
            self.editor.reshape(handle, tidied(points, pixel))

    def _refresh(self) -> None:
        case = self.state.case
        self._side.visible = usable = case is not None and bool(case.ert.later)
        try:
            if not usable:
                raise InputError(NO_SERIES)
            layout = self.state.of_case("flow layout", lambda: layout_of(deep_enough(case)))
        except InputError as error:
            self.curves.visible = False
            self.say(message_of(error))
            return
        if self.is_new(case=self.state.document):
            self.editor, self.obstacle.text = FlowEditor(case.flow), ""
            self.param.update(chosen=None, guess=None)
        self._show_entries()
        self._update_preview()
        blocked, self.obstacle.text = self.obstacle.text, self.state.obstacle("flow")
        if blocked and not self.obstacle.text:  # so that every Run button now runs it
            self.state.scheme = "flow"
        untyped = " and ".join(map(title_of, self.editor.untyped()))
        self.reminder.text = (
            untyped and f"{untyped}: the rate is only a stand-in. Select it, and type yours at the left."
        )
        self.use.disabled, self._advice.text = bool(self.obstacle.text), ADVICE[self.tool]
        box = box_of(case.flow, layout)
        frame = Extent.around(np.vstack([box, layout.points]), margin=0.04)
        chosen = self.chosen if self.chosen in self.editor.entries() else None
        self.board.sketch = sketch(
            self.editor.outlines(max(frame.width, frame.height) / 120), self.tool, self.draft, chosen
        )
        ground = shapely.box(*box.ravel()).intersection(layout.ground)
        self._draw(
            frame, shapely.get_coordinates(ground.convex_hull if ground.geom_type != "Polygon" else ground).tolist()
        )

    def _show_entries(self) -> None:
        entries, case = self.editor.entries(), self.state.case
        chosen = self._list.offer({"Nothing": None} | {title_of(handle): handle for handle in entries}, self.chosen)
        self.entry.show(chosen, entries.get(chosen, {}))
        self.ending.visible, self.delete.visible = bool(self.draft), chosen is not None
        for key, rows in self.measured.items():
            rows.show(case, getattr(case.flow, key))

    def _update_preview(self) -> None:
        case = self.state.case
        settings = case.settings()
        wanted = (case, self.guess, *(settings[title] for title in ("flow", "timelapse", "mesh", "ert")))
        if wanted != self._previewed:
            self._previewed = wanted
            try:
                self.preview = preview(case, self.guess)
            except InputError:  # The notice above the board names it.
                self.preview = None
        self._guess.visible = self.curves.visible = self.preview is not None
        if self.preview is not None:
            self._guess.placeholder = f"{self.preview.attrs['conductivity']:g}"
            flow = case.flow
            show_breakthrough(self.curves, self.preview, flow.concentrations, case.times[-1], flow.time_unit)

    def _draw(self, frame: Extent, outline: list[list[float]]) -> None:
        state, scales = self.state, self.new_scales()
        overlay = case_overlay(state.shown_case, kept_surveys(state.shown_case))
        if self.preview is None:
            title, tiles = "The flow model", [blank_tile("concentration", "Its extent")]
            overlay["fills"] = [("#f5f0e6", outline)]
        else:
            steps = self.preview.sizes["time"]
            shown, tiles = self.preview.isel(time=min(state.case_step, steps - 1) or steps // 2), []  # none at first
            when = f"{float(shown['time']):.6g} {state.case.flow.time_unit}"
            when += "" if state.case_step else " (at the first survey there is no plume yet)"
            title = f"Preview at {when}, with K = {shown.attrs['conductivity']:g} m/s wherever it is not held"
            for name in ("concentration", "head"):
                scale = scales.cover(scale_for(name, shown[name]), *np.atleast_2d(self.preview[name].values))
                tiles.append(variable_tile(name, shown, name, scale))
        self.draw([Column(title, sections=tiles, overlay=overlay)], scales, frame)
