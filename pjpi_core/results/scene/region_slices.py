"""Where the regions of a 3D case meet a slice."""

import json
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator

from pjpi_core.arrays import Floats
from pjpi_core.mesh.regions import Outline, held_by_each, trusted_at
from pjpi_core.results.scene.space import Plane
from pjpi_core.settings import Regions
from pjpi_core.settings.tables import from_table, to_table
from pjpi_core.survey.surface import heights

SURFACES = ("untrusted_above", "untrusted_below")
BODIES = ("untrusted_bodies", "trusted_bodies")
_SAMPLES = 150  # along each side of a slice


def region_lines(regions: Regions, plane: Plane) -> dict[tuple[str, int], list[Outline]]:
    """The borders of each region, by its key in `regions` and its place in that list."""
    return _lines(json.dumps(to_table(regions)), plane)


def untrusted_rings(regions: Regions, plane: Plane) -> list[Outline]:
    """Closed rings, of which an odd number enclose untrusted ground."""
    across, up, points = _grid(plane)
    untrusted = ~trusted_at(regions, points) & (points[:, 2] <= heights(plane.space.top, points))
    rimmed = np.pad(untrusted.reshape(_SAMPLES, _SAMPLES), 1)
    across, up = (np.pad(axis, 1, "reflect", reflect_type="odd") for axis in (across, up))
    return _contours(across, up, rimmed - 0.5)


def own_outlines(regions: Regions, axes: str) -> dict[tuple[str, int], Outline]:
    """Those that were drawn in this plane. Areas and interfaces lie in x and z, and go on along y."""
    outlines = {
        (key, number): body["outline"]
        for key in BODIES
        for number, body in enumerate(getattr(regions, key))
        if body.get("plane", "xy") == axes
    }
    flat = ("untrusted", "trusted", "interfaces") if axes == "xz" else ()
    return outlines | {(key, n): points for key in flat for n, points in enumerate(getattr(regions, key))}


@lru_cache(maxsize=32)
def _lines(table: str, plane: Plane) -> dict[tuple[str, int], list[Outline]]:
    regions = from_table(Regions, "regions", json.loads(table))
    (across, up, points), own = _grid(plane), own_outlines(regions, plane.axes)
    lines = {name: [line] for name, line in own.items() if name[0] == "interfaces"}
    for name, field in _fields(regions, points):
        if name in own and name[0] in BODIES and plane.key != "depth":
            low, high = getattr(regions, name[0])[name[1]]["between"]
            lines[name] = [[*own[name], own[name][0]]] if low <= plane.at <= high else []
        else:
            lines[name] = _contours(across, up, field.reshape(_SAMPLES, _SAMPLES))
    return lines


def _fields(regions: Regions, points: Floats) -> Iterator[tuple[tuple[str, int], Any]]:
    """For each region, values that change sign at its border."""
    for key in (key for key in SURFACES if getattr(regions, key)):
        yield (key, 0), points[:, 2] - heights(np.array(getattr(regions, key), dtype=float), points)
    for key, number, held in held_by_each(regions, points):
        if key not in SURFACES:
            yield (key, number), held - 0.5


@lru_cache(maxsize=8)
def _grid(plane: Plane) -> tuple[Floats, Floats, Floats]:
    low, high = plane.frame.corners
    across, up = np.linspace(low, high, _SAMPLES).T
    return across, up, plane.lift(np.stack(np.meshgrid(across, up), axis=-1))


def _contours(across: Floats, up: Floats, field: Floats) -> list[Outline]:
    lines: Any = contour_generator(across, up, field).lines(0)
    step = np.hypot(across[1] - across[0], up[1] - up[0])
    return [shapely.get_coordinates(shapely.LineString(line).simplify(0.7 * step)).round(4).tolist() for line in lines]
