"""Changing the bodies and surfaces of a 3D case."""

from collections.abc import Sequence
from typing import Any

from pjpi_app.steps.common.outlines import KINDS, Handle, OutlineEditor, require_shape
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import Outline
from pjpi_core.results.scene.region_slices import BODIES, SURFACES


class BodyEditor(OutlineEditor):
    keys = (*KINDS, *BODIES, *SURFACES)

    def outlines(self) -> dict[Handle, Outline]:
        bodies = {
            Handle(key, n): body["outline"] for key in BODIES for n, body in enumerate(getattr(self.regions, key))
        }
        return bodies | super().outlines()

    def body(self, handle: Handle | None) -> dict[str, Any] | None:
        """None for an outline in x and z that goes on along y."""
        return getattr(self.regions, handle.kind)[handle.number] if handle and handle.kind in BODIES else None

    def plane_of(self, handle: Handle) -> str:
        body = self.body(handle)
        return str(body.get("plane", "xy")) if body else "xz"

    def add_body(self, key: str, points: Outline, plane: str, between: Sequence[float]) -> Handle:
        require_shape(key, points)
        self.change({key: [*getattr(self.regions, key), {"outline": points, "between": list(between), "plane": plane}]})
        return Handle(key, len(getattr(self.regions, key)) - 1)

    def replace(self, handle: Handle, points: Outline) -> None:
        require_shape(handle.kind, points)
        body = self.body(handle) if handle in self.outlines() else None
        self._splice(handle, [body | {"outline": points} if body else points])

    def set_range(self, handle: Handle, low: float, high: float) -> None:
        if not low < high:
            raise InputError(
                f"A body's range must rise, and {low:g} to {high:g} m does not. z is a height, so the deeper end comes "
                "first. Nothing was changed."
            )
        self._splice(handle, [(self.body(handle) or {}) | {"between": [low, high]}])
