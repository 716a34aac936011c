"""Drawing where the rock law holds, and where the ground changes abruptly."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from pjpi_app.editing.outlines import KINDS, Handle, OutlineEditor, detected_outlines, format_points, tidied
from pjpi_app.editing.values import parse_rows
from pjpi_app.state import State
from pjpi_app.views.base import View
from pjpi_app.views.form import Form
from pjpi_app.views.regions_map import CONTROLS, RegionsMap
from pjpi_app.views.text import Text
from pjpi_core import SCHEMES
from pjpi_core.mesh.regions import Outline
from pjpi_core.settings import Regions
from pjpi_core.settings.parameters import Outlines

TOOLS = {"Untrusted": "untrusted", "Trusted": "trusted", "Interface": "interfaces", "Edit": "edit"}
HOW_TO_DRAW = "Drag to draw freehand, or click each corner and press Finish."
ADVICE = {
    "untrusted": f"The rock law is not applied inside, as in a clay cap. {HOW_TO_DRAW}",
    "trusted": f"If any are drawn, the law is applied only inside them. {HOW_TO_DRAW}",
    "interfaces": f"A line across which smoothing is cut. {HOW_TO_DRAW}",
    "edit": "Click an outline to select it; drag it, or its corners. "
    "Double-click an edge to add a corner, or a corner to remove it.",
}
SCHEME_NOTES = {
    "nowhere": "{} uses no rock law: outlines only cut smoothing. P-JPI follows the hatching.",
    "everywhere": "{} applies the law everywhere: outlines only cut smoothing. P-JPI follows the hatching.",
    "detected": "{} looks for more untrusted cells than are drawn. P-JPI keeps to the drawing.",
}
NEW = "None"


class RegionsView(View):
    """What is drawn here is in `state.case.regions` at once."""

    tool = param.Selector(default="untrusted", objects=list(TOOLS.values()), doc="What the mouse does.")
    chosen = param.Parameter(doc="The Handle of the selected outline, or None.")
    draft = param.List(doc="The corners clicked so far, in m.")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state, **params)
        self.editor = OutlineEditor(Regions())
        self._syncing = False
        self._listed: tuple[Any, ...] = ()
        self._complaint = ""
        self.map = RegionsMap(state, self.on_gesture, room=self.room)
        self._controls = self._side()
        self.layout = pn.Row(self._controls, self.map, sizing_mode="stretch_width")
        self.map.param.watch(self._arrange, "flat")
        self._arrange()
        self.follow(self._refresh, "case", "edited", own=("tool", "chosen", "draft"))
        self.follow(self._advise, "case", "scheme", "result", own=("tool",))

    def _side(self) -> Any:
        wide = {"sizing_mode": "stretch_width", "size": "small"}
        tools = pmui.RadioButtonGroup.from_param(
            self.param.tool, label="", description=None, options=TOOLS, margin=(10, 10, 4, 10), **wide
        )
        self._advice = Text(style="caption", min_height=52)
        self._finish = self._button("Finish", self.finish)
        self._undo = self._button("Undo", self.undo)
        self._delete = self._button("Delete", lambda: self._remove(self.chosen))
        self._clear = self._button("Clear all", lambda: self._remove(None))
        self._list = pmui.Select(label="Selected outline", margin=(14, 10, 6, 10), **wide)
        self._list.param.watch(self._pick, "value")
        self.coordinates = pmui.TextAreaInput(
            label="Corners x, z (m)",
            helper_text="One corner a line. z is height, as on the axis.",
            rows=5,
            margin=(8, 10, 2, 10),
            **wide,
        )
        self._apply = self._button("Apply", self.apply_typed)
        self._adopt = self._button("Adopt the detected region", self.adopt)
        self._about_adopting = Text(style="caption")
        self._note = Text(style="caption", styles={"color": "#9a4a00"})
        self.form = Form(self.state, "regions", skip=lambda parameter: isinstance(parameter, Outlines))
        row = {"margin": (0, 7), "sizing_mode": "stretch_width"}
        groups = (
            (tools, self._advice, pn.Row(self._finish, self._undo, self._delete, self._clear, **row), self._list),
            (self.coordinates, pn.Row(self._apply, **row)),
            (self.form, pn.Row(self._adopt, **row), self._about_adopting, self._note),
        )
        return pn.Column(*(pn.Column(*group, width=CONTROLS[0], margin=(0, 0, 8, 0)) for group in groups))

    def _button(self, label: str, function: Callable[[], None]) -> Any:
        return pmui.Button(
            label=label,
            variant="outlined",
            size="small",
            on_click=lambda event: self._attempt(function),
            sizing_mode="stretch_width",
            margin=3,
            sx={"whiteSpace": "nowrap", "px": 0.5, "minWidth": 0},
        )

    def _attempt(self, function: Callable[[], None]) -> None:
        """Like `action`, but a complaint goes once the next try succeeds."""
        if self.state.message == self._complaint:
            self.state.message = ""
        before = self.state.message
        self.action(function)()
        if self.state.message != before:
            self._complaint = self.state.message

    def on_gesture(self, gesture: dict[str, Any]) -> None:
        self._attempt(lambda: self._follow_gesture(gesture))

    def _follow_gesture(self, gesture: dict[str, Any]) -> None:
        points, pixel = gesture.get("points", []), gesture["pixel"]
        handle = Handle(*gesture["handle"]) if gesture.get("handle") else None
        match gesture["action"]:
            case "corner" if self.tool in KINDS:
                self.draft = [*self.draft, *tidied(points, pixel)]
            case "stroke" if self.tool in KINDS:
                stroke = tidied(points, pixel, simplify=True)
                if self.draft:  # A click that slipped must not end the outline.
                    self.draft = [*self.draft, *stroke]
                else:
                    self._add(stroke)
            case "finish" if self.draft:
                self.finish()
            case "select":
                self.chosen = handle
            case "reshape" if handle:
                old = [list(point) for point in self.editor.outlines().get(handle, [])]
                self.editor.replace(handle, [p if p in old else tidied([p], pixel)[0] for p in points])
                self.chosen = handle

    def finish(self) -> None:
        self._add(self.draft)

    def undo(self) -> None:
        if self.draft:
            self.draft = self.draft[:-1]
        else:
            self.editor.undo()

    def apply_typed(self) -> None:
        points = parse_rows(self.coordinates.value_input, 2, "the corners")
        if self.chosen:
            self.editor.replace(self.chosen, points)
        else:
            self._add(points)

    def adopt(self) -> None:
        """Replace the drawn areas by the selected run's untrusted cells."""
        self.editor.change({"untrusted": detected_outlines(self.state.result), "trusted": []})
        self.param.update(tool="edit", chosen=Handle("untrusted", 0))

    def _add(self, points: Outline) -> None:
        self.param.update(chosen=self.editor.add(self.tool, points), draft=[])
        self._refresh()

    def _remove(self, handle: Handle | None) -> None:
        self.param.update(chosen=None, draft=[])
        if handle:
            self.editor.delete(handle)
        else:
            self.editor.clear()
        self._refresh()

    def _pick(self, event: Any) -> None:
        if not self._syncing:
            self.chosen = next((handle for handle in self.editor.outlines() if handle.title == event.new), None)
            if self.chosen:
                self.tool = "edit"

    def _refresh(self) -> None:
        case = self.state.case
        if case is not None and case.regions is not self.editor.regions:
            self.editor = OutlineEditor(case.regions)
            self.param.update(chosen=None, draft=[])
        outlines = self.editor.outlines()
        if self.chosen and self.chosen not in outlines:
            self.chosen = None
        chosen = self.chosen
        self.map.sketch.show(outlines, chosen, self.draft, self.tool)
        self._syncing = True
        try:
            self._list.param.update(options=[NEW, *(h.title for h in outlines)], value=chosen.title if chosen else NEW)
        finally:
            self._syncing = False
        text = format_points(outlines[chosen]) if chosen else ""
        if (chosen, text) != self._listed:  # What is being typed stays through other changes.
            self._listed = (chosen, text)
            self.coordinates.value = text
        self._finish.disabled = not self.draft
        self._undo.disabled = not (self.draft or self.editor.can_undo)
        self._delete.disabled = chosen is None
        self._clear.disabled = not (outlines or self.draft)
        adding = chosen is None and self.tool in KINDS
        self._apply.param.update(
            label=f"Add as {KINDS[self.tool].lower()}" if adding else "Apply the corners",
            disabled=case is None or not (adding or chosen),
        )

    def _advise(self) -> None:
        result, scheme = self.state.result, SCHEMES[self.state.scheme]
        self._advice.text = ADVICE[self.tool]
        self._note.text = SCHEME_NOTES.get(scheme.law, "").format(scheme.title)
        detects = result is not None and SCHEMES[result.attrs["scheme"]].law == "detected"
        found = detects and not result["trusted"].values.all()
        self._adopt.disabled = not found
        self._about_adopting.text = (
            "Replaces the drawn areas by this run's untrusted cells."
            if found
            else "This run has found no untrusted cells."
            if detects
            else f"Needs a run of “{SCHEMES['pjpi-auto'].title}”."
        )

    def _arrange(self, *events: Any) -> None:
        flat = self.map.flat
        self._controls.param.update(
            width=CONTROLS[0] * (3 if flat else 1),
            styles={"flex-direction": "row" if flat else "column", "flex": "none"},
        )
        self.map.layout.styles = {"flex": "none" if flat else "1 0 0px"}
        self.layout.styles = {"flex-direction": "column-reverse" if flat else "row"}

    @param.depends("tool", watch=True)
    def _change_tool(self) -> None:
        if self.tool == "edit":
            self.draft = []
        else:
            self.chosen = None

    @param.depends("shown", "room", watch=True)
    def _share_screen(self) -> None:
        self.map.param.update(shown=self.shown, room=self.room)
        self.form.shown = self.shown
