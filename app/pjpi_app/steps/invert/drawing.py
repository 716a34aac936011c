"""What the tools for regions share in sections and in 3D: the mouse's tool, the draft and the selection."""

from collections.abc import Sequence
from typing import Any, ClassVar

import param

from pjpi_app.state import State
from pjpi_app.steps.common.form import Form
from pjpi_app.steps.common.outlines import KINDS, LINES, Handle, OutlineEditor, reaching_out, tidied
from pjpi_app.steps.common.sketching import Sketching
from pjpi_app.steps.common.values import format_rows, parse_rows
from pjpi_app.widgets import Board, Control, Select, Text, TextArea, row
from pjpi_core import SCHEMES
from pjpi_core.mesh.regions import Outline
from pjpi_core.settings import Regions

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


class DrawingTools(Sketching):
    """The buttons that draw on `board`. What is drawn is in `state.case.regions` at once."""

    tool = param.Selector(default="pan", objects=list(TOOLS.values()), label="Tool", doc="What the mouse does.")

    section = "regions"
    editing: ClassVar[type[OutlineEditor]] = OutlineEditor

    def __init__(self, state: State, board: Board, advice: dict[str, str], **params: Any) -> None:
        super().__init__(state, **params)
        self._board, self._advice = board, advice
        self.follow_gesture = self.action(self._follow_gesture)
        self._listed: tuple[Any, ...] = ()
        self._ending = row(self.button("Finish", self.finish, css="primary"), self.button("Discard", self.discard))
        self._delete = self.button("Delete", lambda: self._remove(self.chosen))
        self._clear = self.button("Clear all", lambda: self._remove(None))
        self._list = Select("Selected outline", self._pick)
        self.coordinates = TextArea("Corners x, z (m)", placeholder="One corner a line; z is height.", lines=7)
        self.apply = self.button("", self.apply_typed)
        self._form = self.part(Form(state, "regions", skip=lambda parameter: isinstance(parameter, param.List)))
        self._tools = self.choice("tool", TOOLS, tips={label: advice[tool] for label, tool in TOOLS.items()})
        self._how, self.summary = Text(css="caption grow one-line"), Text(css="caption trust-summary")
        self.advice: Control = row(self._how, self.summary)

    @property
    def editor(self) -> Any:
        return self.editing(self.state.case.regions if self.state.case else Regions())

    def apply_typed(self) -> None:
        points = parse_rows(self.coordinates.value, 2, "the corners")
        if self.chosen:
            self.editor.replace(self.chosen, points)
        else:
            self._add(self._kind, points)

    @property
    def _kind(self) -> str:
        """Of the next outline."""
        return str(self.tool) if self.tool in KINDS else "untrusted"

    def _new(self, kind: str, points: Outline) -> Handle:
        with self.state.editing(f"Draw {KINDS[kind].lower()}"):
            handle: Handle = self.editor.add(kind, points)
        return handle

    def _edges(self) -> tuple[Sequence[float], Sequence[float]] | None:
        """Of the picture before any zoom, and of the imaged ground: left, right, bottom and top."""
        raise NotImplementedError

    def _meant(self, kind: str, points: Outline) -> Outline:
        if (edges := self._edges()) is None:
            return points
        (frame, imaged), gesture = edges, self._gesture or {}
        view, pixel = gesture.get("view", frame), gesture.get("pixel", (frame[1] - frame[0]) / 1000)
        seen = [outer(ends) for outer, ends in zip((min, max) * 2, zip(frame, view, strict=True), strict=True)]
        return reaching_out(points, pixel, seen, imaged, closed=kind not in LINES, upright=self.plane != "xy")

    def _draw(self) -> None:
        """Put the sketch on the board."""
        raise NotImplementedError

    def _reshape(self, handle: Handle, points: Outline, pixel: float) -> None:
        old = [list(point) for point in self.editor.outlines().get(handle, [])]
        points = [point if point in old else tidied([point], pixel)[0] for point in points]
        with self.state.editing(f"Reshape {handle.title.lower()}"):
            self.editor.replace(handle, self._meant(handle.kind, points))

    def _remove(self, handle: Handle | None) -> None:
        with self.state.editing(f"Delete {handle.title.lower() if handle else 'all outlines'}"):
            self.editor.delete(handle) if handle else self.editor.clear()
            self.chosen = None

    def _pick(self, handle: Handle | None) -> None:
        self.param.update(chosen=handle, tool="edit" if handle else self.tool)

    def _refresh(self) -> None:
        case = self.state.case
        self.body.visible = case is not None
        outlines = self.editor.outlines()
        if self.is_new(case=self.state.document) or self.chosen not in outlines:
            self.chosen = None
        chosen = self.chosen
        self._list.offer({"A new one": None} | {handle.title: handle for handle in outlines}, chosen)
        text = format_rows(outlines[chosen]) if chosen else ""
        if (chosen, text) != self._listed:  # What is being typed stays through other changes.
            self._listed, self.coordinates.value = (chosen, text), text
        self._ending.visible = bool(self.draft)
        self._delete.visible = chosen is not None and self.tool == "edit"
        self._clear.disabled = not any(getattr(self.editor.regions, key) for key in self.editor.keys)
        self.apply.label = "Apply the corners" if chosen else f"Add as {KINDS[self._kind].lower()}"
        self._draw()

    def _own_result(self) -> Any:
        """That of the selected run, if it is of the open case."""
        state = self.state
        return state.result if state.selected and state.owns(state.selected) else None

    def _explain_tool(self) -> None:
        scheme = SCHEMES[self.state.scheme]
        note = SCHEME_NOTES.get("flow" if scheme.flow else scheme.law, "").format(scheme.title)
        noted = note and self.tool in ("trusted", "untrusted")
        self._how.text = f"{note} {HOW_TO_DRAW}" if noted else self._advice[self.tool]

    @param.depends("tool", watch=True)
    def _change_tool(self) -> None:
        if self.tool in KINDS and self.draft:
            self.state.draft = self.state.draft._replace(kind=self.tool)
        if self.tool != "edit":
            self.chosen = None
