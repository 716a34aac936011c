"""What the mouse does on a board that is drawn on."""

from typing import Any, ClassVar

import param

from pjpi_app.state.document import Draft
from pjpi_app.steps.common.outlines import Handle, tidied
from pjpi_app.steps.common.view import View
from pjpi_core.mesh.regions import Outline


class Sketching(View):
    """Subclasses have a `tool`, which draws unless it is "pan" or "edit", into one `section` of the case."""

    chosen = param.Parameter(doc="The Handle of what is selected, or None.")

    section: ClassVar[str]
    tool: Any
    plane: Any = ""
    _gesture: dict[str, Any] | None = None

    @property
    def _begun(self) -> Any:
        """The Draft, or None. That of the case is kept by the state."""
        return self.state.draft

    @_begun.setter
    def _begun(self, draft: Draft | None) -> None:
        self.state.draft = draft

    @property
    def draft(self) -> Outline:
        """The corners clicked so far, in m."""
        draft = self._begun
        return draft.corners if draft and draft.section == self.section else []

    def finish(self) -> None:
        if self.draft:
            self._add(self._begun.kind, self._meant(self._begun.kind, self.draft))

    def discard(self) -> None:
        self._begun = None

    def _takes_corners(self) -> bool:
        """Otherwise one click is all that the tool needs."""
        return True

    def _meant(self, kind: str, points: Outline) -> Outline:
        """What an outline that was drawn with the mouse stands for."""
        return points

    def _new(self, kind: str, points: Outline) -> Handle:
        """Put an outline into the case."""
        raise NotImplementedError

    def _reshape(self, handle: Handle, points: Outline, pixel: float) -> None:
        raise NotImplementedError

    def _add(self, kind: str, points: Outline) -> None:
        with self.state.editing():
            self.chosen, self._begun = self._new(kind, points), None

    def _follow_gesture(self, gesture: dict[str, Any]) -> None:
        self._gesture, points, pixel = gesture, gesture.get("points", []), gesture["pixel"]
        handle = Handle(*gesture["handle"]) if gesture.get("handle") else None
        match gesture["action"]:
            case "corner" | "stroke" as action if self.tool not in ("pan", "edit"):
                if self._begun and not self.draft:
                    raise self._begun.refusal()
                placed = tidied(points, pixel, simplify=action == "stroke")
                # A click that slipped into a stroke must not end the outline.
                if self.draft or (action == "corner" and self._takes_corners()):
                    self._begun = Draft(self.section, self.tool, [*self.draft, *placed], self.plane)
                else:
                    self._add(self.tool, self._meant(self.tool, placed))
            case "finish":
                self.finish()
            case "select" | "click":
                self.chosen = handle
            case "reshape" if handle:
                self._reshape(handle, points, pixel)
                self.chosen = handle
