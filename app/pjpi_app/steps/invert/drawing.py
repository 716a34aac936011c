"""What the tools for regions share in sections and in 3D: the mouse's tool, the draft, the selection and undo."""

from typing import Any

import param

from pjpi_app.state import State
from pjpi_app.steps.common.form import Form
from pjpi_app.steps.common.outlines import KINDS, Handle, OutlineEditor
from pjpi_app.steps.common.sketching import Sketching
from pjpi_app.steps.common.values import format_rows, parse_rows
from pjpi_app.widgets import Board, Control, Select, Text, TextArea, row
from pjpi_core import SCHEMES
from pjpi_core.mesh.regions import Outline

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

    def __init__(
        self, state: State, board: Board, editor: OutlineEditor, advice: dict[str, str], **params: Any
    ) -> None:
        super().__init__(state, **params)
        self.editor, self._board, self._advice = editor, board, advice
        self.follow_gesture = self.action(self._follow_gesture)
        self._listed: tuple[Any, ...] = ()
        self._finish = self.button("Finish", self.finish, css="primary")
        self._undo = self.button("Undo", self.step_back)
        self._delete = self.button("Delete", lambda: self._remove(self.chosen))
        self._clear = self.button("Clear all", lambda: self._remove(None))
        self._list = Select("Selected outline", self._pick)
        self.coordinates = TextArea("Corners x, z (m)", placeholder="One corner a line; z is height.", lines=7)
        self.apply = self.button("", self.apply_typed)
        self._form = self.part(Form(state, "regions", skip=lambda parameter: isinstance(parameter, param.List)))
        self._tools = self.choice("tool", TOOLS, tips={label: advice[tool] for label, tool in TOOLS.items()})
        self._how, self.summary = Text(css="caption grow one-line"), Text(css="caption trust-summary")
        self.advice: Control = row(self._how, self.summary)

    def finish(self) -> None:
        self._add(self.draft)

    def apply_typed(self) -> None:
        points = parse_rows(self.coordinates.value, 2, "the corners")
        if self.chosen:
            self.editor.replace(self.chosen, points)
        else:
            self._add(points)

    @property
    def _kind(self) -> str:
        """Of the next outline."""
        return str(self.tool) if self.tool in KINDS else "untrusted"

    def _new(self, points: Outline) -> Handle:
        return self.editor.add(self._kind, points)

    def _draw(self) -> None:
        """Put the sketch on the board."""
        raise NotImplementedError

    def _reshape(self, handle: Handle, points: Outline, pixel: float) -> None:
        old = [list(point) for point in self.editor.outlines().get(handle, [])]
        self.editor.replace(handle, [p if p in old else self._placed([p], pixel)[0] for p in points])

    def _add(self, points: Outline) -> None:
        self.param.update(chosen=self._new(points), draft=[])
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
            self.editor = type(self.editor)(case.regions)
            self.param.update(chosen=None, draft=[])
        outlines = self.editor.outlines()
        if self.chosen and self.chosen not in outlines:
            self.chosen = None
        chosen = self.chosen
        self._list.offer({"A new one": None} | {handle.title: handle for handle in outlines}, chosen)
        text = format_rows(outlines[chosen]) if chosen else ""
        if (chosen, text) != self._listed:  # What is being typed stays through other changes.
            self._listed, self.coordinates.value = (chosen, text), text
        self._finish.visible = bool(self.draft)
        self._undo.disabled = not (self.draft or self.editor.history)
        self._delete.visible = chosen is not None and self.tool == "edit"
        self._clear.disabled = not (self.draft or any(getattr(self.editor.regions, key) for key in self.editor.keys))
        self.apply.label = "Apply the corners" if chosen else f"Add as {KINDS[self._kind].lower()}"
        self._draw()

    def _own_result(self) -> Any:
        """That of the selected run, if it is of the open case."""
        state = self.state
        return state.result if state.selected and state.selected.case_name in ("", state.case_name) else None

    def _explain_tool(self) -> None:
        scheme = SCHEMES[self.state.scheme]
        note = SCHEME_NOTES.get("flow" if scheme.flow else scheme.law, "").format(scheme.title)
        noted = note and self.tool in ("trusted", "untrusted")
        self._how.text = f"{note} {HOW_TO_DRAW}" if noted else self._advice[self.tool]

    @param.depends("tool", watch=True)
    def _change_tool(self) -> None:
        if self.tool not in KINDS:
            self.draft = []
        if self.tool != "edit":
            self.chosen = None
