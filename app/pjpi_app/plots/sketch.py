"""The layer over a tomogram on which outlines are drawn and reshaped."""

import json
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import shapely
from bokeh import models

from pjpi_app.editing.outlines import Handle
from pjpi_app.theme import INK, MUTED
from pjpi_core.mesh.regions import Outline

GESTURES = files(__package__).joinpath("sketch.js").read_text(encoding="utf-8")
COLOURS = {"untrusted": "#d55e00", "trusted": "#00805c", "interfaces": INK}


class Sketch:
    """`on_gesture` gets a dict of `action`, `pixel` (its size in m) and, as the action needs, `points` and `handle`."""

    def __init__(self, figure: Any, on_gesture: Callable[[dict[str, Any]], None]) -> None:
        def source(name: str, *columns: str, **options: Any) -> Any:
            data: dict[str, Any] = {column: [] for column in columns}
            return models.ColumnDataSource(data, name=f"{figure.name}:{name}", **options)

        self._shade, self._border = source("shade", "xs", "zs"), source("border", "x", "z")
        self._outlines = source("outlines", "xs", "zs", "colour", "json")
        self._corners, self._draft = source("corners", "x", "z"), source("draft", "x", "z")
        self._mode = source("mode", "tool", "selected")
        stroke, gesture = source("stroke", "x", "z", syncable=False), source("gesture", "json")

        figure.line("x", "z", source=self._border, color=MUTED)
        figure.multi_polygons(
            "xs", "zs", source=self._shade, fill_color="white", fill_alpha=0.3, line_color=None,
            hatch_pattern="/", hatch_color=INK, hatch_alpha=0.55, hatch_scale=9, hatch_weight=0.8,
        )  # fmt: skip
        figure.multi_line("xs", "zs", source=self._outlines, color="white", line_width=4, alpha=0.85)
        figure.multi_line("xs", "zs", source=self._outlines, color="colour", line_width=2)
        for line in (self._draft, stroke):
            figure.line("x", "z", source=line, color="white", line_width=4)
            figure.line("x", "z", source=line, color=INK, line_width=2, line_dash="dashed")
        for points in (self._corners, self._draft):
            figure.scatter("x", "z", source=points, marker="square", size=8, fill_color="white", line_color=INK)

        sources = {"outlines": self._outlines, "mode": self._mode, "stroke": stroke, "gesture": gesture}
        listen = models.CustomJS(args={"plot": figure, **sources}, code=GESTURES, module=True)
        figure.js_on_change("inner_width", listen)
        figure.js_on_event("mouseenter", listen)
        gesture.on_change("data", lambda attribute, old, new: on_gesture(json.loads(new["json"][0])))

    def show(self, outlines: dict[Handle, Outline], selected: Handle | None, draft: Outline, tool: str) -> None:
        outlines = {handle: points for handle, points in outlines.items() if points}
        closed = {handle: handle.kind != "interfaces" for handle in outlines}
        lines = [_columns([*points, points[0]] if closed[handle] else points) for handle, points in outlines.items()]
        self._outlines.data = {
            "xs": [line["x"] for line in lines],
            "zs": [line["z"] for line in lines],
            "colour": [COLOURS[handle.kind] for handle in outlines],
            "json": [json.dumps({"handle": h, "points": p, "closed": closed[h]}) for h, p in outlines.items()],
        }
        number = list(outlines).index(selected) if selected in outlines else -1
        self._corners.data = _columns(outlines.get(selected, []) if selected and tool == "edit" else [])
        self._draft.data = _columns(draft)
        self._mode.data = {"tool": [tool], "selected": [number]}

    def shade(self, untrusted: shapely.Geometry, imaged: shapely.Geometry | None) -> None:
        """Hatch the untrusted part, and draw the edge of the imaged area if it is given."""
        parts = [part for part in shapely.get_parts(untrusted) if part.geom_type == "Polygon" and not part.is_empty]
        rings = [[shapely.get_coordinates(ring) for ring in shapely.get_rings(part)] for part in parts]
        self._shade.data = {
            name: [[[ring[:, axis].tolist() for ring in part]] for part in rings]
            for axis, name in enumerate(("xs", "zs"))
        }
        self._border.data = _columns([] if imaged is None else shapely.get_coordinates(imaged).tolist())


def _columns(points: Outline) -> dict[str, Any]:
    return {"x": [point[0] for point in points], "z": [point[1] for point in points]}
