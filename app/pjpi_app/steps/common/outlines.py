"""Changing the outlines of a case."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import shapely
from xarray import Dataset

from pjpi_app.steps.common.values import assign
from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import Outline, area_of, outlines_of
from pjpi_core.results.dataset import mesh_of
from pjpi_core.settings import Regions

SNAP_PIXELS = 10
KINDS = {"untrusted": "Untrusted area", "trusted": "Trusted area", "interfaces": "Interface"}
TITLES = KINDS | {"untrusted_bodies": "Untrusted body", "trusted_bodies": "Trusted body"}
LINES = ("interfaces", "boundaries")
MARKS = ("sources", "wells", "monitors")  # at a point, these are small shapes that move as a whole


class Handle(NamedTuple):
    """Names one outline."""

    kind: str
    number: int

    @property
    def title(self) -> str:
        return f"{TITLES[self.kind]} {self.number + 1}"


class OutlineEditor:
    """Every change goes straight into `regions`."""

    keys: tuple[str, ...] = tuple(KINDS)

    def __init__(self, regions: Regions) -> None:
        self.regions = regions

    def outlines(self) -> dict[Handle, Outline]:
        return {Handle(kind, n): points for kind in KINDS for n, points in enumerate(getattr(self.regions, kind))}

    def add(self, kind: str, points: Outline) -> Handle:
        require_shape(kind, points)
        self.change({kind: [*getattr(self.regions, kind), points]})
        return Handle(kind, len(getattr(self.regions, kind)) - 1)

    def replace(self, handle: Handle, points: Outline) -> None:
        require_shape(handle.kind, points)
        self._splice(handle, [points])

    def delete(self, handle: Handle) -> None:
        self._splice(handle, [])

    def clear(self) -> None:
        self.change({key: [] for key in self.keys})

    def change(self, outlines: dict[str, Any]) -> None:
        assign(self.regions, "regions", outlines)

    def _splice(self, handle: Handle, new: list[Any]) -> None:
        if handle not in self.outlines():
            raise InputError("That outline is no longer there. Select another.")
        old = getattr(self.regions, handle.kind)
        self.change({handle.kind: [*old[: handle.number], *new, *old[handle.number + 1 :]]})


def require_shape(kind: str, points: Outline) -> None:
    if kind == "interfaces":
        if len({tuple(point) for point in points}) < 2:
            raise InputError("An interface needs at least two different points.")
    elif area_of([points]).is_empty:
        raise InputError("An area needs at least three corners that are not in one line.")


def tidied(points: Outline, pixel: float, *, simplify: bool = False) -> Outline:
    """Mouse positions without the digits, or the corners, that a pixel of `pixel` metres cannot show."""
    if simplify and len(points) > 2:
        points = shapely.get_coordinates(shapely.LineString(points).simplify(2 * pixel)).tolist()
        for n in range(len(points) - 2, 0, -1):  # Simplifying can leave a corner in the middle of a straight edge.
            if shapely.LineString([points[n - 1], points[n + 1]]).distance(shapely.Point(points[n])) < pixel:
                del points[n]
    return np.round(points, 1 - math.floor(math.log10(pixel))).tolist()


def reaching_out(
    points: Outline, pixel: float, seen: Sequence[float], imaged: Sequence[float], *, closed: bool, upright: bool = True
) -> Outline:
    """What is drawn to the edge of the picture goes straight on through the ground that is imaged beyond it.

    `seen` and `imaged` are left, right, bottom and top in m. Corners just short of an edge count as on it.
    """
    reach, unit = SNAP_PIXELS * pixel, 10.0 ** math.floor(math.log10(pixel))
    for (axis, outward), edge, rim in zip(((0, -1), (0, 1), (1, -1), (1, 1)), seen, imaged, strict=True):
        hidden = outward * (rim - edge) > 0
        if upright and (axis, outward) == (1, 1) and not hidden:
            continue  # This is the surface, and a border just below it is meant.
        beyond = round(outward * math.ceil(outward * rim / unit) * unit, 9)
        on_edge = [outward * ((edge if hidden else rim) - point[axis]) < reach for point in points]
        if all(on_edge):
            continue
        ring = [on_edge[-1] or not closed, *on_edge, on_edge[0] or not closed]
        extended: Outline = []
        for point, before, on, after in zip(points, ring, on_edge, ring[2:], strict=False):
            out, gap = [beyond if n == axis else value for n, value in enumerate(point)], outward * (rim - point[axis])
            if on and 0 < gap < reach:
                extended.append(out)
            elif on and gap > 0 and (before or after):
                extended += [point] * (not before) + [out] + [point] * (not after)
            else:
                extended.append(point)
        points = [point for point, _ in groupby(extended)]
    return points


def sketch(
    outlines: dict[Handle, Outline],
    tool: str,
    draft: Outline,
    selected: Handle | None = None,
    hatched: shapely.Geometry | None = None,
) -> dict[str, Any]:
    """A board's `sketch`. `tool` is a key of `KINDS`, "edit" or "pan", and `draft` the corners clicked so far."""
    drawn = {handle: points for handle, points in outlines.items() if points}
    return {
        "outlines": [
            {"handle": h, "points": points, "closed": h.kind not in LINES and len(points) > 2}
            | ({"rigid": True} if h.kind in MARKS and len(points) > 2 else {})
            for h, points in drawn.items()
        ],
        "selected": list(drawn).index(selected) if selected in drawn else -1,
        "draft": draft,
        "tool": tool,
        "hatched": [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(hatched))],
    }


def on_planes(drawn: dict[str, Any], plane: str, *, everywhere: bool = False) -> dict[str, Any]:
    """The sketch of a 3D model that has `drawn` on one plane. Its tool works on that one, or `everywhere`."""
    others = dict.fromkeys(("xy", "xz", "yz", "fence") if everywhere else (), sketch({}, drawn["tool"], []))
    return {"tool": drawn["tool"], "planes": others | {plane: drawn}}


def detected_outlines(result: Dataset) -> list[Outline]:
    """Areas around a run's untrusted cells, with few enough corners to edit."""
    mesh = mesh_of(result)
    tolerance = 0.5 * float(np.sqrt(np.median(mesh.areas)))
    imaged = shapely.union_all(shapely.polygons(mesh.nodes[mesh.cells]))
    pieces = [shapely.Polygon(points) for points in outlines_of(mesh, ~result["trusted"].values.astype(bool))]
    outlines = []
    for piece in pieces:
        # Reaching past the mesh keeps simplifying from leaving trusted slivers.
        beyond = piece.buffer(3 * tolerance, join_style="mitre", mitre_limit=2).difference(imaged)
        shape = max(shapely.get_parts(piece.union(beyond)), key=lambda part: part.area)
        shared = any(other is not piece and piece.intersection(other).length > 0 for other in pieces)
        ring = shapely.Polygon(shape.exterior).simplify(0 if shared else tolerance).exterior
        outlines.append(tidied(shapely.get_coordinates(ring)[:-1].tolist(), tolerance / 10))
    return outlines
