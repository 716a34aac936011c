"""Choosing readings with the mouse."""

from collections.abc import Callable
from typing import Any

from bokeh import models

from pjpi_app.theme import INK

LEFT_OUT = "#9aa0a6"


class Selection:
    """The marked readings of several figures. A drag marks a box, a click one point, and Shift adds to them."""

    def __init__(self) -> None:
        self.on_change: Callable[[], None] = lambda: None
        self._sources: list[tuple[str, Any]] = []

    def add(self, method: str, figure: Any, marks: Any) -> None:
        """`marks` is a renderer whose source has the column `row`."""
        marks.selection_glyph = marks.glyph.clone(line_color=INK, line_width=1.5)
        marks.nonselection_glyph = None
        box, tap = models.BoxSelectTool(renderers=[marks]), models.TapTool(renderers=[marks], mode="replace")
        figure.add_tools(box, tap)
        figure.toolbar.update(active_drag=box, active_tap=tap)
        marks.data_source.selected.on_change("indices", lambda attr, old, new: self.on_change())
        self._sources.append((method, marks.data_source))

    @property
    def rows(self) -> dict[str, set[int]]:
        """Data rows, by method."""
        rows: dict[str, set[int]] = {}
        for method, source in self._sources:
            for index in source.selected.indices:
                rows.setdefault(method, set()).add(int(source.data["row"][index]))
        return rows

    def clear(self) -> None:
        for _, source in self._sources:
            source.selected.indices = []
