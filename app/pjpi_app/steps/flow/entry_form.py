"""The values of the selected zone, source, well, boundary or monitor."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pjpi_app.steps.common.outlines import Handle
from pjpi_app.steps.common.values import format_rows, parse_list, parse_number, parse_rows
from pjpi_app.widgets import Box, Entry, TextArea, column

_PLACE = {"x": ("x (m)", ""), "z": ("z (m), one or two", "")}
_TIMES = {"start": ("From time", "the first survey"), "end": ("To time", "no end")}
FIELDS = {
    "zones": {"conductivity": ("Held K (m/s)", "find one value")},
    "sources": _PLACE | {"rate": ("Tracer (kg/s per m)", "")} | _TIMES,
    "wells": _PLACE | {"rate": ("Water in (m³/s per m)", "")} | _TIMES,
    "boundaries": {"head": ("Head (m)", ""), "concentration": ("Inflow has (kg/m³)", "no tracer")} | _TIMES,
    "monitors": _PLACE | {"z": ("z (m)", "")},
}


class EntryForm:
    """`commit` gets a function that gives the changes."""

    def __init__(self, commit: Callable[[Callable[[], dict[str, Any]]], None]) -> None:
        keys = {key for fields in FIELDS.values() for key in fields}
        self.boxes = {key: Entry("", lambda text, key=key: commit(partial(self._read, key, text))) for key in keys}  # type: ignore[misc]
        self._path = "area"
        self.corners = TextArea(
            "Corners x, z (m)", lambda text: commit(lambda: {self._path: parse_rows(text, 2, "the corners")}), lines=4
        )
        self._grid = Box(css="halves")
        self.body = column(self._grid, self.corners)

    def show(self, handle: Handle | None, entry: dict[str, Any]) -> None:
        self.body.visible = handle is not None
        fields = FIELDS[handle.kind] if handle else {}
        for key, (label, empty) in fields.items():
            box = self.boxes[key]
            box.label, box.placeholder = label, empty
            box.value = " ".join(f"{value:.12g}" for value in np.ravel(entry.get(key, [])))
        self._grid.children = [self.boxes[key] for key in fields]
        self._path = "area" if "area" in entry else "line"
        self.corners.visible, self.corners.value = self._path in entry, format_rows(entry.get(self._path, []))

    def _read(self, key: str, text: str) -> dict[str, Any]:
        label = self.boxes[key].label
        if key == "z" and len(values := parse_list(text, label)) > 1:
            return {key: values}
        return {key: parse_number(text, label) if text.strip() else None}
