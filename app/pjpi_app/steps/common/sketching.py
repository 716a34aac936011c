"""What the mouse does on a board that is drawn on."""

from typing import Any

import param

from pjpi_app.steps.common.outlines import Handle, tidied
from pjpi_app.steps.common.view import View
from pjpi_core.mesh.regions import Outline


class Sketching(View):
    """Subclasses have a `tool`, which draws unless it is "pan" or "edit", and an `editor` with a `history`."""

    chosen = param.Parameter(doc="The Handle of what is selected, or None.")
    draft = param.List(doc="The corners clicked so far, in m.")

    tool: Any
    editor: Any

    def step_back(self) -> None:
        """Take back the last corner, or else the last change."""
        if self.draft:
            self.draft = self.draft[:-1]
        else:
            self.editor.history.undo()

    def _takes_corners(self) -> bool:
        """Otherwise one click is all that the tool needs."""
        return True

    def _placed(self, corners: Outline, pixel: float, *, simplify: bool = False) -> Outline:
        """Mouse positions as corners."""
        return tidied(corners, pixel, simplify=simplify)

    def _add(self, points: Outline) -> None:
        raise NotImplementedError

    def _reshape(self, handle: Handle, points: Outline, pixel: float) -> None:
        raise NotImplementedError

    def _follow_gesture(self, gesture: dict[str, Any]) -> None:
        points, pixel = gesture.get("points", []), gesture["pixel"]
        handle = Handle(*gesture["handle"]) if gesture.get("handle") else None
        match gesture["action"]:
            case "corner" | "stroke" as action if self.tool not in ("pan", "edit"):
                placed = self._placed(points, pixel, simplify=action == "stroke")
                # A click that slipped into a stroke must not end the outline.
                if self.draft or (action == "corner" and self._takes_corners()):
                    self.draft = [*self.draft, *placed]
                else:
                    self._add(placed)
            case "finish" if self.draft:
                self._add(self.draft)
            case "select" | "click":
                self.chosen = handle
            case "reshape" if handle:
                with self.at_once():
                    self._reshape(handle, points, pixel)
                    self.chosen = handle
