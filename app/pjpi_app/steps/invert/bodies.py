"""Drawing regions on the slices of a 3D case, and typing the surfaces that bound them."""

import math
from collections.abc import Sequence
from typing import Any

import param

from pjpi_app.state import State
from pjpi_app.steps.common.outlines import Handle, sketch
from pjpi_app.steps.common.values import parse_number, parse_rows
from pjpi_app.steps.invert.body_editor import BodyEditor
from pjpi_app.steps.invert.drawing import ADVICE, DrawingTools
from pjpi_app.steps.invert.trust import case_space, describe_strays, describe_trust_in_space
from pjpi_app.steps.invert.typed_values import RowsBox
from pjpi_app.widgets import Board, Entry, Menu, Select, Text, column, row
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import Outline
from pjpi_core.results.scene.region_slices import SURFACES, own_outlines, region_lines, untrusted_rings
from pjpi_core.results.scene.space import FENCE, ROTATING, Plane, Space
from pjpi_core.settings import Regions

HOW_TO_DRAW = "Drag on a slice, or click corners and press Finish."
ADVICE_IN_3D = ADVICE | {
    "pan": "Click a slice to move the others. Drag to pan; Ctrl and the wheel zoom.",
    "untrusted": f"No rock law inside. {HOW_TO_DRAW}",
    "trusted": f"The law holds only inside these. {HOW_TO_DRAW}",
    "interfaces": "A line on the x–z slice, across which smoothing is cut. It goes on along y.",
}
PLANE_NAMES = {"Plan": "xy", "x–z": "xz", "y–z": "yz"}
ABOUT_SURFACES = (
    "Such as the base of a caprock, picked in each borehole. A surface is plane between its points and level beyond "
    "them, so one point gives a level surface."
)


class BodyTools(DrawingTools):
    space = param.Parameter(doc="The Space that the board shows, or None.")
    plane = param.Selector(objects=list(PLANE_NAMES.values()), doc="That of the draft, or of the next outline.")

    for_volumes = True
    editing = BodyEditor

    def __init__(self, state: State, board: Board, **params: Any) -> None:
        super().__init__(state, board, ADVICE_IN_3D, **params)
        self.ends = [Entry("", self.action(self._range_typed), css="inline short") for _ in range(2)]
        self._range = row(*self.ends)
        self._planes = Select("Drawn in", self.sets("plane"), options=PLANE_NAMES)
        buttons = row(self.apply, self._clear, css="wrap")
        typed = Menu("Outlines", [self._list, self._planes, self.coordinates, buttons, self._form.body])
        about = "x, y, z (m), one point a line; z is height."
        self.surfaces = {key: RowsBox(Regions.param[key].label, about, 4) for key in SURFACES}
        boxes = [rows.box for rows in self.surfaces.values()]
        apply = self.button("Apply surfaces", self.apply_surfaces, css="start")
        surfaces = Menu("Surfaces", [*boxes, Text(ABOUT_SURFACES, css="caption"), apply])
        self.body = row(self._tools, self._ending, self._delete, typed, surfaces, css="wrap")
        self.strays = Text(css="notice")
        self.advice = column(row(self._range, self._how, self.summary, css="steady"), self.strays, css="tight")
        self.follow(self._refresh)
        self.follow(self._advise)

    def frame(self) -> Space | None:
        """The ground that the open case's surveys see, if they can be inverted."""
        return self.state.of_case("space", lambda: case_space(self.state.case))

    def apply_surfaces(self) -> None:
        self.editor.change({key: parse_rows(rows.box.value, 3, "the points") for key, rows in self.surfaces.items()})

    def _follow_gesture(self, gesture: dict[str, Any]) -> None:
        plane = gesture.get("plane")
        if gesture["action"] in ("corner", "stroke", "reshape") and plane != self.plane:
            if self.draft:
                raise InputError("An outline lies on one slice. Finish or undo the one that you have begun.")
            self.plane = plane
        super()._follow_gesture(gesture)

    def _imaged(self) -> Any:
        """The lowest and the highest corner of the open case's mesh."""
        if (space := self.frame()) is None:
            raise InputError(f"Regions need surveys that can be inverted. {self.state.obstacle()}")
        return space.imaged

    def _edges(self) -> tuple[Sequence[float], Sequence[float]]:
        imaged = self._imaged()[:, ["xyz".index(axis) for axis in self.plane]].T.ravel().tolist()
        return tuple(self.space.plane(self.state.slices, self.plane).frame) if self.space else imaged, imaged

    def _new(self, kind: str, points: Outline) -> Handle:
        """A body reaches right across the imaged ground, until its range is typed."""
        if kind == "interfaces":
            if self.plane != "xz":
                raise InputError("An interface lies in x and z, and goes on along y. Draw it on the x–z slice.")
            return super()._new(kind, points)
        low, high = self._imaged()[:, "xyz".index(_across(self.plane))]
        with self.state.editing(f"Draw {kind} body"):
            handle: Handle = self.editor.add_body(
                f"{kind}_bodies", points, self.plane, (math.floor(low), math.ceil(high))
            )
        return handle

    def _range_typed(self, text: str) -> None:
        if self.editor.body(self.chosen):
            self.editor.set_range(self.chosen, *(parse_number(box.value, "The range") for box in self.ends))

    def _draw(self) -> None:
        editor, slices = self.editor, self.state.slices
        self.plane = self.state.draft.plane or self.plane if self.draft else self.plane
        body, plane = editor.body(self.chosen), editor.plane_of(self.chosen) if self.chosen else self.plane
        self._planes.value, self._planes.disabled = plane, self.chosen is not None or bool(self.draft)
        self.coordinates.label = f"Corners {', '.join(plane)} (m)"
        self.apply.label = self.apply.label.replace(" area", " body")
        self._range.visible = body is not None
        if body:
            labels = f"{_across(plane)} from (m)", "to (m)"
            for box, label, end in zip(self.ends, labels, body["between"], strict=True):
                box.label, box.value = label, f"{end:.12g}"
        for key, rows in self.surfaces.items():
            rows.show(self.state.case, getattr(editor.regions, key))
        planes = self.space.planes(slices) if self.space and slices.shown != ROTATING else []
        self._board.sketch = {"tool": self.tool, "planes": {each.axes: self._sketch(each) for each in planes}}

    def _sketch(self, plane: Plane) -> dict[str, Any]:
        regions = self.editor.regions
        lines, own = region_lines(regions, plane), own_outlines(regions, plane.axes)
        if self.tool == "pan":  # Only what the slice really meets.
            own = {name: points for name, points in own.items() if lines.get(name)}
        outlines = {Handle(*name): points for name, points in own.items()}
        tool = "pan" if plane.axes == FENCE else self.tool
        drawn = sketch(outlines, tool, self.draft if plane.axes == self.plane else [], self.chosen)
        for outline in drawn["outlines"]:
            outline["aside"] = not lines.get(outline["handle"])
        return drawn | {
            "borders": [(name[0], line) for name, each in lines.items() if name not in own for line in each],
            "hatched": [] if self.tool == "pan" else untrusted_rings(regions, plane),
        }

    def _advise(self) -> None:
        self._explain_tool()
        counted = self.tool != "pan" and self.space is not None
        regions, space = self.state.case.regions, self.frame()
        self.summary.text = describe_trust_in_space(regions, self.space, self._own_result()) if counted else ""
        self.strays.text = self.state.of_case("strays", lambda: describe_strays(regions, space) if space else "")


def _across(plane: str) -> str:
    return next(axis for axis in "xyz" if axis not in plane)
