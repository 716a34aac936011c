"""Drawing where the rock law holds, and where the ground changes abruptly."""

from contextlib import suppress
from typing import Any

import numpy as np
import param
import shapely

from pjpi_app.state import State
from pjpi_app.steps.common.form import Form
from pjpi_app.steps.common.outlines import KINDS, Handle, OutlineEditor, detected_outlines, sketch, snapped, tidied
from pjpi_app.steps.common.values import format_rows, parse_rows
from pjpi_app.steps.common.view import View
from pjpi_app.steps.invert.trust import describe_trust, imaged_area, untrusted_part
from pjpi_app.widgets import Board, Menu, Select, Text, TextArea, row
from pjpi_core import SCHEMES
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import Outline
from pjpi_core.results.extent import Extent, seen_extent
from pjpi_core.settings import Regions
from pjpi_core.settings.parameters import Outlines

TOOLS = {"Pan": "pan", "Draw untrusted": "untrusted", "Trusted": "trusted", "Interface": "interfaces", "Edit": "edit"}
HOW_TO_DRAW = "Drag on a tomogram, or click each corner and press Finish."
ADVICE = {
    "pan": "Drag to pan; Ctrl and the wheel zoom.",
    "untrusted": f"The rock law is not applied inside. {HOW_TO_DRAW}",
    "trusted": f"If any are drawn, the law is applied only inside them. {HOW_TO_DRAW}",
    "interfaces": f"A line across which smoothing is cut. {HOW_TO_DRAW}",
    "edit": "Click an outline, then drag it or its corners. Double-click an edge to add a corner, or a corner to "
    "remove it.",
}
SCHEME_NOTES = {
    "nowhere": "{} uses no rock law: outlines only cut smoothing.",
    "everywhere": "{} applies the law everywhere: outlines only cut smoothing.",
    "detected": "{} looks for more untrusted cells than are drawn.",
    "flow": "Where the tracer law is not trusted, resistivity may change freely.",
}


class RegionTools(View):
    """The buttons that draw on `board`. What is drawn is in `state.case.regions` at once."""

    tool = param.Selector(default="pan", objects=list(TOOLS.values()), label="Tool", doc="What the mouse does.")
    chosen = param.Parameter(doc="The Handle of the selected outline, or None.")
    draft = param.List(doc="The corners clicked so far, in m.")

    def __init__(self, state: State, board: Board, **params: Any) -> None:
        super().__init__(state, **params)
        self.editor = OutlineEditor(Regions())
        self._board, board.on_gesture = board, self.action(self._follow_gesture)
        self._listed: tuple[Any, ...] = ()
        self._finish = self.button("Finish", self.finish, css="primary")
        self._undo = self.button("Undo", self.undo)
        self._delete = self.button("Delete", lambda: self._remove(self.chosen))
        self._clear = self.button("Clear all", lambda: self._remove(None))
        self._adopt = self.button(
            "Adopt the detected region", self.adopt, help="Replaces the drawn areas by this run's untrusted cells."
        )
        self._list = Select("Selected outline", self._pick)
        self.coordinates = TextArea("Corners x, z (m)", placeholder="One corner a line; z is height.", lines=7)
        self.apply = self.button("", self.apply_typed)
        form = self.part(Form(state, "regions", skip=lambda parameter: isinstance(parameter, Outlines)))
        typed = Menu("Outlines", [self._list, self.coordinates, row(self.apply, self._clear, css="even"), form.body])
        tools = self.choice("tool", TOOLS, tips={label: ADVICE[tool] for label, tool in TOOLS.items()})
        self.body = row(tools, self._finish, self._delete, self._undo, typed, self._adopt, css="wrap")
        self._how, self.summary = Text(css="caption grow one-line"), Text(css="caption trust-summary")
        self.advice = row(self._how, self.summary)
        self.follow(self._refresh, "case", "edited", own=("tool", "chosen", "draft"))
        self.follow(self._advise, "case", "edited", "scheme", "result", own=("tool",))

    def frame(self) -> Extent | None:
        """The ground that the open case's surveys see, if they can be inverted."""
        if (imaged := self._imaged()) is None:
            return None
        sensors = np.vstack([survey.sensors[survey.used_sensors] for survey in self.state.case.surveys().values()])
        return seen_extent(sensors, Extent.around(shapely.get_coordinates(imaged), margin=0))

    def imaged_outline(self) -> Outline:
        outline: Outline = shapely.get_coordinates(self._imaged()).tolist()
        return outline

    def finish(self) -> None:
        self._add(self.draft)

    def undo(self) -> None:
        if self.draft:
            self.draft = self.draft[:-1]
        else:
            self.editor.undo()

    def apply_typed(self) -> None:
        points = parse_rows(self.coordinates.value, 2, "the corners")
        if self.chosen:
            self.editor.replace(self.chosen, points)
        else:
            self._add(points)

    def adopt(self) -> None:
        """Replace the drawn areas by the selected run's untrusted cells."""
        self.editor.change({"untrusted": detected_outlines(self.state.result), "trusted": []})
        self.param.update(tool="edit", chosen=Handle("untrusted", 0))

    @property
    def _kind(self) -> str:
        """Of the next outline."""
        return str(self.tool) if self.tool in KINDS else "untrusted"

    def _imaged(self) -> shapely.Geometry | None:
        with suppress(InputError):
            return imaged_area(self.state.case) if self.state.case else None
        return None

    def _follow_gesture(self, gesture: dict[str, Any]) -> None:
        points, pixel = gesture.get("points", []), gesture["pixel"]
        handle = Handle(*gesture["handle"]) if gesture.get("handle") else None
        imaged = self._imaged()

        def placed(corners: Outline, *, simplify: bool = False) -> Outline:
            corners = tidied(corners, pixel, simplify=simplify)
            return corners if imaged is None else snapped(corners, pixel, imaged.bounds)

        match gesture["action"]:
            case "corner" if self.tool in KINDS:
                self.draft = [*self.draft, *placed(points)]
            case "stroke" if self.tool in KINDS:
                stroke = placed(points, simplify=True)
                if self.draft:  # A click that slipped must not end the outline.
                    self.draft = [*self.draft, *stroke]
                else:
                    self._add(stroke)
            case "finish" if self.draft:
                self.finish()
            case "select" | "click":
                self.chosen = handle
            case "reshape" if handle:
                old = [list(point) for point in self.editor.outlines().get(handle, [])]
                self.editor.replace(handle, [p if p in old else placed([p])[0] for p in points])
                self.chosen = handle

    def _add(self, points: Outline) -> None:
        self.param.update(chosen=self.editor.add(self._kind, points), draft=[])
        self._refresh()

    def _remove(self, handle: Handle | None) -> None:
        self.param.update(chosen=None, draft=[])
        if handle:
            self.editor.delete(handle)
        else:
            self.editor.clear()
        self._refresh()

    def _pick(self, handle: Handle | None) -> None:
        self.param.update(chosen=handle, tool="edit" if handle else self.tool)

    def _refresh(self) -> None:
        case = self.state.case
        self.body.visible = case is not None
        if case is not None and case.regions is not self.editor.regions:
            self.editor = OutlineEditor(case.regions)
            self.param.update(chosen=None, draft=[])
        outlines = self.editor.outlines()
        if self.chosen and self.chosen not in outlines:
            self.chosen = None
        chosen, imaged = self.chosen, None if self.tool == "pan" else self._imaged()
        hatched = None if imaged is None else untrusted_part(case.regions, imaged)
        self._board.sketch = sketch(outlines, self.tool, self.draft, chosen, hatched)
        self._list.offer({"A new one": None} | {handle.title: handle for handle in outlines}, chosen)
        text = format_rows(outlines[chosen]) if chosen else ""
        if (chosen, text) != self._listed:  # What is being typed stays through other changes.
            self._listed, self.coordinates.value = (chosen, text), text
        self._finish.visible = bool(self.draft)
        self._undo.disabled = not (self.draft or self.editor.can_undo)
        self._delete.visible = chosen is not None and self.tool == "edit"
        self._clear.disabled = not (outlines or self.draft)
        self.apply.label = "Apply the corners" if chosen else f"Add as {KINDS[self._kind].lower()}"

    def _advise(self) -> None:
        state, scheme = self.state, SCHEMES[self.state.scheme]
        own = state.selected is not None and state.selected.case_name in ("", state.case_name)
        result, imaged = state.result if own else None, None if self.tool == "pan" else self._imaged()
        detects = result is not None and SCHEMES[result.attrs["scheme"]].law == "detected"
        self._adopt.visible = detects and not state.result["trusted"].values.all()
        note = (
            SCHEME_NOTES.get("flow" if scheme.flow else scheme.law, "").format(scheme.title)
            if self.tool in ("trusted", "untrusted")
            else ""
        )
        self._how.text = f"{note} {HOW_TO_DRAW}" if note else ADVICE[self.tool]
        self.summary.text = "" if imaged is None else describe_trust(state.case.regions, imaged, result)

    @param.depends("tool", watch=True)
    def _change_tool(self) -> None:
        if self.tool not in KINDS:
            self.draft = []
        if self.tool != "edit":
            self.chosen = None
