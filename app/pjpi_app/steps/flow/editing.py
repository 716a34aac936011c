"""The zones, sources, wells, boundaries and monitors of a flow model as things to draw."""

from typing import Any

import numpy as np

from pjpi_app.steps.common.outlines import Handle
from pjpi_app.steps.common.values import assign
from pjpi_core.errors import InputError
from pjpi_core.flow.aquifer import places_of
from pjpi_core.mesh.regions import Outline, area_of
from pjpi_core.settings import Flow

KINDS = {"zones": "Zone", "sources": "Source", "wells": "Well", "boundaries": "Boundary", "monitors": "Monitor"}
PATHS = {"zones": "area", "boundaries": "line"}
_FIRST_RATES = {"sources": 1e-5, "wells": -1e-5}
_DIAMOND = np.array([[-1, 0], [0, 1], [1, 0], [0, -1]])


class FlowEditor:
    """Every change goes straight into `flow`. A monitor is handled as a table of x and z, like the others."""

    def __init__(self, flow: Flow) -> None:
        self.flow: Any = flow
        self._drawn: list[Handle] = []

    def entries(self) -> dict[Handle, dict[str, Any]]:
        return {
            Handle(kind, number): dict(zip("xz", entry, strict=True) if kind == "monitors" else entry)
            for kind in KINDS
            for number, entry in enumerate(getattr(self.flow, kind))
        }

    def outlines(self, size: float) -> dict[Handle, Outline]:
        """A point is a diamond that reaches `size` m from it."""
        shapes = {}
        for handle, entry in self.entries().items():
            if handle.kind in PATHS:
                shapes[handle] = entry[PATHS[handle.kind]]
            else:
                ends = places_of(entry)
                shapes[handle] = (ends if np.ptp(ends[:, 1]) else ends[0] + size * _DIAMOND).tolist()
        return shapes

    def add(self, kind: str, points: Outline) -> Handle:
        entry = _placed(kind, points)
        if kind in _FIRST_RATES:
            entry["rate"] = _FIRST_RATES[kind]
        elif kind == "boundaries":  # as for a river or a spring
            entry["head"] = round(float(np.mean(points, axis=0)[1]), 2)
        handle = Handle(kind, len(getattr(self.flow, kind)))
        self._drawn += [handle] * (kind in _FIRST_RATES and handle not in self._drawn)
        self._splice(handle, [entry])
        return handle

    def reshape(self, handle: Handle, points: Outline) -> None:
        if handle.kind not in PATHS and len(points) > 2:
            points = [np.mean(points, axis=0).round(6).tolist()]
        self.update(handle, _placed(handle.kind, points))

    def update(self, handle: Handle, changes: dict[str, Any]) -> None:
        """None takes a key away."""
        if handle not in (entries := self.entries()):
            raise InputError("That is no longer there. Select another.")
        entry = entries[handle] | changes
        self._drawn = [each for each in self._drawn if each != handle or "rate" not in changes]
        self._splice(handle, [{key: value for key, value in entry.items() if value is not None}])

    def delete(self, handle: Handle) -> None:
        self._splice(handle, [])

    def untyped(self) -> list[Handle]:
        """Sources and wells that still have the rate that they were drawn with."""
        entries = self.entries()
        return [each for each in self._drawn if each in entries and entries[each]["rate"] == _FIRST_RATES[each.kind]]

    def _splice(self, handle: Handle, new: list[Any]) -> None:
        old = getattr(self.flow, handle.kind)
        new = [[entry.get("x"), entry.get("z")] for entry in new] if handle.kind == "monitors" else new
        assign(self.flow, "flow", {handle.kind: [*old[: handle.number], *new, *old[handle.number + 1 :]]})


def title_of(handle: Handle) -> str:
    return f"{KINDS[handle.kind]} {handle.number + 1}"


def _placed(kind: str, points: Outline) -> dict[str, Any]:
    """A stroke makes an upright screen of a source or a well, and a straight one the diagonal of a zone."""
    if kind == "zones" and len(points) == 2:
        (left, top), (right, bottom) = points
        points = [[left, top], [right, top], [right, bottom], [left, bottom]]
    if kind == "zones" and area_of([points]).is_empty:
        raise InputError("A zone needs at least three corners that are not in one line.")
    if kind == "boundaries" and len({tuple(point) for point in points}) < 2:
        raise InputError("A boundary needs at least two different points.")
    if kind in PATHS:
        return {PATHS[kind]: points}
    x, z = np.transpose(points).tolist()
    return {"x": x[0], "z": [min(z), max(z)] if kind != "monitors" and min(z) < max(z) else z[0]}
